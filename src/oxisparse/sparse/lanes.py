"""32 doubles as one value in numba code, which LLVM keeps in vector registers on any processor.

Numba's own vectoriser cannot hold sums in registers across a loop, nor find an arg-max.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

WIDTH = 32

_DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)
_INTEGERS = ir.VectorType(ir.IntType(64), WIDTH)
_FLAGS = ("contract",)  # a product and a sum may fuse, and nothing else may change


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


_LANES = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _DOUBLES)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), _DOUBLES.as_pointer())


def _repeat(builder: Any, value: Any, vector: Any) -> Any:
    first = builder.insert_element(vector(ir.Undefined), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


@intrinsic
def load(typing: Any, array: Any, start: Any) -> Any:
    """``array.ravel()[start : start + WIDTH]`` of a contiguous float64 array, unchecked."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=8)

    return _LANES(array, types.intp), generate


@intrinsic
def store(typing: Any, array: Any, start: Any, lanes: Any) -> Any:
    """The reverse of `load`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=8)

    return types.void(array, types.intp, _LANES), generate


@intrinsic
def spread(typing: Any, value: Any) -> Any:
    """One value in every lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _repeat(builder, arguments[0], _DOUBLES)

    return _LANES(types.float64), generate


@intrinsic
def add_scaled(typing: Any, total: Any, factor: Any, lanes: Any) -> Any:
    """``total + factor * lanes``."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        product = builder.fmul(_repeat(builder, arguments[1], _DOUBLES), arguments[2], flags=_FLAGS)
        return builder.fadd(arguments[0], product, flags=_FLAGS)

    return _LANES(_LANES, types.float64, _LANES), generate


@intrinsic
def keep_largest(typing: Any, largest: Any, lanes: Any, start: Any, mask: Any) -> Any:
    """The larger of `largest` and the magnitudes of `lanes`, each tagged with its place.

    The tag is ``mask - place``, in the lowest bits of the double. So the largest value carries its
    own place along, and of values that differ only in those bits, the first one wins.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        so_far, values, first, bits = arguments
        kept = _repeat(builder, builder.xor(bits, bits.type(2**63 - 1)), _INTEGERS)
        tags = _repeat(builder, builder.sub(bits, first), _INTEGERS)
        tags = builder.sub(tags, _INTEGERS(list(range(WIDTH))))
        tagged = builder.or_(builder.and_(builder.bitcast(values, _INTEGERS), kept), tags)
        return _larger(builder, builder.bitcast(tagged, _DOUBLES), so_far)

    return _LANES(_LANES, _LANES, types.int64, types.int64), generate


@intrinsic
def place_of_largest(typing: Any, largest: Any, mask: Any) -> Any:
    """The place in the tag of the largest value that `keep_largest` has kept."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values, bits = arguments
        while (half := values.type.count // 2) >= 1:
            picks = (list(range(first, first + half)) for first in (0, half))
            halves = [
                builder.shuffle_vector(values, values, ir.VectorType(ir.IntType(32), half)(p))
                for p in picks
            ]
            values = _larger(builder, *halves)
        return builder.and_(builder.not_(builder.bitcast(values, bits.type)), bits)

    return types.int64(_LANES, types.int64), generate


def _larger(builder: Any, first: Any, second: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", first, second), first, second)
