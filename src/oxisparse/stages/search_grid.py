"""Searches the grid of Rolón 2018 at one fold and redundancy.

A cell of the grid is a sub-dictionary size and a sparsity. A plane holds all cells for one measure
(which ranks the atoms) or one draw (a random order of them), and a job may search several planes.

A redundancy is a dictionary's number of atoms divided by a window's length, and a restart is a new
training from another seed. The roster lists each study with its fold.
"""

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
    """Read the `roster`, `dictionaries` and `rankings`, and write two CSV files for each plane.

    The first file has each cell's accuracy in the first restart. The second has, for each restart
    and validation night, the number of windows that the smallest cell classifies correctly.
    `files_by_part` gives each plane's two paths, and `parts` its selection and draw.
    """
    fitting, validation = read_roster(roster).search_parts(fold)
    grid = Grid.sampled(fitting.windows(settings), validation.windows(settings), settings, fold)
    window_counts = np.bincount(grid.validation.nights)  # for each validation night
    subjects = [entry.subject for entry in validation.entries[: len(window_counts)]]
    for part, (cells_file, nights_file) in files_by_part.items():
        selection, draw = parts[part]
        plane = {"fold": fold, "method": selection, "redundancy": redundancy, "draw": draw}
        # For each restart, the table of cells and the smallest cell's correct windows by night.
        restarts = list(
            grid.search(*read_ranked(dictionaries, rankings, selection), selection, draw)
        )
        nights = pd.DataFrame({"subject": subjects, "windows": window_counts} | plane)
        correct = pd.concat(
            nights.assign(restart=restart, smallest=n_correct)
            for restart, (_, n_correct) in enumerate(restarts)
        )
        cells, _ = restarts[0]
        storage.write_text(cells_file, cells.assign(**plane).to_csv(index=False))
        storage.write_text(nights_file, correct.to_csv(index=False))


if __name__ == "__main__":
    run(search_grid)
