"""Joins the split with the preprocessed studies, and checks that enough of them are usable."""

import json
import logging
from pathlib import Path
from typing import Any

from oxisparse.evaluation.roster import Entry, Roster, write_roster
from oxisparse.preprocessing.study_file import read_study
from oxisparse.stages.plumbing.job import run
from oxisparse.storage import file_sha256

_MAX_SHOWN = 3

logger = logging.getLogger(__name__)


def take_roster(places: Path, studies: list[Path], roster: Path, folds: list[str]) -> None:
    """Write the roster."""
    path_of = {path.stem: path for path in studies}
    entries = [_entry(row, path_of[row["study"]]) for row in json.loads(places.read_text())]
    Roster(entries, studies[0].parent).check(folds)
    excluded = [entry for entry in entries if entry.reason]
    for entry in excluded[:_MAX_SHOWN]:
        logger.info("note: excluded %s: %s", entry.study, entry.reason)
    if len(excluded) > _MAX_SHOWN:
        logger.info("note: %d studies were excluded in all; see tables/studies.csv", len(excluded))
    write_roster(roster, entries)


def _entry(place: dict[str, Any], path: Path) -> Entry:
    stored = read_study(path)
    night, windows = stored.night, stored.windows
    reference = night.reference if night else None
    scored = windows is not None and windows.kinds is not None
    return Entry(
        **place,
        reason=stored.reason,
        valid_hours=night.valid_hours if night else None,
        recording_hours=night.recording_seconds / 3600 if night else None,
        windows=len(windows.starts) if windows else 0,
        positive_windows=int(windows.positive.sum()) if windows and scored else None,
        reference_ahi=reference.value if reference else None,
        reference_source=reference.source if reference else "",
        warnings=night.warnings if night else (),
        uncounted=night.uncounted if night else {},
        quality=stored.quality or {},
        input_sha256=stored.input_sha256,
        sha256=file_sha256(path),
    )


if __name__ == "__main__":
    run(take_roster)
