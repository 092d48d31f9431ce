"""The base classes of the dictionary learners, as scikit-learn transformers."""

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

DUPLICATE_COSINE = 0.99  # two atoms are duplicates if their absolute cosine exceeds this


class Dictionary(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):
    """An estimator that learns unit-norm atoms, and codes signals on them."""

    components_: Floats
    n_nonzero: int

    def transform(self, X: ArrayLike) -> Floats:
        """Return the OMP codes of the rows of X, as a dense array."""
        check_is_fitted(self)
        signals = validate_data(self, X, dtype=np.float64, reset=False)
        return omp(signals, self.components_, self.n_nonzero).toarray()

    @property
    def _n_features_out(self) -> int:
        return len(self.components_)


class DictionaryLearner(Dictionary, ABC):
    """A dictionary that is learned without labels, within the subspace that the signals span."""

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
        signals = validate_data(self, X, dtype=np.float64)
        basis = row_space(signals)
        if not len(basis):
            raise ValueError("cannot learn a dictionary from signals that are all zero")
        signals = signals @ basis.T
        signals = signals[signals.any(axis=1)]
        rng = check_random_state(self.random_state)
        drawn = signals[rng.permutation(len(signals))[: self.n_components]]
        filler = rng.standard_normal((self.n_components - len(drawn), len(basis)))
        atoms = self._learn(signals, unit_rows(np.vstack([drawn, filler])), rng)
        self.components_ = unit_rows(atoms @ basis)
        self.n_iter_ = self.max_iter
        return self

    @abstractmethod
    def _learn(self, signals: Floats, atoms: Floats, rng: np.random.RandomState) -> Floats:
        """Return the atoms that are learned from these starting atoms."""


def unit_rows(rows: Floats) -> Floats:
    """Return the rows scaled to unit norm."""
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)


def duplicates(atoms: Floats) -> Bools:
    """Return whether each unit-norm atom is a near copy of an earlier one, or of its negative."""
    return np.triu(np.abs(atoms @ atoms.T), 1).max(axis=0) > DUPLICATE_COSINE
