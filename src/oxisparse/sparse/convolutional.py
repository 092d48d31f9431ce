"""Learns a shift-invariant dictionary: a few short atoms, which may lie anywhere in a signal.

A use is one copy of an atom in a signal, with its position and its amplitude.
"""

from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy.sparse import csr_array
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

from oxisparse.arrays import Floats
from oxisparse.sparse.learner import checked_codes, explained_share, unit_rows
from oxisparse.sparse.shift_pursuit import Placements, shift_pursuit


class ConvolutionalDictionary(TransformerMixin, BaseEstimator):
    """A dictionary of short atoms, each of which may be placed anywhere in a signal.

    Learning alternates convolutional matching pursuit with a least-squares update of each atom.

    Parameters
    ----------
    n_components : int
        The number of atoms.
    atom_length : int
        The number of samples in an atom.
    threshold : float
        The smallest coefficient that the pursuit accepts. Coefficients are positive.
    max_iter : int
        The number of alternations.
    init : array of shape (n_components, atom_length) or None
        The starting atoms. With None, they are high-energy stretches of the signals.
    random_state : int or None
        Seeds the choice of the starting atoms, and of the replacements for unused ones.

    Attributes
    ----------
    components_ : array of shape (n_components, atom_length)
        The atoms, of unit norm.

    Examples
    --------
    Learn the shape of a bump that occurs twice, and find the samples at which it is centred.

    >>> import numpy as np
    >>> from oxisparse.sparse import ConvolutionalDictionary
    >>> signals = np.zeros((1, 60))
    >>> signals[0, 10:15] = signals[0, 40:45] = [1, 2, 4, 2, 1]
    >>> learner = ConvolutionalDictionary(1, atom_length=5, random_state=0).fit(signals)
    >>> learner.components_.round(1)
    array([[0.2, 0.4, 0.8, 0.4, 0.2]])
    >>> np.flatnonzero(learner.transform(signals)).tolist()
    [12, 42]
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
            uses = shift_pursuit(signal, atoms, self.threshold)
            residual = signal - uses.rebuilt(atoms, len(signal))
            _update_atoms(atoms, uses, residual, rng)
            if step < self.max_iter // 2:  # in the second half, the atoms are left to settle
                atoms = unit_rows(np.array([_centred(atom) for atom in atoms]))
        self.components_, self.n_iter_ = atoms, self.max_iter
        return self

    def transform(self, X: ArrayLike) -> Floats:
        """Return each signal's code as a row of ``n_components * n_samples`` coefficients.

        The row holds one block for each atom. A coefficient stands at the sample on which that use
        of the atom is centred.
        """
        check_is_fitted(self)
        signals = validate_data(self, X, dtype=np.float64, reset=False)
        codes = np.zeros((len(signals), self.n_components, signals.shape[1]))
        margins = self.atom_length // 2, (self.atom_length - 1) // 2
        for signal, code in zip(signals, codes, strict=True):
            uses = shift_pursuit(np.pad(signal, margins), self.components_, self.threshold)
            np.add.at(code, (uses.atoms, uses.starts), uses.amplitudes)
        return codes.reshape(len(signals), -1)

    def inverse_transform(self, X: ArrayLike) -> Floats:
        """Return the signals that the rows of X, which are codes from `transform`, stand for."""
        check_is_fitted(self)
        n_samples = self.n_features_in_
        codes = csr_array(checked_codes(X, self.n_components * n_samples))
        signals = np.zeros((codes.shape[0], n_samples + self.atom_length - 1))
        for i, signal in enumerate(signals):
            row = codes[[i]]
            uses = Placements(row.indices // n_samples, row.indices % n_samples, row.data)
            signal += uses.rebuilt(self.components_, len(signal))
        return signals[:, self.atom_length // 2 :][:, :n_samples]  # without the margins

    def score(self, X: ArrayLike, y: object = None) -> float:
        """Return the share of the signals' energy that their codes reproduce."""
        return explained_share(X, self.inverse_transform(self.transform(X)))

    def _joined(self, signals: Floats) -> Floats:
        """Join the rows into one signal, with enough zeros between them that no atom spans two."""
        margin = self.atom_length // 2 + 1
        return np.pad(signals, ((0, 0), (margin, margin))).ravel()


def _update_atoms(
    atoms: Floats, uses: Placements, residual: Floats, rng: np.random.RandomState
) -> None:
    """Refit each atom by least squares on the residual under its uses, in place.

    An unused atom is replaced by a high-energy stretch of the residual.
    """
    length = atoms.shape[1]
    for k, atom in enumerate(atoms):
        is_use = uses.atoms == k
        if not is_use.any():
            atom[:] = _strong_stretches(residual, 1, length, rng)[0]
            continue
        places = uses.starts[is_use, None] + np.arange(length)
        amplitudes = uses.amplitudes[is_use]
        change = amplitudes @ residual[places] / (amplitudes @ amplitudes)
        np.subtract.at(residual, places, np.outer(amplitudes, change))
        atom += change
        atom /= np.linalg.norm(atom)


def _centred(atom: Floats) -> Floats:
    """Shift an atom so that its energy is centred, since drift to one side would cut it off."""
    # The atom has unit norm, so the weighted sum of the indices is its centre of energy.
    shift = round((len(atom) - 1) / 2 - float(np.arange(len(atom)) @ atom**2))
    return np.pad(atom, len(atom))[len(atom) - shift :][: len(atom)]


def _strong_stretches(
    signal: Floats, count: int, length: int, rng: np.random.RandomState
) -> Floats:
    """Draw stretches of the signal at random, weighted by the square of their energy.

    They are returned as rows of unit norm. A little noise is added so that none is all zero.
    """
    windows = sliding_window_view(signal, length)
    weights = np.convolve(signal**2, np.hanning(length + 2)[1:-1], "valid") ** 2 + 1e-300
    drawn = windows[rng.choice(len(windows), count, p=weights / weights.sum())]
    return unit_rows(drawn + 1e-6 * rng.standard_normal(drawn.shape))
