"""The Gaussian support vector machine that Rolón 2017 checks its network against."""

import numpy as np

from oxisparse.arrays import Floats
from oxisparse.classifiers.signed import Features, SignedClassifier, dense

_BLOCK = 128  # rows whose kernel values are held at a time


class SVMClassifier(SignedClassifier):
    """A support vector machine with a Gaussian kernel, which fits one class against the rest.

    It is trained by scikit-learn's SVC, and kept as plain arrays so that it can be stored.

    Parameters
    ----------
    penalty : float
        The SVC's C. The kernel's width follows the SVC's rule ``gamma="scale"``.
    max_rows : int
        Training time grows with the square of the rows, so at most this many are drawn.
    random_state : int or None
        Seeds the draw of the training rows.

    Attributes
    ----------
    classes_ : array of shape (n_classes,)
        The class labels, in sorted order.
    support_vectors_ : array of shape (n_support_vectors, n_features)
        The training rows that the decision function depends on.

    Examples
    --------
    >>> from oxisparse.classifiers import SVMClassifier
    >>> features = [[0, 0], [0, 1], [3, 3], [3, 4]]
    >>> svm = SVMClassifier(random_state=0).fit(features, ["normal", "normal", "event", "event"])
    >>> svm.predict([[0.5, 0.5], [3.5, 3.5]]).tolist()
    ['normal', 'event']
    """

    def __init__(
        self, penalty: float = 1.0, *, max_rows: int = 8000, random_state: int | None = None
    ) -> None:
        self.penalty = penalty
        self.max_rows = max_rows
        self.random_state = random_state

    def _fit(self, features: Features, targets: Floats, rng: np.random.RandomState) -> None:
        from sklearn.svm import SVC  # slow to import, and rarely needed

        rows = np.sort(rng.permutation(len(targets))[: self.max_rows])
        inputs = dense(features[rows])
        self.gamma_ = 1 / (inputs.shape[1] * inputs.var() or 1.0)
        weights = np.zeros(targets[rows].shape)
        self.intercepts_ = np.zeros(targets.shape[1])
        for k, column in enumerate(targets[rows].T):
            machine = SVC(C=self.penalty, gamma=self.gamma_).fit(inputs, column)
            weights[machine.support_, k] = machine.dual_coef_[0]
            self.intercepts_[k] = machine.intercept_[0]
        support = weights.any(axis=1)
        self.support_vectors_ = inputs[support]
        self.weights_ = weights[support]

    def _outputs(self, features: Features) -> Floats:
        # For a row x and a support vector s, the kernel's exponent is one inner product:
        # -γ|x - s|² = γ (x, |x|², 1) · (2s, -1, -|s|²).
        vectors = self.support_vectors_
        right = np.vstack([2 * vectors.T, -np.ones(len(vectors)), -np.square(vectors).sum(axis=1)])
        outputs = []
        for first in range(0, features.shape[0], _BLOCK):
            rows = dense(features[first : first + _BLOCK])
            left = np.column_stack([rows, np.square(rows).sum(axis=1), np.ones(len(rows))])
            exponents = (self.gamma_ * left) @ right
            outputs.append(np.exp(exponents, out=exponents) @ self.weights_)
        return np.vstack(outputs) + self.intercepts_
