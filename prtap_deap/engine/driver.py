"""Run a strategy. The time limit, the logbook and progress all live here."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from statistics import fmean
from time import perf_counter
from typing import Any, NamedTuple

from deap import tools

from prtap_deap.engine import plugins
from prtap_deap.engine.slots import checked_individual, is_usable
from prtap_deap.engine.supervised import Incumbent, SupervisedToolbox
from prtap_deap.engine.toolbox import Toolbox
from prtap_deap.evaluation.scenarios import no_checkpoint
from prtap_deap.model import InputError
from prtap_deap.model.plans import Plan
from prtap_deap.operators.individual import Individual, fitness_of
from prtap_deap.results.result import PROOF_TOLERANCE


class Generation(NamedTuple):
    """A population, and the phase that made it. A strategy may also yield a bare population."""

    population: Sequence[Individual]
    phase: str = ""


Generations = Iterator[Generation | Sequence[Individual]]
Strategy = Callable[[Toolbox], Generations]
Progress = Callable[[Mapping[str, Any]], None]


def as_generation(step: Generation | Sequence[Individual]) -> Generation:
    """Return what a strategy has yielded as a generation."""
    return step if isinstance(step, Generation) else Generation(step)


class _OutOfTime(BaseException):
    """Not an Exception, so that a strategy's own `except` cannot swallow it."""


class Driver:
    """Takes one strategy's generations, logs them, and keeps the best plan."""

    def __init__(self, toolbox: Toolbox, start: Plan | None, progress: Progress | None) -> None:
        self.logbook = tools.Logbook()
        self.logbook.header = ["gen", "layer", "scenarios", "phase", "evals", "time", "best", "avg"]
        self._problem = toolbox.evaluator
        self._progress = progress
        self._start = None if start is None else Individual(self._problem.encoding.encode(start))
        self._best = Incumbent(self._problem)
        self._toolbox = SupervisedToolbox(toolbox, self._best, self._start)
        self._began = perf_counter()

    def run(self, strategy: Strategy, name: str) -> tuple[Plan, str]:
        """Search until something stops it. Return the best plan, and what stopped the search."""
        self._problem.checkpoint = self._checkpoint
        stopped_by = "strategy"
        try:
            if self._start:
                self._rescore(self._start)
            with plugins.reporting(f"the strategy {name!r} failed"):
                for step in strategy(self._toolbox) or ():
                    self._record(as_generation(step), name)
                    if self._is_proven():
                        break
                    self._checkpoint()
        except _OutOfTime:
            stopped_by = "time limit"
        except KeyboardInterrupt:
            if self._best.plan is None:
                raise
            stopped_by = "interrupt"
        finally:
            self._problem.checkpoint = no_checkpoint
        if self._best.plan is None:
            raise InputError(f"the strategy {name!r} yielded no plan")
        if stopped_by == "strategy" and self._is_proven():
            stopped_by = "proof"
        return self._problem.encoding.decode(self._best.plan), stopped_by

    def is_unpenalised(self, plan: Plan) -> bool:
        """Return whether `evaluate` gives the plan the objective's value, and so no penalty."""
        if not self._best.registration.is_chosen:
            return True
        individual = Individual(self._problem.encoding.encode(plan))
        (fitness,) = self._best.evaluate(individual)
        return math.isclose(fitness, self._problem.values([individual])[0], rel_tol=1e-9)

    def _checkpoint(self) -> None:
        if self._problem.clock.expired and self._best.plan:
            raise _OutOfTime

    def _rescore(self, plan: Individual) -> None:
        twin = self._toolbox.clone(plan)
        self._problem.repair(twin)
        self._best.set_fallback(twin)
        self._best.observe([twin], [self._best.evaluate(twin)])

    def _record(self, generation: Generation, name: str) -> None:
        population = list(generation.population)
        if not population or not all(hasattr(plan, "__len__") for plan in population):
            raise InputError(f"the strategy {name!r} must yield lists of individuals")
        if not all(is_usable(plan) and plan.fitness.valid for plan in population):
            population = self._toolbox.score(population)
        # A strategy may have set a fitness by hand or left a stale one, so the leader is checked.
        leader = min(population, key=fitness_of)
        self._rescore(checked_individual(leader, self._problem, "the strategy yielded"))
        self.logbook.record(
            gen=len(self.logbook),
            layer=self._problem.layer,
            scenarios=self._problem.scenarios,
            phase=generation.phase,
            evals=self._problem.evaluations,
            time=perf_counter() - self._began,
            best=self._best.fitness,
            avg=fmean(map(fitness_of, population)),
        )
        if self._progress:
            self._progress(self.logbook[-1])

    def _is_proven(self) -> bool:
        """Return whether the best plan's exact value meets the bound."""
        problem = self._problem
        plan = self._best.plan
        if problem.scenarios or not (plan and self._best.is_current):
            return False
        is_lowest = problem.bound.floor >= problem.values([plan])[0] * (1 - PROOF_TOLERANCE)
        return bool(is_lowest) and self.is_unpenalised(problem.encoding.decode(plan))
