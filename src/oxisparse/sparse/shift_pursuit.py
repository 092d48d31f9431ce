"""Convolutional matching pursuit: a long signal as a sum of shifted, positively scaled atoms.

A use is one such copy of an atom.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from oxisparse.arrays import Floats, Ints
from oxisparse.numerics.compiling import compiled

_BLOCK = 2048  # windows that are correlated at a time, so that the product stays in the cache


class Placements(NamedTuple):
    """The uses of atoms in a signal: for each, the atom's index, first sample and coefficient."""

    atoms: Ints
    starts: Ints
    amplitudes: Floats

    def rebuilt(self, atoms: Floats, n_samples: int) -> Floats:
        """Return the signal of `n_samples` samples that the placed atoms add up to."""
        places = self.starts[:, None] + np.arange(atoms.shape[1])
        values = self.amplitudes[:, None] * atoms[self.atoms]
        return np.bincount(places.ravel(), values.ravel(), n_samples).astype(float)


def shift_pursuit(signal: ArrayLike, atoms: ArrayLike, threshold: float) -> Placements:
    """Code a signal by convolutional matching pursuit.

    Each step subtracts the best matching shifted atom from the residual, until no coefficient
    reaches `threshold`. The atoms are rows of unit norm, and are placed wholly within the signal.
    The uses are returned in the order in which they were taken. The running time is proportional
    to the signal's length.
    """
    signal, atoms = np.asarray(signal, dtype=float), np.asarray(atoms, dtype=float)
    if signal.ndim != 1 or atoms.ndim != 2 or not np.isfinite(signal).all():
        raise ValueError("it takes one finite signal, and atoms as rows")
    if not np.allclose(np.linalg.norm(atoms, axis=1), 1) or not threshold > 0:
        raise ValueError("the atoms must have unit norm, and the threshold must be positive")
    length = atoms.shape[1]
    if len(signal) < length:
        return Placements(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))
    windows = sliding_window_view(signal, length)
    matches = np.empty((len(windows), len(atoms)))
    for first in range(0, len(windows), _BLOCK):
        block = slice(first, first + _BLOCK)
        np.matmul(np.ascontiguousarray(windows[block]), atoms.T, out=matches[block])
    # shifted[j, d] is atom j as seen from a window that starts d - (length - 1) samples after it.
    shifted = sliding_window_view(np.pad(atoms, ((0, 0), (length - 1, length - 1))), length, axis=1)
    return Placements(*_pursue(matches, shifted @ atoms.T, threshold))


@compiled()
def _pursue(matches: Floats, overlaps: Floats, threshold: float) -> tuple[Ints, Ints, Floats]:
    """Run the pursuit, and return the atom, start and amplitude of each use.

    `matches[t, k]` is the residual's inner product with atom k placed at t, and is kept up to date.
    Placing atom j at t with amplitude 1 lowers `matches[t + d - reach, k]` by `overlaps[j, d, k]`.
    A binary tree holds the best match of each stretch, so a step touches only its neighbourhood.
    Node i has the children 2i and 2i + 1, and the root is node 1.
    """
    n_places, reach = len(matches), overlaps.shape[1] // 2
    leaves = 1
    while leaves < n_places:
        leaves *= 2
    tree = np.zeros(2 * leaves)
    _refresh(tree, matches, 0, n_places)
    atoms, starts, amplitudes = [0][:0], [0][:0], [0.0][:0]  # empty lists whose types numba knows
    while tree[1] >= threshold:
        node = 1
        while node < leaves:
            node = 2 * node + (tree[2 * node + 1] > tree[2 * node])
        start, amplitude = node - leaves, tree[1]
        atom = int(np.argmax(matches[start]))
        first, past = max(0, start - reach), min(n_places, start + reach + 1)
        for place in range(first, past):
            for other in range(matches.shape[1]):
                matches[place, other] -= amplitude * overlaps[atom, place - start + reach, other]
        _refresh(tree, matches, first, past)
        atoms.append(atom)
        starts.append(start)
        amplitudes.append(amplitude)
    return np.array(atoms), np.array(starts), np.array(amplitudes)


@compiled()
def _refresh(tree: Floats, matches: Floats, first: int, past: int) -> None:
    """Update the tree's maxima after ``matches[first:past]`` has changed."""
    leaves = len(tree) // 2
    for place in range(first, past):
        best = 0.0
        for atom in range(matches.shape[1]):
            best = max(best, matches[place, atom])
        tree[leaves + place] = best
    low, high = leaves + first, leaves + past - 1
    while low > 1:
        low, high = low // 2, high // 2
        for node in range(low, high + 1):
            tree[node] = max(tree[2 * node], tree[2 * node + 1])
