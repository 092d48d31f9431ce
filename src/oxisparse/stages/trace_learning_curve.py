"""Writes the table of each method's minute AUC against the number of its training subjects."""

import logging
from pathlib import Path
from typing import Any

import pandas as pd

from oxisparse.evaluation.experiments import CURVE_COLUMNS, curve_row
from oxisparse.evaluation.roster import read_roster
from oxisparse.evaluation.scoring import read_scores
from oxisparse.folds import Draw
from oxisparse.reporting.table_files import write_csv
from oxisparse.stages.plumbing.job import run


def trace_learning_curve(
    roster: Path,
    scores: list[Path],
    table: Path,
    methods: list[str],
    folds: list[str],
    settings: dict[str, Any],
) -> None:
    """Read the `scores`, which lie in a folder for each draw of subjects, and write the `table`.

    A number beyond the training subjects of the smallest fold is reported as that fold's number.
    """
    available = min(map(read_roster(roster).training_subjects, folds))
    curve = settings["learning_curve"]
    sizes = {min(size, available): size for size in sorted(curve["subjects"], reverse=True)}
    if max(curve["subjects"]) > available:
        logging.getLogger(__name__).info(
            "note: the learning curve ends at %d subjects, as a fold trains on no more", available
        )
    path_of = {(path.parent.name, path.stem): path for path in scores}
    rows = []
    for method in methods:
        for subjects, size in sorted(sizes.items()):
            paths = [path_of[str(Draw(size, i)), method] for i in range(curve["draws"])]
            draws = [read_scores(path)[method] for path in paths]
            rows.append(curve_row(method, subjects, draws, settings))
    write_csv(pd.DataFrame(rows, columns=CURVE_COLUMNS), table, settings["cohort"])


if __name__ == "__main__":
    run(trace_learning_curve)
