"""Writes ``tables/studies.csv``."""

from pathlib import Path
from typing import Any

import pandas as pd

from oxisparse.evaluation.roster import read_roster
from oxisparse.reporting.table_files import write_csv
from oxisparse.stages.plumbing.job import run

_SIGNAL_COLUMNS = ("dropout_seconds", "frozen_seconds", "artifact_seconds", "low_oxygen")


def list_studies(roster: Path, table: Path, settings: dict[str, Any]) -> None:
    """A row per study that was found."""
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
            "reference_ahi": entry.reference_ahi,
            "reference_source": entry.reference_source,
            "warnings": "; ".join(entry.warnings),
            "quality": entry.quality.get("quality"),
            "quality_causes": "; ".join(entry.quality.get("quality_causes", ())),
            **{name: entry.quality.get(name) for name in _SIGNAL_COLUMNS},
        }
        for entry in read_roster(roster).entries
    ]
    write_csv(pd.DataFrame(rows), table, settings["cohort"])


if __name__ == "__main__":
    run(list_studies)
