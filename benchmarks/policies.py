"""Lists beside a queue, for equal and unequal people, as times vary more and more."""

import numpy as np

import prtap_deap as prtap

from measuring import crew, print_table

TASKS, WORKERS, SECONDS = 60, 6, 10


def equal_people(instance: prtap.Instance) -> prtap.Instance:
    times = np.tile(instance.network.least_times, (WORKERS, 1))
    spread = instance.distribution.to_dict()
    return prtap.Instance(times, instance.precedence, tasks=instance.tasks, **spread)


def row(people: str, spread: str) -> list[object]:
    instance = crew(TASKS, WORKERS, spread)
    if people == "equal":
        instance = equal_people(instance)
    lists, queue = (
        prtap.solve(instance, policy=policy, seed=1, time_limit=SECONDS)
        for policy in ("lists", "queue")
    )
    plans = lists.baseline, lists, queue.baseline, queue
    change = queue.expected_makespan / lists.expected_makespan - 1
    return [people, spread, *(f"{plan.expected_makespan:.1f}" for plan in plans), f"{change:+.1%}"]


if __name__ == "__main__":
    header = ["People", "Times", "HEFT", "Lists", "Simple queue", "Queue", "Queue against lists"]
    spreads = "CV 0.1", "CV 0.3", "exponential"
    print_table(header, (row(people, s) for people in ("unequal", "equal") for s in spreads))
