"""The seminar's discriminative dictionary and DAS-KSVD, on normal, apnea and hypopnea windows."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self, TypedDict

import numpy as np
from scipy.sparse import csr_array

from oxisparse.arrays import Floats, Ints
from oxisparse.classifiers.mlp import MLPClassifier
from oxisparse.classifiers.signed import SignedClassifier
from oxisparse.detectors.base import Detection, Detector, Training
from oxisparse.detectors.method import SingleStep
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


class MulticlassSettings(TypedDict):
    """The section ``multiclass``."""

    atoms_per_class: int
    n_candidates: int
    n_nonzero: int
    signals_per_class: int
    max_windows_per_class: int


class DasKsvdSettings(TypedDict):
    """The section ``das_ksvd``."""

    atoms_per_class: int
    iterations: int
    n_candidates: int
    n_nonzero: int
    sample_share: float
    alpha: float
    beta: float
    hidden_units: int
    max_windows_per_class: int


@dataclass(frozen=True)
class _Seminar(SingleStep):
    mlp: Mapping[str, Any]


@dataclass(frozen=True)
class Multiclass(_Seminar):
    """The seminar's dictionary."""

    multiclass: MulticlassSettings

    def build(self, seed: int) -> Detector:
        """Return the unfitted detector."""
        own = self.multiclass
        dictionary = DiscriminativeKSVD(
            atoms_per_class=own["atoms_per_class"],
            n_candidates=own["n_candidates"],
            n_nonzero=own["n_nonzero"],
            signals_per_class=own["signals_per_class"],
            random_state=seed,
        )
        network = MLPClassifier(**self.mlp, random_state=seed)
        return MulticlassDetector(
            self.windowing, dictionary, network, own["max_windows_per_class"], seed
        )


@dataclass(frozen=True)
class DasKsvd(_Seminar):
    """DAS-KSVD, with its own measure and size of network."""

    das_ksvd: DasKsvdSettings

    def build(self, seed: int) -> Detector:
        """Return the unfitted detector."""
        own = self.das_ksvd
        dictionary = DiscriminativeKSVD(
            atoms_per_class=own["atoms_per_class"],
            n_candidates=own["n_candidates"],
            n_nonzero=own["n_nonzero"],
            max_iter=own["iterations"],
            measure=(own["alpha"], own["beta"]),
            random_state=seed,
        )
        network = MLPClassifier(**self.mlp, random_state=seed).set_params(
            hidden_units=own["hidden_units"]
        )
        size, share = own["max_windows_per_class"], own["sample_share"]
        return MulticlassDetector(self.windowing, dictionary, network, size, seed, share)
