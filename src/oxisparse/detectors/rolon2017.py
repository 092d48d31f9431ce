"""The methods of Rolón 2017 (Algorithms 1 and 2), which classify a window by its sparse code.

The atoms are ranked by how differently often the two classes use them. MDAS (most discriminative
activation selection) keeps the coefficients of the best atoms, MDCS (most discriminative column
selection) codes the window again on those atoms alone, and FULL keeps the whole code. A search
chooses the number of features, F in the paper, and the number of hidden units, NHL.

The dictionary is learned beforehand. A complete one (CD) has as many atoms as a window has samples.
An overcomplete one (OD) has twice as many, with one half learned from each class.
"""

import logging
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, ClassVar, Self, TypedDict

import numpy as np
from scipy.sparse import csr_array

from oxisparse.arrays import Bools, Floats, Ints
from oxisparse.classifiers.choice import make_classifier
from oxisparse.classifiers.signed import SignedClassifier
from oxisparse.detectors.base import Detector, Training
from oxisparse.detectors.method import Method, Restarts
from oxisparse.detectors.window_detector import CodingDetector
from oxisparse.numerics.roc import OperatingPoint
from oxisparse.numerics.seeds import derive_rng
from oxisparse.preprocessing.sampling import Sample, sample_classes, sample_windows
from oxisparse.preprocessing.windows import Windowing
from oxisparse.sparse.batch_omp import Pursuit, omp
from oxisparse.sparse.measures import best_first
from oxisparse.sparse.problem import as_problem

logger = logging.getLogger(__name__)


def activation_differences(codes: csr_array, positive: Bools) -> Floats:
    """Return D(j) = |η₁ - η₂| for each atom j (Algorithm 1, line 6).

    η₁ and η₂ are the raw counts of the positive and of the negative windows that use the atom.
    """
    return np.abs((codes != 0).T @ np.where(positive, 1.0, -1.0))


def top_of_each_class(differences: Floats, count: int) -> Ints:
    """Return the best atoms, alternating between the two classes' halves of the dictionary.

    The authors' code selects them in this way.
    """
    first, second = (best_first(half) for half in np.split(differences, 2))
    return np.column_stack([first, len(first) + second]).ravel()[:count]


def mdas(signals: Floats, atoms: Floats, top: Ints, n_nonzero: int) -> csr_array:
    """Code on the whole dictionary, and keep the top atoms' coefficients."""
    return _code(signals, atoms, n_nonzero)[:, top]


def mdcs(signals: Floats, atoms: Floats, top: Ints, n_nonzero: int) -> csr_array:
    """Code again, on the top atoms alone."""
    return _code(signals, atoms[top], n_nonzero)


def _code(signals: Floats, atoms: Floats, n_nonzero: int) -> csr_array:
    """Code the signals by orthogonal matching pursuit."""
    signals, atoms = as_problem(signals, atoms, n_nonzero, check_signals=False)
    return _pursuit(atoms.tobytes(), atoms.shape[1])(signals, n_nonzero)


@lru_cache(maxsize=64)
def _pursuit(atoms: bytes, length: int) -> Pursuit:
    """Prepare a dictionary for coding. It is cached, since that takes as long as coding a night.

    The atoms come as bytes, because an array cannot be a key of the cache.
    """
    return Pursuit(np.frombuffer(atoms).reshape(-1, length))


@dataclass(eq=False)
class Rolon2017Detector(CodingDetector):
    """A detector that selects atoms from a given dictionary, and classifies the codes on them.

    Attributes
    ----------
    selection
        "full", "mdas" or "mdcs".
    kind
        The kind of classifier, "mlp" or "svm".
    settings
        The config's section ``rolon2017``, the section that `kind` names, and the "seed".
    differences, top
        Each atom's `activation_differences`, and the indices of the selected atoms.
    search
        A row for each configuration that was tried: F, NHL (0 for the SVM), and the balanced
        accuracy on the validation windows, which is NaN if there was nothing to choose.
    """

    windowing: Windowing
    atoms: Floats
    selection: str
    kind: str
    settings: Mapping[str, Any]
    threshold: float = 0.0
    differences: Floats = field(init=False)
    search: Floats = field(init=False)
    top: Ints = field(init=False)
    classifier: SignedClassifier = field(init=False)

    def fit(self, training: Training) -> Self:
        """Rank the atoms, search for the best sizes, and train with those on all the nights."""
        section = self.settings["rolon2017"]
        fitting, validation, final = _samples(
            training, self.windowing, section["max_windows_per_class"], self.settings["seed"]
        )
        self.differences = activation_differences(
            omp(fitting.signals, self.atoms, section["n_nonzero"]), fitting.positive
        )
        fitting = fitting.balanced()
        candidates = self._candidates()
        rows = []
        for n_features, hidden_sizes in candidates.items():
            self._select(n_features)
            if len(candidates) == len(hidden_sizes) == 1:  # there is nothing to choose
                rows.append((n_features, hidden_sizes[0], np.nan))
                continue
            inputs = self.features(fitting.signals)
            validation_inputs = self.features(validation.signals)
            for hidden in hidden_sizes:
                scores = self._train(inputs, fitting, hidden).decision_function(validation_inputs)
                point = OperatingPoint.at(validation.positive, scores, self.threshold)
                rows.append((n_features, hidden, point.balanced_accuracy))
                logger.info("F %d, NHL %d: balanced accuracy %.4f", *rows[-1])
        self.search = np.array(rows)
        n_features, hidden, _ = max(rows, key=_accuracy)
        self._select(n_features)
        self.classifier = self._train(self.features(final.signals), final, hidden)
        return self

    def features(self, signals: Floats) -> csr_array:
        """Return the selected atoms' coefficients, best atom first. FULL is `mdas` on all atoms."""
        select = mdcs if self.selection == "mdcs" else mdas
        return select(signals, self.atoms, self.top, self.settings["rolon2017"]["n_nonzero"])

    def score_windows(self, signals: Floats) -> Floats:
        """Return the classifier's output for each window."""
        return self.classifier.decision_function(self.features(signals))

    @property
    def _overcomplete(self) -> bool:
        return len(self.atoms) == 2 * self.windowing.seconds

    def _candidates(self) -> dict[int, Sequence[int]]:
        """Return the numbers of hidden units to try with each number of features."""
        section = self.settings["rolon2017"]
        feature_counts, hidden_sizes = section["feature_counts"], section["hidden_units"]
        if section["published_sizes"]:
            # The paper's Table 1 gives MDAS-OD a smaller network than the other methods.
            small = self.selection == "mdas" and self._overcomplete
            feature_counts, hidden_sizes = ([32], [16]) if small else ([64], [32])
        feature_counts = [len(self.atoms)] if self.selection == "full" else sorted(feature_counts)
        return {
            min(count, len(self.atoms)): hidden_sizes if self.kind == "mlp" else [0]
            for count in feature_counts
        }

    def _select(self, count: int) -> None:
        """Set `top` to the best `count` atoms."""
        by_class = (
            self.selection == "mdcs"
            and self._overcomplete
            and self.settings["rolon2017"]["rank_by_class"]
        )
        if by_class:
            self.top = top_of_each_class(self.differences, count)
        else:
            self.top = best_first(self.differences)[:count]

    def _train(self, inputs: csr_array, sample: Sample, hidden: int) -> SignedClassifier:
        """Fit a classifier with `hidden` hidden units, which is 0 for the SVM."""
        classifier = make_classifier(self.kind, self.settings, self.settings["seed"])
        if hidden:
            classifier.set_params(hidden_units=hidden)
        return classifier.fit(inputs, sample.positive)


def _accuracy(row: Sequence[float]) -> float:
    """Return the balanced accuracy in a row of `Rolon2017Detector.search`."""
    return row[-1]


def _samples(training: Training, windowing: Windowing, size: int, seed: int) -> tuple[Sample, ...]:
    """Draw the windows for fitting, for validation, and for training the final classifier."""
    rng = derive_rng(seed)
    return (
        sample_windows(map(windowing.labelled, training.fitting), 2 * size, rng),
        sample_windows(map(windowing.labelled, training.judges), size, rng),
        sample_classes(map(windowing.labelled, training), size, rng, balanced=True),
    )


class Rolon2017Settings(TypedDict):
    """The section ``rolon2017``."""

    n_nonzero: int
    feature_counts: list[int]
    hidden_units: list[int]
    published_sizes: bool
    rank_by_class: bool
    max_windows_per_class: int


@dataclass(frozen=True)
class Rolon2017(Method):
    """A method of Rolón 2017. A restart repeats the training with another dictionary and seed.

    Later restarts reuse the F and NHL that the first restart chose.
    """

    selection: ClassVar[str]
    classifier: ClassVar[str]

    rolon2017: Rolon2017Settings

    def fit(self, training: Training, restarts: Restarts) -> Iterator[Detector]:
        """Yield a fitted detector for each restart's dictionary."""
        section = self.rolon2017
        kind = self.classifier
        classifier_settings = getattr(self, kind)  # the subclass's field `mlp` or `svm`
        for atoms, seed in zip(restarts.dictionaries, restarts.seeds(), strict=True):
            settings = {"rolon2017": section, kind: classifier_settings, "seed": seed}
            detector = Rolon2017Detector(self.windowing, atoms, self.selection, kind, settings)
            yield detector.fit(training)
            count, hidden, _ = max(detector.search.tolist(), key=_accuracy)
            section = section | {"feature_counts": [int(count)], "hidden_units": [int(hidden)]}


@dataclass(frozen=True)
class Full(Rolon2017):
    """The codes on all atoms, classified by a network."""

    selection = "full"
    classifier = "mlp"

    mlp: Mapping[str, Any]


class Mdas(Full):
    """The most discriminative activations, classified by a network."""

    selection = "mdas"


class Mdcs(Full):
    """The codes on the most discriminative columns, classified by a network."""

    selection = "mdcs"


@dataclass(frozen=True)
class MdcsWithSvm(Rolon2017):
    """The codes on the most discriminative columns, classified by a support vector machine."""

    selection = "mdcs"
    classifier = "svm"

    svm: Mapping[str, Any]
