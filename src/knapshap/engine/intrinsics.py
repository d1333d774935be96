"""Machine operations that Numba lacks: a vector of eight floats, and a cache prefetch.

Numba does not vectorise short fixed-length loops, so the sweep spells its vectors out. LLVM lowers them to
whatever the CPU has. Kernels inline these: after an edit here, delete the cached ``*.nbi`` files.
"""

import operator
from typing import Any

from .clock import CLOCK

with CLOCK:
    from llvmlite import ir
    from numba import types
    from numba.core import cgutils
    from numba.extending import intrinsic, models, overload, register_model

WIDTH = 8
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_NEGLIGIBLE = 1e-150
"""Even the product of two numbers above this is not denormal, which would be slow."""


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_LANES = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _address(context: Any, builder: Any, array_type: Any, array: Any, index: Any, element: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    return builder.gep(builder.bitcast(data, element.as_pointer()), [index])


def _magnitude(builder: Any, vector: Any) -> Any:
    negative = builder.fcmp_ordered("<", vector, _VECTOR([0.0] * WIDTH))
    return builder.select(negative, builder.fneg(vector), vector)


@intrinsic
def load(_: Any, rows: Any, row: Any) -> Any:
    """Row `row` of a C-contiguous float64 array of shape (any, WIDTH)."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, rows, arguments[0], arguments[1], _VECTOR), align=8)

    return _LANES(rows, types.intp), generate


@intrinsic
def store(_: Any, rows: Any, row: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, rows, arguments[0], arguments[1], _VECTOR), align=8)

    return types.void(rows, types.intp, _LANES), generate


@intrinsic
def load_from(_: Any, numbers: Any, first: Any) -> Any:
    """WIDTH numbers of a flat float64 array, from any position on."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        start = _address(context, builder, numbers, arguments[0], arguments[1], ir.DoubleType())
        return builder.load(builder.bitcast(start, _VECTOR.as_pointer()), align=8)

    return _LANES(numbers, types.intp), generate


@intrinsic
def store_from(_: Any, numbers: Any, first: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        start = _address(context, builder, numbers, arguments[0], arguments[1], ir.DoubleType())
        builder.store(arguments[2], builder.bitcast(start, _VECTOR.as_pointer()), align=8)

    return types.void(numbers, types.intp, _LANES), generate


@intrinsic
def spread(_: Any, number: Any) -> Any:
    """The same number in every lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = _VECTOR(ir.Undefined)
        for lane in range(WIDTH):
            vector = builder.insert_element(vector, arguments[0], ir.IntType(32)(lane))
        return vector

    return _LANES(types.float64), generate


@intrinsic
def magnitude(_: Any, lanes: Any) -> Any:
    return _LANES(_LANES), lambda context, builder, signature, arguments: _magnitude(builder, arguments[0])


@intrinsic
def flush(_: Any, lanes: Any) -> Any:
    """Negligible lanes set to zero."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        tiny = builder.fcmp_ordered("<", _magnitude(builder, arguments[0]), _VECTOR([_NEGLIGIBLE] * WIDTH))
        return builder.select(tiny, _VECTOR([0.0] * WIDTH), arguments[0])

    return _LANES(_LANES), generate


@intrinsic
def prefetch(_: Any, words: Any, index: Any) -> Any:
    """Start fetching an element of an int64 array into the cache."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        word = ir.IntType(32)
        element = _address(context, builder, words, arguments[0], arguments[1], ir.IntType(64))
        address = builder.bitcast(element, cgutils.voidptr_t)
        shape = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, word, word, word])
        function = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
        builder.call(function, [address, word(0), word(3), word(1)])

    return types.void(words, types.intp), generate


def _define(symbol: Any, instruction: str) -> None:
    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return getattr(builder, instruction)(*arguments, flags=["contract"])

        return _LANES(_LANES, _LANES), generate

    @overload(symbol)
    def choose(left, right):  # type: ignore[no-untyped-def]  # Numba compares this signature with the lambda's
        return (lambda left, right: apply(left, right)) if left == right == _LANES else None


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
