"""The complete (cd) and overcomplete (od) dictionaries that the methods of Rolón 2017 share.

They are learned by noise overcomplete ICA (NOCICA). A complete dictionary has as many atoms as a
window has samples, and an overcomplete one has twice as many.
"""

from collections.abc import Iterable
from typing import TypedDict

import numpy as np

from oxisparse.arrays import Floats
from oxisparse.detectors.method import Restarts
from oxisparse.numerics.seeds import derive_rng, derive_seed
from oxisparse.preprocessing.sampling import sample_windows
from oxisparse.preprocessing.windows import Windows
from oxisparse.sparse.nocica import NOCICA, replace_duplicates


class NocicaSettings(TypedDict):
    """The section ``nocica``."""

    max_windows: int
    iterations: int
    learning_rate: float


def learn_shared(
    nights: Iterable[Windows], kind: str, settings: NocicaSettings, restarts: Restarts
) -> list[Floats]:
    """Learn a NOCICA dictionary for each restart, which is a training with its own seed.

    The complete dictionary (`kind` "cd") is learned from windows of both classes. The overcomplete
    one joins a dictionary of the positive windows and one of the negative windows.
    """
    sample = sample_windows(
        nights, settings["max_windows"], derive_rng(restarts.seed, "nocica", restarts.fold)
    )
    all_rows = slice(None)
    parts = [all_rows] if kind == "cd" else [sample.positive, ~sample.positive]
    dictionaries = []
    for restart in range(restarts.count):
        learner = NOCICA(
            sample.signals.shape[1],
            max_iter=settings["iterations"],
            learning_rate=settings["learning_rate"],
            random_state=derive_seed(restarts.seed, "nocica", restarts.fold, restart),
        )
        atoms = np.vstack([learner.fit(sample.signals[rows]).components_ for rows in parts])
        replace_duplicates(atoms, sample.signals)  # both classes can learn the same shape
        dictionaries.append(atoms)
    return dictionaries
