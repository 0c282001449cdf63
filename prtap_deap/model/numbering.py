"""Between a plan by names and a plan by numbers."""

from collections import defaultdict
from typing import TYPE_CHECKING

import numpy as np

from prtap_deap.model.assignment import Assignment, NamedPlan, as_assignment
from prtap_deap.model.dispatch import dispatch_order
from prtap_deap.model.errors import MOST_SHOWN, quoted, raise_if, unknown
from prtap_deap.model.plan import AnyPlan, Plan
from prtap_deap.model.queue import Queue

if TYPE_CHECKING:
    from prtap_deap.model.instance import Instance


def assignment_of(plan: AnyPlan, instance: "Instance") -> Assignment:
    given = instance.given
    if isinstance(plan, Queue):
        return Assignment.of_queue(
            {given.tasks[j]: [given.workers[i] for i in plan.choices[j]] for j in plan.order}
        )
    staffed, workers = np.flatnonzero(given.needs_worker).tolist(), plan.workers.tolist()
    assignment = Assignment((given.tasks[j], given.workers[workers[j]]) for j in staffed)
    if given.tasks_per_worker == "many":
        order = plan.network(instance).by_start()
        assignment.order = tuple(given.tasks[j] for j in order if j < len(given.tasks))
    return assignment


def sequences_of(plan: AnyPlan, instance: "Instance") -> dict[str, list[str]]:
    if isinstance(plan, Queue):
        return {}
    lists = zip(instance.given.workers, plan.lists, strict=False)  # stand-ins come last
    return {worker: [instance.tasks[j] for j in tasks] for worker, tasks in lists if tasks}


def plan_of(named: NamedPlan, instance: "Instance") -> AnyPlan:
    """The plan that the names stand for, under the instance's policy. It must be legal."""
    assignment = as_assignment(named)
    if instance.policy == "lists":
        return lists_of(assignment, instance)
    if assignment.others is None:
        return queue_of_lists(lists_of(assignment, instance), instance)
    choices = {entry["task"]: entry["workers"] for entry in assignment.queue or ()}
    return Queue.of(_numbered(choices, instance.given).items(), len(instance.plain.tasks))


def lists_of(assignment: Assignment, instance: "Instance") -> Plan:
    plain, nobody = instance.plain, len(instance.plain.workers)
    choices = _numbered({task: [worker] for task, worker in assignment.pairs}, instance.given)
    workers = {task: worker for task, (worker,) in choices.items()}
    for task in range(len(plain.tasks)):
        if task not in workers:  # it needs nobody, but may have a stand-in
            has_stand_in = plain.needs_worker[task]
            workers[task] = int(plain.able[:, task].argmax()) if has_stand_in else nobody
    plan = Plan.of(workers.items(), nobody)
    # An order of priority could deadlock as lists.
    if assignment.lacks_order or assignment.others is not None:
        hands = [nobody + j if workers[j] == nobody else workers[j] for j in sorted(workers)]
        order = dispatch_order(plain.graph, plan.means(plain).tolist(), hands)
        plan = Plan.of(((task, workers[task]) for task in order), nobody)
    plan.network(instance)  # refuses a deadlock
    return plan


def queue_of_lists(plan: Plan, instance: "Instance") -> Queue:
    """The tasks in the order in which they start, each with its own worker alone."""
    order, workers = plan.network(instance).by_start(), plan.workers.tolist()
    return Queue.of(((j, [workers[j]]) for j in order if j not in plan.unstaffed), len(order))


def _numbered(choices: dict[str, list[str]], instance: "Instance") -> dict[int, list[int]]:
    """Each task with its workers, if nothing is unknown, impossible or missing."""
    column = {task: j for j, task in enumerate(instance.tasks)}
    row = {worker: i for i, worker in enumerate(instance.workers)}
    problems: list[str] = []
    tasks_of = defaultdict(list)
    for task, workers in choices.items():
        suggests = len(problems) < MOST_SHOWN  # suggestions are slow
        if task not in column:
            problems.append(unknown("task", task, column if suggests else ()))
        elif not instance.needs_worker[column[task]]:
            problems.append(f"task {task!r} needs nobody, so leave it without a worker")
        else:
            for worker in workers:
                tasks_of[worker].append(task)
                if worker not in row:
                    cause = unknown("worker", worker, row if suggests else ())
                    problems.append(f"task {task!r}: {cause}")
                elif not instance.able[row[worker], column[task]]:
                    problems.append(f"worker {worker!r} cannot do task {task!r}")
    problems += [
        f"task {task!r} has no worker"
        for task, j in column.items()
        if instance.needs_worker[j] and task not in choices
    ]
    problems += [
        f"worker {worker!r} has more than one task: {quoted(tasks)}"
        for worker, tasks in tasks_of.items()
        if len(tasks) > 1 and instance.tasks_per_worker == "one"
    ]
    raise_if(problems)
    return {column[task]: [row[name] for name in names] for task, names in choices.items()}
