"""The sub-dictionaries that a selection takes, and the unfitted detectors on them."""

from collections.abc import Callable, Sequence

from oxisparse.arrays import Floats, Ints
from oxisparse.classifiers.signed import SignedClassifier
from oxisparse.detectors.method import Run
from oxisparse.detectors.rolon2018.detector import SparseDetector
from oxisparse.detectors.rolon2018.settings import ReadoutSettings, TrainingSettings
from oxisparse.numerics.seeds import derive_seed
from oxisparse.preprocessing.windows import Windowing


def subdictionaries(
    dictionaries: Sequence[Floats], orders: Sequence[Ints], n_atoms: int | None
) -> list[Floats]:
    """Return one from each restart's dictionary, or one for each random draw, from them in turn."""
    restarts, draws = len(dictionaries), len(orders[0])
    return [
        dictionaries[i % restarts][orders[i % restarts][i % draws, :n_atoms]]
        for i in range(max(restarts, draws))
    ]


def detectors_on(
    choices: Sequence[Floats],
    n_nonzero: int,
    windowing: Windowing,
    coder: str,
    classifier: Callable[[int], SignedClassifier],
    settings: TrainingSettings,
    readout: ReadoutSettings,
    run: Run,
) -> list[SparseDetector]:
    """Return one for each repetition, and enough that every sub-dictionary takes part."""
    count = max(settings["repetitions"], len(choices))
    seeds = [derive_seed(run.seed, "train", run.fold, i) for i in range(count)]
    return [
        SparseDetector(
            *(windowing, choices[i * len(choices) // count], coder, n_nonzero, classifier(seed)),
            *(settings["max_windows_per_class"], seed),
            balanced=settings["balanced"],
            **readout,
        )
        for i, seed in enumerate(seeds)
    ]
