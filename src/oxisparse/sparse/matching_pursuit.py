"""Matching pursuit (Mallat and Zhang 1993; Lestussi, equation 16).

The compiled loop handles `WIDTH` atoms at a time, with the vector operations of `numerics.lanes`.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array, vstack

from oxisparse.arrays import Floats
from oxisparse.numerics.compiling import compiled
from oxisparse.numerics.lanes import (
    WIDTH,
    add_scaled,
    keep_largest,
    load,
    place_of_largest,
    store,
    zeros,
)
from oxisparse.sparse.problem import as_problem

_BLOCK = 4096  # signals whose dense codes are held at a time


def matching_pursuit(signals: ArrayLike, dictionary: ArrayLike, n_steps: int) -> csr_array:
    """Code each signal by matching pursuit, on atoms of unit norm.

    Each of the `n_steps` steps subtracts the best matching atom from the residual. Unlike OMP, it
    never refits earlier coefficients, so an atom may be taken more than once.
    """
    signals, atoms = as_problem(signals, dictionary, n_steps)
    columns = np.pad(atoms.T, ((0, 0), (0, -len(atoms) % WIDTH)))
    gram = atoms @ columns
    blocks = []
    for first in range(0, max(1, len(signals)), _BLOCK):
        correlations = signals[first : first + _BLOCK] @ columns
        codes = np.zeros(correlations.shape)
        _pursue(correlations, gram, n_steps, codes)
        blocks.append(_compressed(codes[:, : len(atoms)]))
    return vstack(blocks, format="csr")


def _compressed(codes: Floats) -> csr_array:
    """Return ``csr_array(codes)``, built several times faster than SciPy builds it."""
    used = codes != 0
    places = np.flatnonzero(used)
    bounds = np.r_[0, used.sum(axis=1).cumsum()]
    return csr_array((codes.ravel()[places], places % codes.shape[1], bounds), shape=codes.shape)


@compiled()
def _pursue(correlations: Floats, gram: Floats, n_steps: int, codes: Floats) -> None:
    """Run the pursuit for each row of `correlations`, and add its coefficients to `codes`.

    A row holds each atom's inner product with one signal's residual, and is overwritten. All rows
    are padded with zeros to a multiple of `WIDTH`.
    """
    width, mask = gram.shape[1], WIDTH - 1
    while mask < width - 1:  # enough bits for any atom's index; see `keep_largest`
        mask = 2 * mask + 1
    for i, match in enumerate(correlations):
        best, coefficient = 0, 0.0
        # One pass subtracts the previous step's atom (nothing at first), and finds the next best.
        for _ in range(n_steps):
            largest = zeros(gram)
            for start in range(0, width, WIDTH):
                remaining = add_scaled(
                    load(match, start), -coefficient, load(gram, best * width + start)
                )
                store(match, start, remaining)
                largest = keep_largest(largest, remaining, start, mask)
            best = place_of_largest(largest, mask)
            coefficient = match[best]
            codes[i, best] += coefficient
