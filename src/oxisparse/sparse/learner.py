"""The base classes of the dictionary learners, as scikit-learn transformers."""

from abc import ABC, abstractmethod
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array
from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin
from sklearn.utils import check_array, check_random_state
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

    def inverse_transform(self, X: ArrayLike | csr_array) -> Floats:
        """Return the signals that the rows of X, which are dense or sparse codes, stand for."""
        check_is_fitted(self)
        return checked_codes(X, len(self.components_)) @ self.components_

    def score(self, X: ArrayLike, y: object = None) -> float:
        """Return the share of the signals' energy that their codes reproduce."""
        return explained_share(X, self.inverse_transform(self.transform(X)))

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
        # Learn in the coordinates of the signals' span, and map the atoms back at the end.
        signals = signals @ basis.T
        signals = signals[signals.any(axis=1)]
        rng = check_random_state(self.random_state)
        drawn = signals[rng.permutation(len(signals))[: self.n_components]]
        # Random atoms make up the number if there are fewer signals than atoms.
        filler = rng.standard_normal((self.n_components - len(drawn), len(basis)))
        atoms = self._learn(signals, unit_rows(np.vstack([drawn, filler])), rng)
        self.components_ = unit_rows(atoms @ basis)
        self.n_iter_ = self.max_iter
        return self

    @abstractmethod
    def _learn(self, signals: Floats, atoms: Floats, rng: np.random.RandomState) -> Floats:
        """Return the atoms that are learned from these starting atoms."""


def checked_codes(codes: ArrayLike | csr_array, n_columns: int) -> Any:
    """Return codes as a float array or CSR matrix, and refuse another number of columns."""
    checked = check_array(codes, accept_sparse="csr", dtype=np.float64)
    if checked.shape[1] != n_columns:
        raise ValueError(f"the codes have {checked.shape[1]} columns, and need {n_columns}")
    return checked


def explained_share(signals: ArrayLike, rebuilt: Floats) -> float:
    """Return 1 minus the residual's share of the signals' energy."""
    rows = np.asarray(signals, dtype=float)
    return float(1 - np.square(rows - rebuilt).sum() / (np.square(rows).sum() or 1))


def unit_rows(rows: Floats) -> Floats:
    """Return the rows scaled to unit norm."""
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)


def duplicates(atoms: Floats) -> Bools:
    """Return whether each unit-norm atom is a near copy of an earlier one, or of its negative."""
    return np.triu(np.abs(atoms @ atoms.T), 1).max(axis=0) > DUPLICATE_COSINE
