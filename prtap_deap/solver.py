"""`solve` and `evaluate`: wire a search, a bound and a final estimate into a result."""

from collections.abc import Mapping
from typing import Any

from deap import tools

from prtap_deap import plugins
from prtap_deap.driver import Driver, Progress
from prtap_deap.isolation import catching_interrupt, seeded
from prtap_deap.model import InputError, Instance, Result
from prtap_deap.operators import Individual
from prtap_deap.plugins import Plugin
from prtap_deap.run import Run
from prtap_deap.strategies import registry
from prtap_deap.toolbox import Toolbox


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
        run = Run(instance, toolbox, seed, time_limit, objective, deadline, bound, interrupted)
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
        run = Run(instance, None, seed, time_limit, objective, deadline, bound, interrupted)
        if run.wants_bound:
            with seeded(run.seed):
                run.relax(share=0.8)
                for _ in run.toolbox.prove(plan):
                    pass  # the better plans that turn up serve only to tighten the bound
        stopped_by = "time limit" if run.toolbox.evaluator.clock.expired else "strategy"
        return run.conclude(plan, None, stopped_by, tools.Logbook())
