"""Which crews to try when people or trades differ."""

from dataclasses import replace

from prtap_deap.engine.sizing.crews import changed
from prtap_deap.engine.sizing.study import PlannedCrew, Study, at_least_as_good, following
from prtap_deap.results.sizing import Change, CrewOutcome


class NamedPeople:
    """Tries one more and one fewer of each trade, and adds people until the deadline is met."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._trades = study.trades
        self._more: dict[str, PlannedCrew] = {}
        self._fewer: dict[str, PlannedCrew] = {}
        self._path: list[PlannedCrew] = []  # today's crew, and then each addition

    @property
    def crews(self) -> list[CrewOutcome]:
        today = self._path[0].outcome
        smaller = [each.outcome for each in self._fewer.values()]
        crews = [following(today, min([today, *smaller], key=lambda c: c.expected_makespan))]
        for larger in self._path[1:]:
            crews.append(at_least_as_good(larger.outcome, crews[-1]))
        return crews

    @property
    def changes(self) -> list[Change]:
        today = self.crews[0]
        changes = []
        for trade in today.headcount:
            more = self._more.get(trade)
            fewer = self._fewer.get(trade)
            stranded = self._trades.stranded(changed(today.headcount, trade, -1))
            one_more = at_least_as_good(more.outcome, today) if more else None
            changes.append(Change(trade, one_more, fewer.outcome if fewer else None, stranded))
        return changes

    def run(self) -> None:
        """Plan the crews."""
        study = self._study
        parameters = study.parameters
        headcount = self._trades.today
        fewer = {trade: changed(headcount, trade, -1) for trade in headcount}
        fewer = {trade: crew for trade, crew in fewer.items() if not self._trades.stranded(crew)}
        additions = parameters.usual_additions if study.question.deadline else 0
        others = len(headcount) + len(fewer) + additions
        effort = others * parameters.todays_share / (1 - parameters.todays_share)
        study.expect(round(others + effort))
        self._path = [study.plan(headcount, None, effort / parameters.todays_searches)]
        for _ in range(parameters.todays_searches - 1):
            self._path = [study.plan(headcount, self._path[0], effort / parameters.todays_searches)]
        (today,) = self._path
        for trade in headcount:
            self._more[trade] = self._with_another(today, trade)
            if trade in fewer:
                self._fewer[trade] = study.plan(fewer[trade], today)
        if study.is_possible:
            while not study.is_met(self.crews[-1].on_time_probability) and self._add_most_useful():
                pass

    def _with_another(self, crew: PlannedCrew, trade: str) -> PlannedCrew:
        larger = self._study.plan(changed(crew.outcome.headcount, trade, 1), crew)
        return replace(larger, outcome=replace(larger.outcome, added=trade))

    def _add_most_useful(self) -> bool:
        """Plan the crew with one more person. Return False if nobody is left to add."""
        crew = self._path[-1]
        headcount = crew.outcome.headcount
        trades = [trade for trade in headcount if self._trades.can_use_more(headcount, trade)]
        if not trades:
            return False
        is_first = len(self._path) == 1  # then each addition has been planned already
        if is_first:
            finishes = {trade: self._more[trade].outcome.expected_makespan for trade in trades}
        else:
            finishes = {t: self._study.screen(changed(headcount, t, 1)) for t in trades}
        # With two bottlenecks, no one person may gain anything. The busiest trade then goes first.
        tied = [trade for trade in trades if finishes[trade] <= min(finishes.values()) * 1.001]
        trade = max(tied, key=lambda trade: self._trades.work_of(trade) / headcount[trade])
        self._path.append(self._more[trade] if is_first else self._with_another(crew, trade))
        return True
