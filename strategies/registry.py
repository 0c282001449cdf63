"""Find a strategy by its name, its entry point or its import path, and give it its parameters."""

import inspect
from collections.abc import Mapping
from functools import partial
from importlib.metadata import entry_points
from typing import Any, cast

from prtap_deap.engine import plugins
from prtap_deap.engine.driver import Strategy
from prtap_deap.engine.plugins import Plugin
from prtap_deap.model.errors import InputError, unknown

ENTRY_POINTS = "prtap_deap.strategies"
BUILT_IN = {
    "guided": "prtap_deap.strategies.guided:Guided",
    "saa": "prtap_deap.strategies.saa:saa",
    "hga": "prtap_deap.strategies.hga:HybridGA",
    "ga": "prtap_deap.strategies.ga:ga",
    "brute-force": "prtap_deap.strategies.brute_force:brute_force",
}


def available() -> dict[str, str]:
    """Return the import path of each named strategy. A plug-in cannot take one of our names."""
    installed = {point.name: point.value for point in entry_points(group=ENTRY_POINTS)}
    return BUILT_IN | {name: path for name, path in installed.items() if name not in BUILT_IN}


def find(strategy: str | Plugin) -> Plugin:
    """Return the function or class of a strategy."""
    if not isinstance(strategy, str):
        return strategy
    if ":" in strategy:
        return plugins.load("strategy", strategy)
    paths = BUILT_IN if strategy in BUILT_IN else available()  # entry points are slow to list
    if strategy not in paths:
        raise InputError(unknown("strategy", strategy, paths))
    try:
        return plugins.load("strategy", paths[strategy])
    except InputError as error:
        raise InputError(f"the plug-in {strategy!r} is broken: {error}") from error


def with_arguments(
    strategy: str | Plugin, parameters: Mapping[str, Any]
) -> tuple[str | Plugin, dict[str, Any]]:
    """Move the arguments in a text like "saa(patience=3)" to the parameters."""
    if not isinstance(strategy, str):
        return strategy, dict(parameters)
    name, arguments = plugins.split_arguments(strategy)
    return name, {**parameters, **arguments}


def name_of(strategy: str | Plugin) -> str:
    """Return the text by which a result records the strategy."""
    return strategy if isinstance(strategy, str) else plugins.path_of(strategy)


def defaults(plugin: Plugin) -> dict[str, Any]:
    """Return the strategy's parameters that have defaults."""
    return {p.name: p.default for p in _settings(plugin) if p.default is not p.empty}


def configure(
    strategy: str | Plugin,
    parameters: Mapping[str, Any],
    if_accepted: Mapping[str, Any] | None = None,
) -> Strategy:
    """Bind the parameters. A function gets them after the toolbox, and a class when it is made."""
    plugin = find(strategy)
    owner = f"the strategy {name_of(strategy)!r}"
    settings = _settings(plugin)
    names = {setting.name for setting in settings}
    given = {key: value for key, value in (if_accepted or {}).items() if key in names}
    given.update(parameters)
    plugins.check_arguments(owner, settings, given)
    with plugins.reporting(f"{owner} could not be set up"):
        return cast(
            Strategy, plugin(**given) if inspect.isclass(plugin) else partial(plugin, **given)
        )


def _settings(plugin: Plugin) -> list[inspect.Parameter]:
    parameters = list(plugins.parameters_of(plugin).values())
    return parameters if inspect.isclass(plugin) else parameters[1:]
