"""`solve` and `evaluate`: wire a search, a bound and a final estimate into a result."""

import math
import platform
import secrets
from collections.abc import Mapping
from functools import cache
from importlib import import_module
from threading import Event
from time import perf_counter
from typing import Any

from deap import tools

import prtap_deap
from prtap_deap import plugins
from prtap_deap.driver import Driver, Progress
from prtap_deap.evaluation.appraisal import Appraisal, appraisal_seconds, is_clearly_better
from prtap_deap.evaluation.bounds import Bound, has_bound, statistical_bound
from prtap_deap.evaluation.clock import Clock
from prtap_deap.evaluation.objectives import make_objective
from prtap_deap.isolation import catching_interrupt, seeded
from prtap_deap.model import InputError, Instance, Result
from prtap_deap.operators import Individual
from prtap_deap.plugins import Plugin
from prtap_deap.strategies import registry
from prtap_deap.toolbox import Toolbox, make_toolbox

_CLOSING_SHARE = 0.2  # of the time limit, at most, for the final estimate and the bound
_SECONDS_AFTER_INTERRUPT = 1.0


def solve(
    instance: Instance,
    strategy: str | Plugin = "guided",
    *,
    seed: int | None = None,
    time_limit: float | None = None,
    objective: str = "mean",
    deadline: float | None = None,
    start: Mapping[str, str] | None = None,
    bound: bool = True,
    parameters: Mapping[str, Any] | None = None,
    operators: Mapping[str, str | Plugin] | None = None,
    toolbox: Toolbox | None = None,
    progress: Progress | None = None,
) -> Result:
    """Find a plan. Ctrl-C ends the search, and the best plan so far is returned.

    Args:
        strategy: A name from `prtap list`, an import path such as "mine.py:anneal", or the
            function or class itself. Text may carry parameters: "saa(patience=3)".
        seed: Decides the run, unless the time limit cuts it. Drawn if not given.
        time_limit: Seconds for the search, the bound and the final estimate together.
        objective: "mean", a CVaR such as "cvar95", a percentile such as "p90", or "deadline".
        deadline: The finish whose chance is reported, and which "deadline" aims for.
        start: An assignment to begin from. It is kept unless another is clearly better.
        bound: Whether to report a lower bound and a gap.
        parameters: The strategy's settings.
        operators: Operators by toolbox slot, as functions or as text like "name(rate=0.5)".
        toolbox: One from `make_toolbox(instance)`, with the user's own registrations.
        progress: Called with each generation's logbook record.
    """
    strategy, parameters = registry.with_arguments(strategy, parameters or {})
    plugin, name = registry.find(strategy), registry.name_of(strategy)
    search = registry.configure(strategy, parameters)
    first = None if start is None else Individual(instance.encode(start))
    if toolbox is not None and getattr(toolbox, "instance", None) is not instance:
        raise InputError("the toolbox must come from make_toolbox(instance), for this instance")
    with catching_interrupt() as interrupted:
        run = _Run(instance, toolbox, seed, time_limit, objective, deadline, bound, interrupted)
        for alias, choice in (operators or {}).items():
            run.toolbox.plug_in(alias, choice)
        run.settings |= {
            "strategy": name,
            "start": start and dict(start),
            "parameters": plugins.recordable(registry.defaults(plugin) | parameters),
            "operators": run.toolbox.chosen(),
        }
        with seeded(run.seed):
            run.relax(share=0.4)
            driver = Driver(run.toolbox, first, progress)
            try:
                stopped_by = driver.run(search, name)
            except KeyboardInterrupt:
                if driver.best is None:
                    raise
                interrupted.set()
                stopped_by = "interrupt"
        assert driver.best
        return run.conclude(driver.best, first, stopped_by, driver.logbook)


def evaluate(
    instance: Instance,
    assignment: Mapping[str, str],
    *,
    seed: int | None = None,
    time_limit: float | None = None,
    objective: str = "mean",
    deadline: float | None = None,
    bound: bool = True,
) -> Result:
    """Value a given plan, and bound how much better any plan could be. Arguments as in `solve`."""
    plan = Individual(instance.encode(assignment))
    with catching_interrupt() as interrupted:
        run = _Run(instance, None, seed, time_limit, objective, deadline, bound, interrupted)
        if run.wants_bound:
            with seeded(run.seed):
                run.relax(share=0.8)
                for _ in run.toolbox.prove(plan):
                    pass  # the better plans that turn up serve only to tighten the bound
        stopped_by = "time limit" if run.toolbox.evaluator.clock.expired else "strategy"
        return run.conclude(plan, None, stopped_by, tools.Logbook())


class _Run:
    """The steps that solving and evaluating share."""

    def __init__(
        self,
        instance: Instance,
        toolbox: Toolbox | None,
        seed: int | None,
        time_limit: float | None,
        objective: str,
        deadline: float | None,
        bound: bool,
        interrupted: Event,
    ) -> None:
        if seed is not None and not (hasattr(seed, "__index__") and seed >= 0):
            raise InputError(f"the seed must be a whole number from 0, not {seed!r}")
        if time_limit is not None and not 0 < time_limit < math.inf:
            raise InputError(f"the time limit must be a positive number, not {time_limit!r}")
        self.began, self.clock = perf_counter(), Clock.lasting(time_limit, interrupted)
        self.instance, self.deadline, self.interrupted = instance, deadline, interrupted
        self.seed = secrets.randbelow(2**31) if seed is None else int(seed)
        self.objective = make_objective(objective, deadline)
        self.wants_bound = bound and has_bound(instance, self.objective)
        self.settings: dict[str, Any] = {
            "seed": self.seed,
            "time_limit": time_limit,
            "objective": self.objective.name,
            "deadline": deadline,
            "bound": bound,
        }
        closing = min(_CLOSING_SHARE * time_limit, appraisal_seconds(instance)) if time_limit else 0
        self.toolbox = toolbox.copy() if toolbox else make_toolbox(instance)
        self.evaluator = self.toolbox.evaluator
        search_clock = Clock(self.clock.end - closing, interrupted)
        self.evaluator.reset(instance, self.objective, self.seed, search_clock)

    def relax(self, share: float) -> None:
        """Prepare the bound first, since a search may use all the time that it is given."""
        if self.wants_bound:
            self.evaluator.relaxation.refine(self.evaluator.clock.share(share))

    def conclude(
        self, plan: Individual, start: Individual | None, stopped_by: str, logbook: tools.Logbook
    ) -> Result:
        instance, objective, evaluator = self.instance, self.objective, self.evaluator
        clock = Clock.lasting(_SECONDS_AFTER_INTERRUPT) if self.interrupted.is_set() else self.clock
        if start and not is_clearly_better(
            instance, objective, plan, start, self.seed, clock.share(0.3)
        ):
            plan = start
        sampled_bound = self.wants_bound and not evaluator.exact
        appraisal = Appraisal(
            instance,
            objective,
            [plan, start] if start else [plan],
            self.seed,
            clock.share(0.7),
            anchor=evaluator.relaxation.point if sampled_bound else None,
        )
        outcome, tasks = appraisal.outcome(0, self.deadline), appraisal.tasks(0)
        bound = None
        if sampled_bound:
            bound = statistical_bound(evaluator.relaxation, appraisal.gradients, clock)
        elif self.wants_bound:
            bound = Bound(evaluator.proven, confidence=1.0)
        return Result(
            **vars(outcome),
            instance=instance,
            tasks=tasks,
            makespans=appraisal.makespans[0],
            objective=objective.name,
            deadline=self.deadline,
            lower_bound=bound and min(bound.value, outcome.objective_value),
            confidence=bound and bound.confidence,
            start=appraisal.outcome(1, self.deadline) if start else None,
            strategy=self.settings.get("strategy"),
            seed=self.seed,
            runtime=perf_counter() - self.began,
            evaluations=evaluator.evaluations,
            stopped_by="interrupt" if self.interrupted.is_set() else stopped_by,
            settings=self.settings,
            versions=dict(versions()),
            logbook=logbook,
        )


@cache
def versions() -> dict[str, str]:
    """The releases that can change a run's outcome."""
    libraries = {name: import_module(name).__version__ for name in ("numpy", "scipy", "numba")}
    ours = {"prtap-deap": prtap_deap.__version__, "python": platform.python_version()}
    return ours | {"deap": import_module("deap").__revision__} | libraries
