"""Compile each kernel when it is first used, and keep it on disk."""

import hashlib
import inspect
import sys
from collections.abc import Callable
from contextlib import nullcontext, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba.core import event
from numba.extending import intrinsic, is_jitted

from prtap_deap.evaluation.cache import verified
from prtap_deap.evaluation.clock import paused

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """A compiled function that Python can call. The clocks stand still while it compiles."""
    # Numba's cache watches a function's own file only, but goes by its name.
    function.__qualname__ += f"_{_digest(_other_files(function))}"
    dispatcher: Any = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError):  # no folder for the cache is writable
        dispatcher.enable_caching()
    compile_for, source = dispatcher.compile, inspect.getfile(function)

    def compile_off_the_clock(signature: Any) -> Any:
        folder, name = dispatcher.stats.cache_path, f"{Path(source).stem}.{function.__qualname__}"
        with (
            paused(),
            verified(Path(folder), name) if folder else nullcontext(),
            event.install_listener("numba:compile", _Announcer()),
        ):
            return compile_for(signature)

    dispatcher.compile = compile_off_the_clock
    return cast(Function, dispatcher)


def inner(function: Function) -> Function:
    """A part of a kernel, compiled along with the kernels that call it."""
    options: dict[str, Any] = {**_OPTIONS, "no_cpython_wrapper": True}  # compiles faster
    return cast(Function, numba.njit(**options)(function))


def lean(function: Function) -> Function:
    """An `inner` part that allocates nothing, so it need not count references on every call.

    It may add up in any order, which lets its loops vectorise.
    """
    options: dict[str, Any] = {**_OPTIONS, "no_cpython_wrapper": True, "_nrt": False}
    return cast(Function, numba.njit(**options, fastmath={"reassoc"}, forceinline=True)(function))


def merged(function: Function) -> Function:
    """A large part with one caller, which would otherwise be optimised twice."""
    return cast(Function, numba.njit(**_OPTIONS, inline="always")(function))


@intrinsic
def _maximum(_: Any, a: Any, b: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = arguments[0].type
        function = builder.module.declare_intrinsic(
            "llvm.maxnum", [kind], ir.FunctionType(kind, [kind, kind])
        )
        return builder.call(function, arguments, fastmath=("nnan", "nsz"))

    return a(a, a), build


# For loops over scenarios. There, `x = max(x, y)` becomes a masked store, five times as slow.
maximum = cast(Callable[[Any, Any], Any], _maximum)


@intrinsic
def _lowest_bit(_: Any, bits: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.Constant(ir.IntType(1), 1))

    return bits(bits), build


lowest_bit = cast(Callable[[Any], int], _lowest_bit)  # its position, in a number other than 0


def _other_files(function: Any) -> set[str]:
    """Where the compiled functions are that this one calls, directly or not."""
    files = set()
    for name in function.__code__.co_names:
        if is_jitted(callee := function.__globals__.get(name)):
            files |= {inspect.getfile(callee.py_func), *_other_files(callee.py_func)}
    return files - {inspect.getfile(function)}


def _digest(files: set[str]) -> str:
    source = b"".join(Path(file).read_bytes() for file in sorted(files))
    return hashlib.sha256(source).hexdigest()[:8]


class _Announcer(event.Listener):
    def on_start(self, event: object) -> None:
        _announce()

    def on_end(self, event: object) -> None:
        pass


@cache
def _announce() -> None:
    print("Compiling the kernels; only the first run of a kind waits for this.", file=sys.stderr)
