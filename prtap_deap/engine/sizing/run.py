"""A study from its start to its answer."""

from prtap_deap.engine.global_state import catching_interrupt, checked_seed, seeded
from prtap_deap.engine.sizing.crews import Trades
from prtap_deap.engine.sizing.equal import EqualPeople
from prtap_deap.engine.sizing.named import NamedPeople
from prtap_deap.engine.sizing.study import OutOfTime, Progress, Question, Search, Study
from prtap_deap.evaluation.clock import Clock, now
from prtap_deap.evaluation.objectives import quantile
from prtap_deap.model import Instance
from prtap_deap.results.sizing import Sizing


def run_study(
    instance: Instance, search: Search, question: Question, progress: Progress | None
) -> Sizing:
    seed, trades = checked_seed(question.seed), Trades(instance, question.policy)
    with seeded(seed), catching_interrupt() as interrupted:
        began, clock = now(), Clock.lasting(question.time_limit, interrupted)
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
        scenarios=study.scenarios.count if study.scenarios else 0,
        seed=seed,
        runtime=now() - began,
        stopped_by="interrupt" if interrupted.is_set() else stopped_by,
    )
