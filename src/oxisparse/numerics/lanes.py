"""Vector (SIMD) operations for numba kernels.

A value of the type "lanes" holds 32 floats, which LLVM keeps in vector registers on any processor.
We need it because numba's vectoriser can neither hold sums in registers across a loop nor find an
arg-max.

Each operation is a numba intrinsic, which can be called only from compiled code and without its
`typing` argument. Its Python body runs at compile time, and returns a type signature and a
`generate` function that emits the LLVM instructions.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

WIDTH = 32

_DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)
_INTEGERS = ir.VectorType(ir.IntType(64), WIDTH)
_FLAGS = ("contract",)  # a product and a sum may fuse, and nothing else may change


def aligned(shape: tuple[int, ...], kind: type) -> np.ndarray:
    """Return an empty array that starts on a 64-byte cache line.

    A vector that straddles two cache lines costs twice as much to access.
    """
    size = math.prod(shape) * np.dtype(kind).itemsize
    spare = np.empty(size + 64, np.uint8)
    return spare[-spare.ctypes.data % 64 :][:size].view(kind).reshape(shape)


class _LanesType(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Lanes({dtype})")


_LANES = _LanesType(types.float64)


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        element = manager.lookup(numba_type.dtype).get_value_type()
        super().__init__(manager, numba_type, ir.VectorType(element, WIDTH))


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Emit a vector pointer to ``array[start]``, where those are the first two arguments."""
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    vector = context.get_value_type(_LanesType(signature.args[0].dtype))
    return builder.bitcast(builder.gep(data, [arguments[1]]), vector.as_pointer())


def repeat(builder: Any, value: Any, vector: Any) -> Any:
    """Emit an LLVM vector of the type `vector` that has `value` in every lane."""
    first = builder.insert_element(vector(ir.Undefined), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), vector.count)(None))


@intrinsic
def load(typing: Any, array: Any, start: Any) -> Any:
    """Load ``array.ravel()[start : start + WIDTH]`` of a contiguous array, with no bounds check."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=4)

    return _LanesType(array.dtype)(array, types.intp), generate


@intrinsic
def store(typing: Any, array: Any, start: Any, lanes: Any) -> Any:
    """Store the lanes in ``array.ravel()[start : start + WIDTH]``, with no bounds check."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=4)

    return types.void(array, types.intp, _LanesType(array.dtype)), generate


@intrinsic
def zeros(typing: Any, array: Any) -> Any:
    """Return lanes of zeros in the array's precision."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.get_constant_null(signature.return_type)

    return _LanesType(array.dtype)(array), generate


@intrinsic
def multiply(typing: Any, first: Any, second: Any) -> Any:
    """Return ``first * second``, lane by lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.fmul(*arguments, flags=_FLAGS)

    return first(first, first), generate


@intrinsic
def add_scaled(typing: Any, total: Any, factor: Any, lanes: Any) -> Any:
    """Return ``total + factor * lanes``, where `factor` is a scalar."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        factors = repeat(builder, arguments[1], arguments[0].type)
        product = builder.fmul(factors, arguments[2], flags=_FLAGS)
        return builder.fadd(arguments[0], product, flags=_FLAGS)

    return total(total, total.dtype, total), generate


@intrinsic
def add_up(typing: Any, lanes: Any) -> Any:
    """Return the sum of the lanes."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        total = _fold(builder, arguments[0], builder.fadd)
        return builder.extract_element(total, ir.IntType(32)(0))

    return lanes.dtype(lanes), generate


@intrinsic
def keep_largest(typing: Any, largest: Any, lanes: Any, start: Any, mask: Any) -> Any:
    """Return the lane-wise maximum of `largest` and ``abs(lanes)``, tagged for an arg-max.

    Lane i has the place ``start + i``. Its tag is ``mask - place``, which replaces the lowest bits
    of the double. So the largest value carries its place along, and of values that differ only in
    those bits, the first one wins. `mask` must be one less than a power of two, and no smaller
    than any place.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        so_far, values, first, bits = arguments
        # Clear the sign bit, which takes the absolute value, and the bits of the tag.
        kept = repeat(builder, builder.xor(bits, bits.type(2**63 - 1)), _INTEGERS)
        tags = repeat(builder, builder.sub(bits, first), _INTEGERS)
        tags = builder.sub(tags, _INTEGERS(list(range(WIDTH))))
        tagged = builder.or_(builder.and_(builder.bitcast(values, _INTEGERS), kept), tags)
        return _larger(builder, builder.bitcast(tagged, _DOUBLES), so_far)

    return _LANES(_LANES, _LANES, types.int64, types.int64), generate


@intrinsic
def place_of_largest(typing: Any, largest: Any, mask: Any) -> Any:
    """Return the place of the largest value that `keep_largest` has kept, read from its tag."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values, bits = arguments
        values = _fold(builder, values, partial(_larger, builder))
        return builder.and_(builder.not_(builder.bitcast(values, bits.type)), bits)

    return types.int64(_LANES, types.int64), generate


def _fold(builder: Any, values: Any, join: Callable[[Any, Any], Any]) -> Any:
    """Reduce a vector to one lane, by repeatedly combining its two halves with `join`."""
    while values.type.count > 1:
        half = values.type.count // 2
        indices = ir.VectorType(ir.IntType(32), half)
        low = builder.shuffle_vector(values, values, indices(list(range(half))))
        high = builder.shuffle_vector(values, values, indices(list(range(half, 2 * half))))
        values = join(low, high)
    return values


def _larger(builder: Any, first: Any, second: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", first, second), first, second)
