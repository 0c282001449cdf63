"""What a process needs to carry out any one run, and the runs themselves."""

from dataclasses import dataclass, field
from typing import Any

from prtap_deap.api import solve
from prtap_deap.engine.run import versions
from prtap_deap.evaluation.budget import Clock
from prtap_deap.evaluation.estimate import Estimate
from prtap_deap.evaluation.objectives import Objective
from prtap_deap.evaluation.scenarios import Purpose
from prtap_deap.experiments.configuration import Configuration
from prtap_deap.experiments.runs import Failure, Run, RunKey
from prtap_deap.experiments.serialise import fresh_copy
from prtap_deap.model import InputError, Instance
from prtap_deap.model.instance import View
from prtap_deap.model.plans import POLICIES
from prtap_deap.problems.bound import has_bound
from prtap_deap.problems.kinds import PROBLEMS
from prtap_deap.results.result import Outcome, Result

_SHARED_SEED = 0  # of the reference and the scenarios, so that any two records compare
_LEAST_REFERENCE_SECONDS = 10.0


@dataclass(frozen=True)
class Experiment:
    instances: dict[str, Instance]
    configurations: dict[str, Configuration]
    objective: Objective
    deadline: float | None
    versions: dict[str, str] = field(default_factory=lambda: dict(versions()))

    def __call__(self, job: RunKey) -> Run | Failure:
        try:
            self._check_versions()
            return self._run(job)
        except Exception as error:
            return job.failed(error)

    def policy(self, name: str) -> str:
        """What the configurations plan on an instance: "lists", "queue" or "both"."""
        policies = {self._view(name, each).policy for each in self.configurations.values()}
        return policies.pop() if len(policies) == 1 else "both"

    def is_exact(self, name: str) -> bool:
        """Whether every run's plan has an exact value."""
        views = (self._view(name, each) for each in self.configurations.values())
        by_policy = {view.policy: view for view in views}
        return all(
            PROBLEMS[view.encoding.kind](view.network, view.encoding, self.objective).is_exact
            for view in by_policy.values()
        )

    def reference(self, name: str) -> tuple[float | None, bool]:
        """An instance's optimum or else a lower bound, and whether it is the optimum."""
        if not has_bound(self.instances[name].network, self.objective):
            return None, False
        limits = [each.arguments["time_limit"] for each in self.configurations.values()]
        limit = max(_LEAST_REFERENCE_SECONDS, 2 * max(limits)) if all(limits) else None
        references = []
        for policy in POLICIES if self.policy(name) == "both" else [self.policy(name)]:
            result = self._solve(name, seed=_SHARED_SEED, time_limit=limit, policy=policy)
            is_optimal = result.status == "optimal"
            value = result.objective_value if is_optimal else result.lower_bound
            references.append((value or 0.0, is_optimal))
        return min(references)

    def _view(self, name: str, configuration: Configuration) -> View:
        return self.instances[name].view(configuration.arguments.get("policy"))

    def _check_versions(self) -> None:
        """A cluster's workers have their own libraries, which could give other results."""
        for name, here in versions().items():
            if name != "python" and here != self.versions[name]:
                raise InputError(f"a worker has {name} {here}, not {self.versions[name]}")

    def _run(self, job: RunKey) -> Run:
        is_exact = self.is_exact(job.instance)  # first, so that no run's time includes this setup
        # An operator that is an object must not carry what it learnt into the next run.
        arguments = fresh_copy(self.configurations[job.configuration].arguments)
        result = self._solve(job.instance, seed=job.seed, bound=False, **arguments)
        outcome = result if is_exact else self._on_shared_scenarios(result)
        return Run(
            **vars(job),
            value=outcome.objective_value,
            standard_error=outcome.objective_error,
            runtime=result.runtime,
            evaluations=result.evaluations,
            stopped_by=result.stopped_by,
            assignment=dict(result.assignment),
            sequences=result.sequences if result.kind in ("lists", "activity list") else None,
            queue=result.queue,
        )

    def _solve(self, name: str, **arguments: Any) -> Result:
        instance, objective = self.instances[name], self.objective.name
        result = solve(instance, objective=objective, deadline=self.deadline, **arguments)
        if result.stopped_by == "interrupt":
            raise KeyboardInterrupt
        return result

    def _on_shared_scenarios(self, result: Result) -> Outcome:
        estimate = Estimate(
            result.instance.network,
            self.objective,
            [result.plan],
            _SHARED_SEED,
            Clock(),
            purpose=Purpose.COMPARISON,
            cost=1,  # so that lists and queues meet the same scenarios
        )
        return estimate.outcome(0, result.instance, self.deadline)
