"""Writes the table of what each method loses on each simulated oximeter."""

from pathlib import Path
from typing import Any

import pandas as pd

from oxisparse.evaluation.experiments import OXIMETER_COLUMNS, oximeter_rows
from oxisparse.evaluation.scoring import ScoredNight, read_scores
from oxisparse.reporting.table_files import write_csv
from oxisparse.stages.plumbing.job import run


def compare_oximeters(
    originals: list[Path], altered: list[Path], table: Path, settings: dict[str, Any]
) -> None:
    """Read each method's scores on the `originals` and on the `altered` nights, and write `table`.

    Each file is named after its method. A user's method has an altered file for each fold.
    """
    rows: list[dict[str, Any]] = []
    for path in originals:
        method = path.stem
        by_device: dict[str, list[ScoredNight]] = {name: [] for name in settings["oximeters"]}
        for part in (read_scores(each) for each in altered if each.stem == method):
            for name, nights in part.items():
                by_device[name] += nights
        rows += oximeter_rows(method, read_scores(path)[method], by_device, settings)
    write_csv(pd.DataFrame(rows, columns=OXIMETER_COLUMNS), table, settings["cohort"])


if __name__ == "__main__":
    run(compare_oximeters)
