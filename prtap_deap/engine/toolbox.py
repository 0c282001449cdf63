"""The DEAP toolbox through which strategies reach every operator."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, Self

from deap import base

from prtap_deap import operators
from prtap_deap.engine import plugins
from prtap_deap.engine.mistakes import warn_of_mistakes
from prtap_deap.engine.plugins import Plugin
from prtap_deap.model import InputError, Instance
from prtap_deap.model.errors import unknown
from prtap_deap.model.instance import View
from prtap_deap.operators import Individual
from prtap_deap.operators.defaults import DEFAULTS
from prtap_deap.operators.individual import clone
from prtap_deap.operators.kinds import kind_of
from prtap_deap.operators.scoring import map_at_once
from prtap_deap.operators.threaded import apply_at_once, is_threaded
from prtap_deap.problems.kinds import make_problem

# How many arguments a strategy passes to the operator in each slot.
SLOTS = {
    "individual": 0,
    "population": 1,
    "select": 2,
    "priority": 0,
    "mate": 2,
    "mutate": 1,
    "mutate_critical": 1,
    "boost": 1,
    "repair": 1,
    "prove": 1,
    "evaluate": 1,
}


class Toolbox(base.Toolbox):
    """A DEAP toolbox that knows which of its operators the user has chosen."""

    def __init__(self, view: View) -> None:
        # The slots that still hold a default, each with the decorators that the user put on it.
        self._unchosen: dict[str, tuple[Plugin, ...]] = {}
        self.view = view
        self.instance = view.source if view.is_like_source else view
        self.evaluator = make_problem(view.network, view.encoding)
        self.defaults = DEFAULTS[type(self.evaluator)]
        super().__init__()
        self.register("clone", clone)
        self.register("map", map_at_once)
        self.register("resample", self.evaluator.resample)
        for alias, operator in self.defaults.plain.items():
            self.register(alias, operator)
        self._unchosen = dict.fromkeys(SLOTS, ())

    def register(self, alias: str, function: Plugin, *args: Any, **kwargs: Any) -> None:
        """As in DEAP. An operator that asks for `instance`, `evaluator` or `toolbox` gets it."""
        if not isinstance(self.evaluator, kind := kind_of(function)):
            raise InputError(
                f"the {alias} operator {plugins.path_of(function)!r} is for plans with {kind.kind},"
                f" and this run has {self.evaluator.kind}; `prtap list` shows which fit"
            )
        warn_of_mistakes(alias, function, [*SLOTS, "clone", "map", "resample"])
        self._install(alias, function, *args, **kwargs)

    def _install(self, alias: str, function: Plugin, *args: Any, **kwargs: Any) -> None:
        if alias in SLOTS:
            wanted = list(plugins.parameters_of(function))[len(args) + SLOTS[alias] :]
            context = zip(plugins.SUPPLIED, (self.instance, self.evaluator, self), strict=True)
            kwargs = {name: value for name, value in context if name in wanted} | kwargs
        super().register(alias, function, *args, **kwargs)
        self._unchosen.pop(alias, None)

    def decorate(self, alias: str, *decorators: Plugin) -> None:
        earlier = self._unchosen.get(alias)
        super().decorate(alias, *decorators)
        if earlier is not None:
            self._unchosen[alias] = earlier + decorators

    def __getstate__(self) -> dict[str, Any]:
        """A pool cannot travel to its own workers, nor can all that DEAP copies onto an entry."""
        bare = {k: partial(v.func, *v.args, **v.keywords) for k, v in self.entries().items()}
        return vars(self) | bare | {"map": partial(map_at_once)}

    @property
    def has_own_evaluate(self) -> bool:
        """Whether the user has replaced or decorated `evaluate`."""
        return self._is_chosen("evaluate")

    def _is_chosen(self, alias: str) -> bool:
        return alias not in self._unchosen or bool(self._unchosen[alias])

    def copy(self) -> Self:
        """A twin whose registrations can change without changing this one's."""
        twin = object.__new__(type(self))
        twin._take_over(self)
        return twin

    def _take_over(self, other: "Toolbox") -> None:
        self.__dict__.update(vars(other), _unchosen=dict(other._unchosen))
        for alias, entry in self.entries().items():
            if entry.keywords.get("toolbox") is other:
                super().register(
                    alias, entry.func, *entry.args, **entry.keywords | {"toolbox": self}
                )

    def preferring(self, **preferred: Plugin) -> Self:
        """A copy with a strategy's own defaults, in the slots that the user has left alone."""
        twin = self.copy()
        for alias, operator in preferred.items():
            if alias in self._unchosen or not hasattr(self, alias):
                twin.register(alias, operator)
                twin.decorate(alias, *self._unchosen.get(alias, ()))
        return twin

    def score(self, individuals: Iterable[Individual]) -> list[Individual]:
        """Repair the individuals, and give each its fitness on the current scenarios."""
        scored = list(individuals)
        if self.evaluator.needs_repair:
            for individual in scored:
                (individual[:],) = self.repair(individual)
        for individual, values in zip(scored, self.map(self.evaluate, scored), strict=True):
            individual.fitness.values = values
        return scored

    def vary(self, alias: str, individuals: Iterable[Individual]) -> list[Individual]:
        """Apply the operator in a slot to each individual. Our local searches run side by side."""
        entry, varied = getattr(self, alias), list(individuals)
        operator = self._unwatched(entry.func) if isinstance(entry, partial) else None
        if operator is None or entry.args or not is_threaded(operator):
            return [entry(individual)[0] for individual in varied]
        self.evaluator.checkpoint()
        apply_at_once(operator, varied, **entry.keywords)
        return varied

    def _unwatched(self, function: Plugin) -> Plugin:
        return function

    def entries(self) -> dict[str, "partial[Any]"]:
        return {alias: entry for alias, entry in vars(self).items() if isinstance(entry, partial)}

    def chosen(self) -> dict[str, str]:
        """The import path of each operator that the user has registered or decorated."""
        changed = [alias for alias in SLOTS if alias in vars(self) and self._is_chosen(alias)]
        return {alias: plugins.path_of(getattr(self, alias)) for alias in changed}

    def plug_in(self, alias: str, choice: str | Plugin) -> None:
        """Register an operator that may be given as text: `name` or `module:name(key=value)`."""
        if alias not in SLOTS:
            raise InputError(unknown("operator slot", alias, SLOTS))
        if not (isinstance(choice, str) or callable(choice)):
            raise InputError(f"the {alias} operator must be text or a function, not {choice!r:.60}")
        if isinstance(choice, str):
            name, arguments = plugins.split_arguments(choice)
            operator = _find(name)
        else:
            name, arguments, operator = plugins.path_of(choice), {}, choice
        parameters = plugins.parameters_of(operator).values()
        settings = [p for p in parameters if p.name not in plugins.SUPPLIED]
        if not any(p.kind is p.VAR_POSITIONAL for p in settings):
            owner = f"the operator {name!r}"
            plugins.check_arguments(owner, settings[SLOTS[alias] :], arguments)
        self.register(alias, operator, **arguments)


def make_toolbox(instance: Instance, *, policy: str | None = None) -> Toolbox:
    """A `deap.base.Toolbox` that holds the default operators for the instance's kind of plan.

    With the policy "queue", individuals stand for queues, and `toolbox.instance` decodes them.
    """
    return Toolbox(checked(instance).view(policy))


def checked(instance: object) -> Instance:
    if not isinstance(instance, Instance):
        raise InputError(f"{instance!r:.60} is not an Instance; prtap_deap.read opens a file")
    return instance


def built_in_operators() -> dict[str, Callable[..., Any]]:
    return {name: getattr(operators, name) for name in operators.__all__ if name.islower()}


def _find(name: str) -> Plugin:
    if ":" in name:
        return plugins.load("operator", name)
    if name not in (known := built_in_operators()):
        raise InputError(unknown("operator", name, known))
    return known[name]
