"""Orthogonal matching pursuit of many signals on one dictionary (Batch-OMP)."""

from collections.abc import Iterator, Sequence

import numba
import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from oxisparse.arrays import Floats, Ints
from oxisparse.sparse.problem import as_problem
from oxisparse.sparse.subspace import row_space

# A signal is finished once no atom matches more than this share of its norm,
_RESIDUAL_TOLERANCE = 1e-9
# or once the best atom has less than this share of its energy outside the span of those chosen.
_PIVOT_TOLERANCE = 1e-12
_BLOCK = 4096


def omp(signals: ArrayLike, dictionary: ArrayLike, n_nonzero: int) -> csr_array:
    """Code each signal with at most `n_nonzero` atoms, by orthogonal matching pursuit.

    A signal gets fewer atoms if its residual vanishes first, or if no independent atom is left.
    So no code is longer than the dictionary's rank, and an all-zero signal has an empty one.

    Parameters
    ----------
    signals : array of shape (n_signals, n_features)
    dictionary : array of shape (n_atoms, n_features)
        Atoms are chosen by angle, so they need not have unit norm.
    n_nonzero : int

    Returns
    -------
    csr_array of shape (n_signals, n_atoms)
        Codes such that ``codes @ dictionary`` approximates `signals`.
    """
    return next(omp_path(signals, dictionary, [n_nonzero]))


def omp_path(
    signals: ArrayLike, dictionary: ArrayLike, sparsities: Sequence[int]
) -> Iterator[csr_array]:
    """The codes at each sparsity, from one pursuit: a shorter pursuit is the start of a longer."""
    signals, dictionary = as_problem(signals, dictionary, min(sparsities))
    norms = np.linalg.norm(dictionary, axis=1)
    norms[norms == 0] = 1.0
    basis = row_space(dictionary / norms[:, None])
    atoms = dictionary @ basis.T / norms[:, None]
    levels = np.minimum(sparsities, len(basis))
    chosen = np.zeros((len(signals), levels.max()), dtype=np.int32)
    values = np.zeros((len(levels), *chosen.shape))
    gram = atoms @ atoms.T
    for first in range(0, len(signals), _BLOCK):
        rows = slice(first, first + _BLOCK)
        floors = _RESIDUAL_TOLERANCE * np.linalg.norm(signals[rows], axis=1)
        correlations = signals[rows] @ basis.T @ atoms.T
        _pursue(correlations, floors, gram, levels, chosen, values, first)
    for coefficients in values:
        used = coefficients != 0
        indptr = np.r_[0, np.cumsum(used.sum(axis=1))]
        codes = csr_array(
            ((coefficients / norms[chosen])[used], chosen[used], indptr),
            shape=(len(signals), len(atoms)),
        )
        codes.sort_indices()
        yield codes


@numba.njit(cache=True, nogil=True, fastmath=True)
def _pursue(
    correlations: Floats,
    floors: Floats,
    gram: Floats,
    levels: Ints,
    chosen: Ints,
    values: Floats,
    first: int,
) -> None:
    """Fill `chosen` and `values` from row `first` on, given each signal's match with each atom.

    The chosen atoms are orthonormalised implicitly. ``overlap[k]`` is the k-th orthonormal
    direction's inner product with every atom, and ``weight[k]`` its inner product with the signal.
    """
    n_atoms, depth = len(gram), chosen.shape[1]
    overlap, weight = np.empty((depth, n_atoms)), np.empty(depth)
    for i in range(len(correlations)):
        match, support, k = correlations[i], chosen[first + i], 0
        while k < depth:
            best = np.argmax(np.abs(match))
            pivot = gram[best, best]
            for j in range(k):
                pivot -= overlap[j, best] ** 2
            if abs(match[best]) <= floors[i] or pivot <= _PIVOT_TOLERANCE:
                break
            row = overlap[k]
            for m in range(n_atoms):
                row[m] = gram[best, m]
            for j in range(k):
                share = overlap[j, best]
                for m in range(n_atoms):
                    row[m] -= share * overlap[j, m]
            scale = 1 / np.sqrt(pivot)
            step = weight[k] = match[best] * scale
            for m in range(n_atoms):
                row[m] *= scale
                match[m] -= step * row[m]
            support[k] = best
            k += 1
        for level in range(len(levels)):
            code, used = values[level, first + i], min(k, levels[level])
            for a in range(used - 1, -1, -1):
                total = weight[a]
                for b in range(a + 1, used):
                    total -= overlap[a, support[b]] * code[b]
                code[a] = total / overlap[a, support[a]]
