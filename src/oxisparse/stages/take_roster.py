"""Joins the split with the preprocessed studies, and checks that enough of them are usable.

The result is the *roster*, which lists each study with its fold and any reason for its exclusion.
"""

import json
import logging
from dataclasses import replace
from pathlib import Path
from typing import Any

from oxisparse.evaluation.roster import Entry, Roster, write_roster
from oxisparse.preprocessing.same_recording import SeenRecordings
from oxisparse.preprocessing.study_file import StudyFile, read_study
from oxisparse.stages.plumbing.job import run
from oxisparse.storage import file_sha256

_MAX_SHOWN = 3  # the exclusions that are logged one by one

logger = logging.getLogger(__name__)


def take_roster(places: Path, studies: list[Path], roster: Path, folds: list[str]) -> None:
    """Read the split, `places`, and the preprocessed `studies`, and write the `roster`.

    If two subjects have the same recording, the later study is excluded. An `InputError` is raised
    if one of the `folds` has too few usable subjects.
    """
    path_of = {path.stem: path for path in studies}
    by_name: dict[str, Entry] = {}
    twins: dict[str, str] = {}  # by subject, another subject's study with the same recording
    seen = SeenRecordings()
    for place in json.loads(places.read_text()):
        path = path_of[place["study"]]
        stored = read_study(path)
        entry = _entry(place, stored, file_sha256(path))
        night = stored.recorded or stored.night
        earlier = seen.add(entry.study, night.spo2) if night and not entry.reason else None
        if earlier:
            entry = _as_a_repeat(entry, by_name[earlier])
            if entry.reason:
                twins[entry.subject] = earlier
        by_name[entry.study] = entry
    entries = [_with_twin(entry, twins.get(entry.subject)) for entry in by_name.values()]
    Roster(entries, studies[0].parent).check(folds)
    excluded = [entry for entry in entries if entry.reason]
    for entry in excluded[:_MAX_SHOWN]:
        logger.info("note: excluded %s: %s", entry.study, entry.reason)
    if len(excluded) > _MAX_SHOWN:
        logger.info("note: %d studies were excluded in all; see tables/studies.csv", len(excluded))
    write_roster(roster, entries)


def _as_a_repeat(entry: Entry, earlier: Entry) -> Entry:
    """Mark a study that has the same recording as an earlier one.

    One subject's night may have been scored twice, so that gets only a warning. Under two subjects
    it could leak from training into test, so the study is excluded.
    """
    finding = f"it is the same recording as {earlier.study}"
    if entry.subject == earlier.subject:
        return replace(entry, warnings=(*entry.warnings, f"{finding}, so it counts twice"))
    reason = f"{finding}, which is listed for another subject"
    return replace(entry, reason=reason, cause="it repeats another subject's recording")


def _with_twin(entry: Entry, twin: str | None) -> Entry:
    """Add a warning to a used study whose subject also has the recording of the study `twin`."""
    if twin is None or entry.reason:
        return entry
    warning = f"its subject also has the recording of {twin}, and may be the same person"
    logger.info("note: %s: %s", entry.study, warning)
    return replace(entry, warnings=(*entry.warnings, warning))


def _entry(place: dict[str, Any], stored: StudyFile, sha256: str) -> Entry:
    """Return a study's roster entry, from its place in the split and its study file."""
    night, windows = stored.night, stored.windows
    scored = windows is not None and windows.kinds is not None
    return Entry(
        **place,
        reason=stored.reason,
        cause=stored.cause,
        valid_hours=night.valid_hours if night else None,
        recording_hours=night.recording_seconds / 3600 if night else None,
        windows=len(windows.starts) if windows else 0,
        positive_windows=int(windows.positive.sum()) if windows and scored else None,
        reference=night.reference if night else None,
        warnings=night.warnings if night else (),
        uncounted=night.uncounted if night else {},
        quality=stored.quality or {},
        input_sha256=stored.input_sha256,
        sha256=sha256,
        label_fit=stored.label_fit,
    )


if __name__ == "__main__":
    run(take_roster)
