"""The DEAP toolbox through which strategies reach every operator.

Each of its operators, such as `mate`, is an entry that remembers how it was registered. So a copy,
or a run that watches the operators, can make its own entries from them.
"""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

from deap import base

from prtap_deap import operators
from prtap_deap.engine import plugins
from prtap_deap.engine.plugins import Plugin
from prtap_deap.engine.slots import SLOTS, likely_mistake
from prtap_deap.evaluation.budget import Clock
from prtap_deap.evaluation.objectives import Mean, Objective
from prtap_deap.model import InputError, Instance
from prtap_deap.model.errors import unknown
from prtap_deap.operators import Individual
from prtap_deap.operators.defaults import DEFAULTS
from prtap_deap.operators.individual import clone
from prtap_deap.operators.kinds import kind_of
from prtap_deap.operators.scoring import map_at_once
from prtap_deap.operators.threaded import apply_at_once, is_threaded
from prtap_deap.problems.kinds import PROBLEMS, load_kernels
from prtap_deap.problems.problem import Use


@dataclass(frozen=True, eq=False)
class Registration:
    """How an operator came into a toolbox."""

    function: Plugin  # with its decorators applied
    supplied: tuple[str, ...] = ()  # the parameters that the toolbox fills in
    is_default: bool = False  # whether a strategy may put its own default here
    decorators: tuple[Plugin, ...] = ()  # of a default, which then go on that one too

    @property
    def is_chosen(self) -> bool:
        """Whether the user has replaced or decorated the default."""
        return not self.is_default or bool(self.decorators)


class Entry(partial[Any]):
    """An operator with its arguments, as in DEAP, and with its registration."""

    registration: Registration

    def unwatched(self) -> "partial[Any]":
        """Return the registered function with this entry's arguments."""
        return partial(self.registration.function, *self.args, **self.keywords)


class Toolbox(base.Toolbox):
    """A DEAP toolbox that knows which of its operators the user has chosen."""

    def __init__(self, instance: Instance) -> None:
        self.view = view = instance.view(None)
        self.instance = view.source if view.adds_nothing else view
        self.evaluator = PROBLEMS[view.encoding.kind](view.network, view.encoding)
        self.defaults = DEFAULTS[view.encoding.kind]
        self.register("clone", clone)
        self.register("map", map_at_once)
        self.register("resample", self.evaluator.resample)
        for alias, operator in self.defaults.plain.items():
            self.register(alias, operator)
            entry = getattr(self, alias)
            entry.registration = replace(entry.registration, is_default=True)

    def register(self, alias: str, function: Plugin, *args: Any, **kwargs: Any) -> None:
        """As in DEAP. An operator that asks for `instance`, `evaluator` or `toolbox` gets it."""
        if not isinstance(self.evaluator, kind := kind_of(function)):
            raise InputError(
                f"the {alias} operator {plugins.path_of(function)!r} is for plans with"
                f" {kind.description}, and this run has {self.evaluator.description};"
                " `prtap list` shows which fit"
            )
        if warning := likely_mistake(alias, function):
            warnings.warn(warning, stacklevel=2)
        wanted = []
        if alias in SLOTS:
            wanted = list(plugins.parameters_of(function))[len(args) + SLOTS[alias].arguments :]
        supplied = [name for name in plugins.SUPPLIED if name in wanted and name not in kwargs]
        if kwargs.get("toolbox") is self:  # so that a copy passes itself
            supplied.append("toolbox")
        flat = partial(function, *args, **kwargs)
        self._store(alias, Registration(flat.func, tuple(supplied)), flat)

    def decorate(self, alias: str, *decorators: Plugin) -> None:
        """As in DEAP. A default's decorators also go on any default that a strategy prefers."""
        entry = self._entry(alias)
        registration = entry.registration
        function = registration.function
        for decorator in decorators:
            function = decorator(function)
        remembered = registration.decorators + decorators if registration.is_default else ()
        self._store(alias, replace(registration, function=function, decorators=remembered), entry)

    def __getstate__(self) -> dict[str, Any]:
        # A pool cannot travel to its own workers, nor can all that an entry copies from a function.
        entries = self._entries() | {"map": _as_entry(map_at_once)}
        bare = {
            alias: _bare(entry.registration.function, entry.registration, entry)
            for alias, entry in entries.items()
        }
        return vars(self) | bare

    @property
    def has_own_evaluate(self) -> bool:
        """Whether the user has replaced or decorated `evaluate`."""
        return self.has_own("evaluate")

    def has_own(self, *aliases: str) -> bool:
        """Return whether the user has replaced or decorated any of these operators."""
        return any(self._entry(alias).registration.is_chosen for alias in aliases)

    def copy(self) -> Self:
        """Return a toolbox whose registrations can change without changing this one's."""
        twin = object.__new__(type(self))
        twin._take_over(self)
        return twin

    __copy__ = copy

    @contextmanager
    def for_run(self, objective: Objective, seed: int, clock: Clock) -> Iterator[Self]:
        """Yield a copy, while the evaluator has the state of a new run."""
        problem = type(self.evaluator)(
            self.view.network, self.view.encoding, objective, seed, clock
        )
        with self.evaluator.using_state_of(problem):
            yield self.copy()

    def preferring(self, **preferred: Plugin) -> Self:
        """Return a copy with a strategy's own defaults, in the slots that the user left alone."""
        twin = self.copy()
        for alias, operator in preferred.items():
            if not hasattr(self, alias):
                twin.register(alias, operator)
            elif alias in SLOTS and self._entry(alias).registration.is_default:
                twin.register(alias, operator)
                twin.decorate(alias, *self._entry(alias).registration.decorators)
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
        varied = list(individuals)
        entry = self._entry(alias).unwatched()
        if entry.args or not is_threaded(entry.func):
            return [getattr(self, alias)(individual)[0] for individual in varied]
        self.evaluator.checkpoint()
        apply_at_once(entry.func, varied, **entry.keywords)
        return varied

    def chosen(self) -> dict[str, str]:
        """Return the import path of each operator that the user has registered or decorated."""
        entries = self._entries()
        return {
            alias: plugins.path_of(entries[alias].unwatched())
            for alias in SLOTS
            if alias in entries and entries[alias].registration.is_chosen
        }

    def plug_in(self, alias: str, choice: str | Plugin) -> None:
        """Register an operator that may be given as text: `name` or `module:name(key=value)`."""
        if alias not in SLOTS:
            raise InputError(unknown("operator slot", alias, SLOTS))
        arguments: dict[str, Any] = {}
        if isinstance(choice, str):
            name, arguments = plugins.split_arguments(choice)
            choice = _find(name)
        elif callable(choice):
            name = plugins.path_of(choice)
        else:
            raise InputError(f"the {alias} operator must be text or a function, not {choice!r:.60}")
        parameters = plugins.parameters_of(choice).values()
        settings = [each for each in parameters if each.name not in plugins.SUPPLIED]
        if not any(each.kind is each.VAR_POSITIONAL for each in settings):
            owner = f"the operator {name!r}"
            plugins.check_arguments(owner, settings[SLOTS[alias].arguments :], arguments)
        self.register(alias, choice, **arguments)

    def _entry(self, alias: str) -> Entry:
        return _as_entry(getattr(self, alias))

    def _entries(self) -> dict[str, Entry]:
        """Return all that was registered, and any function that was simply assigned to a slot."""
        return {
            alias: _as_entry(value)
            for alias, value in vars(self).items()
            if isinstance(value, Entry) or (alias in (*SLOTS, "map") and callable(value))
        }

    def _take_over(self, other: "Toolbox") -> None:
        """Get another toolbox's attributes, with entries of our own."""
        self.__dict__.update(vars(other))
        for alias, entry in vars(other).items():
            if isinstance(entry, Entry):
                self._set_entry(alias, entry.registration, entry)

    def _store(self, alias: str, registration: Registration, arguments: "partial[Any]") -> None:
        """Put a new registration in place."""
        self._set_entry(alias, registration, arguments)

    def _set_entry(self, alias: str, registration: Registration, arguments: "partial[Any]") -> None:
        function = registration.function
        entry = _bare(self._watched(alias, registration), registration, arguments)
        context = {"instance": self.instance, "evaluator": self.evaluator, "toolbox": self}
        entry.keywords.update({name: context[name] for name in registration.supplied})
        attributes = {} if isinstance(function, type) else getattr(function, "__dict__", {})
        vars(entry).update(
            attributes, __name__=alias, __doc__=function.__doc__, registration=registration
        )
        setattr(self, alias, entry)

    def _watched(self, alias: str, registration: Registration) -> Plugin:
        """Return what an entry calls. Outside a run, that is the function itself."""
        return registration.function


def _bare(function: Plugin, registration: Registration, arguments: "partial[Any]") -> Entry:
    entry = Entry(function, *arguments.args, **arguments.keywords)
    entry.registration = registration
    return entry


def _as_entry(operator: Plugin) -> Entry:
    """Return an entry as it is, and a function that was simply assigned as the user's choice."""
    if isinstance(operator, Entry):
        return operator
    flat = operator if isinstance(operator, partial) else partial(operator)
    return _bare(flat.func, Registration(flat.func), flat)


def make_toolbox(instance: Instance, *, policy: str | None = None) -> Toolbox:
    """Return a `deap.base.Toolbox` with the default operators for the instance's kind of plan.

    With the policy "queue", individuals stand for queues, and `toolbox.instance` decodes them.
    """
    view = checked(instance).view(policy)
    load_kernels(view.network, view.encoding, Mean(), Use.ANY_SEARCH)
    return Toolbox(view)


def checked(instance: object) -> Instance:
    """Refuse anything but an instance."""
    if not isinstance(instance, Instance):
        raise InputError(f"{instance!r:.60} is not an Instance; prtap_deap.read opens a file")
    return instance


def built_in_operators() -> dict[str, Plugin]:
    """Return the operators that can be given by their names alone."""
    return {name: getattr(operators, name) for name in operators.__all__ if name.islower()}


def _find(name: str) -> Plugin:
    if ":" in name:
        return plugins.load("operator", name)
    if name not in (known := built_in_operators()):
        raise InputError(unknown("operator", name, known))
    return known[name]
