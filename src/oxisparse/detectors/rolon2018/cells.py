"""The grid's results as a table, and the cell that a method is trained at."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd

_CELL = ["fold", "method", "redundancy", "size_share", "sparsity_share", "n_atoms", "n_nonzero"]


def read_plane(path: Path) -> pd.DataFrame:
    """Return the cells of one plane."""
    return pd.read_csv(path, dtype={"fold": str})


def cells_of(planes: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """A row for each cell, from the smallest up. Random selection's is the mean of its draws."""
    return pd.concat(planes).drop(columns="draw").groupby(_CELL).mean().reset_index()


def chosen_cell(
    selection: str, given: Sequence[int] | None, planes: Iterable[pd.DataFrame], figure: str
) -> tuple[float, int | None, int]:
    """Return the redundancy, the count of atoms and the sparsity: as given, or the best."""
    if given:
        return given[0], None if selection == "full" else given[1], given[2]
    best = best_cells(cells_of(planes), figure).iloc[0]
    return float(best["redundancy"]), int(best["n_atoms"]), int(best["n_nonzero"])


def best_cells(cells: pd.DataFrame, figure: str) -> pd.DataFrame:
    """Each method's in each fold. Of cells that are equal but for round-off, the smallest."""
    return cells.loc[cells[figure].round(4).groupby([cells["method"], cells["fold"]]).idxmax()]
