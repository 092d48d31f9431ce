"""The base class of the classifiers, which all fit targets of +1 and -1.

There is one output for each class, with the target +1 on that class's rows. With two classes there
is only the second class's output.
"""

from abc import ABC, abstractmethod
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils import Tags, check_random_state
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from oxisparse.arrays import Floats, Ints

Features: TypeAlias = Floats | csr_array


class SignedClassifier(ClassifierMixin, BaseEstimator, ABC):
    """A classifier of dense or sparse rows, whose outputs are positive for their class."""

    random_state: int | None

    def fit(self, X: ArrayLike | csr_array, y: ArrayLike) -> Self:
        """Fit to the rows of X and their classes."""
        features, labels = validate_data(self, X, y, accept_sparse="csr", dtype=np.float64)
        check_classification_targets(labels)
        self.classes_, index = np.unique(labels, return_inverse=True)
        if len(self.classes_) < 2:
            raise ValueError("cannot fit a classifier to one class")
        # Each row gets +1 in its class's column, and -1 in the others.
        targets = 2.0 * np.eye(len(self.classes_))[index] - 1
        if len(self.classes_) == 2:
            targets = targets[:, 1:]
        self._fit(features, targets, check_random_state(self.random_state))
        return self

    def decision_function(self, X: ArrayLike | csr_array) -> Floats:
        """Return each row's score for each class.

        With two classes there is one score per row, which is positive for the second class.
        """
        check_is_fitted(self)
        features = validate_data(self, X, accept_sparse="csr", dtype=np.float64, reset=False)
        outputs = self._outputs(features)
        if not np.isfinite(outputs).all():
            raise FloatingPointError(f"the outputs of the {type(self).__name__} are not finite")
        return outputs[:, 0] if len(self.classes_) == 2 else outputs

    def predict(self, X: ArrayLike | csr_array) -> np.ndarray:
        """Return the predicted class of each row."""
        outputs = self.decision_function(X)
        if outputs.ndim == 1:
            return self.classes_[(outputs > 0).astype(int)]
        return self.classes_[outputs.argmax(axis=1)]

    def __sklearn_tags__(self) -> Tags:
        tags: Any = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    @abstractmethod
    def _fit(self, features: Features, targets: Floats, rng: np.random.RandomState) -> None:
        """Fit to `targets`, which has a column of ±1 for each output."""

    @abstractmethod
    def _outputs(self, features: Features) -> Floats:
        """Return the outputs, with a column for each column of the targets."""


def dense(features: Features) -> Floats:
    """Return the features as a dense array."""
    return features if isinstance(features, np.ndarray) else features.toarray()


def class_members(targets: Floats) -> list[Ints]:
    """Return the row indices of each class, given the ±1 targets."""
    columns = targets.T if targets.shape[1] > 1 else [-targets[:, 0], targets[:, 0]]
    return [np.flatnonzero(column > 0) for column in columns]


def mean_square(features: Features) -> float:
    """Return the mean of the squares of all entries, including a sparse matrix's zeros."""
    values = features if isinstance(features, np.ndarray) else features.data
    return float(np.square(values).sum() / np.prod(features.shape))
