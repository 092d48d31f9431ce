"""What all dictionary learners share: the estimator interface, seeding and the subspace."""

from abc import ABC, abstractmethod
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

from oxisparse.arrays import Bools, Floats
from oxisparse.sparse.batch_omp import omp
from oxisparse.sparse.subspace import row_space

DUPLICATE_COSINE = 0.99


class Dictionary(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):
    """An estimator that learns unit-norm atoms, and codes signals on them."""

    components_: Floats
    n_nonzero: int

    def transform(self, X: ArrayLike) -> Floats:
        """The OMP codes of the rows of X."""
        check_is_fitted(self)
        signals = validate_data(self, X, dtype=np.float64, reset=False)
        return omp(signals, self.components_, self.n_nonzero).toarray()

    @property
    def _n_features_out(self) -> int:
        return len(self.components_)

    @staticmethod
    def _in_their_span(signals: Floats) -> tuple[Floats, Floats]:
        """The signals' coordinates in the subspace that they span, and its basis."""
        basis = row_space(signals)
        if not len(basis):
            raise ValueError("cannot learn a dictionary from signals that are all zero")
        return signals @ basis.T, basis


class DictionaryLearner(Dictionary, ABC):
    """Learns without labels, in the subspace that the signals span."""

    def __init__(
        self,
        n_components: int = 64,
        *,
        n_nonzero: int = 8,
        max_iter: int = 30,
        random_state: int | None = None,
    ) -> None:
        self.n_components = n_components
        self.n_nonzero = n_nonzero
        self.max_iter = max_iter
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: object = None) -> Self:
        """Learn from the rows of X, starting from randomly chosen ones that are not all zero."""
        signals, basis = self._in_their_span(validate_data(self, X, dtype=np.float64))
        signals = signals[signals.any(axis=1)]
        rng = check_random_state(self.random_state)
        seeds = signals[rng.permutation(len(signals))[: self.n_components]]
        filler = rng.standard_normal((self.n_components - len(seeds), len(basis)))
        atoms = self._learn(signals, unit_rows(np.vstack([seeds, filler])), rng)
        self.components_ = unit_rows(atoms @ basis)
        self.n_iter_ = self.max_iter
        return self

    @abstractmethod
    def _learn(self, signals: Floats, atoms: Floats, rng: np.random.RandomState) -> Floats:
        """Improve the starting atoms."""


def unit_rows(rows: Floats) -> Floats:
    """Each row divided by its norm."""
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)


def duplicates(atoms: Floats) -> Bools:
    """Return whether each unit-norm atom is a near copy of an earlier one, or of its negative."""
    return np.triu(np.abs(atoms @ atoms.T), 1).max(axis=0) > DUPLICATE_COSINE
