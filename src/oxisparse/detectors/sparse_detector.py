"""The sparse-coding detector: code each window on a dictionary, and classify the code."""

from dataclasses import dataclass
from typing import Self

from oxisparse.arrays import Floats
from oxisparse.classifiers.signed import SignedClassifier
from oxisparse.detectors.base import Training
from oxisparse.detectors.window_detector import WindowDetector
from oxisparse.preprocessing.sampling import sample_classes
from oxisparse.preprocessing.windows import Windowing, cut_windows
from oxisparse.seeds import derive_rng
from oxisparse.sparse.batch_omp import omp


@dataclass(eq=False)
class SparseDetector(WindowDetector):
    """The dictionary is given; `fit` trains the classifier on balanced classes."""

    windowing: Windowing
    atoms: Floats
    n_nonzero: int
    classifier: SignedClassifier
    max_windows_per_class: int
    seed: int
    threshold: float = 0.0

    def fit(self, training: Training) -> Self:
        """Train the classifier on windows of all the training nights."""
        sample = sample_classes(
            (cut_windows(night, self.windowing) for night in training),
            self.max_windows_per_class,
            derive_rng(self.seed, "windows"),
            balanced=True,
        )
        self.classifier.fit(omp(sample.signals, self.atoms, self.n_nonzero), sample.positive)
        return self

    def score_windows(self, signals: Floats) -> Floats:
        """The classifier's output, which aims at +1 for an event and -1 for none."""
        return self.classifier.decision_function(omp(signals, self.atoms, self.n_nonzero))
