"""The bounds that hold because lists fix each task's worker beforehand."""

from prtap_deap.evaluation.clock import Clock
from prtap_deap.evaluation.estimators import exact_estimator
from prtap_deap.evaluation.scenarios import Scenarios, fresh
from prtap_deap.evaluation.seeds import Purpose, derive
from prtap_deap.model.arrays import Floats
from prtap_deap.problems.crew.bound import CrewBound
from prtap_deap.problems.lists.relaxation import Relaxation

_MOST_PAIRS = 1_000_000
_FACTORS = 2**18  # for each step of the relaxation


class ListsBound(CrewBound):
    def _tighten(self, clock: Clock, shares: Floats | None) -> None:
        network, distribution = self._network, self._network.distribution
        is_fixed = distribution.family == "fixed"
        if self._is_exact:
            exact = exact_estimator(network.graph, distribution, self._objective)
            self.raise_to(exact.values(network.least_times[None])[0] if exact else 0)
        if is_fixed and shares is not None:
            return  # the linear program has said it all
        if self._is_exact and not is_fixed and distribution.all_scenarios is None:
            return  # an exact value deserves an exact bound
        count = 1 if is_fixed else min(2048, max(128, _FACTORS // network.task_count))
        scenarios = fresh(network, count, derive(self._seed, Purpose.RELAXATION))
        self._relaxation = Relaxation(network, self._objective)
        if network.able.size <= _MOST_PAIRS:
            self._relaxation.improve(scenarios, clock, shares)
        if is_fixed:
            self.raise_to(self._on(scenarios) * (1 - 1e-9))

    def _on(self, scenarios: Scenarios) -> float:
        return self._relaxation.bound(scenarios)
