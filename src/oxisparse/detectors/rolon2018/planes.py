"""One fold's grid, a plane at a time. A plane is a selection, and one of its draws."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np
import pandas as pd

from oxisparse.arrays import Floats, Ints
from oxisparse.classifiers.signed import SignedClassifier
from oxisparse.detectors.rolon2018.grid_search import search_plane
from oxisparse.detectors.rolon2018.settings import GridSettings
from oxisparse.numerics.seeds import derive_rng, derive_seed
from oxisparse.preprocessing.sampling import Sample, sample_for_training, sample_windows
from oxisparse.preprocessing.windows import Windows


@dataclass(frozen=True, eq=False)
class Grid:
    """The windows that all planes of a fold are fitted and judged on."""

    settings: GridSettings
    seed: int
    fitting: Sample
    validation: Sample

    @classmethod
    def sampled(
        cls,
        learners: Iterable[Windows],
        judges: Iterable[Windows],
        settings: GridSettings,
        seed: int,
        fold: str,
        *,
        balanced: bool,
    ) -> Self:
        """Draw them from these nights."""
        seed, size = derive_seed(seed, "grid", fold), settings["max_windows_per_class"]
        validation = sample_windows(judges, 2 * size, rng := derive_rng(seed))
        fitting = sample_for_training(learners, size, rng, balanced=balanced)
        return cls(settings, seed, fitting, validation)

    def search(
        self,
        dictionaries: Sequence[Floats],
        orders: Sequence[Ints],
        selection: str,
        draw: int,
        coder: str,
        classifier: Callable[[int], SignedClassifier],
        *,
        magnitudes: bool,
    ) -> Iterator[tuple[pd.DataFrame, Floats]]:
        """Yield a restart's cells, and how many windows of each night its smallest gets right.

        The first dictionary gets the whole plane. Under a measure, its restarts get the smallest
        cell. `classifier` makes one from a seed.
        """
        sizes = [1.0] if selection == "full" else self.settings["size_shares"]
        restarts = dictionaries[:1] if selection in ("random", "full") else dictionaries
        for restart, atoms in enumerate(restarts):
            last = 1 if restart else None
            cells, rights = zip(
                *search_plane(
                    atoms,
                    orders[restart][[draw]],
                    coder,
                    sorted(sizes)[:last],
                    sorted(self.settings["sparsity_shares"])[:last],
                    self.fitting,
                    self.validation,
                    partial(self._classifiers, classifier, derive_seed(self.seed, restart, draw)),
                    magnitudes=magnitudes,
                ),
                strict=True,
            )
            yield pd.DataFrame(cells), np.asarray(rights[0])

    def _classifiers(
        self, classifier: Callable[[int], SignedClassifier], seed: int, row: int
    ) -> list[SignedClassifier]:
        return [classifier(derive_seed(seed, row, i)) for i in range(self.settings["repetitions"])]
