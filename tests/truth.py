"""Slow, plain implementations that share no code with the package, and random test instances."""

import itertools
import math
from functools import cache
from types import SimpleNamespace

import numpy as np

from prtap_deap import Instance

OPTIMA = {
    "paper-10-small": 8.231667,
    "paper-10-large": 340.870201,
    "paper-20-small": 22.295252,
    "paper-20-large": 464.502482,
}
QUICK = {
    "guided": {"scenarios": [256], "stall": 2},
    "saa": {"layers": [[8, 10, 7], [10, 50, 3]], "patience": 1},
    "hga": {"population": 8, "scenarios": 50, "generations": 8, "patience": 1},
    "ga": {"layers": [[8, 10, 5], [10, 50, 3]]},
    "brute-force": {"scenarios": 50},
}

# Names that could be taken for something else.
AWKWARD = [
    *["=A1", "+x", "-x", "@x", "'=A1", "'", '"', '"Cut"', "a\\b", "[bold]", "\x1b[31m", "a\0b"],
    *["a\nb", "a\tb", " pad ", "a  b", "Cut", "cut", "Weld", "Cut, Weld", "a;b", "none", "-", "x"],
    *["Total", "Notes", "task", "cv", "ID", "predecessors", "worker", "format_version=2", "Max"],
    *["Welder ×4", "1", "01", "1.0", "1,2", "1FS", "1SS", "é", "e\u0301", "切割", "\ud800"],
    *["_x000D_", "#N/A", "sep=;", "Ana (min)", "Bo (h)"],
]


def random_instance(seed, tasks=None, spare=None, impossible=None, **options):
    """Tasks in no particular order, perhaps with spare workers, impossible pairs and zero times."""
    rng = np.random.default_rng(seed)
    tasks = tasks or int(rng.integers(1, 6))
    workers = tasks + (int(rng.integers(3)) if spare is None else spare)
    times = rng.uniform(1, 10, (workers, tasks)).round(2) * (rng.random((workers, tasks)) > 0.03)
    barred = rng.random(times.shape) < (rng.choice([0, 0.5]) if impossible is None else impossible)
    barred[rng.permutation(workers)[:tasks], range(tasks)] = False
    density = min(1, rng.uniform(0, 5) / tasks)
    pairs = itertools.combinations(rng.permutation(tasks).tolist(), 2)
    links = [pair for pair in pairs if rng.random() < density]
    return Instance(np.where(barred, np.inf, times), links, **options)


def is_legal(instance, plan):
    whole = sorted(plan) == list(range(len(instance.workers)))
    return whole and all(instance.mean_times[plan[j], j] < math.inf for j in tasks_of(instance))


def tasks_of(instance):
    return range(len(instance.tasks))


def edges_of(instance):
    if isinstance(instance, SimpleNamespace):
        return instance.edges
    return [(link.first, link.then) for link in instance.project.links]


def able(instance):
    return np.isfinite(instance.mean_times)


def before(instance, task):
    return [first for first, then in edges_of(instance) if then == task]


def makespan(instance, times):
    """`times` has a number, or a row of scenarios, for each task."""

    @cache
    def finish(task):
        return times[task] + np.max([0 * times[task], *map(finish, before(instance, task))], axis=0)

    return np.max([finish(task) for task in tasks_of(instance)], axis=0)


def expected_makespan(instance, means):
    """Under exponential times, by recursion over the sets of finished tasks."""
    needs = [set(before(instance, task)) for task in tasks_of(instance)]

    @cache
    def left(done):
        running = [j for j, need in enumerate(needs) if j not in done and need <= done]
        for task in running:
            if not means[task]:
                return left(done | {task})
        rate = sum(1 / means[task] for task in running)
        return rate and (1 + sum(left(done | {task}) / means[task] for task in running)) / rate

    return left(frozenset())


def all_means(instance):
    """The tasks' mean times under every legal plan."""
    table = instance.mean_times.tolist()
    for plan in itertools.permutations(range(len(table)), len(instance.tasks)):
        means = [table[worker][task] for task, worker in enumerate(plan)]
        if math.inf not in means:
            yield means


def optimum(instance):
    value = makespan if instance.distribution.family == "fixed" else expected_makespan
    return min(value(instance, means) for means in all_means(instance))


def random_crew(seed, tasks=None, workers=None, **options):
    """Like `random_instance`, with a few workers, who are sometimes equal."""
    rng = np.random.default_rng(seed)
    tasks, workers = tasks or int(rng.integers(1, 7)), workers or int(rng.integers(1, 4))
    times = rng.uniform(1, 10, (workers, tasks)).round(rng.choice([0, 2]))
    times *= rng.random(times.shape) > 0.03
    if rng.random() < 0.2:
        times[:] = times[0]
    barred = rng.random(times.shape) < rng.choice([0, 0.4])
    barred[rng.integers(workers, size=tasks), range(tasks)] = False
    density = min(1, rng.uniform(0.5, 5) / tasks)
    pairs = itertools.combinations(rng.permutation(tasks).tolist(), 2)
    links = [pair for pair in pairs if rng.random() < density]
    return Instance(np.where(barred, np.inf, times), links, tasks_per_worker="many", **options)


def lists_of(instance, individual):
    lists = [[]]
    for gene in individual:
        lists[-1].append(gene) if gene < len(instance.tasks) else lists.append([])
    return lists


def numbered(instance, sequences):
    return [[instance.tasks.index(t) for t in sequences.get(w, [])] for w in instance.workers]


def crew_network(instance, lists):
    """Something with the `tasks` and `edges` of the plan, and its means; None if illegal."""
    edges = [
        *edges_of(instance),
        *(pair for tasks in lists for pair in itertools.pairwise(tasks)),
    ]
    means = {j: float(instance.mean_times[i, j]) for i, tasks in enumerate(lists) for j in tasks}
    left = set(tasks_of(instance))
    while free := left - {then for first, then in edges if first in left}:
        left -= free
    if left or sorted(means) != list(tasks_of(instance)) or math.inf in means.values():
        return None
    network = SimpleNamespace(tasks=instance.tasks, edges=edges)
    return network, [means[task] for task in tasks_of(instance)]


def all_lists(instance):
    """Every legal plan of a crew: each way to share out the tasks, in each order."""
    crew, links = range(len(instance.workers)), set(edges_of(instance))

    @cache
    def orders(tasks):
        every = itertools.permutations(tasks)
        return [
            order for order in every if links.isdisjoint(itertools.combinations(order[::-1], 2))
        ]

    for workers in itertools.product(*(np.flatnonzero(column) for column in able(instance).T)):
        shares = [tuple(j for j, worker in enumerate(workers) if worker == i) for i in crew]
        for lists in itertools.product(*map(orders, shares)):
            if crew_network(instance, lists):
                yield lists


def crew_value(instance, lists):
    value = makespan if instance.distribution.family == "fixed" else expected_makespan
    return value(*crew_network(instance, lists))


def crew_optimum(instance):
    """A plan's longest path on mean times is at most its value, which spares most plans."""
    ranked = sorted((_longest(*crew_network(instance, p)), p) for p in all_lists(instance))
    best = math.inf
    for least, lists in ranked:
        if least < best:
            best = min(best, crew_value(instance, lists))
    return best


def _longest(network, means):
    finish, changed = list(means), True
    while changed:
        changed = False
        for first, then in network.edges:
            if finish[then] < finish[first] + means[then]:
                finish[then], changed = finish[first] + means[then], True
    return max(finish)


def handed_out(instance, queue, factors):
    """Each task's (start, finish, worker) under a queue by names, found by looking at all tasks."""
    names, lags = instance.tasks, {(a, b): sum(lag) for a, b, *lag in instance.precedence}
    choices = {entry["task"]: entry["workers"] for entry in queue}
    done, now = {}, 0.0

    def ready_at(task):
        ends = (
            done[a][1] + lag if a in done else math.inf for (a, b), lag in lags.items() if b == task
        )
        return max(ends, default=0.0)

    while len(done) < len(names):
        for _ in names:  # what needs nobody starts at once, and may end at once
            for task, mean in instance.unstaffed.items():
                if task not in done and ready_at(task) <= now + 1e-9:
                    done[task] = now, now + mean * factors[names.index(task)], None
        busy = {worker for _, finish, worker in done.values() if finish > now + 1e-9}
        ready = [task for task in choices if task not in done and ready_at(task) <= now + 1e-9]
        begun = []
        for task in ready:
            if free := [worker for worker in choices[task] if worker not in busy]:
                j = names.index(task)
                mean = instance.mean_times[instance.workers.index(free[0]), j]
                done[task] = now, now + mean * factors[j], free[0]
                begun.append(done[task][1])
                busy.add(free[0])
        events = [*(finish for _, finish, _ in done.values()), *map(ready_at, names)]
        now = min([*begun, *(time for time in events if time > now + 1e-9)], default=now)
    return done


def queue_makespan(instance, queue, factors):
    return max(finish for _, finish, _ in handed_out(instance, queue, factors).values())


def random_queue(instance, seed):
    rng, queue = np.random.default_rng(seed), []
    for j in rng.permutation(np.flatnonzero(able(instance).any(axis=0))):
        ranked = rng.permutation(np.flatnonzero(able(instance)[:, j]))
        chosen = [instance.workers[i] for i in ranked[: rng.integers(len(ranked)) + 1]]
        queue.append({"task": instance.tasks[j], "workers": chosen})
    return queue


def all_queues(instance):
    def rankings(task):
        who = list(itertools.compress(instance.workers, able(instance)[:, task]))
        return [list(r) for k in range(len(who)) for r in itertools.permutations(who, k + 1)]

    for order in itertools.permutations(tasks_of(instance)):
        for choices in itertools.product(*map(rankings, order)):
            pairs = zip(order, choices, strict=True)
            yield [{"task": instance.tasks[j], "workers": workers} for j, workers in pairs]
