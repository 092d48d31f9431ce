"""Searches some planes of the grid, at one fold and redundancy."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from oxisparse import storage
from oxisparse.detectors.rolon2018.files import read_ranked
from oxisparse.detectors.rolon2018.planes import Grid
from oxisparse.evaluation.roster import read_roster
from oxisparse.stages.plumbing.job import run


def search_grid(
    roster: Path,
    dictionaries: list[Path],
    rankings: list[Path],
    files_by_part: dict[str, list[Path]],
    parts: dict[str, tuple[str, int]],
    fold: str,
    redundancy: float,
    settings: dict[str, Any],
) -> None:
    """Write each grid cell's accuracy, and that of the smallest cell on each validation night."""
    learners, judges = read_roster(roster).search_parts(fold)
    grid = Grid.sampled(learners.windows(settings), judges.windows(settings), settings, fold)
    windows = np.bincount(grid.validation.nights)
    subjects = [entry.subject for entry in judges.entries[: len(windows)]]
    for part, (cells_file, nights_file) in files_by_part.items():
        selection, draw = parts[part]
        place = {"fold": fold, "method": selection, "redundancy": redundancy, "draw": draw}
        restarts = list(
            grid.search(*read_ranked(dictionaries, rankings, selection), selection, draw)
        )
        nights = pd.DataFrame({"subject": subjects, "windows": windows} | place)
        rights = pd.concat(
            nights.assign(restart=restart, smallest=right)
            for restart, (_, right) in enumerate(restarts)
        )
        storage.write_text(cells_file, restarts[0][0].assign(**place).to_csv(index=False))
        storage.write_text(nights_file, rights.to_csv(index=False))


if __name__ == "__main__":
    run(search_grid)
