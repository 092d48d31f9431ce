"""Learns a dictionary whose atoms tell several classes apart.

This is the method of Rolón's seminar of 2017 (equations 14 and 15, Algorithm 1) and of its later
form, discriminant atom selection with K-SVD (DAS-KSVD). docs/papers.md describes both. They differ
in the measure that ranks an atom for a class: the seminar uses `discriminability`, and DAS-KSVD
uses `combined_measure`.
"""

import logging
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array
from sklearn.utils import Tags, check_random_state
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import validate_data

from oxisparse.arrays import Floats, Ints
from oxisparse.sparse.batch_omp import omp
from oxisparse.sparse.ksvd import KSVD
from oxisparse.sparse.learner import Dictionary

logger = logging.getLogger(__name__)


class DiscriminativeKSVD(Dictionary):
    """A dictionary with equally many discriminative atoms for each class.

    Each round learns a K-SVD dictionary on a sample of the signals, and keeps the best atom for
    each class. Samples are drawn as in DAS-KSVD: a signal's weight halves each time it is drawn,
    and the noise that is added to the sample grows with each round.

    Parameters
    ----------
    atoms_per_class : int
        The number of rounds, I.
    n_candidates : int
        The number of atoms that each round's K-SVD learns.
    n_nonzero : int
        Atoms per signal, in learning and in `transform`.
    signals_per_class : int
        The number of signals that each round draws from each class.
    max_iter : int
        The passes of each round's K-SVD.
    noise : float
        The noise's standard deviation grows by this in each round, in the signals' own units.
    measure : (float, float) or None
        α and β of DAS-KSVD's combined measure. None takes the seminar's equation 15.
    random_state : int or None
        Seeds the samples, the noise and K-SVD.

    Attributes
    ----------
    components_ : array of shape (n_classes * atoms_per_class, n_features)
        The atoms of the first class, then of the second, and so on (equation 14).
    classes_ : array of shape (n_classes,)
        The class labels, in sorted order.

    Examples
    --------
    Each class varies along one axis, and gets that axis as its atom.

    >>> import numpy as np
    >>> from oxisparse.sparse import DiscriminativeKSVD
    >>> signals = [[1, 0, 0], [2, 0, 0], [0, 0, 1], [0, 0, 3]]
    >>> learner = DiscriminativeKSVD(1, n_candidates=2, n_nonzero=1, random_state=0)
    >>> np.abs(learner.fit(signals, ["a", "a", "b", "b"]).components_).round(2)
    array([[1., 0., 0.],
           [0., 0., 1.]])
    """

    def __init__(
        self,
        atoms_per_class: int = 50,
        *,
        n_candidates: int = 128,
        n_nonzero: int = 8,
        signals_per_class: int = 500,
        max_iter: int = 5,
        noise: float = 0.02,
        measure: tuple[float, float] | None = None,
        random_state: int | None = None,
    ) -> None:
        self.atoms_per_class = atoms_per_class
        self.n_candidates = n_candidates
        self.n_nonzero = n_nonzero
        self.signals_per_class = signals_per_class
        self.max_iter = max_iter
        self.noise = noise
        self.measure = measure
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Learn from the rows of X and their classes."""
        signals, labels = validate_data(self, X, y, dtype=np.float64)
        check_classification_targets(labels)
        self.classes_, classes = np.unique(labels, return_inverse=True)
        rng = check_random_state(self.random_state)
        weights = np.ones(len(signals))
        rounds = []
        for i in range(self.atoms_per_class):
            drawn = self._draw(classes, weights, rng)
            weights[drawn] /= 2
            noise = rng.normal(0, self.noise * i, (len(drawn), signals.shape[1]))
            rounds.append(self._one_atom_per_class(signals[drawn] + noise, classes[drawn], rng))
            logger.info("round %d of %d", i + 1, self.atoms_per_class)
        self.components_ = np.stack(rounds, axis=1).reshape(-1, signals.shape[1])
        self.n_iter_ = self.max_iter
        return self

    def __sklearn_tags__(self) -> Tags:
        tags: Any = super().__sklearn_tags__()
        tags.target_tags.required = True
        return tags

    def _draw(self, classes: Ints, weights: Floats, rng: np.random.RandomState) -> Ints:
        """Draw rows from each class without replacement, in proportion to their weights."""
        # Sorting by exponential noise over weight is the same as drawing rows one by one.
        order = np.argsort(rng.exponential(size=len(weights)) / weights)
        by_class = (order[classes[order] == k] for k in range(len(self.classes_)))
        return np.concatenate([rows[: self.signals_per_class] for rows in by_class])

    def _one_atom_per_class(
        self, signals: Floats, classes: Ints, rng: np.random.RandomState
    ) -> Floats:
        """Return the most discriminative atom for each class (Algorithm 1, lines 4 to 20).

        If no atom favours some classes, K-SVD is run again on the signals of those classes alone.
        """
        kept = np.zeros((len(self.classes_), signals.shape[1]))
        while len(classes):
            remaining, position = np.unique(classes, return_inverse=True)
            learner = KSVD(
                self.n_candidates,
                n_nonzero=self.n_nonzero,
                max_iter=self.max_iter,
                random_state=rng.randint(2**31),
            )
            # Signals that are all zero use no atom, so any atom serves their class.
            atoms = learner.fit(signals if signals.any() else signals + 1).components_
            codes = omp(signals, atoms, self.n_nonzero)
            if self.measure is None:
                margins = discriminability(codes, position)
            else:
                margins = combined_measure(codes, signals - codes @ atoms, position, *self.measure)
            has_atom = margins.max(axis=0) > 0
            if not has_atom.any():  # classes that cannot be told apart would retry for ever
                has_atom[:] = True
            kept[remaining[has_atom]] = atoms[margins.argmax(axis=0)[has_atom]]
            # Go on with only the signals whose class still has no atom.
            signals = signals[~has_atom[position]]
            classes = classes[~has_atom[position]]
        return kept


def discriminability(codes: csr_array, classes: Ints) -> Floats:
    """Return D(j, k) for each atom j and class k (equation 15).

    D is the atom's activation frequency in that class, minus its highest one in any other class.
    """
    members = np.eye(classes.max() + 1)[classes]
    frequencies = (codes != 0).T @ members / members.sum(axis=0)
    rivals = [
        np.delete(frequencies, k, axis=1).max(axis=1, initial=0) for k in range(members.shape[1])
    ]
    return frequencies - np.transpose(rivals)


def combined_measure(
    codes: csr_array, residuals: Floats, classes: Ints, alpha: float, beta: float
) -> Floats:
    """Return DAS-KSVD's measure α·m_af + β·m_cm + (1 - α - β)·m_re for each atom and class.

    An atom gets its value in the class that uses it most often, and 0 in the others. Each term
    compares that class with the runner-up: m_af by activation frequency, m_cm by mean coefficient
    magnitude, and m_re by the mean squared residual without the atom.
    """
    members = np.eye(classes.max() + 1)[classes]
    # After this, multiplying by `members` averages over each class's signals.
    members /= members.sum(axis=0)
    frequency = (codes != 0).T @ members
    magnitude = abs(codes).T @ members
    if members.shape[1] == 1:
        return frequency
    # OMP's residual is orthogonal to the atoms in use, so leaving one out adds its coefficient².
    error = (residuals**2).sum(axis=1) @ members + (codes**2).T @ members
    atoms = np.arange(codes.shape[1])
    top, rival = np.argsort(-frequency, kind="stable").T[:2]

    def lead(values: Floats, larger: Ints, smaller: Ints) -> Floats:
        """Return each atom's relative excess in class `larger` over class `smaller`, or 0."""
        above, below = values[atoms, larger], values[atoms, smaller]
        return np.maximum(above - below, 0) / np.where(above > 0, above, 1)

    measure = np.zeros(frequency.shape)
    measure[atoms, top] = frequency.any(axis=1) * (
        alpha * lead(frequency, top, rival)
        + beta * lead(magnitude, top, rival)
        + (1 - alpha - beta) * lead(error, rival, top)
    )
    return measure
