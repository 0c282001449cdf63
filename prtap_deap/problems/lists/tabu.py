"""Tabu search on mean times: move the tasks of a critical path, one at a time.

A task's head is the longest path to its finish, and its tail the longest from its start, so each
includes the task's own time. A move is priced by the paths that it changes, from the heads and
tails as they stand (Mastrolilli and Gambardella, 2000; Balas and Vazacopoulos, 1998). After a move,
the topological order is mended, and only the heads and tails beyond the change are found again.
"""

import math
import random
from typing import NamedTuple

import numpy as np

from prtap_deap.evaluation.budget import Clock
from prtap_deap.evaluation.jit.draws import random_state, uniform
from prtap_deap.evaluation.jit.kernel import helper, kernel
from prtap_deap.evaluation.jit.types import Index, IndexVector, IntVector, Record, Records
from prtap_deap.model.plans import Permutation
from prtap_deap.problems.lists.linked import (
    Node,
    Tables,
    decode,
    encode,
    insert,
    list_genes,
    needs_worker,
    remove,
)

_TABU_SLOTS = 2**14
_TIE = 1e-9  # the relative noise that breaks ties between prices


class TabuParameters(NamedTuple):
    """Work is counted in task-steps."""

    tenure: float = 6.0  # steps, on average, for which a move may not be undone
    rest: float = 0.2  # a task that has moved stays put for up to this share of the path's length
    farthest: int = 24  # positions that a task may move along its own list
    # The price of a unit of added working time. No one value suits both busy and idle crews, so
    # each search draws its own, from this to ten times as much.
    least_work_penalty: float = 0.15
    work_a_round: int = 2_000_000  # some hundredths of a second, between two looks at the clock
    work_a_second: int = 40_000_000

    def steps(self, task_count: int, seconds: float | None) -> int:
        """Return the steps for one search: so many seconds' worth, or as suits the job."""
        if seconds:
            return min(100 * task_count, math.ceil(seconds * self.work_a_second / task_count))
        return min(25 * task_count, self.work_a_second // 2 // task_count)


TABU = TabuParameters()


class TabuSearch:
    """One search. It draws its random numbers when it is made, and can then run on any thread."""

    def __init__(self, tables: Tables, steps: int, parameters: TabuParameters = TABU) -> None:
        self._tables = tables
        self._steps = steps
        self._parameters = parameters
        self._work_penalty = parameters.least_work_penalty * 10 ** random.random()
        self._state = random_state()

    def run(self, plan: Permutation, floor: float, clock: Clock) -> list[int]:
        """Return the best plan that the search meets. It stops early at a makespan of `floor`."""
        best = np.array(plan)
        least = math.inf
        steps_a_round = max(1, self._parameters.work_a_round // len(plan))
        for done in range(0, self._steps, steps_a_round):
            if least <= floor or clock.expired:
                break
            walk = self._walk_from(plan)
            least = take_steps(walk, min(steps_a_round, self._steps - done), best, least, floor)
            plan = encode(self._tables, walk.nodes)
        return list(best.tolist())

    def _walk_from(self, plan: Permutation) -> "_Walk":
        decoded = decode(self._tables, [plan])
        order = decoded.first_graph.order
        tasks = np.asarray(self._tables.tasks)
        heads, tails = _Path.zeros(2 * len(decoded.nodes)).reshape(2, -1)
        for paths, links in (heads, "predecessor"), (tails, "successor"):
            paths["first_link"][: len(order)] = tasks[f"first_{links}"][:-1]
            paths["stop_link"][: len(order)] = tasks[f"stop_{links}"][:-1]
        marks = _Mark.zeros(len(decoded.nodes))
        marks["rank"][order] = np.arange(len(order))
        return _Walk(
            tables=self._tables,
            nodes=decoded.nodes,
            heads=heads,
            tails=tails,
            marks=marks,
            order=order.astype(np.uint32),
            tabu_until=np.zeros(_TABU_SLOTS, np.int64),
            state=self._state,
            work_penalty=self._work_penalty,
            parameters=self._parameters,
        )


class _Path(Record):
    """A node's head or its tail. The ends of a list keep zeros."""

    first_link: Index  # the range of its predecessors or successors in `Tables.items`
    stop_link: Index
    by_links: float  # the longest path among theirs
    length: float  # the longest of all, with the node's own time


class _Mark(Record):
    """What the search notes of a node. The last three fields are work arrays of their own."""

    rank: int  # in the topological order
    is_carried: bool  # while that is mended
    carried: Index  # the list of those tasks
    critical: Index  # the critical path, from its end
    cursor: Index  # for each worker, the node that was last looked at


class _Walk(NamedTuple):
    """The current plan, and all that the search knows of it."""

    tables: Tables
    nodes: Records[Node]
    heads: Records[_Path]
    tails: Records[_Path]
    marks: Records[_Mark]
    order: IndexVector  # topological
    tabu_until: IntVector  # the step, by a hash of two nodes
    state: IntVector
    work_penalty: float
    parameters: TabuParameters


class _Move(NamedTuple):
    price: float
    task: int  # -1 for no move
    previous: int  # the node after which it goes


@kernel
def take_steps(walk: _Walk, steps: int, best: IntVector, least: float, floor: float) -> float:
    """Walk on, and write any plan with a makespan below `least` to `best`. Return the new least."""
    tasks, items, times, _ = walk.tables
    nodes, heads, order = walk.nodes, walk.heads, walk.order
    end = tasks[len(order)]
    first_changed = 0
    last_changed = len(order) - 1
    now = 0
    for step in range(steps + 1):
        for rank in range(first_changed, len(order)):
            _update(heads, items, order[rank], nodes[order[rank]].previous, nodes)
        for rank in range(last_changed, -1, -1):
            _update(walk.tails, items, order[rank], nodes[order[rank]].next, nodes)
        makespan = 0.0
        for k in range(end.first_predecessor, end.stop_predecessor):
            makespan = max(makespan, heads[items[k]].length)
        if makespan < least:
            least = makespan
            list_genes(len(order), nodes, best)
        if least <= floor or step == steps:
            break
        length = _find_critical_path(walk.tables, nodes, heads, walk.marks, makespan, walk.state)
        move = _best_move(walk, length, now, least)
        if move.task < 0:
            now += 3  # with every move forbidden, time passes sooner
            first_changed = len(order)
            last_changed = -1
            continue
        now += 1
        _forbid_undoing(
            move, len(order), nodes, walk.tabu_until, now, length, walk.parameters, walk.state
        )
        remove(nodes, move.task)
        insert(nodes, move.task, move.previous)
        nodes[move.task].duration = times[move.task, nodes[move.task].worker]
        first_changed, last_changed = _mend_order(
            move.task, items, nodes, heads, walk.tails, walk.marks, order
        )
    return least


@helper
def _update(
    paths: Records[_Path], items: IndexVector, task: int, neighbour: int, nodes: Records[Node]
) -> None:
    """Find a task's head or tail, from those of its links and of its neighbour in its list."""
    path = paths[task]
    by_links = 0.0
    for k in range(path.first_link, path.stop_link):
        by_links = max(by_links, paths[items[k]].length)
    path.by_links = by_links
    path.length = max(by_links, paths[neighbour].length) + nodes[task].duration


@helper
def _find_critical_path(
    tables: Tables,
    nodes: Records[Node],
    heads: Records[_Path],
    marks: Records[_Mark],
    makespan: float,
    state: IntVector,
) -> int:
    """Note one critical path in the marks, breaking ties at random. Return its length."""
    tasks, items, times, _ = tables
    task = previous = len(times)  # the job's end is in no list
    start = makespan
    length = 0
    while True:
        chosen = previous if previous < len(times) and heads[previous].length == start else -1
        ties = int(chosen >= 0)
        for k in range(tasks[task].first_predecessor, tasks[task].stop_predecessor):
            if heads[items[k]].length == start:
                ties += 1
                if ties == 1 or uniform(state) * ties < 1:
                    chosen = items[k]
        if chosen < 0:
            return length
        marks[length].critical = task = chosen
        previous = nodes[task].previous
        start = max(heads[task].by_links, heads[previous].length)
        length += 1


@helper
def _slot(first: int, then: int) -> int:
    return (first * 40_503 + then * 7) & (_TABU_SLOTS - 1)


@helper
def _best_move(walk: _Walk, length: int, now: int, least: float) -> _Move:
    """Return the cheapest move of a critical task that is not forbidden.

    A block is a run of the critical path on one list. Only a change at its ends can shorten it.
    """
    nodes, marks = walk.nodes, walk.marks
    best = _Move(np.inf, -1, -1)
    first = last = 0  # the block's ends; the path runs backwards, so first >= last
    for k in range(length):
        task = marks[k].critical
        if k == 0 or nodes[marks[k - 1].critical].previous != task:
            first = last = k
            while (
                first + 1 < length
                and nodes[marks[first].critical].previous == marks[first + 1].critical
            ):
                first += 1
        if not needs_worker(walk.tables.tasks[task]) or walk.tabu_until[_slot(task, task)] > now:
            continue
        best = _best_on_other_lists(walk, task, now, least, best)
        has_block_before = first < length - 1
        has_block_after = last > 0
        if k > last and (k == first or has_block_after):
            nearest = 1 if k == first and has_block_before else k - last
            best = _best_on_own_list(walk, task, True, nearest, k - last, now, least, best)
        if k < first and (k == last or has_block_before):
            nearest = 1 if k == last and has_block_after else first - k
            best = _best_on_own_list(walk, task, False, nearest, first - k, now, least, best)
    return best


@helper
def _best_on_other_lists(walk: _Walk, task: int, now: int, least: float, best: _Move) -> _Move:
    """Return the better of `best` and the task's moves to other workers.

    On a list, only the positions from the last that does not delay the task to the first that
    does not lengthen its tail matter.
    """
    tasks, items, times, _ = walk.tables
    nodes, heads, tails = walk.nodes, walk.heads, walk.tails
    task_count = len(times)
    node = nodes[task]
    ready = heads[task].by_links
    onward = tails[task].by_links
    without_task = heads[node.previous].length + tails[node.next].length
    for k in range(tasks[task].first_worker, tasks[task].stop_worker):
        worker = items[k]
        time = times[task, worker]
        penalty = walk.work_penalty * (time - node.duration)
        if max(without_task, ready + time + onward) + penalty > best.price:
            break
        if worker == node.worker:
            continue
        is_allowed = walk.tabu_until[_slot(task, task_count + worker)] <= now
        previous = _last_done_by(ready, worker, task_count, nodes, heads, walk.marks)
        # These conditions ensure that the task does not lead to `previous`.
        while (
            previous >= task_count
            or tails[previous].length > onward
            or heads[previous].length < heads[task].length
        ):
            follower = nodes[previous].next
            through = (
                max(ready, heads[previous].length) + time + max(onward, tails[follower].length)
            )
            makespan = max(without_task, through)
            if is_allowed or makespan < least:
                best = _cheaper(best, makespan + penalty, task, previous, walk.state)
            if tails[follower].length <= onward:
                break
            previous = follower
    return best


@helper
def _last_done_by(
    time: float,
    worker: int,
    task_count: int,
    nodes: Records[Node],
    heads: Records[_Path],
    marks: Records[_Mark],
) -> int:
    """Return the last node of a list that has finished by some time."""
    node = marks[worker].cursor  # the path is priced in order, so the last answer is close
    if nodes[node].worker != worker:
        node = task_count + worker
    while heads[node].length > time:
        node = nodes[node].previous
    while nodes[node].next < task_count and heads[nodes[node].next].length <= time:
        node = nodes[node].next
    marks[worker].cursor = node
    return node


@helper
def _best_on_own_list(
    walk: _Walk,
    task: int,
    is_later: bool,
    nearest: int,
    farthest: int,
    now: int,
    least: float,
    best: _Move,
) -> _Move:
    """Return the better of `best` and the task's moves by so many positions, later or earlier.

    Moving earlier is moving later with time reversed, so heads and tails then change roles.
    """
    nodes = walk.nodes
    items = walk.tables.items
    behind = walk.heads if is_later else walk.tails
    ahead = walk.tails if is_later else walk.heads
    reach = behind[_neighbour(nodes[task], not is_later)].length  # of the tasks that it passes
    through_passed = 0.0
    is_allowed = True
    passed = task
    for count in range(1, min(farthest, walk.parameters.farthest) + 1):
        passed = _neighbour(nodes[passed], is_later)
        reach = max(reach, behind[passed].by_links) + nodes[passed].duration
        through_passed = max(through_passed, reach + ahead[passed].by_links)
        if through_passed > best.price or _may_lead_to(task, passed, items, behind, ahead):
            break
        slot = _slot(passed, task) if is_later else _slot(task, passed)
        is_allowed &= walk.tabu_until[slot] <= now
        beyond = _neighbour(nodes[passed], is_later)
        onward = max(ahead[task].by_links, ahead[beyond].length)
        through = max(reach, behind[task].by_links) + nodes[task].duration + onward
        price = max(through_passed, through)
        if count >= nearest and (is_allowed or price < least):
            best = _cheaper(best, price, task, passed if is_later else beyond, walk.state)
    return best


@helper
def _neighbour(node: Node, is_later: bool) -> int:
    return node.next if is_later else node.previous


@helper
def _may_lead_to(
    task: int, other: int, items: IndexVector, behind: Records[_Path], ahead: Records[_Path]
) -> bool:
    """Return whether the times leave it open that links lead from a task to another."""
    if ahead[other].length > ahead[task].by_links:
        return False
    for k in range(ahead[task].first_link, ahead[task].stop_link):
        if behind[items[k]].length <= behind[other].by_links or items[k] == other:
            return True
    return False


@helper
def _cheaper(best: _Move, price: float, task: int, previous: int, state: IntVector) -> _Move:
    """Return the cheaper of `best` and another move, breaking a tie at random."""
    if price > best.price:
        return best
    price += abs(price) * _TIE * uniform(state)
    return _Move(price, task, previous) if price < best.price else best


@helper
def _forbid_undoing(
    move: _Move,
    task_count: int,
    nodes: Records[Node],
    tabu_until: IntVector,
    now: int,
    length: int,
    parameters: TabuParameters,
    state: IntVector,
) -> None:
    """Before a move, forbid the way back: to the old worker, or to the old order of two tasks."""
    _, task, previous = move
    until = now + int(parameters.tenure * (0.5 + uniform(state)))
    tabu_until[_slot(task, task)] = now + int(parameters.rest * (1 + uniform(state) * (2 + length)))
    if nodes[previous].worker != nodes[task].worker:
        tabu_until[_slot(task, task_count + nodes[task].worker)] = until
        return
    node = task
    while node < task_count and node != previous:
        node = nodes[node].next
    is_later = node < task_count
    passed = previous if is_later else nodes[previous].next
    while passed != task:
        tabu_until[_slot(task, passed) if is_later else _slot(passed, task)] = until
        passed = _neighbour(nodes[passed], not is_later)


@helper
def _mend_order(
    task: int,
    items: IndexVector,
    nodes: Records[Node],
    heads: Records[_Path],
    tails: Records[_Path],
    marks: Records[_Mark],
    order: IndexVector,
) -> tuple[int, int]:
    """Carry a moved task past its new neighbour, with all on the way that depend on it.

    Return the first and the last rank that changed.
    """
    node = nodes[task]
    start = marks[task].rank
    is_later = node.previous < len(order) and marks[node.previous].rank > start
    if not (is_later or (node.next < len(order) and marks[node.next].rank < start)):
        return start, start
    stop = marks[_neighbour(node, not is_later)].rank
    step = 1 if is_later else -1
    behind = heads if is_later else tails
    carried_count = 0
    free = start
    for rank in range(start, stop + step, step):
        other = order[rank]
        depends = rank == start or marks[_neighbour(nodes[other], not is_later)].is_carried
        for k in range(behind[other].first_link, behind[other].stop_link):
            depends |= marks[items[k]].is_carried
        if depends:
            marks[other].is_carried = True
            marks[carried_count].carried = other
            carried_count += 1
        else:
            order[free] = other
            marks[other].rank = free
            free += step
    for k in range(carried_count):
        order[free] = other = marks[k].carried
        marks[other].rank = free
        marks[other].is_carried = False
        free += step
    return min(start, stop), max(start, stop)
