"""The ELM's hidden layer of random sigmoids, and the least-squares fit of its output weights.

H is the matrix of hidden outputs, with a row for each input row. It is never held whole: the normal
equations are summed over blocks of rows.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.linalg
from scipy.sparse import csr_array

from oxisparse.arrays import Floats, Ints
from oxisparse.classifiers.activation import tanh_in_place
from oxisparse.numerics.compiling import compiled

_BLOCK = 4096  # rows of H that are held at a time


@dataclass(frozen=True, eq=False)
class RandomLayer:
    """A layer of sigmoid units with fixed weights.

    A unit's input is z = features @ weights + biases, and its sigmoid is computed as
    (1 + tanh(z / 2)) / 2. With `single`, the work within a block of rows is done in float32. Sums
    across blocks are always in float64.
    """

    weights: Floats
    biases: Floats
    single: bool

    def normal_equations(
        self, features: Floats | csr_array, targets: Floats
    ) -> tuple[Floats, Floats]:
        """Return the upper triangle of HᵀH, and Hᵀ @ targets, each divided by the row count."""
        n_rows, n_units = len(targets), len(self.biases)
        gram = np.zeros((n_units, n_units), order="F")
        sums = np.zeros((n_units, targets.shape[1] + 1))
        # The column of ones makes the last column of `sums` each unit's total over the rows.
        columns = np.column_stack([targets, np.ones(n_rows)])
        for rows, block in self._tanh_blocks(features):
            if rows.start == 0:  # subtracting a rough mean greatly reduces the round-off
                centre = block[:256].mean(axis=0)
            block -= centre
            gram += scipy.linalg.get_blas_funcs("syrk", [block])(0.25 / n_rows, block.T)
            sums += block.T @ columns[rows].astype(block.dtype)
        # H = level + block / 2, so add back the terms that the centring took out.
        level = (1 + centre.astype(float)) / 2
        means = sums / (2 * n_rows)
        gram = scipy.linalg.blas.dsyr2(
            1.0, means[:, -1] + level / 2, level, a=gram, overwrite_a=True
        )
        return gram, means[:, :-1] + np.outer(level, targets.mean(axis=0))

    def outputs(self, features: Floats | csr_array, output_weights: Floats) -> Floats:
        """Return ``H @ output_weights``."""
        blocks = self._tanh_blocks(features)
        parts = [block @ output_weights.astype(block.dtype) for _, block in blocks]
        return (np.vstack(parts) + output_weights.sum(axis=0)) / 2

    def _tanh_blocks(self, features: Floats | csr_array) -> Iterator[tuple[slice, np.ndarray]]:
        """Yield each block's slice of rows and its tanh(z / 2). All blocks share one buffer."""
        dtype: Any = np.float32 if self.single else np.float64
        n_rows = features.shape[0]
        weights = (self.weights / 2).astype(dtype)
        biases = (self.biases / 2).astype(dtype)
        buffer = np.empty((min(_BLOCK, n_rows), len(biases)), dtype)
        for first in range(0, n_rows, _BLOCK):
            rows = slice(first, min(first + _BLOCK, n_rows))
            block = buffer[: rows.stop - first]
            if isinstance(features, np.ndarray) or not self.single:
                np.add(features[rows].astype(dtype) @ weights, biases, out=block)
            else:
                # Cut this block's rows out of the three arrays of the CSR format.
                bounds = features.indptr[first : rows.stop + 1].astype(np.int64)
                used = slice(bounds[0], bounds[-1])
                columns = features.indices[used].astype(np.int64)
                values = features.data[used].astype(dtype)
                _sparse_affine(bounds - bounds[0], columns, values, weights, biases, block)
            yield rows, tanh_in_place(block)


def solve_ridge(gram: Floats, moments: Floats, ridge: float) -> Floats:
    """Solve ``(gram + ridge * I) @ weights = moments``, and return the weights.

    `gram` is overwritten, and only its upper triangle is read.
    """
    gram[np.diag_indices_from(gram)] += ridge
    factor = scipy.linalg.cho_factor(gram, overwrite_a=True, check_finite=False)
    return scipy.linalg.cho_solve(factor, moments, check_finite=False)


@compiled(fastmath={"contract"})
def _sparse_affine(
    bounds: Ints, columns: Ints, values: Floats, weights: Floats, biases: Floats, out: Floats
) -> None:
    """Compute ``out = csr_array((values, columns, bounds)) @ weights + biases``.

    The loop is unrolled, so that one pass over an output row adds four nonzero entries.
    """
    for i in range(len(out)):
        row, at = out[i], bounds[i]
        for j in range(len(row)):
            row[j] = biases[j]
        while at + 4 <= bounds[i + 1]:
            x0, x1, x2, x3 = values[at], values[at + 1], values[at + 2], values[at + 3]
            w0, w1 = weights[columns[at]], weights[columns[at + 1]]
            w2, w3 = weights[columns[at + 2]], weights[columns[at + 3]]
            for j in range(len(row)):
                row[j] += x0 * w0[j] + x1 * w1[j] + x2 * w2[j] + x3 * w3[j]
            at += 4
        for rest in range(at, bounds[i + 1]):
            x0, w0 = values[rest], weights[columns[rest]]
            for j in range(len(row)):
                row[j] += x0 * w0[j]
