"""The DEAP toolbox through which strategies reach every operator.

It keeps a table of registrations. Its attributes, such as `mate`, are made from that table, so a
copy or a run can make its own.
"""

import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

from deap import base

from prtap_deap import operators
from prtap_deap.engine import plugins
from prtap_deap.engine.plugins import Plugin
from prtap_deap.engine.slots import ALIASES, SLOTS, likely_mistake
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
    """A row of the toolbox's table."""

    function: Plugin  # with its decorators applied
    args: tuple[Any, ...]
    keywords: Mapping[str, Any]
    supplied: tuple[str, ...]  # the parameters that the toolbox fills in
    is_default: bool = False  # whether a strategy may put its own default here
    decorators: tuple[Plugin, ...] = ()

    @property
    def is_chosen(self) -> bool:
        """Whether the user has replaced or decorated the default."""
        return not self.is_default or bool(self.decorators)


class Toolbox(base.Toolbox):
    """A DEAP toolbox that knows which of its operators the user has chosen."""

    _table: dict[str, Registration]

    def __init__(self, instance: Instance) -> None:
        self.__dict__["_table"] = {}
        self.view = view = instance.view(None)
        self.instance = view.source if view.is_like_source else view
        self.evaluator = PROBLEMS[view.encoding.kind](view.network, view.encoding)
        self.defaults = DEFAULTS[view.encoding.kind]
        tools: dict[str, Plugin] = {
            "clone": clone,
            "map": map_at_once,
            "resample": self.evaluator.resample,
        }
        for alias, function in (tools | self.defaults.plain).items():
            self._enter(
                alias, replace(self._registration(alias, function, (), {}), is_default=True)
            )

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
        self._enter(alias, self._registration(alias, function, args, kwargs))

    def decorate(self, alias: str, *decorators: Plugin) -> None:
        """As in DEAP. A default's decorators also go on any default that a strategy prefers."""
        if alias not in self._table:
            super().decorate(alias, *decorators)
            return
        registration = self._table[alias]
        entry = self._bound(registration)
        function = entry.func
        for decorator in decorators:
            function = decorator(function)
        decorated = replace(
            registration,
            function=function,
            args=entry.args,
            keywords={k: v for k, v in entry.keywords.items() if k not in registration.supplied},
            decorators=registration.decorators + decorators,
        )
        self._enter(alias, decorated)

    def __setattr__(self, name: str, value: Any) -> None:
        if (name in ALIASES or name in self._table) and callable(value):
            self.register(name, value)
        else:
            super().__setattr__(name, value)

    def __delattr__(self, name: str) -> None:
        super().__delattr__(name)
        self._table.pop(name, None)

    def __getstate__(self) -> dict[str, Any]:
        # A pool cannot travel to its own workers.
        table = self._table | {"map": self._registration("map", map_at_once, (), {})}
        return {key: value for key, value in vars(self).items() if key not in table} | {
            "_table": table
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, _table=dict(state["_table"]))
        for alias in self._table:
            self._publish(alias)

    @property
    def has_own_evaluate(self) -> bool:
        """Whether the user has replaced or decorated `evaluate`."""
        return self._table["evaluate"].is_chosen

    def copy(self) -> Self:
        """Return a toolbox whose registrations can change without changing this one's."""
        twin = object.__new__(type(self))
        twin.__setstate__(self.__dict__)
        return twin

    __copy__ = copy

    @contextmanager
    def for_run(self, objective: Objective, seed: int, clock: Clock) -> Iterator[Self]:
        """Yield a copy, while the evaluator has the state of a new run."""
        problem = type(self.evaluator)(
            self.view.network, self.view.encoding, objective, seed, clock
        )
        with self.evaluator.standing_for(problem):
            yield self.copy()

    def preferring(self, **preferred: Plugin) -> Self:
        """Return a copy with a strategy's own defaults, in the slots that the user left alone."""
        twin = self.copy()
        for alias, operator in preferred.items():
            if not hasattr(self, alias):
                twin.register(alias, operator)
            elif alias in SLOTS and self._table[alias].is_default:
                twin.register(alias, operator)
                twin.decorate(alias, *self._table[alias].decorators)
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
        entry = self._bound(self._table[alias]) if alias in self._table else None
        if entry is None or entry.args or not is_threaded(entry.func):
            return [getattr(self, alias)(individual)[0] for individual in varied]
        self.evaluator.checkpoint()
        apply_at_once(entry.func, varied, **entry.keywords)
        return varied

    def chosen(self) -> dict[str, str]:
        """Return the import path of each operator that the user has registered or decorated."""
        rows = {alias: self._table[alias] for alias in SLOTS if alias in self._table}
        return {
            alias: plugins.path_of(self._bound(row)) for alias, row in rows.items() if row.is_chosen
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

    def _registration(
        self, alias: str, function: Plugin, args: tuple[Any, ...], keywords: Mapping[str, Any]
    ) -> Registration:
        wanted = []
        if alias in SLOTS:
            wanted = list(plugins.parameters_of(function))[len(args) + SLOTS[alias].arguments :]
        if keywords.get("toolbox") is self:  # so that a copy passes itself
            wanted.append("toolbox")
            keywords = {key: value for key, value in keywords.items() if key != "toolbox"}
        supplied = tuple(
            name for name in plugins.SUPPLIED if name in wanted and name not in keywords
        )
        return Registration(function, args, keywords, supplied)

    def _bound(self, registration: Registration) -> "partial[Any]":
        """Return the registered function with all its arguments."""
        context = {"instance": self.instance, "evaluator": self.evaluator, "toolbox": self}
        supplied = {name: context[name] for name in registration.supplied}
        return partial(
            registration.function, *registration.args, **supplied, **registration.keywords
        )

    def _enter(self, alias: str, registration: Registration) -> None:
        self._table[alias] = registration
        self._publish(alias)

    def _publish(self, alias: str) -> None:
        """Make the attribute of a registration, as DEAP would."""
        entry = self._attribute(alias, self._table[alias])
        plain = base.Toolbox()
        plain.register(alias, entry.func, *entry.args, **entry.keywords)
        self.__dict__[alias] = getattr(plain, alias)

    def _attribute(self, alias: str, registration: Registration) -> "partial[Any]":
        return self._bound(registration)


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
