"""Two methods that classify windows as normal, apnea or hypopnea.

Both learn a dictionary with discriminative atoms for each class, and train a network on the codes.
`Multiclass` follows the seminar, and `DasKsvd` is discriminant atom selection with K-SVD.
"""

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

_MIN_PER_CLASS = 100  # the fewest windows of each class that `sample_share` asks for


@dataclass(eq=False)
class MulticlassDetector(CodingDetector):
    """A detector that classifies each window's code by `Kind`.

    Its classes are the kinds in the training nights. If any event is untyped, they are just normal
    and event. `sample_share` is the share of the windows that each round of dictionary learning
    draws. If it is None, the dictionary's `signals_per_class` is left as it is.
    """

    windowing: Windowing
    dictionary: DiscriminativeKSVD
    classifier: SignedClassifier
    max_windows_per_class: int
    seed: int
    sample_share: float | None = None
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
        """Return the output for the likelier kind of event, minus the output for no event."""
        return self._scores_and_kinds(signals)[0]

    def detect(self, night: Night) -> Detection:
        """Score every window, and predict its kind."""
        windows = self.windowing.cut(night)
        if not len(windows.starts):
            return super().detect(night)
        scores, kinds = self._scores_and_kinds(windows.signals)
        return replace(self.detection(night, windows, scores), kinds=kinds)

    @cached_property
    def _pursuit(self) -> Pursuit:
        return Pursuit(self.dictionary.components_)

    def _scores_and_kinds(self, signals: Floats) -> tuple[Floats, Ints]:
        outputs = self.classifier.decision_function(self.features(signals))
        if outputs.ndim == 1:  # two classes have a single output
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
class Multiclass(SingleStep):
    """The seminar's discriminative dictionary, with a network on its codes."""

    mlp: Mapping[str, Any]
    multiclass: MulticlassSettings

    def build(self, seed: int) -> Detector:
        """Return the unfitted detector."""
        settings = self.multiclass
        dictionary = DiscriminativeKSVD(
            atoms_per_class=settings["atoms_per_class"],
            n_candidates=settings["n_candidates"],
            n_nonzero=settings["n_nonzero"],
            signals_per_class=settings["signals_per_class"],
            random_state=seed,
        )
        network = MLPClassifier(**self.mlp, random_state=seed)
        return MulticlassDetector(
            self.windowing, dictionary, network, settings["max_windows_per_class"], seed
        )


@dataclass(frozen=True)
class DasKsvd(SingleStep):
    """DAS-KSVD, which differs from `Multiclass` in its measure of atoms and its network's size."""

    mlp: Mapping[str, Any]
    das_ksvd: DasKsvdSettings

    def build(self, seed: int) -> Detector:
        """Return the unfitted detector."""
        settings = self.das_ksvd
        dictionary = DiscriminativeKSVD(
            atoms_per_class=settings["atoms_per_class"],
            n_candidates=settings["n_candidates"],
            n_nonzero=settings["n_nonzero"],
            max_iter=settings["iterations"],
            measure=(settings["alpha"], settings["beta"]),
            random_state=seed,
        )
        network = MLPClassifier(**self.mlp, random_state=seed).set_params(
            hidden_units=settings["hidden_units"]
        )
        return MulticlassDetector(
            self.windowing,
            dictionary,
            network,
            settings["max_windows_per_class"],
            seed,
            sample_share=settings["sample_share"],
        )
