"""Turns any scikit-learn classifier into a detector of filtered windows."""

from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from oxisparse.arrays import Floats
from oxisparse.detectors.base import Training
from oxisparse.detectors.window_detector import WindowDetector
from oxisparse.numerics.seeds import derive_rng
from oxisparse.preprocessing.sampling import sample_classes
from oxisparse.preprocessing.windows import Windowing

PREDICTION_METHODS = ("decision_function", "predict_proba", "predict")
_CHECKED_WINDOWS = 2000  # the training windows on which the decision boundary is looked for
_BISECTIONS = 40  # each halves the distance between the windows on either side of the boundary


@dataclass(eq=False)
class EstimatorDetector(WindowDetector):
    """A detector that scores each window with a scikit-learn classifier.

    The classifier learns from equally many windows of each class, so its decision boundary serves
    as the threshold.
    """

    windowing: Windowing
    estimator: Any
    max_windows_per_class: int
    seed: int
    threshold: float = field(init=False)

    def fit(self, training: Training) -> Self:
        """Fit the estimator to rows of windows, with 1 for an event and 0 for none."""
        windows = map(self.windowing.labelled, training)
        rng = derive_rng(self.seed, "windows")
        sample = sample_classes(windows, self.max_windows_per_class, rng, balanced=True)
        self.estimator.fit(sample.signals, sample.positive.astype(np.int64))
        self.threshold = self._boundary(sample.signals[:_CHECKED_WINDOWS])
        return self

    def score_windows(self, signals: Floats) -> Floats:
        """Return its decision function, or else its probability of an event, or its prediction."""
        column = list(getattr(self.estimator, "classes_", [0, 1])).index(1)  # that of an event
        if hasattr(self.estimator, "decision_function"):
            scores = np.asarray(self.estimator.decision_function(signals))
            if scores.shape[1:] == (2,):
                return scores[:, column]
            return scores if column == 1 else -scores  # it is positive for the second class
        if hasattr(self.estimator, "predict_proba"):
            return np.asarray(self.estimator.predict_proba(signals))[:, column]
        return self.estimator.predict(signals)

    def _boundary(self, signals: Floats) -> float:
        """Return the lowest score at which the estimator's `predict` gives an event.

        That is usually 0 for a decision function and 0.5 for a probability, but it may have been
        tuned. It is then found by bisection between the highest-scoring negative window and the
        lowest-scoring positive one.
        """
        usual = 0.0 if hasattr(self.estimator, "decision_function") else 0.5
        if not hasattr(self.estimator, "predict"):
            return usual
        scores = self.score_windows(signals)
        predicted = np.asarray(self.estimator.predict(signals))
        positives, negatives = scores[predicted == 1], scores[predicted == 0]
        is_binary = len(positives) + len(negatives) == len(scores)
        # The usual one fits, or none can.
        if not is_binary or np.array_equal(scores >= usual, predicted == 1):
            return usual
        if not (len(positives) and len(negatives)):  # it predicts the same for every window
            return float(scores.min() if len(positives) else np.nextafter(scores.max(), np.inf))
        if negatives.max() >= positives.min():  # no threshold reproduces its predictions
            return usual
        # `low` and `high` are windows, each as a batch of one row, and so are the blends between.
        low = signals[predicted == 0][[negatives.argmax()]]
        high = signals[predicted == 1][[positives.argmin()]]
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            if self.estimator.predict(middle)[0] == 1:
                high = middle
            else:
                low = middle
        return float(min(self.score_windows(high)[0], positives.min()))


def estimator_parts(estimator: Any) -> list[Any]:
    """Return an estimator, and those within it, such as the steps of a pipeline."""
    inner = estimator.get_params().values() if hasattr(estimator, "get_params") else []
    return [
        estimator,
        *(each for each in inner if hasattr(each, "fit") and not isinstance(each, type)),
    ]


def is_fitted(estimator: Any) -> bool:
    """Return whether an estimator, or one within it, has a learned attribute such as ``coef_``."""
    attributes = getattr(estimator, "__dict__", {})
    for name, value in attributes.items():
        is_empty = value is None or (isinstance(value, list | dict) and not value)
        if name.endswith("_") and not name.startswith("_") and not is_empty:
            return True
    held = (each for each in attributes.values() if hasattr(each, "get_params"))
    return any(is_fitted(part) for each in held for part in estimator_parts(each))


def predicts_unfitted(estimator: Any, seconds: int = 128) -> bool:
    """Return whether an estimator that cannot be cloned holds data, and predicts without a fit.

    It is tried on dummy windows that are `seconds` long.
    """
    state = getattr(estimator, "__dict__", {}).values()
    holds_data = not all(isinstance(each, int | str | None) for each in state)
    if hasattr(estimator, "get_params") or not holds_data:
        return False
    method = next(name for name in PREDICTION_METHODS if hasattr(estimator, name))
    try:
        getattr(deepcopy(estimator), method)(np.eye(seconds))
    except Exception:  # any failure is the sign of an unfitted one
        return False
    return True
