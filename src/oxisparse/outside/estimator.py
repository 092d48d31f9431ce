"""Any scikit-learn classifier, as a detector of filtered windows."""

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from oxisparse.arrays import Floats
from oxisparse.detectors.base import Training
from oxisparse.detectors.window_detector import WindowDetector
from oxisparse.numerics.seeds import derive_rng
from oxisparse.preprocessing.sampling import sample_classes
from oxisparse.preprocessing.windows import Windowing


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
        self.threshold = 0.0 if hasattr(self.estimator, "decision_function") else 0.5
        return self

    def score_windows(self, signals: Floats) -> Floats:
        """Its decision function, or else its probability of an event, or else its prediction."""
        if hasattr(self.estimator, "decision_function"):
            return self.estimator.decision_function(signals)
        if hasattr(self.estimator, "predict_proba"):
            return self.estimator.predict_proba(signals)[:, -1]
        return self.estimator.predict(signals)
