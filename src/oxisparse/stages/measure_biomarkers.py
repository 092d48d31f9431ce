"""Writes ``tables/biomarkers.csv``."""

from pathlib import Path
from typing import Any

import pandas as pd

from oxisparse.preprocessing.study_file import read_study
from oxisparse.quality.assessment import Assessment, assess
from oxisparse.quality.sentences import sensor_faults
from oxisparse.reporting.cells import reasons_cell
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
    """A row for each study. One with no labels is measured too; one with no signal says why."""
    rows = []
    for path in studies:
        row: dict[str, Any] = {"study": path.stem, "reasons": (stored := read_study(path)).reason}
        if night := stored.night:
            signal = assess(stored.recorded) if stored.recorded else Assessment.unchecked(night)
            found = biomarkers_of(signal, sleep_only=settings["biomarkers"]["sleep_only"])
            row |= found | {
                "valid_hours": night.valid_hours,
                "reasons": reasons_cell(found.reasons),
                "warnings": "; ".join([*night.warnings, *sensor_faults(signal)]),
            }
            if ahi := night.reference:
                row |= {
                    "reference_ahi": ahi.value,
                    "reference_low": ahi.low,
                    "reference_high": ahi.high,
                }
        rows.append(row)
    write_csv(pd.DataFrame(rows, columns=_COLUMNS), table, settings["cohort"], digits=10)


if __name__ == "__main__":
    run(measure_biomarkers)
