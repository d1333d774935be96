"""Memory by its address, for kernels: a cache prefetch, and access to arrays that are not among their arguments.

The caller keeps those arrays alive. Kernels inline these: after an edit here, delete the cached ``*.nbi`` files.
"""

from typing import Any

from .clock import CLOCK

with CLOCK:
    from llvmlite import ir
    from numba import types
    from numba.core import cgutils
    from numba.extending import intrinsic

_INT, _BYTES = ir.IntType(32), cgutils.voidptr_t


def _call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    shape = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, shape, name), arguments)


def _on_two_places(name: str, result: Any, builder: Any, first: Any, second: Any, count: Any) -> Any:
    """The C library is quicker than a loop on short runs of any length."""
    return _call(builder, name, result, builder.inttoptr(first, _BYTES), builder.inttoptr(second, _BYTES), count)


@intrinsic
def address_of(_: Any, array: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ptrtoint(context.make_array(array)(context, builder, arguments[0]).data, cgutils.intp_t)

    return types.intp(array), generate


@intrinsic
def prefetch(_: Any, address: Any) -> Any:
    """Start fetching memory into the cache. Any address is safe."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        place = builder.inttoptr(arguments[0], _BYTES)
        _call(builder, "llvm.prefetch.p0", ir.VoidType(), place, _INT(0), _INT(3), _INT(1))

    return types.void(types.intp), generate


@intrinsic
def read_at(_: Any, address: Any) -> Any:
    """The int64 there."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(builder.inttoptr(arguments[0], ir.IntType(64).as_pointer()))

    return types.int64(types.intp), generate


@intrinsic
def same_bytes(_: Any, first: Any, second: Any, count: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.icmp_signed("==", _on_two_places("memcmp", _INT, builder, *arguments), _INT(0))

    return types.boolean(types.intp, types.intp, types.intp), generate


@intrinsic
def copy_bytes(_: Any, source: Any, target: Any, count: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        _on_two_places("memcpy", _BYTES, builder, arguments[1], arguments[0], arguments[2])

    return types.void(types.intp, types.intp, types.intp), generate
