"""The decorators that make kernels and their helpers.

A kernel allocates nothing and returns at most a number, so its caller makes all its arrays. That
spares Numba its reference counting, which would take as long to compile as the rest.
"""

import threading
from collections.abc import Callable
from functools import cached_property
from typing import Any, Generic, ParamSpec, TypeVar, cast

import numba
import numpy as np
from numba.extending import typeof_impl

from prtap_deap.evaluation.jit import cache
from prtap_deap.evaluation.jit.types import Precision, is_generic, signature_of

Parameters = ParamSpec("Parameters")
Returned = TypeVar("Returned")
Function = TypeVar("Function", bound=Callable[..., Any])

KERNELS: dict[str, "Kernel[..., Any]"] = {}  # all that are imported, by name

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
_HELPER_OPTIONS: dict[str, Any] = _OPTIONS | {"forceinline": True, "no_cpython_wrapper": True}
_LOADING = threading.RLock()


class Kernel(Generic[Parameters, Returned]):
    """A function that is compiled for its annotations, and runs without the GIL.

    It is loaded when it is first called, unless `compiler.load` has done that before.
    """

    def __init__(
        self, function: Callable[Parameters, Returned], precision: Precision = np.float64
    ) -> None:
        self.name = f"{function.__module__}.{function.__name__}-{precision.__name__}"
        self._function = function
        self._precision = precision
        self._compiled: Callable[Parameters, Returned] | None = None
        KERNELS[self.name] = cast(Kernel[..., Any], self)

    def __call__(self, *args: Parameters.args, **kwargs: Parameters.kwargs) -> Returned:
        compiled: Callable[..., Returned] = self._compiled or self.load()
        try:
            return compiled(*args, **kwargs)
        except TypeError:  # arrays that were unpickled from shared memory are read-only
            return compiled(*map(_writable, args), **{k: _writable(v) for k, v in kwargs.items()})

    @property
    def is_loaded(self) -> bool:
        return self._compiled is not None

    def load(self) -> Callable[Parameters, Returned]:
        """Return the machine code. It comes from the cache, or else is compiled now."""
        with _LOADING, cache.locked(self.name):
            return self.load_under_lock()

    def load_under_lock(self) -> Callable[Parameters, Returned]:
        """Do as `load` does, for a caller who holds the cache's lock on this kernel."""
        if self._compiled is None:
            signature = signature_of(self._function, self._precision)
            with cache.entry(self.name):
                jit = numba.njit([signature], nogil=True, cache=True, **_OPTIONS)
                self._compiled = jit(self._function)
        return self._compiled


def _writable(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return np.require(value, requirements="W")
    return type(value)(*map(_writable, value)) if isinstance(value, tuple) else value


def kernel(function: Callable[Parameters, Returned]) -> Kernel[Parameters, Returned]:
    """Make a kernel."""
    return Kernel(function)


def kernel_by_precision(
    function: Callable[Parameters, Returned],
) -> dict[Precision, Kernel[Parameters, Returned]]:
    """Make a kernel for single precision and one for double."""
    return {precision: Kernel(function, precision) for precision in (np.float32, np.float64)}


class _Helper:
    """A function that is compiled only when a kernel that calls it is, and then inlined."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    @cached_property
    def dispatcher(self) -> Any:
        # Without a signature, each constant and each kind of integer would make another copy.
        signatures = None if is_generic(self._function) else [signature_of(self._function)]
        return numba.njit(signatures, **_HELPER_OPTIONS)(self._function)


# This is how Numba sees each of them inside a kernel.
typeof_impl.register(Kernel)(lambda kernel, _: numba.typeof(kernel.load()))
typeof_impl.register(_Helper)(lambda helper, _: numba.typeof(helper.dispatcher))


def helper(function: Function) -> Function:
    """Make a function that only kernels can call."""
    return cast(Function, _Helper(function))
