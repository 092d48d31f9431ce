"""Orthogonal matching pursuit (OMP) of many signals on one dictionary (Batch-OMP).

OMP builds a code one atom at a time. It adds the atom that best matches the residual, and refits
all coefficients by least squares. Batch-OMP computes the atoms' Gram matrix once, and uses it for
every signal. This module prepares the matrices and the threads, and `omp_kernel` has the loop.
"""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import TypeVar

import numba
import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from oxisparse.arrays import Floats
from oxisparse.sparse.omp_kernel import pack_rows, panels, pursue
from oxisparse.sparse.problem import NOT_FINITE, as_problem
from oxisparse.sparse.subspace import row_space

_BLOCK_ROWS = 2048  # signals that a thread codes at a time

Result = TypeVar("Result")


def omp(
    signals: ArrayLike,
    dictionary: ArrayLike,
    n_nonzero: int | None = None,
    *,
    tol: float | None = None,
) -> csr_array:
    """Code each signal with at most `n_nonzero` atoms, by orthogonal matching pursuit.

    A signal gets fewer atoms if its residual vanishes first, or if no independent atom is left.
    So no code is longer than the dictionary's rank, and an all-zero signal has an empty one.

    Parameters
    ----------
    signals : array of shape (n_signals, n_features)
        The signals, as rows.
    dictionary : array of shape (n_atoms, n_features)
        The atoms, as rows. They are chosen by angle, so they need not have unit norm.
    n_nonzero : int or None
        The greatest number of atoms in a code. It may be left out if `tol` is given.
    tol : float or None
        A code gets no further atom once its residual's squared norm is at most this, as in
        scikit-learn. If both limits are given, the one that is reached first holds.

    Returns
    -------
    csr_array of shape (n_signals, n_atoms)
        Codes such that ``codes @ dictionary`` approximates `signals`.

    Raises
    ------
    ValueError
        If the shapes do not match, a value is not finite, or a limit is missing or impossible.

    Examples
    --------
    >>> from oxisparse.sparse import omp
    >>> dictionary = [[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 0]]
    >>> omp([[2, 2, 0], [3, 0, -1]], dictionary, n_nonzero=2).toarray()
    array([[ 0.,  0.,  0.,  2.],
           [ 3.,  0., -1.,  0.]])
    """
    if tol is not None and not 0 <= tol < np.inf:
        raise ValueError(f"tol must be a finite number of 0 or more, not {tol!r}")
    if n_nonzero is None and tol is None:
        raise ValueError("omp needs n_nonzero or tol")
    limit = np.iinfo(np.int32).max if n_nonzero is None else n_nonzero
    signals, dictionary = as_problem(signals, dictionary, limit, check_signals=False)
    return next(Pursuit(dictionary).path(signals, [limit], tol))


def omp_path(
    signals: ArrayLike, dictionary: ArrayLike, sparsities: Sequence[int]
) -> Iterator[csr_array]:
    """Yield the OMP codes at each sparsity.

    One pursuit gives them all, because a shorter pursuit is the start of a longer one.
    """
    signals, dictionary = as_problem(signals, dictionary, min(sparsities), check_signals=False)
    return Pursuit(dictionary).path(signals, sparsities)


class Pursuit:
    """An OMP coder that is prepared once for many calls on one dictionary.

    The signals must be float64.
    """

    def __init__(self, dictionary: Floats) -> None:
        norms = np.linalg.norm(dictionary, axis=1)
        scales = 1 / np.where(norms > 0, norms, 1.0)
        atoms = dictionary * scales[:, None]
        basis = row_space(atoms)
        self._shape = atoms.shape
        self._rank = max(1, len(basis))
        # Work in the coordinates of the atoms' span if that takes fewer multiplications.
        if len(basis) * sum(atoms.shape) < atoms.size:
            atoms = atoms @ basis.T
        else:
            basis = basis[:0]  # an empty basis tells the kernel to take the signals as they are
        self._layout = (panels(basis.T), panels(atoms.T), panels(atoms @ atoms.T), scales)

    def __call__(self, signals: Floats, n_nonzero: int) -> csr_array:
        """Return the signals' codes, with at most `n_nonzero` atoms each."""
        return next(self.path(signals, [n_nonzero]))

    def path(
        self, signals: Floats, sparsities: Sequence[int], tol: float | None = None
    ) -> Iterator[csr_array]:
        """Yield the signals' codes at each sparsity. `tol` is as for `omp`."""
        if signals.shape[1:] != self._shape[1:]:
            raise ValueError(f"signals of shape {signals.shape} do not fit atoms of {self._shape}")
        levels = np.minimum(sparsities, self._rank)
        signals = np.ascontiguousarray(signals).view()
        signals.flags.writeable = False  # or numba would compile writable arrays separately
        # For each sparsity and signal, the kernel fills in the code's length (`counts`), its atoms
        # (`chosen`) and their coefficients (`values`).
        counts = np.empty((len(levels), len(signals)), dtype=np.int32)
        chosen = np.empty((*counts.shape, levels.max()), dtype=np.int32)
        values = np.empty(chosen.shape)
        tolerance = -np.inf if tol is None else float(tol)
        work = partial(pursue, signals, *self._layout, levels, tolerance, chosen, values, counts)
        if not all(over_rows(work, len(signals))):
            raise ValueError(NOT_FINITE)
        for indices, data, lengths in zip(chosen, values, counts, strict=True):
            pack_rows(indices, data, lengths)
            bounds = np.zeros(len(signals) + 1, dtype=np.int32 if data.size < 2**31 else np.int64)
            np.cumsum(lengths, out=bounds[1:])
            entries = (data.ravel()[: bounds[-1]], indices.ravel()[: bounds[-1]], bounds)
            yield csr_array(entries, shape=(len(signals), self._shape[0]))


def thread_count() -> int:
    """Return numba's number of threads, capped by ``OMP_NUM_THREADS``, which Snakemake sets."""
    limit = os.environ.get("OMP_NUM_THREADS", "")
    if limit.isdecimal():
        return min(numba.get_num_threads(), int(limit) or 1)
    return numba.get_num_threads()


def over_rows(work: Callable[[int, int], Result], n_rows: int) -> list[Result]:
    """Call ``work(first, past)`` on blocks of rows in parallel, and return the results.

    A block runs from the row `first` to just before the row `past`. `work` must release the GIL.
    """
    if n_rows <= _BLOCK_ROWS or thread_count() == 1:
        return [work(0, n_rows)]
    with ThreadPoolExecutor(thread_count()) as pool:
        firsts = range(0, n_rows, _BLOCK_ROWS)
        return list(pool.map(lambda first: work(first, min(first + _BLOCK_ROWS, n_rows)), firsts))
