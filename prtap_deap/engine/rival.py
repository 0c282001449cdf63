"""Try a simple plan of the other policy, and tell the user if it is better."""

from prtap_deap.evaluation.batches import least_seconds
from prtap_deap.evaluation.clock import Clock
from prtap_deap.evaluation.estimate import Estimate
from prtap_deap.evaluation.seeds import Purpose
from prtap_deap.model.plans import Plan
from prtap_deap.problems.problem import Problem
from prtap_deap.results.result import Alternative

_WORTH_TELLING = 0.001  # of the objective's value
_USUAL_SHARE, _MOST_SHARE = 0.02, 0.25  # of a time limit
_AMPLE = 40  # times as long as the briefest trial


def rival_seconds(problem: Problem, time_limit: float | None) -> float | None:
    """The time to keep for the trial: None for no limit, and 0 if there is to be none."""
    if not problem.has_rival:
        return 0.0
    if time_limit is None:
        return None
    least = least_seconds(problem.network)
    if least > _MOST_SHARE * time_limit:
        return 0.0
    return min(max(least, _USUAL_SHARE * time_limit), _AMPLE * least)


def try_rival(problem: Problem, plan: Plan, clock: Clock) -> Alternative | None:
    """None unless the rival is clearly better, on scenarios that chose neither plan."""
    rival = problem.rival(clock.share(0.4))
    both = Estimate(
        problem.network,
        problem.objective,
        [plan, rival],
        problem.seed,
        clock,
        purpose=Purpose.ALTERNATIVE,
        is_brief=True,
    )
    (ours, _), (theirs, error) = both.value(0), both.value(1)
    if theirs >= ours * (1 - _WORTH_TELLING) or not both.is_clearly_better(1, 0):
        return None
    return Alternative(rival.policy, theirs, error, gain=1 - theirs / ours)
