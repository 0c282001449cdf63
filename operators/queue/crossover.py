"""A crossover that inherits each task's workers whole."""

import random

from prtap_deap.model.plans import Queue
from prtap_deap.operators.individual import Individual
from prtap_deap.operators.kinds import fits
from prtap_deap.problems.queue.problem import QueueProblem


@fits(QueueProblem)
def queue_crossover(
    first: Individual, second: Individual, evaluator: QueueProblem
) -> tuple[Individual, Individual]:
    """Take the head of one parent's queue, and the remaining tasks as the other has them."""
    encoding = evaluator.encoding
    a = encoding.decode(first)
    b = encoding.decode(second)
    cut = round(random.uniform(0.2, 0.8) * len(a.order))
    for child, own, other in (first, a, b), (second, b, a):
        entries = {task: own.choices[task] for task in own.order[:cut]}
        for task in other.order:
            entries.setdefault(task, other.choices[task])
        child[:] = encoding.encode(Queue.of(entries.items(), len(own.choices)))
    return first, second
