"""One fold's grid, a plane at a time. A plane is a selection, and one of its draws."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import numpy as np
import pandas as pd

from oxisparse.arrays import Floats, Ints
from oxisparse.classifiers.choice import make_classifier
from oxisparse.classifiers.signed import SignedClassifier
from oxisparse.detectors.rolon2018.grid_search import search_plane
from oxisparse.numerics.seeds import derive_rng, derive_seed
from oxisparse.preprocessing.sampling import Sample, sample_for_training, sample_windows
from oxisparse.preprocessing.windows import Windows


@dataclass(frozen=True, eq=False)
class Grid:
    """The windows that all planes of a fold are fitted and judged on, and the config's settings."""

    settings: Mapping[str, Any]
    seed: int
    fitting: Sample
    validation: Sample

    @classmethod
    def sampled(
        cls,
        learners: Iterable[Windows],
        judges: Iterable[Windows],
        settings: Mapping[str, Any],
        fold: str,
    ) -> Self:
        """Draw the windows from these nights."""
        seed = derive_seed(settings["seed"], "grid", fold)
        size, rng = settings["grid"]["max_windows_per_class"], derive_rng(seed)
        validation = sample_windows(judges, 2 * size, rng)
        fitting = sample_for_training(
            learners, size, rng, balanced=settings["training"]["balanced"]
        )
        return cls(settings, seed, fitting, validation)

    def search(
        self, dictionaries: Sequence[Floats], orders: Sequence[Ints], selection: str, draw: int
    ) -> Iterator[tuple[pd.DataFrame, Floats]]:
        """Yield each restart's cells, and how many windows of each night its smallest gets right.

        The first dictionary gets the whole plane. Under a measure, the other restarts get only the
        smallest cell.
        """
        grid = self.settings["grid"]
        sizes = [1.0] if selection == "full" else sorted(grid["size_shares"])
        restarts = dictionaries[:1] if selection in ("random", "full") else dictionaries
        for restart, atoms in enumerate(restarts):
            last = 1 if restart else None
            plane = search_plane(
                atoms,
                orders[restart][[draw]],
                self.settings["coding"]["coder"],
                sizes[:last],
                sorted(grid["sparsity_shares"])[:last],
                self.fitting,
                self.validation,
                partial(self._classifiers, derive_seed(self.seed, restart, draw)),
                magnitudes=self.settings["readout"]["magnitudes"],
            )
            cells, rights = zip(*plane, strict=True)
            yield pd.DataFrame(cells), np.asarray(rights[0])

    def _classifiers(self, seed: int, row: int) -> list[SignedClassifier]:
        seeds = (derive_seed(seed, row, i) for i in range(self.settings["grid"]["repetitions"]))
        return [make_classifier(self.settings["classifier"], self.settings, each) for each in seeds]
