"""Two controls with no dictionary, which show what context alone and a network alone can do.

A control is a simple method that the others are compared with. Context means that a window's score
is averaged with those of its neighbours.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from oxisparse.arrays import Floats
from oxisparse.classifiers.mlp import MLPClassifier
from oxisparse.detectors.base import Detector, Training
from oxisparse.detectors.method import SingleStep
from oxisparse.detectors.sd import SdDetector
from oxisparse.detectors.window_detector import WindowDetector
from oxisparse.numerics.seeds import derive_rng
from oxisparse.preprocessing.sampling import sample_classes
from oxisparse.preprocessing.windows import Windowing
from oxisparse.sparse.subspace import row_space


class SmoothedSdDetector(SdDetector):
    """The baseline detector, with each score averaged over the neighbouring windows."""

    context_seconds = 64


class SdSmoothed(SingleStep):
    """The control that shows how much is gained by averaging over neighbouring windows."""

    def build(self, seed: int) -> Detector:
        """Return the unfitted detector."""
        return SmoothedSdDetector(self.windowing)


@dataclass(eq=False)
class RawMlpDetector(WindowDetector):
    """A network that classifies a window by its coordinates in the span of the filtered windows."""

    windowing: Windowing
    network: MLPClassifier
    max_windows_per_class: int
    seed: int
    threshold: float = 0.0
    basis: Floats = field(init=False)

    def fit(self, training: Training) -> Self:
        """Train the network on equally many windows of each class."""
        windows = map(self.windowing.labelled, training)
        rng = derive_rng(self.seed)
        sample = sample_classes(windows, self.max_windows_per_class, rng, balanced=True)
        # Filtered windows span few dimensions, and `basis` has an orthonormal row for each.
        self.basis = row_space(sample.signals)
        self.network.fit(sample.signals @ self.basis.T, sample.positive)
        return self

    def score_windows(self, signals: Floats) -> Floats:
        """Return the network's output."""
        return self.network.decision_function(signals @ self.basis.T)


@dataclass(frozen=True)
class RawMlp(SingleStep):
    """The control that gives the windows to the network of Rolón 2017 without sparse coding."""

    mlp: Mapping[str, Any]
    training: Mapping[str, Any]

    def build(self, seed: int) -> Detector:
        """Return the unfitted detector."""
        network = MLPClassifier(**self.mlp, random_state=seed)
        return RawMlpDetector(self.windowing, network, self.training["max_windows_per_class"], seed)
