"""Plan for one crew after another, and value them all on the same fresh scenarios."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from numbers import Real

import numpy as np

from prtap_deap.engine.driver import Driver
from prtap_deap.engine.generation import Generations
from prtap_deap.engine.sizing.crews import Headcount, Trades, carried
from prtap_deap.engine.toolbox import Toolbox
from prtap_deap.evaluation.clock import Clock
from prtap_deap.evaluation.estimate import percentiles, share_on_time
from prtap_deap.evaluation.kernels import LANES
from prtap_deap.evaluation.objectives import Mean
from prtap_deap.evaluation.queues import makespans_of, routing_of
from prtap_deap.evaluation.scenarios import Scenarios, fresh
from prtap_deap.evaluation.seeds import Purpose, derive
from prtap_deap.evaluation.simulation import simulation_of
from prtap_deap.model import InputError, Instance
from prtap_deap.model.arrays import Floats
from prtap_deap.model.assignment import Assignment
from prtap_deap.model.errors import check_optional_time
from prtap_deap.model.instance import View
from prtap_deap.model.network import Network
from prtap_deap.model.plans import Lists, Plan, check_policy
from prtap_deap.problems.crew.simple_queue import is_queue_worth_trying, rule
from prtap_deap.results.sizing import CrewOutcome

Search = Callable[[Toolbox, float], Generations]  # with so many seconds' worth of work
Progress = Callable[[CrewOutcome], None]

_USUAL_SECONDS, _USUAL_TASKS = 20, 60  # the work of a study without a time limit
_SEARCH_SHARE = 0.25  # of a crew's seconds, for each policy
_TIE = 0.001  # of the expected finish; lists are then the simpler way to work
_FACTORS_A_SECOND = 2**21  # of a crew's seconds, to value it on
_MOST_FACTORS, _SCREENING_FACTORS = 2**21, 2**15
_MOST_BLOCKS = 256


class OutOfTime(Exception):
    """The time limit or Ctrl-C has ended the study."""


@dataclass(frozen=True)
class Question:
    """The arguments of `size`."""

    deadline: float | None
    chance: float
    policy: str | None
    seed: int | None
    time_limit: float | None

    def __post_init__(self) -> None:
        check_optional_time("the deadline", self.deadline)
        check_optional_time("the time limit", self.time_limit)
        check_policy(self.policy)
        if not (isinstance(self.chance, Real) and 0 < self.chance < 1):
            raise InputError(f"the chance must be above 0 and below 1, not {self.chance!r}")


@dataclass(frozen=True)
class Planned:
    outcome: CrewOutcome
    plans: dict[str, Assignment]  # by policy


class Study:
    """Its effort is counted, so the seed decides all figures unless the clock cuts a search."""

    def __init__(
        self,
        trades: Trades,
        search: Search,
        question: Question,
        seed: int,
        clock: Clock,
        progress: Progress | None,
    ) -> None:
        self.trades, self.question, self._search = trades, question, search
        self._seed, self._clock, self._progress = seed, clock, progress
        self._job = trades.unlimited().network
        usual = _USUAL_SECONDS * math.sqrt(max(1, self._job.task_count / _USUAL_TASKS))
        self._seconds = clock.left if clock.is_limited else usual
        self._planned = 0

    def expect(self, crews: int) -> None:
        """Share the effort among about so many crews. This comes before all else."""
        self._crews = crews
        factors = min(_MOST_FACTORS, _FACTORS_A_SECOND * self._seconds / crews)
        self.scenarios = self._draw(factors, Purpose.ESTIMATE)
        self._choosing = self._draw(factors / 4, Purpose.CHOICE)
        self._screening = self._draw(_SCREENING_FACTORS, Purpose.SIMPLE_QUEUE)
        nobody = Lists(((),), frozenset(range(self._job.task_count)))
        self.unlimited = _makespans(nobody, self._job, self.scenarios)

    @property
    def is_possible(self) -> bool:
        """Whether there is a deadline, and unlimited people would meet it."""
        return self.is_met(share_on_time(self.unlimited, self.question.deadline))

    def is_met(self, on_time_probability: float | None) -> bool:
        return (on_time_probability or 0) >= self.question.chance

    def screen(self, headcount: Headcount) -> float:
        """A quick guess at a crew's expected finish, from a simple queue."""
        self._check_clock()
        crew = self.trades.staffed(headcount).network
        routing = routing_of(crew)
        rules = (rule(crew, tolerance) for tolerance in ([1] if self.trades.are_equal else [1, 2]))
        played = (makespans_of(routing, each, self._screening) for each in rules)
        return min(float(makespans.mean()) for makespans in played)

    def plan(self, headcount: Headcount, neighbour: Planned | None, effort: float = 1) -> Planned:
        """Search under each policy, from the neighbour's plans, and value the better."""
        self._check_clock()
        crew = self.trades.staffed(headcount)
        self._planned += 1
        unexpected = max(0, self._planned - self._crews)  # such crews get less and less
        seconds = effort * self._seconds / (self._crews + 2 * unexpected)
        seconds = min(seconds, self._clock.left / 2)
        plans = {}
        for policy in self._policies(crew):
            instance, start = crew.view(policy), None
            if neighbour and policy in neighbour.plans:
                before, was = neighbour.plans[policy], neighbour.outcome.headcount
                start = crew.names.plan_of(carried(before, was, headcount, crew), policy)
            plans[policy] = self._best_plan(instance, start, _SEARCH_SHARE * seconds)
        if self._planned > 1 and self._clock.is_interrupted:
            raise OutOfTime  # a search that was cut short would make this crew look bad
        outcome = self._outcome(headcount, self._better(list(plans.values()), crew), crew)
        if self._progress:
            self._progress(outcome)
        named = {policy: crew.names.assignment_of(each) for policy, each in plans.items()}
        return Planned(outcome, named)

    def _policies(self, crew: Instance) -> list[str]:
        if self.question.policy:
            return [self.question.policy]
        return ["lists", "queue"] if is_queue_worth_trying(crew.network) else ["lists"]

    def _best_plan(self, instance: View, start: Plan | None, seconds: float) -> Plan:
        toolbox, clock = Toolbox(instance), self._clock
        if clock.is_limited:
            clock = Clock.lasting(min(2 * seconds, clock.left), clock.interrupted)
        toolbox.evaluator.reset(Mean(), self._seed, clock)
        plan, _ = Driver(toolbox, start, None).run(lambda its: self._search(its, seconds), "size")
        return plan

    def _better(self, plans: list[Plan], crew: Instance) -> Plan:
        """The first, unless the last is better on scenarios that no figure comes from."""
        if len(plans) == 1:
            return plans[0]
        first, last = (_makespans(plan, crew.network, self._choosing).mean() for plan in plans)
        return plans[1] if last < first * (1 - _TIE) else plans[0]

    def _outcome(self, headcount: Headcount, plan: Plan, crew: Instance) -> CrewOutcome:
        makespans = _makespans(plan, crew.network, self.scenarios)
        mean, error = Mean().estimate(makespans)
        return CrewOutcome(
            size=sum(headcount.values()),
            headcount=headcount,
            policy=plan.policy,
            expected_makespan=mean,
            standard_error=error if crew.distribution.all_scenarios is None else 0.0,
            percentiles=percentiles(makespans),
            on_time_probability=share_on_time(makespans, self.question.deadline),
        )

    def _draw(self, factors: float, purpose: Purpose) -> Scenarios | None:
        if self._job.distribution.family == "fixed":
            return None
        count = int(np.clip(factors / self._job.task_count / LANES, 1, _MOST_BLOCKS)) * LANES
        return fresh(self._job, count, derive(self._seed, purpose))

    def _check_clock(self) -> None:
        if self._planned and self._clock.expired:
            raise OutOfTime


def at_least_as_good(crew: CrewOutcome, smaller: CrewOutcome) -> CrewOutcome:
    """A crew can always follow a smaller one's plan, and leave the others idle."""
    is_worse = (
        crew.expected_makespan > smaller.expected_makespan
        or crew.percentiles["P90"] > smaller.percentiles["P90"]
        or (crew.on_time_probability or 0) < (smaller.on_time_probability or 0)
    )
    return following(crew, smaller) if is_worse else crew


def following(crew: CrewOutcome, other: CrewOutcome) -> CrewOutcome:
    """The crew with the figures of another's plan."""
    return replace(other, size=crew.size, headcount=crew.headcount, added=crew.added)


def _makespans(plan: Plan, network: Network, scenarios: Scenarios | None) -> Floats:
    simulation = simulation_of(plan, network)
    if scenarios is None:
        return np.array([simulation.exact(Mean())])
    return simulation.makespans(scenarios).astype(float)
