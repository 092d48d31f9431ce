"""The sparse-coding detector: code each window on a dictionary, and classify the code.

A sub-dictionary is the best few atoms of a learned dictionary. A restart learns the dictionary
again from another seed, a draw is one random ranking of its atoms, and a repetition trains only the
classifier again.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Any, Self, TypeVar

from scipy.sparse import csr_array

from oxisparse.arrays import Floats, Ints
from oxisparse.classifiers.choice import make_classifier
from oxisparse.classifiers.signed import SignedClassifier
from oxisparse.detectors.base import Training
from oxisparse.detectors.window_detector import CodingDetector
from oxisparse.numerics.seeds import derive_rng, derive_seed
from oxisparse.preprocessing.sampling import sample_for_training
from oxisparse.preprocessing.windows import Windowing
from oxisparse.sparse.coders import prepare_coder


@dataclass(eq=False)
class SparseDetector(CodingDetector):
    """A detector that codes each window on given atoms, and learns to classify the code."""

    windowing: Windowing
    atoms: Floats
    coder: str
    n_nonzero: int
    classifier: SignedClassifier
    max_windows_per_class: int
    seed: int
    threshold: float = 0.0
    balanced: bool = True
    magnitudes: bool = False
    context_seconds: int = 0

    def fit(self, training: Training) -> Self:
        """Train the classifier on windows of all the training nights."""
        return fit_together([self], training)[0]

    def score_windows(self, signals: Floats) -> Floats:
        """Return the classifier's output, whose target is +1 for an event and -1 for none."""
        return self.classifier.decision_function(self.features(signals))

    def features(self, signals: Floats) -> csr_array:
        """Return the codes, or their magnitudes, which depend less on a window's phase."""
        codes = self.code(signals, self.n_nonzero)
        return abs(codes) if self.magnitudes else codes

    @cached_property
    def code(self) -> Callable[[Floats, int], csr_array]:
        """The coder for these atoms, as a function from signals and a sparsity to codes."""
        return prepare_coder(self.coder, self.atoms)


Fitted = TypeVar("Fitted", bound=SparseDetector)


def fit_together(detectors: Sequence[Fitted], training: Training) -> Sequence[Fitted]:
    """Train the detectors' classifiers on one sample of windows, drawn as the first one would.

    Consecutive detectors with the same atoms and sparsity share their codes.
    """
    first = detectors[0]
    sample = sample_for_training(
        map(first.windowing.labelled, training),
        first.max_windows_per_class,
        derive_rng(first.seed, "windows"),
        balanced=first.balanced,
    )
    for _, group in groupby(detectors, lambda each: (each.atoms.tobytes(), each.n_nonzero)):
        alike = list(group)
        codes = alike[0].features(sample.signals)
        for detector in alike:
            detector.classifier.fit(codes, sample.positive)
    return detectors


def subdictionaries(
    dictionaries: Sequence[Floats], orders: Sequence[Ints], n_atoms: int | None
) -> list[Floats]:
    """Return the first `n_atoms` atoms of each ranking, for each restart or each random draw.

    `orders` holds each dictionary's rankings, with a row for each draw. If there are more draws
    than restarts, the draws take the restarts' dictionaries in turn.
    """
    restarts, draws = len(dictionaries), len(orders[0])
    return [
        dictionaries[i % restarts][orders[i % restarts][i % draws, :n_atoms]]
        for i in range(max(restarts, draws))
    ]


def detectors_on(
    choices: Sequence[Floats], n_nonzero: int, settings: Mapping[str, Any], fold: str
) -> list[SparseDetector]:
    """Return an unfitted detector for each repetition, and at least one for each sub-dictionary."""
    training = settings["training"]
    count = max(training["repetitions"], len(choices))
    seeds = [derive_seed(settings["seed"], "train", fold, i) for i in range(count)]
    return [
        SparseDetector(
            windowing=Windowing.from_config(settings),
            # Neighbours share a sub-dictionary: four detectors on two take 0, 0, 1, 1.
            atoms=choices[i * len(choices) // count],
            coder=settings["coding"]["coder"],
            n_nonzero=n_nonzero,
            classifier=make_classifier(settings["classifier"], settings, seed),
            max_windows_per_class=training["max_windows_per_class"],
            seed=seed,
            balanced=training["balanced"],
            **settings["readout"],
        )
        for i, seed in enumerate(seeds)
    ]
