"""Processor instructions for kernels, above all arithmetic on `WIDTH` scenarios at once.

LLVM could vectorise plain loops over scenarios itself. But it would give each an overlap check and
two remainder loops, which take long to compile and slow short rows down. So such loops step by
`WIDTH`, and work on vectors:

    for s in range(0, rows.shape[1], WIDTH):
        store(rows, target, s, maximum(load(rows, a, s), load(rows, b, s)))

Vectors have `+`, `-` and `*`. No index is checked, so a row's length must divide by `WIDTH`.
"""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 16

Vector = Any  # in annotations
_Lowered = tuple[Any, Callable[..., Any]]  # an intrinsic's signature, and what builds its code


class _VectorType(types.Type):
    def __init__(self, item: Any) -> None:
        self.item = item
        super().__init__(f"Vector({item})")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: _VectorType) -> None:
        item = manager.lookup(vector.item).get_value_type()
        super().__init__(manager, vector, ir.VectorType(item, WIDTH))  # type: ignore[no-untyped-call]


def _intrinsic(function: Callable[..., _Lowered]) -> Callable[..., Any]:
    return intrinsic(function)


@_intrinsic
def load(_: Any, matrix: Any, row: Any, column: Any) -> _Lowered:
    """Return `matrix[row, column : column + WIDTH]`."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, matrix, *arguments), align=1)

    return _VectorType(matrix.dtype)(matrix, types.intp, types.intp), build


@_intrinsic
def store(_: Any, matrix: Any, row: Any, column: Any, vector: Any) -> _Lowered:
    """Write a vector to `matrix[row, column : column + WIDTH]`."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[3], _address(context, builder, matrix, *arguments[:3]), align=1)

    return types.void(matrix, types.intp, types.intp, _VectorType(matrix.dtype)), build


@_intrinsic
def broadcast(_: Any, number: Any) -> _Lowered:
    """Return a vector that holds the number in every lane, in the number's precision."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        zeros = context.get_value_type(signature.return_type)(None)
        in_first_lane = builder.insert_element(zeros, arguments[0], ir.IntType(32)(0))
        return _shuffle(builder, in_first_lane, [0] * WIDTH)

    return _VectorType(number)(number), build


@_intrinsic
def total(_: Any, vector: Any) -> _Lowered:
    """Return the sum of a vector's lanes."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        sums = arguments[0]
        while (half := sums.type.count // 2) > 0:
            lower = _shuffle(builder, sums, list(range(half)))
            upper = _shuffle(builder, sums, list(range(half, 2 * half)))
            sums = builder.fadd(lower, upper)
        return builder.extract_element(sums, ir.IntType(32)(0))

    return vector.item(vector), build


@_intrinsic
def lowest_bit(_: Any, bits: Any) -> _Lowered:
    """Return the position of the lowest bit that is set, in an integer other than 0."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(1))

    return bits(bits), build


def maximum(a: Vector, b: Vector) -> Vector:
    """Return the larger number in each lane."""


def minimum(a: Vector, b: Vector) -> Vector:
    """Return the smaller number in each lane."""


def _address(context: Any, builder: Any, kind: Any, matrix: Any, row: Any, column: Any) -> Any:
    array = context.make_array(kind)(context, builder, matrix)
    index = builder.add(builder.mul(row, builder.extract_value(array.shape, 1)), column)
    vector = context.get_value_type(_VectorType(kind.dtype))
    return builder.bitcast(builder.gep(array.data, [index]), vector.as_pointer())


def _shuffle(builder: Any, vector: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(ir.IntType(32), len(lanes))(lanes))


def _call_llvm(name: str, builder: Any, a: Any, b: Any) -> Any:
    # With a comparison instead, `x = maximum(x, y)` becomes a masked store, five times as slow.
    kind = a.type
    full_name = f"llvm.{name}.v{WIDTH}{kind.element.intrinsic_name}"
    function = builder.module.declare_intrinsic(full_name, (), ir.FunctionType(kind, [kind, kind]))
    return builder.call(function, [a, b], fastmath=("nnan", "nsz"))


def _define(function: Callable[..., Any], build: Callable[[Any, Any, Any], Any]) -> None:
    """Tell Numba what a function of two vectors of one precision returns, and how."""

    def result_type(a: Any, b: Any) -> Any:
        return a if isinstance(a, _VectorType) and a == b else None

    type_callable(function)(lambda _: result_type)
    lower_builtin(function, _VectorType, _VectorType)(
        lambda context, builder, signature, arguments: build(builder, *arguments)
    )


_define(operator.add, ir.IRBuilder.fadd)
_define(operator.iadd, ir.IRBuilder.fadd)
_define(operator.sub, ir.IRBuilder.fsub)
_define(operator.mul, ir.IRBuilder.fmul)
_define(maximum, partial(_call_llvm, "maxnum"))
_define(minimum, partial(_call_llvm, "minnum"))
