"""SIMD vectors of floats for kernels.

Numba does not vectorise short loops of fixed length, so kernels spell their vectors out, and LLVM lowers them to
whatever the CPU has. When nothing is compiled, a vector is a small NumPy array.
"""

import operator
from typing import Any

import numpy as np

from ..arrays import Floats
from ..runtime.clock import CLOCK
from .addresses import data_pointer
from .kernels import instruction

with CLOCK:
    from llvmlite import ir
    from numba import types
    from numba.extending import intrinsic, models, overload, register_model

WIDTH = 8
"""Eight floats fill a cache line, and the widest vector register there is."""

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


def check_rows(*arrays: Floats) -> None:
    """Raise unless the arrays are all flat or all have rows of WIDTH, which the compiler cannot see in their types."""
    if {array.shape[1:] for array in arrays} not in ({()}, {(WIDTH,)}):
        raise TypeError(f"vectors are read from flat arrays or from rows of {WIDTH}")


def _access(array: Any, by_row: bool, writing: bool) -> Any:
    """The signature and code to load or store a vector, given the array's type, whose dtype and layout are checked."""
    if not (isinstance(array, types.Array) and array.dtype == types.float64 and array.layout == "C"):
        raise TypeError(f"vectors are read from contiguous arrays of float64, not from {array}")
    if array.ndim > 1 + by_row or (writing and not array.mutable):
        raise TypeError(f"vectors cannot be read or written like this in {array}")
    lanes = _Lanes(1 if by_row and array.ndim == 1 else WIDTH)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        offset = builder.mul(arguments[1], arguments[1].type(lanes.width if by_row else 1))
        first = builder.gep(data_pointer(context, builder, array, arguments[0]), [offset])
        place = builder.bitcast(first, context.get_value_type(lanes).as_pointer())
        if not writing:
            return builder.load(place, align=8)
        builder.store(arguments[2], place, align=8)
        return None

    return types.void(array, types.intp, lanes) if writing else lanes(array, types.intp), generate


@instruction(lambda _, rows, row: _access(rows, by_row=True, writing=False))
def load(rows: Floats, row: int) -> Any:
    """Read a row of an array of shape (any, WIDTH) as a vector. A flat array has rows of one lane."""
    return rows[row].copy()


@instruction(lambda _, rows, row, lanes: _access(rows, by_row=True, writing=True))
def store(rows: Floats, row: int, lanes: Any) -> None:
    """Write a vector where `load` reads it."""
    rows[row] = lanes


@instruction(lambda _, numbers, first: _access(numbers, by_row=False, writing=False))
def load_from(numbers: Floats, first: int) -> Any:
    """Read WIDTH numbers of a flat array, from any position on, as a vector."""
    return numbers[first + np.arange(WIDTH)]


@instruction(lambda _, numbers, first, lanes: _access(numbers, by_row=False, writing=True))
def store_from(numbers: Floats, first: int, lanes: Any) -> None:
    """Write a vector where `load_from` reads it."""
    numbers[first + np.arange(WIDTH)] = lanes


def _filled(vector: Any, number: float) -> Any:
    return vector.type([number] * vector.type.count)


def _magnitude(builder: Any, vector: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", vector, _filled(vector, 0.0)), builder.fneg(vector), vector)


def _lower_magnitude(_: Any, lanes: Any) -> Any:
    return lanes(lanes), lambda context, builder, signature, arguments: _magnitude(builder, arguments[0])


@instruction(_lower_magnitude)
def magnitude(lanes: Any) -> Any:
    """The absolute value of each lane."""
    return np.abs(lanes)


def _lower_flush(_: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        [vector] = arguments
        tiny = builder.fcmp_ordered("<", _magnitude(builder, vector), _filled(vector, _NEGLIGIBLE))
        return builder.select(tiny, _filled(vector, 0.0), vector)

    return lanes(lanes), generate


@instruction(_lower_flush)
def flush(lanes: Any) -> Any:
    """The vector with its negligible lanes set to zero."""
    return np.where(np.abs(lanes) < _NEGLIGIBLE, 0.0, lanes)


def _broadcast(builder: Any, number: Any, vector_type: Any) -> Any:
    vector = vector_type(ir.Undefined)
    for lane in range(vector_type.count):
        vector = builder.insert_element(vector, number, ir.IntType(32)(lane))
    return vector


def _define(symbol: Any, opcode: str) -> None:
    """Make an arithmetic operator work lane by lane, by this LLVM instruction."""

    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        lanes = left if isinstance(left, _Lanes) else right

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            vector = context.get_value_type(lanes)
            operands = (each if each.type == vector else _broadcast(builder, each, vector) for each in arguments)
            return getattr(builder, opcode)(*operands, flags=["contract"])

        return lanes(*(lanes if kind == lanes else types.float64 for kind in (left, right))), generate

    @overload(symbol)
    def choose(left, right):  # type: ignore[no-untyped-def]  # Numba compares this signature with the lambda's
        has_lanes = isinstance(left, _Lanes) or isinstance(right, _Lanes)
        return (lambda left, right: apply(left, right)) if has_lanes else None


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
