"""Compile kernels when they are imported, so that no search spends its time limit on it."""

import sys
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

LINKS = "i8[::1], i8[::1], i8[::1]"  # the signature of `*graph.forward`
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}


def kernel(signature: str) -> Callable[[Function], Function]:
    """Compile a function, or load it from the disk cache.

    Numba's cache only watches a kernel's own file, so kernels never call across files.
    """

    def compile_now(function: Function) -> Function:
        with event.install_listener("numba:compile", _Announcer()):
            try:
                compiled = numba.njit(signature, cache=True, **_OPTIONS)(function)
            except RuntimeError:  # no folder for the cache is writable
                compiled = numba.njit(signature, **_OPTIONS)(function)
        return cast(Function, compiled)

    return compile_now


def inner(function: Function) -> Function:
    """A part of a kernel, compiled along with the kernels that call it."""
    options: dict[str, Any] = {**_OPTIONS, "no_cpython_wrapper": True}  # compiles faster
    return cast(Function, numba.njit(**options)(function))


class _Announcer(event.Listener):
    def on_start(self, event: object) -> None:
        _announce()

    def on_end(self, event: object) -> None:
        pass


@cache
def _announce() -> None:
    print("Compiling the simulation kernels; only the first run waits for this.", file=sys.stderr)
