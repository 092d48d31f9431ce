"""Tabulates the results of the grid search, and chooses the cell at which a method is trained.

A cell is one combination of redundancy (atoms learned per sample of a window), sub-dictionary size
(atoms kept) and sparsity (atoms in a code). A plane holds all cells of one redundancy, for one
ranking of the atoms: by a measure, or in a random order, which is called a draw.
"""

from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd

_CELL = ["fold", "method", "redundancy", "size_share", "sparsity_share", "n_atoms", "n_nonzero"]


def read_plane(path: Path) -> pd.DataFrame:
    """Return the cells of one plane."""
    return pd.read_csv(path, dtype={"fold": str})


def cells_of(planes: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Join planes into one table of cells, smallest first, and average over random draws."""
    return pd.concat(planes).drop(columns="draw").groupby(_CELL).mean().reset_index()


def chosen_cell(
    selection: str, given: Sequence[int] | None, planes: Iterable[pd.DataFrame], metric: str
) -> tuple[float, int | None, int]:
    """Return the redundancy, number of atoms and sparsity of the given cell, or else the best.

    For a given cell, the selection "full" gets None as its number of atoms, since it keeps all.
    """
    if given:
        return given[0], None if selection == "full" else given[1], given[2]
    best = best_cells(cells_of(planes), metric).iloc[0]
    return float(best["redundancy"]), int(best["n_atoms"]), int(best["n_nonzero"])


def best_cells(cells: pd.DataFrame, metric: str) -> pd.DataFrame:
    """Return each method's best cell in each fold. A tie to four decimals goes to the smallest."""
    return cells.loc[cells[metric].round(4).groupby([cells["method"], cells["fold"]]).idxmax()]
