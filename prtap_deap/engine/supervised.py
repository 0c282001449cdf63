"""The toolbox that a strategy gets: it keeps the time limit, and sees all that is evaluated."""

from collections.abc import Iterable
from functools import partial, wraps
from typing import Any

from prtap_deap.engine import checks, plugins
from prtap_deap.engine.incumbent import Incumbent
from prtap_deap.engine.plugins import Plugin
from prtap_deap.engine.toolbox import SLOTS, Toolbox
from prtap_deap.operators import Individual


class Supervised(Toolbox):
    """A copy of a toolbox whose operators are watched, whichever loop calls them."""

    def __init__(self, toolbox: Toolbox, incumbent: Incumbent, start: Individual | None) -> None:
        self._take_over(toolbox)
        self._incumbent, self._start = incumbent, start
        self._operators: dict[Plugin, Plugin] = {}  # by their watched forms
        self._evaluates: list[Plugin] = []  # the watched forms of `evaluate`, oldest first
        unchosen = dict(self._unchosen)
        for alias, entry in self.entries().items():
            self._install(alias, entry.func, *entry.args, **entry.keywords)
        self._unchosen = unchosen

    def score(self, individuals: Iterable[Individual]) -> list[Individual]:
        size = self.evaluator.encoding.size
        return super().score(checks.individual(x, size, "the strategy scored") for x in individuals)

    def _install(self, alias: str, function: Plugin, *args: Any, **kwargs: Any) -> None:
        watched = function
        if alias == "map":
            watched, args, kwargs = partial(self._map, partial(function, *args, **kwargs)), (), {}
        elif alias in SLOTS:
            watched = self._watched(alias, function)
        super()._install(alias, watched, *args, **kwargs)
        if alias == "evaluate":
            self._evaluates.append(watched)
            entry = self.evaluate
            evaluate = partial(self._call, alias, function, *entry.args, **entry.keywords)
            self._incumbent.use(evaluate, is_own=function is not self.defaults.plain[alias])

    def _watched(self, alias: str, operator: Plugin) -> Plugin:
        @wraps(operator)
        def watched(*args: Any, **kwargs: Any) -> Any:
            outcome = self._call(alias, operator, *args, **kwargs)
            if alias == "population" and self._start and self._start not in outcome:
                outcome = [self.clone(self._start), *outcome[: max(1, len(outcome) - 1)]]
            if alias == "population" and outcome:
                self._incumbent.offer(outcome[0])
            if alias == "evaluate":
                self._observe(watched, args[-1:], [outcome])
            return outcome

        self._operators[watched] = operator
        return watched

    def _unwatched(self, function: Plugin) -> Plugin:
        while function in self._operators:
            function = self._operators[function]
        return function

    def _call(self, alias: str, operator: Plugin, *args: Any, **kwargs: Any) -> Any:
        self.evaluator.checkpoint()
        if operator is self.defaults.plain[alias]:  # checks would cost more than these do
            return operator(*args, **kwargs)
        culprit = f"the {alias} operator {plugins.path_of(operator)!r}"
        with plugins.reporting(f"{culprit} failed"):
            outcome = operator(*args, **kwargs)
            return checks.outcome(alias, outcome, self.evaluator, f"{culprit} returned")

    def _map(self, mapper: Plugin, function: Any, *iterables: Any, **kwargs: Any) -> Any:
        """Hand `evaluate` to the map as it was registered, so that it can batch or pickle it."""
        if getattr(function, "func", None) not in self._evaluates:
            return mapper(function, *iterables, **kwargs)
        self.evaluator.checkpoint()
        plans = list(iterables[0])
        evaluate = partial(self._operators[function.func], *function.args, **function.keywords)
        culprit = f"the evaluate operator {plugins.path_of(evaluate)!r}"
        with plugins.reporting(f"{culprit} failed"):
            fitnesses = list(mapper(evaluate, plans, **kwargs))
        if evaluate.func is not self.defaults.plain["evaluate"]:
            fitnesses = [checks.fitness(each, f"{culprit} returned") for each in fitnesses]
        self._observe(function.func, plans, fitnesses)
        return fitnesses

    def _observe(self, watched: Plugin, plans: Any, fitnesses: Any) -> None:
        """An earlier `evaluate` may live on inside a later one, such as a penalty's."""
        if plans and watched is self._evaluates[-1]:
            self._incumbent.observe(plans, fitnesses)
