"""Orthogonal matching pursuit of many signals on one dictionary (Batch-OMP)."""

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
from oxisparse.sparse.omp_kernel import close_up, panels, pursue
from oxisparse.sparse.problem import NOT_FINITE, as_problem
from oxisparse.sparse.subspace import row_space

_BLOCK_ROWS = 2048

Result = TypeVar("Result")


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
    signals, dictionary = as_problem(signals, dictionary, min(sparsities), check_signals=False)
    return Pursuit(dictionary).path(signals, sparsities)


class Pursuit:
    """A dictionary, laid out once for many calls of OMP on contiguous float64 signals."""

    def __init__(self, dictionary: Floats) -> None:
        norms = np.linalg.norm(dictionary, axis=1)
        scales = 1 / np.where(norms > 0, norms, 1.0)
        atoms = dictionary * scales[:, None]
        basis = row_space(atoms)
        self._shape, self._rank = atoms.shape, max(1, len(basis))
        if len(basis) * sum(atoms.shape) < atoms.size:  # going through the atoms' span is less work
            atoms = atoms @ basis.T
        else:
            basis = basis[:0]
        self._layout = (panels(basis.T), panels(atoms.T), panels(atoms @ atoms.T), scales)

    def __call__(self, signals: Floats, n_nonzero: int) -> csr_array:
        """The codes."""
        return next(self.path(signals, [n_nonzero]))

    def path(self, signals: Floats, sparsities: Sequence[int]) -> Iterator[csr_array]:
        """The codes at each sparsity."""
        if signals.shape[1:] != self._shape[1:]:
            raise ValueError(f"signals of shape {signals.shape} do not fit atoms of {self._shape}")
        levels = np.minimum(sparsities, self._rank)
        signals = np.ascontiguousarray(signals).view()
        signals.flags.writeable = False  # one signature, whether or not the caller's array is so
        counts = np.empty((len(levels), len(signals)), dtype=np.int32)
        chosen = np.empty((*counts.shape, levels.max()), dtype=np.int32)
        values = np.empty(chosen.shape)
        work = partial(pursue, signals, *self._layout, levels, chosen, values, counts)
        if not all(over_rows(work, len(signals))):
            raise ValueError(NOT_FINITE)
        for indices, data, lengths in zip(chosen, values, counts, strict=True):
            close_up(indices, data, lengths)
            bounds = np.zeros(len(signals) + 1, dtype=np.int32 if data.size < 2**31 else np.int64)
            np.cumsum(lengths, out=bounds[1:])
            entries = (data.ravel()[: bounds[-1]], indices.ravel()[: bounds[-1]], bounds)
            yield csr_array(entries, shape=(len(signals), self._shape[0]))


def thread_count() -> int:
    """Numba's count, or ``OMP_NUM_THREADS`` if that is less, as Snakemake sets it."""
    limit = os.environ.get("OMP_NUM_THREADS", "")
    return (
        min(numba.get_num_threads(), int(limit) or 1)
        if limit.isdecimal()
        else numba.get_num_threads()
    )


def over_rows(work: Callable[[int, int], Result], n_rows: int) -> list[Result]:
    """Call ``work(first, past)``, which must release the GIL, so that it covers all rows."""
    if n_rows <= _BLOCK_ROWS or (count := thread_count()) == 1:
        return [work(0, n_rows)]
    with ThreadPoolExecutor(count) as pool:
        firsts = range(0, n_rows, _BLOCK_ROWS)
        return list(pool.map(lambda first: work(first, min(first + _BLOCK_ROWS, n_rows)), firsts))
