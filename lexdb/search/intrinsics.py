"""Machine instructions that numba does not offer. Only a kernel can call them.

`load8(address)`, `load32(address)` and `load64(address)` read a signed integer of so many bits. Columns differ in width
and in number, so the kernels reach them by address: they read 32 bits, and mask off what belongs to the next ids.
Nothing checks an address, so whoever passes one keeps its array alive, with spare bytes after its last item.

`lowest_bit(bits)` gives the number of the lowest bit that is set. One must be.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic


def _loader(bits: int) -> Any:
    """Return the intrinsic that reads an integer of some width, aligned or not, as 64 bits."""

    def load(_typing_context: Any, _address: Any) -> Any:
        def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            pointer = builder.inttoptr(arguments[0], ir.IntType(bits).as_pointer())
            value = builder.load(pointer, align=1)
            return builder.sext(value, ir.IntType(64)) if bits < 64 else value

        return types.int64(types.int64), generate

    return intrinsic(load)


def _count_trailing_zeros(_typing_context: Any, _bits: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        is_never_zero = ir.Constant(ir.IntType(1), 1)
        return builder.cttz(arguments[0], is_never_zero)

    return types.int64(types.int64), generate


load8 = _loader(8)
load32 = _loader(32)
load64 = _loader(64)
lowest_bit = intrinsic(_count_trailing_zeros)
