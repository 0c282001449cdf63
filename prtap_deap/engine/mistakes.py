"""Warn of registrations that run without an error but hardly do what was meant."""

import warnings
from collections.abc import Collection
from difflib import SequenceMatcher
from functools import partial

from deap import tools

from prtap_deap.engine.plugins import Plugin

_SYNONYMS = {"crossover": "mate", "cross": "mate", "cx": "mate", "mut": "mutate", "sel": "select"}
_SYNONYMS |= {"eval": "evaluate", "fitness": "evaluate", "pop": "population"}
_MAXIMISING = (tools.selRoulette, tools.selStochasticUniversalSampling)


def warn_of_mistakes(alias: str, operator: Plugin, slots: Collection[str]) -> None:
    while isinstance(operator, partial):
        operator = operator.func
    if alias == "select" and operator in _MAXIMISING:
        _warn(
            f"{operator.__name__} can only maximise, so it favours the slowest plans;"
            " use prtap_deap.operators.roulette or a tournament"
        )
    if alias not in slots and (slot := _meant(alias.lower(), slots)):
        _warn(f"no built-in strategy calls {alias!r}; did you mean the slot {slot!r}?")


def _meant(alias: str, slots: Collection[str]) -> str | None:
    likeness, slot = max((SequenceMatcher(None, alias, slot).ratio(), slot) for slot in slots)
    is_variant = alias.partition("_")[0] in slots  # such as a strategy's own "mutate_twice"
    needed = 0.7 if alias[:2] == slot[:2] and not is_variant else 0.85
    return slot if likeness >= needed else _SYNONYMS.get(alias)


def _warn(message: str) -> None:
    warnings.warn(message, stacklevel=4)
