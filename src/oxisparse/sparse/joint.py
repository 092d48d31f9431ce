"""Chooses atoms jointly, by a greedy search. This method is ours, and is not in the papers.

Section 4 of Rolón 2018 defines the best sub-dictionary as the set of atoms that together tell the
classes apart best, and then ranks the atoms one by one because that problem is hard. At a sparsity
of 1 it can be searched greedily. A signal's code then has one coefficient, whose size is the
signal's largest absolute correlation with the chosen atoms. The search adds, one at a time, the
atom with which that size has the best AUC.
"""

import numpy as np

from oxisparse.arrays import Bools, Floats, Ints
from oxisparse.numerics.compiling import compiled

# Sizes are rounded to levels on a logarithmic scale, so that an AUC is a sum over a histogram.
_LEVELS, _LEVELS_PER_OCTAVE = 512, 32


def joint_order(signals: Floats, atoms: Floats, positive: Bools, count: int | None = None) -> Ints:
    """Return the indices of `count` atoms, or of all, in the order in which the search adds them.

    An AUC is the better the further it is from 0.5, so it does not matter which class is positive.
    The atoms must have unit norm.
    """
    levels = _correlation_levels(signals, atoms)
    return _search(levels, positive.astype(np.int64), min(count or len(atoms), len(atoms)))


def _correlation_levels(signals: Floats, atoms: Floats) -> Ints:
    """Return the level of each signal's absolute correlation with each atom.

    The levels span 16 octaves, with the median norm of the signals in the middle.
    """
    norms = np.linalg.norm(signals, axis=1)
    typical = np.median(norms[norms > 0]) if norms.any() else 1.0
    sizes = np.abs((signals / typical).astype(np.float32) @ atoms.T.astype(np.float32))
    with np.errstate(divide="ignore"):
        levels = _LEVELS_PER_OCTAVE * np.log2(sizes) + _LEVELS // 2
    return levels.clip(0, _LEVELS - 1).astype(np.int16)


@compiled()
def _search(levels: Ints, classes: Ints, count: int) -> Ints:
    """Add `count` atoms greedily, given each signal's level with each atom and its class."""
    n_signals, n_atoms = levels.shape
    # For each atom, both classes' histograms of the codes' sizes if that atom were added next.
    histograms = np.zeros((n_atoms, 2, _LEVELS), np.int32)
    for i in range(n_signals):
        for atom in range(n_atoms):
            histograms[atom, classes[i], levels[i, atom]] += 1
    sizes = np.zeros(n_signals, np.int16)  # on the atoms that have been chosen so far
    is_chosen = np.zeros(n_atoms, np.bool_)
    order = np.zeros(count, np.int64)
    for step in range(count):
        best, best_separation = 0, -1
        for atom in range(n_atoms):
            separation = -1 if is_chosen[atom] else _separation(histograms[atom])
            if separation > best_separation:
                best, best_separation = atom, separation
        order[step], is_chosen[best] = best, True
        # Only the signals that the new atom takes over move in the histograms, and they are few.
        for i in range(n_signals):
            size = levels[i, best]
            if size > sizes[i]:
                for atom in range(n_atoms):
                    histograms[atom, classes[i], max(levels[i, atom], sizes[i])] -= 1
                    histograms[atom, classes[i], max(levels[i, atom], size)] += 1
                sizes[i] = size
    return order


@compiled()
def _separation(histograms: Ints) -> int:
    """Return |2 AUC - 1| times the number of pairs, from the histograms of two classes."""
    lead = first_below = second_below = 0
    for level in range(_LEVELS):
        first, second = histograms[0, level], histograms[1, level]
        lead += first * second_below - second * first_below
        first_below += first
        second_below += second
    return abs(lead)
