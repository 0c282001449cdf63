"""The short searches that users do not choose: that of `size`, and that of a job with no crew."""

from prtap_deap.engine.driver import Generations
from prtap_deap.engine.toolbox import Toolbox
from prtap_deap.evaluation.budget import BUDGET
from prtap_deap.operators.individual import Individual, fitness_of

_LEAST_WORK = 5e-4  # seconds a task; a shorter local search seldom gains anything


def brief(toolbox: Toolbox, seconds: float) -> Generations:
    """Improve the best two of the start and a few simple plans, with so many seconds' work."""
    task_count = toolbox.evaluator.network.task_count
    toolbox.resample(BUDGET.sizing_fitness.scenarios(task_count, seconds))
    best = sorted(toolbox.score(toolbox.population(3)), key=fitness_of)[:2]
    yield best
    if "breed_schedules" in toolbox.defaults.plain:
        yield [*best, *toolbox.score(toolbox.breed_schedules(best, seconds=seconds))]
    elif seconds >= _LEAST_WORK * task_count:
        toolbox.register("boost", toolbox.defaults.guided["boost"], seconds=seconds)
        yield toolbox.score(toolbox.vary("boost", map(toolbox.clone, best)))


def only_plan(toolbox: Toolbox) -> Generations:
    """Yield the one plan that there is when no task needs a worker."""
    toolbox.resample(128)
    yield [Individual(range(toolbox.evaluator.encoding.size))]
