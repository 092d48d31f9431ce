"""Searches one plane of the grid: one fold, redundancy and method."""

from pathlib import Path
from typing import Any

import pandas as pd

from oxisparse import storage
from oxisparse.classifiers.choice import make_classifier
from oxisparse.detectors.grid_search import search_plane
from oxisparse.evaluation.roster import read_roster
from oxisparse.preprocessing.sampling import sample_classes, sample_windows
from oxisparse.seeds import derive_rng, derive_seed
from oxisparse.stages.job import run


def search_grid(
    inputs: dict[str, Path],
    plane: Path,
    fold: str,
    redundancy: str,
    method: str,
    settings: dict[str, Any],
) -> None:
    """Write a row per cell. All planes of a fold use the same windows and classifier seeds."""
    grid, seed = settings["grid"], derive_seed(settings["seed"], "grid", fold)
    roster, rng, size = (
        read_roster(inputs["roster"]),
        derive_rng(seed),
        grid["max_windows_per_class"],
    )
    cells = search_plane(
        storage.load(inputs["dictionary"], "dictionary", {}),
        storage.load(inputs["rankings"], "rankings", {})["orders"][method],
        [1.0] if method == "full" else grid["size_shares"],
        grid["sparsity_shares"],
        sample_classes(roster.fitting(fold).windows(), size, rng, balanced=True),
        sample_windows(roster.validation(fold).windows(), 2 * size, rng),
        lambda draw: [
            make_classifier(settings["classifier"], derive_seed(seed, draw, repetition))
            for repetition in range(grid["repetitions"])
        ],
    )
    table = pd.DataFrame(cells).assign(fold=fold, method=method, redundancy=redundancy)
    with storage.atomic(plane) as path:
        table.to_csv(path, index=False)


if __name__ == "__main__":
    run(search_grid)
