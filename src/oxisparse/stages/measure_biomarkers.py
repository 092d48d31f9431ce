"""Measures the oximetry biomarkers of every study, for ``tables/biomarkers.csv``."""

from pathlib import Path
from typing import Any

import pandas as pd

from oxisparse.preprocessing.study_file import read_study
from oxisparse.quality.assessment import Assessment, assess
from oxisparse.quality.sentences import sensor_faults
from oxisparse.reporting.spreadsheet_cells import reasons_cell
from oxisparse.reporting.table_files import write_csv
from oxisparse.screening.night_biomarkers import NAMES, biomarkers_of
from oxisparse.stages.plumbing.job import run

_COLUMNS = [
    "study",
    *NAMES,
    "valid_hours",
    "reference_ahi",
    "reference_low",
    "reference_high",
    "reasons",
    "warnings",
]


def measure_biomarkers(studies: list[Path], table: Path, settings: dict[str, Any]) -> None:
    """Read the preprocessed `studies`, and write a CSV `table` with a row for each.

    A study without labels is measured too. The row of one without a signal gives the reason.
    """
    rows = []
    for path in studies:
        stored = read_study(path)
        night = stored.night
        row: dict[str, Any] = {"study": path.stem, "reasons": stored.reason}
        if night:
            # `recorded` is the night before its repair, and is absent if its quality was not
            # checked.
            assessment = assess(stored.recorded) if stored.recorded else Assessment.unchecked(night)
            biomarkers = biomarkers_of(assessment, sleep_only=settings["biomarkers"]["sleep_only"])
            row |= biomarkers | {
                "valid_hours": night.valid_hours,
                "reasons": reasons_cell(biomarkers.reasons),
                "warnings": "; ".join([*night.warnings, *sensor_faults(assessment)]),
            }
            if night.reference:
                row["reference_ahi"] = night.reference.value
                row["reference_low"] = night.reference.low
                row["reference_high"] = night.reference.high
        rows.append(row)
    write_csv(pd.DataFrame(rows, columns=_COLUMNS), table, settings["cohort"], digits=10)


if __name__ == "__main__":
    run(measure_biomarkers)
