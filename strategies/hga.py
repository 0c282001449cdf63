"""The paper's hybrid genetic algorithm."""

from dataclasses import dataclass
from itertools import islice

from prtap_deap.engine.driver import Generation, Generations
from prtap_deap.engine.toolbox import Toolbox
from prtap_deap.strategies.search import Search


@dataclass(frozen=True, kw_only=True)
class HybridGA(Search):
    """The paper's hybrid GA: breadth and depth search on one set of scenarios."""

    scenarios: int = 2000
    generations: int = 60

    def __call__(self, toolbox: Toolbox) -> Generations:
        toolbox.resample(self.scenarios)
        parents = toolbox.score(toolbox.population(self.population))
        yield Generation(parents, "start")
        yield from islice(self.evolve(toolbox, parents), self.generations)
