"""`prtap list`."""

import inspect
from collections import defaultdict
from typing import Any

import click


@click.command("list")
@click.argument("paths", metavar="[STRATEGY]...", nargs=-1)
def list_all(paths: tuple[str, ...]) -> None:
    """Show the examples, strategies and operators.

    With names or import paths, it shows those strategies only.
    """
    from prtap_deap.cli.display import print_table
    from prtap_deap.engine.toolbox import built_in_operators
    from prtap_deap.instances.bundled import examples
    from prtap_deap.operators.defaults import DEFAULTS
    from prtap_deap.operators.kinds import kind_of
    from prtap_deap.strategies import registry

    if paths:
        for path in paths:
            registry.find(path)  # a strategy that was asked for must load
        print_table(["Strategy", ""], [row for path in paths for row in _describe(path)], 2)
        return
    print_table(["Example", ""], examples().items(), 2)
    print()
    strategies = [row for name in registry.available() for row in _describe(name)]
    print_table(["Strategy", ""], strategies, 2)
    slot_of = {op: slot for kind in DEFAULTS.values() for slot, op in kind.plain.items()}
    by_kind = defaultdict(list)
    for name, operator in built_in_operators().items():
        default = f" The default for {slot_of[operator]}." if operator in slot_of else ""
        kind = getattr(kind_of(operator), "description", "any plan")
        by_kind[kind].append([name, _summary(operator) + default])
    for kind, rows in by_kind.items():
        print()
        print_table(["Operator", f"For {kind}"], rows, 2)


def _describe(name: str) -> list[list[str]]:
    from prtap_deap.model import InputError
    from prtap_deap.strategies import registry

    try:
        strategy = registry.find(name)
    except InputError as error:  # one broken plug-in must not hide the others
        return [[name, str(error)]]
    defaults = ", ".join(f"{key}={value!r}" for key, value in registry.defaults(strategy).items())
    return [[name, _summary(strategy)], *([["", defaults]] if defaults else [])]


def _summary(plugin: Any) -> str:
    return (inspect.getdoc(plugin) or "").partition("\n")[0]
