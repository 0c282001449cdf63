"""What the engine asks of any kind of plan."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import Any, ClassVar

import numpy as np

from prtap_deap.evaluation.clock import Clock
from prtap_deap.evaluation.objectives import Mean, Objective
from prtap_deap.evaluation.scenarios import Drawn, Given, Scenarios, affordable, no_checkpoint
from prtap_deap.evaluation.seeds import Purpose, derive
from prtap_deap.model.arrays import Floats, Ints, Reals
from prtap_deap.model.errors import check_count
from prtap_deap.model.network import Network
from prtap_deap.model.plans import Encoding, Permutation, Plan
from prtap_deap.problems.bound import Bound
from prtap_deap.problems.pruning import Pruning

_FIRST_SCENARIOS = 2048
_NEGLIGIBLE = 1e-4
_REMEMBERED_GENES = 2**22
_MAKESPANS_AT_ONCE = 2**22


class Problem(ABC):
    """Scores permutations on common scenarios, until `resample` draws new ones.

    Operators and strategies get the run's problem as their `evaluator`.

    Attributes:
        evaluations: How many plans have been simulated or solved exactly.
        layer: How often `resample` has been called. Fitnesses compare within a layer only.
        scenarios: How many the current layer has, or 0 if its values are exact.
    """

    kind: ClassVar[str]  # in words that complete "plans with ..."
    least_progress: ClassVar[float]  # a smaller share of the fitness is not worth waiting for
    is_rugged: ClassVar[bool] = False  # whether local searches end far apart
    closing_share: ClassVar[float] = 0.2  # of a time limit, at most, for the final estimate

    bound: Bound
    is_exact: bool  # whether every plan can be valued exactly
    needs_repair: bool  # whether some permutations are illegal
    has_rival = False  # whether `rival` is worth a try

    def __init__(self, network: Network, encoding: Encoding) -> None:
        self.network, self.encoding = network, encoding
        self.reset()

    def reset(self, objective: Objective = Mean(), seed: int = 0, clock: Clock = Clock()) -> None:
        """Begin a run, remembering nothing of an earlier one."""
        self.objective, self.seed, self.clock = objective, seed, clock
        self.seconds = clock.left  # for the whole search
        self.checkpoint: Callable[[], None] = no_checkpoint
        self.evaluations, self.layer = 0, -1
        self._prepare()
        self.resample(_FIRST_SCENARIOS, exact=True)

    def resample(self, scenarios: int, exact: bool = False) -> None:
        """Score on so many new scenarios from now on; with `exact`, exactly if that is possible."""
        check_count("scenarios", scenarios)
        self.layer += 1
        seed = derive(self.seed, Purpose.SEARCH, self.layer)
        distribution, cases = self.network.distribution, self.network.distribution.all_scenarios
        is_whole = cases is not None and (exact or scenarios >= len(cases))
        self.sample: Scenarios = Drawn(self.network, scenarios, seed, np.float32, self._check)
        if cases is not None and is_whole:
            self.sample = Given(cases, self._check)
        is_exact = is_whole or distribution.family == "fixed" or (exact and self.is_exact)
        self.scenarios = 0 if is_exact else scenarios
        self._has_formula = is_exact and not is_whole
        self._settled = 0.0
        self._forget()

    def __getstate__(self) -> dict[str, Any]:
        """What another process needs to score as this one does."""
        return vars(self) | {"checkpoint": no_checkpoint, "_known": {}}

    @property
    def effort(self) -> int:
        """About how many scenarios could be simulated in the time that a plan's fitness takes."""
        if not self._has_formula:
            return self.sample.count
        return 1 if self.network.is_deterministic else 1 << self.network.task_count

    def affordable(self, scenarios: int) -> int:
        """As many of the scenarios as a search should score on."""
        return affordable(self.network, scenarios)

    def values(self, plans: Sequence[Permutation] | Ints) -> Floats:
        """The fitness of each legal plan. One that was scored before costs a look-up."""
        rows = np.asarray(plans, dtype=np.int64)
        if len(self._known) * rows.shape[1] > _REMEMBERED_GENES:
            self._forget()
        keys, known = self._keys(rows), self._known
        if new := {key: k for k, key in enumerate(keys) if key not in known}:
            known.update(zip(new, self.score(rows[list(new.values())]).tolist(), strict=True))
        return np.array([known[key] for key in keys])

    def score(self, plans: Ints) -> Floats:
        """The fitness of each row, from one pass over the scenarios."""
        self.checkpoint()
        self.evaluations += len(plans)
        if self._has_formula:
            return self._exact(plans)
        step = max(1, _MAKESPANS_AT_ONCE // max(self.sample.count, 4 * plans.shape[1]))
        parts = (self._makespans(plans[k : k + step]) for k in range(0, len(plans), step))
        return np.concatenate([self.objective.fitness(part) for part in parts])

    def means(self, plans: Permutation | Sequence[Permutation]) -> Floats:
        """Return each task's mean time under a plan, or a row for each of several."""
        return self.network.durations(self.encoding.workers_of(np.asarray(plans)))

    def makespans(self, plans: Sequence[Permutation] | Ints) -> Floats:
        """For each legal plan, a row with its finish in each of the current scenarios."""
        self.checkpoint()
        self.evaluations += len(plans)
        return self._makespans(np.asarray(plans, dtype=np.int64)).astype(float)

    def settle(self, best: Permutation, floor: float) -> None:
        """Note that all plans were tried, and that none has a fitness below the floor."""
        self._settled = floor
        if not self.scenarios:
            self.bound.raise_to(floor)
        elif self.scenarios >= _FIRST_SCENARIOS:
            self.bound.settle(floor, error=self.objective.estimate(self.makespans([best])[0])[1])

    def is_negligible(self, fitness: float) -> bool:
        """Whether too little is left to gain on a plan of that fitness."""
        return max(self._settled, self.bound.floor) >= fitness * (1 - _NEGLIGIBLE)

    def _check(self) -> None:
        self.checkpoint()

    def baseline(self) -> Plan | None:
        """What a simple rule would plan, to show the gain over it."""
        return None

    def rival(self, clock: Clock) -> Plan:
        """A simple plan under another policy, which the user should hear of if it is better."""
        raise NotImplementedError

    def _forget(self) -> None:
        self._known: dict[bytes, float] = {}

    @abstractmethod
    def identity(self, plan: Sequence[int]) -> tuple[int, ...]:
        """Equal for permutations that stand for the same plan."""

    @abstractmethod
    def repair(self, plan: list[int]) -> None:
        """Make a permutation legal. A legal one stays as it is."""

    @abstractmethod
    def aligned(self, plan: Any, start: Any) -> Plan:
        """The plan without those changes from the start that only exchange equal people."""

    @abstractmethod
    def all_plans(self, pruning: Pruning | None = None) -> Iterator[Ints]:
        """Every legal plan in batches, or at least all that the pruning leaves."""

    @abstractmethod
    def choices(self) -> Ints:
        """Numbers whose product is at least the number of plans."""

    @abstractmethod
    def _prepare(self) -> None:
        """Set the attributes that depend on the run."""

    @abstractmethod
    def _keys(self, plans: Ints) -> list[bytes]:
        """Equal only for plans of equal value."""

    @abstractmethod
    def _makespans(self, plans: Ints) -> Reals: ...

    @abstractmethod
    def _exact(self, plans: Ints) -> Floats: ...
