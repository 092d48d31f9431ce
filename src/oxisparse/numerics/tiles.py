"""Products of float32 matrices with 16 columns, for numba kernels.

BLAS copies its operands first, which at this width takes longer than the product. These intrinsics
(see `lanes`) compute a tile of `ROWS` rows at a time, and keep its sums in vector registers. A
matrix is given as a flat array, row after row. Neither shapes nor bounds are checked.
"""

from typing import Any

import llvmlite.binding
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from oxisparse.numerics.lanes import repeat

COLUMNS = 16
# The number of rows whose sums fit in the processor's vector registers.
ROWS = 8 if llvmlite.binding.get_host_cpu_features().get("avx512f") else 4

_ROW = ir.VectorType(ir.FloatType(), COLUMNS)
_FLAGS = ("contract",)  # a product and a sum may fuse, and nothing else may change


def _product(*, transposed: bool) -> Any:
    """Return the code generator for ``out += left @ right``, with `left` transposed if asked."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        out, left, right = (
            context.make_array(kind)(context, builder, array)
            for kind, array in zip(signature.args, arguments, strict=True)
        )
        index = out.nitems.type

        def entry_pointer(matrix: Any, row: Any, column: Any) -> Any:
            return builder.gep(matrix.data, [builder.add(builder.mul(row, index(COLUMNS)), column)])

        def row_pointer(matrix: Any, row: Any) -> Any:
            return builder.bitcast(entry_pointer(matrix, row, index(0)), _ROW.as_pointer())

        def height(matrix: Any) -> Any:
            return builder.udiv(matrix.nitems, index(COLUMNS))

        sums = [cgutils.alloca_once(builder, _ROW) for _ in range(ROWS)]
        with cgutils.for_range_slice(builder, index(0), height(out), index(ROWS)) as (top, _):
            rows = [builder.add(top, index(i)) for i in range(ROWS)]
            for total, row in zip(sums, rows, strict=True):
                builder.store(builder.load(row_pointer(out, row), align=4), total)
            with cgutils.for_range(builder, height(right)) as loop:
                factors = builder.load(row_pointer(right, loop.index), align=4)
                for total, row in zip(sums, rows, strict=True):
                    at = (loop.index, row) if transposed else (row, loop.index)
                    scale = repeat(builder, builder.load(entry_pointer(left, *at)), _ROW)
                    product = builder.fmul(scale, factors, flags=_FLAGS)
                    builder.store(builder.fadd(builder.load(total), product, flags=_FLAGS), total)
            for total, row in zip(sums, rows, strict=True):
                builder.store(builder.load(total), row_pointer(out, row), align=4)

    return generate


@intrinsic
def add_product(typing: Any, out: Any, left: Any, right: Any) -> Any:
    """Compute ``out += left[: len(out)] @ right``.

    It reads and writes rows up to the next multiple of `ROWS`, so both arrays need room for them.
    """
    return types.void(out, left, right), _product(transposed=False)


@intrinsic
def add_transposed_product(typing: Any, out: Any, left: Any, right: Any) -> Any:
    """Compute ``out += left[: len(right)].T @ right``."""
    return types.void(out, left, right), _product(transposed=True)
