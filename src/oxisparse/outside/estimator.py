"""Any scikit-learn classifier, as a detector of filtered windows."""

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

_CHECKED_WINDOWS, _BISECTIONS = 2000, 40


@dataclass(eq=False)
class EstimatorDetector(WindowDetector):
    """It learns from equally many windows of each class, so its own boundary is the threshold."""

    windowing: Windowing
    estimator: Any
    max_windows_per_class: int
    seed: int
    threshold: float = field(init=False)

    def fit(self, training: Training) -> Self:
        """Fit the estimator to rows of windows, with 1 for an event and 0 for none."""
        windows, rng = map(self.windowing.labelled, training), derive_rng(self.seed, "windows")
        sample = sample_classes(windows, self.max_windows_per_class, rng, balanced=True)
        self.estimator.fit(sample.signals, sample.positive.astype(np.int64))
        self.threshold = self._boundary(sample.signals[:_CHECKED_WINDOWS])
        return self

    def score_windows(self, signals: Floats) -> Floats:
        """Return its decision function, or else its probability of an event, or its prediction."""
        column = list(getattr(self.estimator, "classes_", [0, 1])).index(1)
        if hasattr(self.estimator, "decision_function"):
            scores = np.asarray(self.estimator.decision_function(signals))
            if scores.shape[1:] == (2,):
                return scores[:, column]
            return scores if column == 1 else -scores  # it is positive for the second class
        if hasattr(self.estimator, "predict_proba"):
            return np.asarray(self.estimator.predict_proba(signals))[:, column]
        return self.estimator.predict(signals)

    def _boundary(self, signals: Floats) -> float:
        """Return the score from which `predict` calls an event, which may have been tuned."""
        usual = 0.0 if hasattr(self.estimator, "decision_function") else 0.5
        if not hasattr(self.estimator, "predict"):
            return usual
        scores, calls = self.score_windows(signals), np.asarray(self.estimator.predict(signals))
        called, passed = scores[calls == 1], scores[calls == 0]
        if len(called) + len(passed) != len(scores) or np.array_equal(scores >= usual, calls == 1):
            return usual
        if not (len(called) and len(passed)):
            return float(scores.min() if len(called) else np.nextafter(scores.max(), np.inf))
        if passed.max() >= called.min():  # its calls do not follow from these scores
            return usual
        low, high = signals[calls == 0][[passed.argmax()]], signals[calls == 1][[called.argmin()]]
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            low, high = (low, middle) if self.estimator.predict(middle)[0] == 1 else (middle, high)
        return float(min(self.score_windows(high)[0], called.min()))


def estimator_parts(estimator: Any) -> list[Any]:
    """Return an estimator, and those within it, such as the steps of a pipeline."""
    inner = estimator.get_params().values() if hasattr(estimator, "get_params") else []
    return [
        estimator,
        *(each for each in inner if hasattr(each, "fit") and not isinstance(each, type)),
    ]


def is_fitted(estimator: Any) -> bool:
    """Return whether it, or an estimator that it holds, has an attribute such as ``coef_``."""
    attributes = getattr(estimator, "__dict__", {})
    for name, value in attributes.items():
        is_empty = value is None or (isinstance(value, list | dict) and not value)
        if name.endswith("_") and not name.startswith("_") and not is_empty:
            return True
    return any(is_fitted(each) for each in attributes.values() if hasattr(each, "get_params"))


def predicts_unfitted(estimator: Any, seconds: int = 128) -> bool:
    """Return whether an estimator that cannot be cloned holds data, and answers without a fit."""
    state = getattr(estimator, "__dict__", {}).values()
    if hasattr(estimator, "get_params") or all(
        isinstance(each, int | str | None) for each in state
    ):
        return False
    answers = ("decision_function", "predict_proba", "predict")
    answer = next(name for name in answers if hasattr(estimator, name))
    try:
        getattr(deepcopy(estimator), answer)(np.eye(seconds))
    except Exception:  # any failure is the sign of an unfitted one
        return False
    return True
