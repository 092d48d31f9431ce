"""The extreme learning machine (Huang, Zhu and Siew 2006)."""

from collections.abc import Iterator

import numpy as np
import scipy.linalg
from sklearn.preprocessing import MaxAbsScaler

from oxisparse.arrays import Floats
from oxisparse.classifiers.signed import Features, SignedClassifier

_BLOCK = 2048


class ELMClassifier(SignedClassifier):
    """A random layer of sigmoids, and output weights fitted by least squares.

    Parameters
    ----------
    hidden_per_feature : int
        Hidden units for each input feature.
    ridge : float
        The penalty on the output weights, per training row. A small one keeps the normal
        equations solvable, where the original method takes a pseudo-inverse.
    scale_features : bool
        Whether to divide each feature by its largest magnitude in training.
    random_state : int or None
        Seeds the hidden layer: weights uniform in ±1, biases uniform in 0 to 1.
    """

    def __init__(
        self,
        hidden_per_feature: int = 4,
        *,
        ridge: float = 1e-6,
        scale_features: bool = False,
        random_state: int | None = None,
    ) -> None:
        self.hidden_per_feature = hidden_per_feature
        self.ridge = ridge
        self.scale_features = scale_features
        self.random_state = random_state

    def _fit(self, features: Features, targets: Floats, rng: np.random.RandomState) -> None:
        n_rows, n_features = features.shape
        n_hidden = self.hidden_per_feature * n_features
        self.hidden_weights_ = rng.uniform(-1, 1, (n_features, n_hidden))
        self.hidden_biases_ = rng.uniform(0, 1, n_hidden)
        if self.scale_features:
            self.hidden_weights_ /= MaxAbsScaler().fit(features).scale_[:, None]
        gram = self.ridge * n_rows * np.eye(n_hidden)
        moments = np.zeros((n_hidden, targets.shape[1]))
        for rows, hidden in self._hidden_blocks(features):
            gram += hidden.T @ hidden
            moments += hidden.T @ targets[rows]
        self.output_weights_ = scipy.linalg.cho_solve(scipy.linalg.cho_factor(gram), moments)

    def _outputs(self, features: Features) -> Floats:
        return np.vstack([h @ self.output_weights_ for _, h in self._hidden_blocks(features)])

    def _hidden_blocks(self, features: Features) -> Iterator[tuple[slice, Floats]]:
        """The hidden layer's outputs, a block of rows at a time so that memory stays small."""
        for first in range(0, features.shape[0], _BLOCK):
            rows = slice(first, first + _BLOCK)
            # sigmoid(z) = (1 + tanh(z / 2)) / 2, in place: tanh is vectorised and cannot overflow.
            hidden = features[rows] @ self.hidden_weights_
            hidden += self.hidden_biases_
            hidden *= 0.5
            np.tanh(hidden, out=hidden)
            hidden += 1
            hidden *= 0.5
            yield rows, hidden
