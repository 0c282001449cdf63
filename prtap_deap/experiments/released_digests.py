"""Recognise the digests that releases 0.1.0 and 0.2.0 recorded, so that their records resume.

Frozen: a change to what these functions hash makes those records look like runs of other code.
"""

import hashlib
import random
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import count
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import numpy as np
from deap import creator

from prtap_deap.experiments.serialise import is_created, is_users
from prtap_deap.model import Instance

_ATOMS = (type(None), bool, int, float, complex, str, bytes)
_GENERATORS = (random.Random, np.random.RandomState, np.random.Generator)


@dataclass(frozen=True)
class ReleasedDigests:
    """The digests that the releases would record for one configuration."""

    release_0_1: str  # has no prefix
    release_0_2: str  # starts with "2:"

    def matches(self, recorded_digest: str, recorded_parameters: Any, parameters: Any) -> bool:
        """Return whether either release recorded this configuration."""
        if recorded_digest == self.release_0_1:
            # This digest misses some changes to the data, which the parameters then show.
            return bool(_data(recorded_parameters) == _data(parameters))
        return recorded_digest == self.release_0_2


def released_digests(root: object, packages: Collection[str]) -> ReleasedDigests:
    """Return both releases' digests of `root`.

    Call this before the next configuration is loaded, as the releases did. Loading a plug-in can
    change a module that `root` uses, so a digest that is put off may differ from the recorded one.
    """
    second = _digest(root, packages, version=2)
    first = _digest(root, packages, version=1)
    return ReleasedDigests(first, second)


def _data(value: Any) -> Any:
    """Settings without their import paths, which may change while the code stays the same."""
    if isinstance(value, dict):
        return {key: _data(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_data(item) for item in value]
    return None if isinstance(value, str) and ":" in value else value


class _Exit(NamedTuple):
    """Marks where the walk leaves a container."""

    key: int


def _digest(root: object, packages: Collection[str], version: int) -> str:
    """Library code counts by its name alone, unless it is in one of the `packages`.

    Version 1 is that of release 0.1.0's records. It is blind to which earlier object comes again,
    and to a function's attributes, a wrapped partial's arguments and `creator` classes.
    """
    hasher, pending, numbers = hashlib.sha256(), [root], count()
    seen: dict[int, tuple[int, object]] = {}  # holds the objects, so that no id is used twice
    while pending:
        value = pending.pop()
        if type(value) in _ATOMS:
            hasher.update(f"{value!a},".encode())
        elif isinstance(value, _Exit):
            del seen[value.key]
        elif id(value) in seen:
            if version > 1:
                pending.append(f"again {seen[id(value)][0]}")
        else:
            if not isinstance(value, tuple | frozenset):  # which the compiler shares as it likes
                seen[id(value)] = next(numbers), value
            parts = _parts(value, packages)
            if version > 1:
                parts += _more_parts(value)
                if isinstance(value, list | dict | set):  # equal data is equal, shared or not
                    pending.append(_Exit(id(value)))
            pending += [*parts, len(parts)]
    prefix = f"{version}:" if version > 1 else ""
    return prefix + hasher.hexdigest()[:16]


def _more_parts(value: Any) -> list[Any]:
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if is_created(value):
        return [value.reduce_args]
    if not isinstance(value, FunctionType) or not is_users(value.__module__ or "__main__"):
        return []
    created = [vars(creator).get(name) for name in _names(value.__code__)]
    return [vars(value), *filter(is_created, created)]


def _parts(value: Any, packages: Collection[str]) -> list[Any]:
    def is_followed(module: str | None) -> bool:
        return not module or is_users(module) or module.partition(".")[0] in packages

    match value:
        case Instance():
            return [value.fingerprint()]
        case list() | tuple():
            return list(value)
        case set() | frozenset():
            return sorted(value, key=repr)
        case Mapping():
            return sorted(value.items(), key=lambda item: repr(item[0]))
        case CodeType():
            return [value.co_code, value.co_consts, value.co_names, value.co_varnames]
        case ModuleType():
            return [_members(value)] if is_followed(value.__name__) else [value.__name__]
        case type() if is_followed(value.__module__):
            return [value.__bases__, _members(value)]
        case type():
            return [value.__qualname__]
        case FunctionType() if is_followed(value.__module__):
            used = {name: value.__globals__.get(name) for name in _names(value.__code__)}
            used.pop("__file__", None)
            return [value.__code__, value.__defaults__, value.__kwdefaults__, used, *_cells(value)]
        case FunctionType():  # a library's decorator may hold the user's function
            return [value.__qualname__, *_cells(value)]
        case property():
            return [value.fget, value.fset]
        case cached_property():
            return [value.func]
    return _state(value)


def _state(value: Any) -> list[Any]:
    with suppress(Exception):  # a lock or an open file has no state to compare
        if hasattr(value, "__wrapped__"):
            return [value.__wrapped__]
        if not isinstance(value, _GENERATORS):  # whose state is new in every process
            reduced = value.__reduce_ex__(4)
            return [list(part) if isinstance(part, Iterator) else part for part in reduced]
    return [type(value)]


def _members(owner: object) -> dict[str, Any]:
    """Without the likes of `__file__` and `__doc__`, but with the likes of `__call__`."""
    members = vars(owner).items()
    return {name: each for name, each in members if callable(each) or not name.startswith("__")}


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _cells(function: FunctionType) -> Iterator[Any]:
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # an empty cell
            yield cell.cell_contents
