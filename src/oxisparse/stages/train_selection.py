"""Trains a method of Rolón 2018 on one fold, at the given cell or at the best of its grid.

A *cell* is a redundancy (atoms per sample of a window), a number of atoms to keep and a sparsity. A
*plane* holds the cells of one redundancy. A restart is a new training from another seed. The roster
lists each study with its fold.
"""

import logging
from pathlib import Path
from typing import Any

from oxisparse.detectors.model import Model
from oxisparse.detectors.model_file import write_model
from oxisparse.detectors.rolon2018.cells import chosen_cell, read_plane
from oxisparse.detectors.rolon2018.detector import detectors_on, fit_together, subdictionaries
from oxisparse.detectors.rolon2018.files import read_ranked
from oxisparse.evaluation.roster import read_roster
from oxisparse.stages.plumbing.job import run

logger = logging.getLogger(__name__)


def train_selection(
    roster: Path,
    dictionaries: list[Path],
    rankings: list[Path],
    planes: list[Path],
    model: Path,
    fold: str,
    method: str,
    selection: str,
    redundancies: list[float],
    settings: dict[str, Any],
) -> None:
    """Read the `roster`, `dictionaries`, `rankings` and `planes`, and write the `model`.

    The dictionaries and rankings are ordered by redundancy, and then by restart. `planes` holds the
    results of the grid search, and `selection` names the ranking by which the atoms are chosen.
    """
    cell = settings["training"]["cell"]
    restarts = settings["training"]["restarts"]
    redundancy, n_atoms, n_nonzero = chosen_cell(
        selection, cell, map(read_plane, planes), settings["grid"]["select_by"]
    )
    logger.info("%s: ×%g, %s atoms, %d used", method, redundancy, n_atoms or "all", n_nonzero)
    # Take the files of all restarts at the chosen redundancy.
    first = redundancies.index(redundancy) * restarts
    chosen = slice(first, first + restarts)
    ranked = read_ranked(dictionaries[chosen], rankings[chosen], selection)
    detectors = detectors_on(subdictionaries(*ranked, n_atoms), n_nonzero, settings, fold)
    training = read_roster(roster).training(fold)
    fit_together(detectors, training)
    fitted = Model.calibrated(
        method, detectors, training, per_sleep_hour=settings["per_sleep_hour"]
    )
    write_model(model, fitted, settings)


if __name__ == "__main__":
    run(train_selection)
