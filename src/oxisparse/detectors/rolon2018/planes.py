"""Searches one fold's grid, a plane at a time.

A cell of the grid is a number of atoms to keep and a sparsity. A plane holds all cells of one
dictionary size, for one ranking of the atoms: by a measure, or in a random order, called a draw.
A restart is the same dictionary learned again from another seed.
"""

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
        """Draw the fitting windows from `learners`, and the validation windows from `judges`."""
        seed = derive_seed(settings["seed"], "grid", fold)
        size = settings["grid"]["max_windows_per_class"]
        rng = derive_rng(seed)
        validation = sample_windows(judges, 2 * size, rng)
        fitting = sample_for_training(
            learners, size, rng, balanced=settings["training"]["balanced"]
        )
        return cls(settings, seed, fitting, validation)

    def search(
        self, dictionaries: Sequence[Floats], orders: Sequence[Ints], selection: str, draw: int
    ) -> Iterator[tuple[pd.DataFrame, Floats]]:
        """Yield each restart's cells, and the smallest cell's correct windows in each night.

        The first restart searches the whole plane. The other restarts try only the smallest cell,
        and are skipped for the selections "random" and "full".
        """
        grid = self.settings["grid"]
        sizes = [1.0] if selection == "full" else sorted(grid["size_shares"])
        restarts = dictionaries[:1] if selection in ("random", "full") else dictionaries
        for restart, atoms in enumerate(restarts):
            n_tried = 1 if restart else None  # slicing by None takes them all
            plane = search_plane(
                atoms,
                orders[restart][[draw]],
                self.settings["coding"]["coder"],
                sizes[:n_tried],
                sorted(grid["sparsity_shares"])[:n_tried],
                self.fitting,
                self.validation,
                partial(self._classifiers, derive_seed(self.seed, restart, draw)),
                magnitudes=self.settings["readout"]["magnitudes"],
            )
            cells, n_correct = zip(*plane, strict=True)
            yield pd.DataFrame(cells), np.asarray(n_correct[0])

    def _classifiers(self, seed: int, row: int) -> list[SignedClassifier]:
        seeds = (derive_seed(seed, row, i) for i in range(self.settings["grid"]["repetitions"]))
        return [make_classifier(self.settings["classifier"], self.settings, each) for each in seeds]
