"""Machine instructions that numba does not offer, each with what the interpreter does in its place.

Columns differ in width and in number, so the kernels reach them by address: they read 32 bits, and mask off what
belongs to the next ids. Nothing checks an address, so whoever passes one keeps its array alive, with spare bytes after
its last item.
"""

from collections.abc import Callable
from ctypes import c_int8, c_int32, c_int64
from functools import partial
from typing import Any

from lexdb.base.deferred import compiled_as


def _instruction(generate: Callable[[Any, Any], Any]) -> Callable[[int], int]:
    """Return a function of one 64-bit integer for numba. `generate` takes LLVM's builder and that integer."""
    from numba import types
    from numba.extending import intrinsic

    def typed(_typing_context: Any, _number: Any) -> Any:
        return types.int64(types.int64), lambda _context, builder, _signature, numbers: generate(builder, numbers[0])

    instruction = intrinsic(typed)
    return lambda number: instruction(number)


def _load(bits: int, builder: Any, address: Any) -> Any:
    from llvmlite import ir

    pointer = builder.inttoptr(address, ir.IntType(bits).as_pointer())
    value = builder.load(pointer, align=1)
    return builder.sext(value, ir.IntType(64)) if bits < 64 else value


def _count_trailing_zeros(builder: Any, bits: Any) -> Any:
    from llvmlite import ir

    is_never_zero = ir.Constant(ir.IntType(1), 1)
    return builder.cttz(bits, is_never_zero)


@compiled_as(lambda: _instruction(partial(_load, 8)))
def load8(address: int) -> int:
    """Return the signed byte at an address."""
    return c_int8.from_address(int(address)).value


@compiled_as(lambda: _instruction(partial(_load, 32)))
def load32(address: int) -> int:
    """Return the signed integer of 32 bits at an address, aligned or not."""
    return c_int32.from_address(int(address)).value


@compiled_as(lambda: _instruction(partial(_load, 64)))
def load64(address: int) -> int:
    """Return the signed integer of 64 bits at an address."""
    return c_int64.from_address(int(address)).value


@compiled_as(lambda: _instruction(_count_trailing_zeros))
def lowest_bit(bits: int) -> int:
    """Return the number of the lowest bit that is set. One must be."""
    return int(bits & -bits).bit_length() - 1
