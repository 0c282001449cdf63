"""The short search that `size` runs for each crew."""

from prtap_deap.engine.generation import Generations
from prtap_deap.engine.toolbox import Toolbox
from prtap_deap.operators.individual import fitness_of

_FACTORS_A_SECOND = 2**19  # to compare plans on
_LEAST_WORK = 5e-4  # seconds a task; a shorter local search seldom gains anything


def brief(toolbox: Toolbox, seconds: float) -> Generations:
    """Improve the best two of the start and a few simple plans, with so many seconds' work."""
    tasks = len(toolbox.instance.tasks)
    toolbox.resample(min(4096, max(128, int(_FACTORS_A_SECOND * seconds / tasks))))
    best = sorted(toolbox.score(toolbox.population(3)), key=fitness_of)[:2]
    yield best
    if seconds >= _LEAST_WORK * tasks:
        toolbox.register("boost", toolbox.defaults.guided["boost"], seconds=seconds)
        yield toolbox.score(toolbox.vary("boost", map(toolbox.clone, best)))
