"""Two methods that classify windows as normal, apnea or hypopnea.

Both learn a dictionary with discriminative atoms for each class, and train a network on the codes.
The dictionary is built in rounds. Each round runs K-SVD on a sample of the windows, and keeps the
best atom for each class.

`Multiclass` follows the slides of Rolón's seminar of 2017, and ranks an atom by how much more often
one class uses it than any other. `DasKsvd` follows the later form, discriminant atom selection with
K-SVD (DAS-KSVD; Rolón et al., arXiv:1812.01389). It also weighs the size of the atom's
coefficients, and the error without it. docs/papers.md has the references.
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
        scores, _ = self._scores_and_kinds(signals)
        return scores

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
        """Return each window's score, as `score_windows` defines it, and its likeliest kind."""
        outputs = self.classifier.decision_function(self.features(signals))
        if outputs.ndim == 1:  # two classes have a single output
            return outputs, self.classifier.classes_[(outputs > 0).astype(int)]
        scores = outputs[:, 1:].max(axis=1) - outputs[:, 0]  # column 0 is `Kind.NORMAL`
        return scores, self.classifier.classes_[outputs.argmax(1)]


class MulticlassSettings(TypedDict):
    """The section ``multiclass``."""

    atoms_per_class: int  # which is also the number of rounds
    n_candidates: int  # the atoms that each round's K-SVD learns
    n_nonzero: int  # the atoms in a window's code
    signals_per_class: int  # the windows that each round draws from each class
    max_windows_per_class: int


class DasKsvdSettings(TypedDict):
    """The section ``das_ksvd``. Keys that `MulticlassSettings` also has mean the same here."""

    atoms_per_class: int
    iterations: int  # the passes of each round's K-SVD
    n_candidates: int
    n_nonzero: int
    sample_share: float  # the share of the windows that each round draws
    # The weights of the measure that ranks atoms (`sparse.discriminative.combined_measure`).
    # What remains, 1 - alpha - beta, is the weight of the error without the atom.
    alpha: float  # the weight of how often a class uses the atom
    beta: float  # the weight of how large its coefficients are
    hidden_units: int
    max_windows_per_class: int


@dataclass(frozen=True)
class Multiclass(SingleStep):
    """The discriminative dictionary of Rolón's seminar (2017), with a network on its codes."""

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
    """DAS-KSVD, the later form of `Multiclass`.

    It ranks atoms by the combined measure, and each round draws a share of the windows instead of
    a fixed number. The passes of K-SVD and the size of the network are settings of its own.
    """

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
