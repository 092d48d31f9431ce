"""Learns a shift-invariant dictionary: a few short atoms, which may lie anywhere in a signal."""

from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

from oxisparse.arrays import Floats
from oxisparse.sparse.learner import unit_rows
from oxisparse.sparse.shift_pursuit import Placements, shift_pursuit


class ConvolutionalDictionary(TransformerMixin, BaseEstimator):
    """Alternates convolutional matching pursuit with a least-squares update of each atom.

    Parameters
    ----------
    n_components, atom_length
        The number of atoms, and the samples in each.
    threshold
        The least coefficient that the pursuit takes. Coefficients are positive.
    max_iter
        The number of alternations.
    init
        The starting atoms, as rows. With None, they are strong stretches of the signals.

    Attributes
    ----------
    components_
        The atoms, as rows of unit norm.
    """

    def __init__(
        self,
        n_components: int = 8,
        *,
        atom_length: int = 32,
        threshold: float = 1.0,
        max_iter: int = 20,
        init: ArrayLike | None = None,
        random_state: int | None = None,
    ) -> None:
        self.n_components = n_components
        self.atom_length = atom_length
        self.threshold = threshold
        self.max_iter = max_iter
        self.init = init
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: object = None) -> Self:
        """Learn from the rows of X, each of which is a signal that is longer than an atom."""
        signal = self._joined(validate_data(self, X, dtype=np.float64))
        rng = check_random_state(self.random_state)
        if self.init is None:
            atoms = _strong_stretches(signal, self.n_components, self.atom_length, rng)
        else:
            atoms = unit_rows(np.array(self.init, dtype=float))
        if atoms.shape != (self.n_components, self.atom_length):
            raise ValueError(f"init has the shape {atoms.shape}, and not that of the atoms")
        for step in range(self.max_iter):
            found = shift_pursuit(signal, atoms, self.threshold)
            residual = signal - found.rebuilt(atoms, len(signal))
            _update(atoms, found, residual, rng)
            if step < self.max_iter // 2:  # later on, the atoms only settle
                atoms = unit_rows(np.array([_centred(atom) for atom in atoms]))
        self.components_, self.n_iter_ = atoms, self.max_iter
        return self

    def transform(self, X: ArrayLike) -> Floats:
        """Return each row's codes: atom by atom, the coefficient of a use around each sample."""
        check_is_fitted(self)
        signals = validate_data(self, X, dtype=np.float64, reset=False)
        codes = np.zeros((len(signals), self.n_components, signals.shape[1]))
        margins = self.atom_length // 2, (self.atom_length - 1) // 2
        for signal, own in zip(signals, codes, strict=True):
            found = shift_pursuit(np.pad(signal, margins), self.components_, self.threshold)
            np.add.at(own, (found.atoms, found.starts), found.amplitudes)
        return codes.reshape(len(signals), -1)

    def _joined(self, signals: Floats) -> Floats:
        """One signal, with zeros between the rows, so that no atom reaches from one to the next."""
        return np.pad(signals, ((0, 0), (self.atom_length // 2 + 1,) * 2)).ravel()


def _update(atoms: Floats, found: Placements, residual: Floats, rng: np.random.RandomState) -> None:
    """Move each atom by the mean residual under its uses. An unused one starts afresh."""
    length = atoms.shape[1]
    for k, atom in enumerate(atoms):
        own = found.atoms == k
        if not own.any():
            atom[:] = _strong_stretches(residual, 1, length, rng)[0]
            continue
        places, amplitudes = found.starts[own, None] + np.arange(length), found.amplitudes[own]
        change = amplitudes @ residual[places] / (amplitudes @ amplitudes)
        np.subtract.at(residual, places, np.outer(amplitudes, change))
        atom += change
        atom /= np.linalg.norm(atom)


def _centred(atom: Floats) -> Floats:
    """An atom that drifts to one side would be cut off there."""
    shift = round((len(atom) - 1) / 2 - float(np.arange(len(atom)) @ atom**2))
    return np.pad(atom, len(atom))[len(atom) - shift :][: len(atom)]


def _strong_stretches(
    signal: Floats, count: int, length: int, rng: np.random.RandomState
) -> Floats:
    """Drawn by the square of their energy, with a little noise so that none is zero."""
    windows = sliding_window_view(signal, length)
    weights = np.convolve(signal**2, np.hanning(length + 2)[1:-1], "valid") ** 2 + 1e-300
    drawn = windows[rng.choice(len(windows), count, p=weights / weights.sum())]
    return unit_rows(drawn + 1e-6 * rng.standard_normal(drawn.shape))
