"""Memory by its address, for kernels: a cache prefetch, and access to arrays that are not among their arguments.

The caller keeps those arrays alive. An address is taken only of an array whose dtype and layout have been checked.
"""

import ctypes
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..runtime.clock import CLOCK
from .kernels import instruction

with CLOCK:
    from llvmlite import ir
    from numba import types
    from numba.core import cgutils

_INT, _BYTES = ir.IntType(32), ir.IntType(8).as_pointer()


def data_pointer(context: Any, builder: Any, array_type: Any, array: Any) -> Any:
    """The LLVM pointer to an array's first entry."""
    return cgutils.create_struct_proxy(array_type)(context, builder, value=array).data


def _call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    """Call an external function, and declare it first if need be."""
    shape = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(builder.module.globals.get(name) or ir.Function(builder.module, shape, name), arguments)


def _call_on_bytes(name: str, result: Any, builder: Any, first: Any, second: Any, count: Any) -> Any:
    """Call a function of the C library on two addresses. It is quicker than a loop on short runs of any length."""
    return _call(builder, name, result, builder.inttoptr(first, _BYTES), builder.inttoptr(second, _BYTES), count)


def _lower_address_of(_: Any, array: Any, dtype: Any) -> Any:
    if not (isinstance(array, types.Array) and array.layout == "C" and array.aligned and array.dtype == dtype.dtype):
        raise TypeError(f"an address is taken only of a contiguous array of {dtype.dtype}, not of {array}")

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ptrtoint(data_pointer(context, builder, array, arguments[0]), context.get_value_type(types.intp))

    return types.intp(array, dtype), generate


@instruction(_lower_address_of)
def address_of(array: NDArray[Any], dtype: Any) -> int:
    """The address of the first entry of an array, which must be C-contiguous and of this dtype."""
    if not (array.flags.c_contiguous and array.flags.aligned and array.dtype == np.dtype(dtype)):
        raise TypeError(f"an address is taken only of a contiguous array of {np.dtype(dtype)}")
    return array.ctypes.data


def _lower_prefetch(_: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        for_reading, keep_in_all_caches, is_data = _INT(0), _INT(3), _INT(1)
        place = builder.inttoptr(arguments[0], _BYTES)
        _call(builder, "llvm.prefetch.p0", ir.VoidType(), place, for_reading, keep_in_all_caches, is_data)

    return types.void(types.intp), generate


@instruction(_lower_prefetch)
def prefetch(address: int) -> None:
    """Start fetching memory into the cache. Any address is safe."""


def _lower_read_at(_: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(builder.inttoptr(arguments[0], ir.IntType(64).as_pointer()))

    return types.int64(types.intp), generate


@instruction(_lower_read_at)
def read_at(address: int) -> int:
    """The int64 at this address."""
    return ctypes.c_int64.from_address(int(address)).value


def _lower_same_bytes(_: Any, first: Any, second: Any, count: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.icmp_signed("==", _call_on_bytes("memcmp", _INT, builder, *arguments), _INT(0))

    return types.boolean(types.intp, types.intp, types.intp), generate


@instruction(_lower_same_bytes)
def same_bytes(first: int, second: int, count: int) -> bool:
    """Whether so many bytes are equal at the two addresses."""
    return ctypes.string_at(int(first), int(count)) == ctypes.string_at(int(second), int(count))


def _lower_copy_bytes(_: Any, source: Any, target: Any, count: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        _call_on_bytes("memcpy", _BYTES, builder, arguments[1], arguments[0], arguments[2])

    return types.void(types.intp, types.intp, types.intp), generate


@instruction(_lower_copy_bytes)
def copy_bytes(source: int, target: int, count: int) -> None:
    """Copy so many bytes between two places that do not overlap."""
    ctypes.memmove(int(target), int(source), int(count))
