"""Products of float32 matrices of 16 columns inside numba code, with the sums in vector registers.

BLAS copies its operands first, which at this width takes longer than the product. A matrix is
given as a flat array, row after row. Nothing is checked.
"""

from typing import Any

import llvmlite.binding
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from oxisparse.numerics.lanes import repeat

COLUMNS = 16
ROWS = 8 if llvmlite.binding.get_host_cpu_features().get("avx512f") else 4  # what registers hold

_ROW = ir.VectorType(ir.FloatType(), COLUMNS)
_FLAGS = ("contract",)  # a product and a sum may fuse, and nothing else may change


def _product(*, transposed: bool) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        out, left, right = (
            context.make_array(kind)(context, builder, array)
            for kind, array in zip(signature.args, arguments, strict=True)
        )
        index = out.nitems.type

        def place(matrix: Any, row: Any, column: Any) -> Any:
            return builder.gep(matrix.data, [builder.add(builder.mul(row, index(COLUMNS)), column)])

        def lanes(matrix: Any, row: Any) -> Any:
            return builder.bitcast(place(matrix, row, index(0)), _ROW.as_pointer())

        def height(matrix: Any) -> Any:
            return builder.udiv(matrix.nitems, index(COLUMNS))

        sums = [cgutils.alloca_once(builder, _ROW) for _ in range(ROWS)]
        with cgutils.for_range_slice(builder, index(0), height(out), index(ROWS)) as (top, _):
            rows = [builder.add(top, index(i)) for i in range(ROWS)]
            for total, row in zip(sums, rows, strict=True):
                builder.store(builder.load(lanes(out, row), align=4), total)
            with cgutils.for_range(builder, height(right)) as loop:
                factors = builder.load(lanes(right, loop.index), align=4)
                for total, row in zip(sums, rows, strict=True):
                    at = (loop.index, row) if transposed else (row, loop.index)
                    scale = repeat(builder, builder.load(place(left, *at)), _ROW)
                    product = builder.fmul(scale, factors, flags=_FLAGS)
                    builder.store(builder.fadd(builder.load(total), product, flags=_FLAGS), total)
            for total, row in zip(sums, rows, strict=True):
                builder.store(builder.load(total), lanes(out, row), align=4)

    return generate


@intrinsic
def add_product(typing: Any, out: Any, left: Any, right: Any) -> Any:
    """``out += left[: len(out)] @ right``. It goes on to the next multiple of `ROWS` rows."""
    return types.void(out, left, right), _product(transposed=False)


@intrinsic
def add_transposed_product(typing: Any, out: Any, left: Any, right: Any) -> Any:
    """``out += left[: len(right)].T @ right``."""
    return types.void(out, left, right), _product(transposed=True)
