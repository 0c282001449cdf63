"""The steps that solving and evaluating share: the budget, the bound and the final estimate."""

import platform
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from functools import cache
from importlib import import_module
from threading import Event
from typing import Any

from deap import tools

from prtap_deap.engine.global_state import catching_interrupt, checked_seed, seeded
from prtap_deap.engine.rival import rival_seconds, try_rival
from prtap_deap.engine.toolbox import Toolbox
from prtap_deap.evaluation.batches import estimate_seconds
from prtap_deap.evaluation.clock import Clock, now
from prtap_deap.evaluation.estimate import Estimate, is_clearly_better
from prtap_deap.evaluation.objectives import make_objective
from prtap_deap.evaluation.timetable import timetable
from prtap_deap.model.assignment import NamedPlan, as_assignment
from prtap_deap.model.errors import check_optional_time
from prtap_deap.model.plans import Plan
from prtap_deap.problems.bound import LowerBound, has_bound
from prtap_deap.results.result import PROOF_TOLERANCE, Alternative, Outcome, Result
from prtap_deap.results.wording import assumptions_about
from prtap_deap.version import RELEASE

_SECONDS_AFTER_INTERRUPT = 1.0
_LEAST_SECONDS = 0.15  # for the estimate and for the bound, even if the search has overrun


@dataclass(frozen=True)
class Request:
    """The arguments that `solve` and `evaluate` share."""

    seed: int | None
    time_limit: float | None
    objective: str
    deadline: float | None
    bound: bool


@contextmanager
def running(toolbox: Toolbox, request: Request, tries_rival: bool) -> Iterator["Run"]:
    """A seeded run on a copy of the toolbox, which is afterwards as good as new."""
    seed = checked_seed(request.seed)
    check_optional_time("the time limit", request.time_limit)
    with seeded(seed), catching_interrupt() as interrupted:
        try:
            yield Run(toolbox.copy(), request, seed, interrupted, tries_rival)
        finally:
            toolbox.evaluator.reset()


class Run:
    def __init__(
        self, toolbox: Toolbox, request: Request, seed: int, interrupted: Event, tries_rival: bool
    ) -> None:
        self.began, self.clock = now(), Clock.lasting(request.time_limit, interrupted)
        self.toolbox, self.problem, self.instance = toolbox, toolbox.evaluator, toolbox.view.source
        self.seed, self.deadline, self.interrupted = seed, request.deadline, interrupted
        self.objective = make_objective(request.objective, request.deadline)
        self.wants_bound = request.bound and has_bound(self.problem.network, self.objective)
        self.settings: dict[str, Any] = asdict(request) | {
            "seed": seed,
            "objective": self.objective.name,
        }
        self.notes: list[str] = []
        self._rival_seconds = rival_seconds(self.problem, request.time_limit) if tries_rival else 0
        closing = self._rival_seconds or 0.0
        if request.time_limit:
            most = self.problem.closing_share * request.time_limit
            closing += min(most, estimate_seconds(self.problem.network))
        search_clock = Clock(self.clock.end - closing, interrupted)
        self.problem.reset(self.objective, self.seed, search_clock)

    def plan_of(self, named: NamedPlan) -> Plan:
        plan = self.instance.names.plan_of(named, self.toolbox.view.policy)
        self.notes += assumptions_about(as_assignment(named), self.toolbox.view.policy)
        return plan

    def prepare_bound(self, share: float) -> None:
        """This comes first, since a search may use all the time that it is given."""
        if self.wants_bound:
            self.problem.bound.prepare(self.problem.clock.share(share))

    def conclude(
        self,
        plan: Plan,
        start: Plan | None,
        stopped_by: str,
        logbook: tools.Logbook,
        approves: Callable[[Plan], bool] = lambda _: True,
    ) -> Result:
        instance, objective, problem = self.instance, self.objective, self.problem
        if stopped_by == "interrupt":
            self.interrupted.set()
        left = _SECONDS_AFTER_INTERRUPT if self.interrupted.is_set() else self.clock.left
        clock = Clock.lasting(max(left, _LEAST_SECONDS))
        if start:
            plan = self._against_start(plan, start, approves, clock.share(0.3))
        alternative = self._alternative(plan)
        tasks, work = timetable(instance, plan, self.seed, clock.share(0.05))
        baseline = problem.baseline()
        plans = list(dict.fromkeys(each for each in (plan, start, baseline) if each))
        observer = problem.bound.observe if self.wants_bound else None
        estimate = Estimate(
            problem.network, objective, plans, self.seed, clock.share(0.85), observer
        )
        outcomes = {
            each: estimate.outcome(k, instance, self.deadline) for k, each in enumerate(plans)
        }
        outcome = outcomes[plan]
        bound = None
        if self.wants_bound:
            last_call = Clock.lasting(max(clock.left, _LEAST_SECONDS))
            bound = _at_most(outcome, problem.bound.conclude(last_call))
        return Result(
            **vars(outcome),
            instance=instance,
            plan=plan,
            tasks=tasks,
            work=work,
            makespans=estimate.makespans[0],
            objective=objective.name,
            deadline=self.deadline,
            lower_bound=bound and bound.value,
            confidence=bound and bound.confidence,
            start=outcomes[start] if start else None,
            baseline=outcomes[baseline] if baseline else None,
            alternative=alternative,
            notes=self.notes,
            is_approved=approves(plan),
            strategy=self.settings.get("strategy"),
            seed=self.seed,
            runtime=now() - self.began,
            evaluations=problem.evaluations,
            stopped_by="interrupt" if self.interrupted.is_set() else stopped_by,
            settings=self.settings,
            versions=dict(versions()),
            logbook=logbook,
        )

    def _alternative(self, plan: Plan) -> Alternative | None:
        if self._rival_seconds == 0 or self.interrupted.is_set():
            return None
        return try_rival(self.problem, plan, Clock.lasting(self._rival_seconds))

    def _against_start(
        self, plan: Plan, start: Plan, approves: Callable[[Plan], bool], clock: Clock
    ) -> Plan:
        """The start stays unless the plan is clearly better, or the user's `evaluate` objects."""
        if is_clearly_better(self.problem.network, self.objective, plan, start, self.seed, clock):
            aligned = self.problem.aligned(plan, start)
            return aligned if approves(aligned) else plan
        return plan if not approves(start) and approves(plan) else start


def _at_most(outcome: Outcome, bound: LowerBound) -> LowerBound:
    """Rounding or sampling can lift a bound above the plan's value. Nothing else may."""
    value = outcome.objective_value
    is_exact = bound.confidence == 1 and not outcome.objective_error
    if is_exact and bound.value > value * (1 + PROOF_TOLERANCE):
        raise RuntimeError(f"internal error: the bound {bound.value} exceeds the value {value}")
    return bound._replace(value=min(bound.value, value))


@cache
def versions() -> dict[str, str]:
    """The releases that can change a run's outcome."""
    libraries = {name: import_module(name).__version__ for name in ("numpy", "scipy", "numba")}
    ours = {"prtap-deap": RELEASE, "python": platform.python_version()}
    return ours | {"deap": import_module("deap").__revision__} | libraries
