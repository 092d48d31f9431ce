"""Writes the tables that describe the cohort: its studies, their flow, and its participants.

The flow counts the studies from those found to those used. The roster has an `Entry` for each
study, with its fold and any reason for its exclusion.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from oxisparse.cohorts.covariates import Covariates
from oxisparse.evaluation.participants import flow, participants
from oxisparse.evaluation.roster import Entry, read_roster
from oxisparse.reporting.table_files import write_csv
from oxisparse.stages.plumbing.job import run

_SIGNAL_COLUMNS = ("dropout_seconds", "frozen_seconds", "artifact_seconds", "low_oxygen")


def list_studies(
    roster: Path,
    outputs: dict[str, Path],
    covariates: dict[str, Any],
    found: int,
    settings: dict[str, Any],
) -> None:
    """Read the `roster`, and write the tables `studies`, `flow` and `participants` to `outputs`.

    `found` is the number of studies before a subset was taken.
    """
    studies = read_roster(roster)
    reported = Covariates(**covariates)
    screening_ahi = settings["evaluation"]["screening_ahi"]
    tables = {
        "studies": _studies_table(studies.entries, reported),
        "flow": flow(studies.entries, found),
        "participants": participants(studies.used.entries, reported, screening_ahi),
    }
    for name, table in tables.items():
        write_csv(table, outputs[name], settings["cohort"])


def _studies_table(entries: Sequence[Entry], covariates: Covariates) -> pd.DataFrame:
    """Return a row for each study. A covariate gets a suffix if a column already has its name."""
    rows = [
        {
            "study": entry.study,
            "subject": entry.subject,
            "status": "excluded" if entry.reason else "used",
            "reason": entry.reason,
            "valid_hours": entry.valid_hours,
            "fold": None if entry.reason else entry.fold,
            "validation": None if entry.reason else entry.validates,
            "recording_hours": entry.recording_hours,
            "windows": entry.windows,
            "positive_windows": entry.positive_windows,
            "reference_ahi": entry.reference and entry.reference.value,
            "reference_source": entry.reference and entry.reference.source,
            "warnings": "; ".join(entry.warnings),
            "quality": entry.quality.get("quality"),
            "quality_causes": "; ".join(entry.quality.get("quality_causes", ())),
            **{name: entry.quality.get(name) for name in _SIGNAL_COLUMNS},
            "label_fit": (entry.label_fit or {}).get("outcome"),
            "label_offset_s": (entry.label_fit or {}).get("offset_s"),
            "reference_low": entry.reference and entry.reference.low,
            "reference_high": entry.reference and entry.reference.high,
        }
        for entry in entries
    ]
    table = pd.DataFrame(rows)
    columns = {covariates.site_column: covariates.sites} | covariates.columns
    for name, column in columns.items():
        heading = f"{name}_covariate" if name in (*rows[0], "cohort") else name
        table[heading] = table["study"].map(column)
    return table


if __name__ == "__main__":
    run(list_studies)
