"""The types that a kernel's parameters may have. Its annotations are its signature for Numba.

All arrays are C-contiguous. A kernel may also take a `NamedTuple` of these types.
"""

from collections.abc import Callable, Iterator
from typing import (
    Annotated,
    Any,
    ClassVar,
    Protocol,
    SupportsIndex,
    TypeVar,
    cast,
    get_args,
    get_origin,
    get_type_hints,
    overload,
)

import numba
import numpy as np
from numpy.typing import NDArray

from prtap_deap.model.arrays import Floats, Ints, Reals, Singles

Precision = type[np.float32] | type[np.float64]

IntVector = Annotated[Ints, np.int64, 1]
IntMatrix = Annotated[Ints, np.int64, 2]
FloatVector = Annotated[Floats, np.float64, 1]
FloatMatrix = Annotated[Floats, np.float64, 2]
SingleVector = Annotated[Singles, np.float32, 1]
SingleMatrix = Annotated[Singles, np.float32, 2]
ReadOnlyMatrix = Annotated[Floats, np.float64, 2, "read-only"]  # a writable one will do too
# A kernel that takes these is compiled once for each precision.
RealVector = Annotated[Reals, Precision, 1]
RealMatrix = Annotated[Reals, Precision, 2]

# Numba tests every signed index for being negative, which slows a tight loop by up to a quarter.
Index = Annotated[int, "unsigned"]
as_index = cast(Callable[[float], int], np.uint32)
IndexVector = Annotated[NDArray[np.uint32], np.uint32, 1]

_SCALARS: dict[Any, Any] = {Index: np.uint32, int: np.int64, float: np.float64, bool: np.bool_}


class Record:
    """A subclass lists the fields of a NumPy structured array's items, which kernels use by name.

    One array of records compiles far faster than an array for each field.
    """

    dtype: ClassVar[np.dtype[Any]]

    def __init_subclass__(cls) -> None:
        fields = [(name, _SCALARS[kind]) for name, kind in cls.__annotations__.items()]
        cls.dtype = np.dtype(fields, align=True)

    @classmethod
    def zeros(cls, count: int) -> Any:
        """Return an array of so many records, with every field zero."""
        return np.zeros(count, cls.dtype)


Item = TypeVar("Item", bound=Record, covariant=True)


class Records(Protocol[Item]):
    """An array of records. Outside a kernel, a field's name gives that field of all of them."""

    @overload
    def __getitem__(self, index: SupportsIndex) -> Item: ...

    @overload
    def __getitem__(self, index: slice) -> "Records[Item]": ...

    def __setitem__(self, index: SupportsIndex, record: Any) -> None: ...

    def __len__(self) -> int: ...

    def __iter__(self) -> Iterator[Item]: ...


def aligned(rows: int, columns: int, precision: Precision) -> Any:
    """Return an uninitialised matrix that starts on a cache line, so that vectors load faster."""
    memory: Reals = np.empty(rows * columns + 16, precision)
    skip = -memory.ctypes.data % 64 // memory.itemsize
    return memory[skip : skip + rows * columns].reshape(rows, columns)


def signature_of(
    function: Callable[..., Any], precision: Precision = np.float64
) -> tuple[Any, ...]:
    """Return the Numba types of a function's parameters."""
    return tuple(_numba_type(each, precision) for each in _parameter_annotations(function))


def is_generic(function: Callable[..., Any]) -> bool:
    """Return whether the type of some parameter depends on the caller."""
    return any(each in (Any, RealVector, RealMatrix) for each in _parameter_annotations(function))


def _parameter_annotations(function: Callable[..., Any]) -> list[Any]:
    annotations = get_type_hints(function, include_extras=True)
    return [annotation for name, annotation in annotations.items() if name != "return"]


def _numba_type(annotation: Any, precision: Precision) -> Any:
    if annotation in _SCALARS:
        return numba.from_dtype(np.dtype(_SCALARS[annotation]))
    if get_origin(annotation) is Annotated:
        _, item, dimensions, *read_only = get_args(annotation)
        array = _array(np.dtype(precision if item == Precision else item), dimensions)
        return array.copy(readonly=bool(read_only))
    if get_origin(annotation) is Records:
        return _array(get_args(annotation)[0].dtype, 1)
    if issubclass(annotation, Record):
        return numba.from_dtype(annotation.dtype)
    fields = get_type_hints(annotation, include_extras=True).values()
    members = [_numba_type(field, precision) for field in fields]
    return numba.types.BaseTuple.from_types(members, annotation)


def _array(dtype: np.dtype[Any], dimensions: int) -> Any:
    return numba.types.Array(numba.from_dtype(dtype), dimensions, "C")
