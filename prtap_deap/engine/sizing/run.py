"""A study from its start to its answer."""

from time import perf_counter

from prtap_deap.engine.global_state import catching_interrupt, checked_seed, seeded
from prtap_deap.engine.sizing.crews import Trades
from prtap_deap.engine.sizing.equal import EqualPeople
from prtap_deap.engine.sizing.named import NamedPeople
from prtap_deap.engine.sizing.study import OutOfTime, Progress, Question, Search, Study
from prtap_deap.evaluation.budget import Clock
from prtap_deap.evaluation.jit import compiler
from prtap_deap.evaluation.objectives import Mean, quantile
from prtap_deap.evaluation.policies import simulator_class
from prtap_deap.model import Instance
from prtap_deap.problems.kinds import load_kernels
from prtap_deap.problems.problem import Use
from prtap_deap.results.sizing import Sizing


def run_study(
    instance: Instance, search: Search, question: Question, progress: Progress | None
) -> Sizing:
    """Plan for the crews that the question calls for, and sum them up."""
    seed = checked_seed(question.seed)
    trades = Trades(instance, question.policy)
    today = trades.staffed(trades.today)
    for policy in question.policies(today.network):
        load_kernels(today.network, today.view(policy).encoding, Mean(), Use.DEFAULT_SEARCH)
    compiler.load(simulator_class(today.network, "queue").kernels(today.network))  # to screen crews
    with seeded(seed), catching_interrupt() as interrupted:
        began = perf_counter()
        clock = Clock.lasting(question.time_limit, interrupted)
        study = Study(trades, search, question, seed, clock, progress)
        people = EqualPeople(study) if trades.are_equal else NamedPeople(study)
        stopped_by = None
        try:
            people.run()
        except OutOfTime:
            stopped_by = "time limit"
    enough = (crew.size for crew in people.crews if study.is_met(crew.on_time_probability))
    return Sizing(
        instance=trades.instance,
        crews=people.crews,
        changes=people.changes,
        deadline=question.deadline,
        chance=question.chance,
        enough=next(enough, None),
        earliest_promise=quantile(study.unlimited, question.chance),
        is_possible=study.is_possible or not question.deadline,
        scenarios=0 if study.scenarios.is_deterministic else study.scenarios.count,
        seed=seed,
        runtime=perf_counter() - began,
        stopped_by="interrupt" if interrupted.is_set() else stopped_by,
    )
