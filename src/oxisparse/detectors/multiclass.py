"""The seminar's discriminative dictionary and DAS-KSVD, on normal, apnea and hypopnea windows."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy.sparse import csr_array

from oxisparse.arrays import Floats, Ints
from oxisparse.classifiers.choice import make_classifier
from oxisparse.classifiers.signed import SignedClassifier
from oxisparse.detectors.base import Detection, Detector, Training
from oxisparse.detectors.window_detector import CodingDetector
from oxisparse.night import Kind, Night
from oxisparse.numerics.seeds import derive_rng
from oxisparse.preprocessing.sampling import sample_classes
from oxisparse.preprocessing.windows import Windowing
from oxisparse.sparse.batch_omp import Pursuit
from oxisparse.sparse.discriminative import DiscriminativeKSVD

_MIN_PER_CLASS = 100


@dataclass(eq=False)
class MulticlassDetector(CodingDetector):
    """Its classes are the kinds of window in the training nights: two, where events are untyped."""

    windowing: Windowing
    dictionary: DiscriminativeKSVD
    classifier: SignedClassifier
    max_windows_per_class: int
    seed: int
    sample_share: float | None = None  # of the windows, in each round; or as the dictionary says
    threshold: float = field(default=0.0, init=False)

    def fit(self, training: Training) -> Self:
        """Learn the dictionary, and a network on its codes."""
        windows = map(self.windowing.labelled, training)
        rng = derive_rng(self.seed)
        sample = sample_classes(windows, self.max_windows_per_class, rng, balanced=False)
        kinds = sample.kinds
        if (kinds == Kind.UNTYPED).any():
            kinds = np.where(sample.positive, Kind.UNTYPED, Kind.NORMAL)
        if self.sample_share:
            per_class = self.sample_share * len(kinds) / len(np.unique(kinds))
            self.dictionary.set_params(signals_per_class=max(_MIN_PER_CLASS, round(per_class)))
        self.dictionary.fit(sample.signals, kinds)
        self.classifier.fit(self.features(sample.signals), kinds)
        return self

    def features(self, signals: Floats) -> csr_array:
        """Return the codes."""
        return self._pursuit(signals, self.dictionary.n_nonzero)

    def score_windows(self, signals: Floats) -> Floats:
        """The output of the likelier kind of event, less the output for none."""
        return self._scores_and_kinds(signals)[0]

    def detect(self, night: Night) -> Detection:
        """Also give each window's kind."""
        if not len((windows := self.windowing.cut(night)).starts):
            return super().detect(night)
        scores, kinds = self._scores_and_kinds(windows.signals)
        return replace(self.detection(night, windows, scores), kinds=kinds)

    @cached_property
    def _pursuit(self) -> Pursuit:
        return Pursuit(self.dictionary.components_)

    def _scores_and_kinds(self, signals: Floats) -> tuple[Floats, Ints]:
        outputs = self.classifier.decision_function(self.features(signals))
        if outputs.ndim == 1:
            return outputs, self.classifier.classes_[(outputs > 0).astype(int)]
        scores = outputs[:, 1:].max(axis=1) - outputs[:, 0]
        return scores, self.classifier.classes_[outputs.argmax(1)]


def build(method: str, settings: Mapping[str, Any]) -> Detector:
    """The unfitted detector: the seminar's, or DAS-KSVD with its own measure and network."""
    own = dict(settings[method.replace("-", "_")])
    seed = settings["seed"]
    size = own.pop("max_windows_per_class")
    share = own.pop("sample_share", None)
    network = make_classifier("mlp", settings, seed)
    if method == "das-ksvd":
        network.set_params(hidden_units=own.pop("hidden_units"))
        own |= {"measure": (own.pop("alpha"), own.pop("beta")), "max_iter": own.pop("iterations")}
    dictionary = DiscriminativeKSVD(**own, random_state=seed)
    return MulticlassDetector(
        Windowing.from_config(settings), dictionary, network, size, seed, share
    )
