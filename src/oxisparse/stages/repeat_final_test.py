"""Repeats the final test of Rolón 2018, and then changes one thing about it at a time.

That test keeps the best tenth of the atoms of a complete dictionary (redundancy 1, or as many atoms
as a window has samples), and codes each window with one of them. A *cell* is such a pair of a
number of atoms and a sparsity. A *run* is one ranked dictionary, from one restart (a training from
another seed) or one random order. The roster lists each study with its fold.
"""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from oxisparse import storage
from oxisparse.arrays import Floats
from oxisparse.detectors.rolon2018.detector import subdictionaries
from oxisparse.detectors.rolon2018.files import read_ranked
from oxisparse.detectors.rolon2018.grid_search import papers_cell, papers_sparsity
from oxisparse.evaluation.final_cell import FinalTest
from oxisparse.evaluation.roster import read_roster
from oxisparse.stages.plumbing.job import run

_SPARSITIES = (2, 3, 6)  # those of the paper's grid at 12 atoms, up to its greatest
_COLUMNS = ["factor", "value", "atoms", "sparsity", "run", "subject", "windows", "events", "right"]


class Change(NamedTuple):
    """What differs from the final test, and the cell that results, with each run's ranked atoms."""

    factor: str
    value: float
    runs: list[Floats]
    n_atoms: int
    n_nonzero: int


def repeat_final_test(
    roster: Path,
    dictionaries: list[Path],
    rankings: list[Path],
    table: Path,
    folds: list[str],
    redundancies: list[float],
    settings: dict[str, Any],
) -> None:
    """Write how many of each test subject's windows are classified rightly after each change.

    The dictionaries and rankings come by fold, then by redundancy, and then by restart.
    """
    studies, training = read_roster(roster), settings["training"]
    shape = len(folds), len(redundancies), training["restarts"]
    atom_files, ranking_files = (
        np.array(paths).reshape(shape) for paths in (dictionaries, rankings)
    )
    tables: list[pd.DataFrame] = []
    for i, fold in enumerate(folds):
        final = FinalTest.of(studies, fold, len(folds), settings)
        if final is None:
            continue
        # By selection and redundancy, each run's atoms, best first.
        ranked = {
            (selection, redundancy): subdictionaries(
                *read_ranked(atom_files[i, k], ranking_files[i, k], selection), n_atoms=None
            )
            for k, redundancy in enumerate(redundancies)
            for selection in ("dcaf", "random")
        }
        for change in _changes(ranked, redundancies):
            tables += _count_right(final, change, training["repetitions"])
    counts = pd.concat(tables) if tables else pd.DataFrame(columns=_COLUMNS)
    storage.write_text(table, counts[_COLUMNS].to_csv(index=False))


def _changes(
    ranked: Mapping[tuple[str, float], list[Floats]], redundancies: list[float]
) -> Iterator[Change]:
    """Yield the final test, each single change, and the cells that the paper compares it with."""
    complete = ranked["dcaf", 1]
    n_learned = len(complete[0])
    n_atoms, n_nonzero = papers_cell(n_learned)
    yield Change("none", 1, complete, n_atoms, n_nonzero)
    for redundancy in redundancies:
        runs = ranked["dcaf", redundancy]
        if redundancy != 1 and len(runs[0]) >= n_atoms:
            yield Change("redundancy", redundancy, runs, n_atoms, n_nonzero)
    # As many atoms as the paper keeps at the redundancies 2 and 4, and then all of them.
    for count in (papers_cell(2 * n_learned)[0], papers_cell(4 * n_learned)[0], n_learned):
        yield Change("atoms", count, complete, count, n_nonzero)
    for count in _SPARSITIES:
        if n_nonzero < count <= n_atoms:
            yield Change("sparsity", count, complete, n_atoms, count)

    yield Change("random", 1, ranked["random", 1], n_atoms, n_nonzero)
    # The paper sets the atoms and the sparsity as shares, so these two change several things.
    yield Change("full", 1, complete, n_learned, papers_sparsity(n_learned))
    most = max(each for each in redundancies if each in (1, 2, 4))
    if most > 1:
        runs = ranked["dcaf", most]
        yield Change("redundant cell", most, runs, *papers_cell(len(runs[0])))


def _count_right(final: FinalTest, change: Change, repetitions: int) -> Iterator[pd.DataFrame]:
    """Yield each run's counts for each subject. `right` is the mean over the repetitions."""
    positive = final.test.positive
    for number, atoms in enumerate(change.runs):
        scores = final.scores(atoms[: change.n_atoms], change.n_nonzero, number, repetitions)
        # `scores` has the shape (repetitions, windows), and a positive score means an event.
        right = ((scores > 0) == positive).mean(axis=0)
        windows = pd.DataFrame({"windows": 1, "events": positive, "right": right})
        counts = windows.groupby(final.subjects).sum().reset_index(names="subject")
        yield counts.assign(
            factor=change.factor,
            value=change.value,
            atoms=change.n_atoms,
            sparsity=change.n_nonzero,
            run=number,
        )


if __name__ == "__main__":
    run(repeat_final_test)
