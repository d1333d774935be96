"""Vectors of floats for kernels.

Numba does not vectorise short fixed-length loops, so the sweep spells its vectors out. LLVM lowers them to
whatever the CPU has. Kernels inline these: after an edit here, delete the cached ``*.nbi`` files.
"""

import operator
from typing import Any

from .clock import CLOCK

with CLOCK:
    from llvmlite import ir
    from numba import types
    from numba.extending import intrinsic, models, overload, register_model

WIDTH = 8
_NEGLIGIBLE = 1e-150
"""Even the product of two numbers above this is not denormal, which would be slow."""


class _Lanes(types.Type):
    """Floats that add, subtract and multiply lane by lane. A plain number counts in every lane."""

    def __init__(self, width: int) -> None:
        self.width = width
        super().__init__(name=f"Lanes{width}")


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: _Lanes) -> None:
        super().__init__(manager, lanes, ir.VectorType(ir.DoubleType(), lanes.width))


def _row_of(rows: Any) -> _Lanes:
    return _Lanes(WIDTH if rows.ndim == 2 else 1)


def _reader(array: Any, lanes: _Lanes, stride: int) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, array, lanes, stride, *arguments), align=8)

    return lanes(array, types.intp), generate


def _writer(array: Any, lanes: _Lanes, stride: int) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, array, lanes, stride, *arguments[:2]), align=8)

    return types.void(array, types.intp, lanes), generate


def _address(context: Any, builder: Any, array_type: Any, lanes: _Lanes, stride: int, array: Any, index: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    first = builder.gep(data, [builder.mul(index, index.type(stride))])
    return builder.bitcast(first, context.get_value_type(lanes).as_pointer())


@intrinsic
def load(_: Any, rows: Any, row: Any) -> Any:
    """A row of a C-contiguous float64 array of shape (any, WIDTH). A flat array has rows of one lane."""
    return _reader(rows, _row_of(rows), _row_of(rows).width)


@intrinsic
def store(_: Any, rows: Any, row: Any, lanes: Any) -> Any:
    return _writer(rows, _row_of(rows), _row_of(rows).width)


@intrinsic
def load_from(_: Any, numbers: Any, first: Any) -> Any:
    """WIDTH numbers of a flat float64 array, from any position on."""
    return _reader(numbers, _Lanes(WIDTH), 1)


@intrinsic
def store_from(_: Any, numbers: Any, first: Any, lanes: Any) -> Any:
    return _writer(numbers, _Lanes(WIDTH), 1)


def _filled(vector: Any, number: float) -> Any:
    return vector.type([number] * vector.type.count)


def _magnitude(builder: Any, vector: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", vector, _filled(vector, 0.0)), builder.fneg(vector), vector)


@intrinsic
def magnitude(_: Any, lanes: Any) -> Any:
    return lanes(lanes), lambda context, builder, signature, arguments: _magnitude(builder, arguments[0])


@intrinsic
def flush(_: Any, lanes: Any) -> Any:
    """Negligible lanes set to zero."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        [vector] = arguments
        tiny = builder.fcmp_ordered("<", _magnitude(builder, vector), _filled(vector, _NEGLIGIBLE))
        return builder.select(tiny, _filled(vector, 0.0), vector)

    return lanes(lanes), generate


def _spread(builder: Any, number: Any, vector_type: Any) -> Any:
    vector = vector_type(ir.Undefined)
    for lane in range(vector_type.count):
        vector = builder.insert_element(vector, number, ir.IntType(32)(lane))
    return vector


def _define(symbol: Any, instruction: str) -> None:
    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        lanes = left if isinstance(left, _Lanes) else right

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            vector = context.get_value_type(lanes)
            operands = (each if each.type == vector else _spread(builder, each, vector) for each in arguments)
            return getattr(builder, instruction)(*operands, flags=["contract"])

        return lanes(*(lanes if kind == lanes else types.float64 for kind in (left, right))), generate

    @overload(symbol)
    def choose(left, right):  # type: ignore[no-untyped-def]  # Numba compares this signature with the lambda's
        has_lanes = isinstance(left, _Lanes) or isinstance(right, _Lanes)
        return (lambda left, right: apply(left, right)) if has_lanes else None


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
