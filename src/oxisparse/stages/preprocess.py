"""Reads and cleans one study, filters its SpO2, and cuts it into labelled windows.

A study that cannot be used does not fail the job. Its file is still written, with the reason for
its exclusion.
"""

import logging
from dataclasses import replace
from pathlib import Path
from typing import Any

from oxisparse.cohorts.from_memory import ENDING, read_stored_night
from oxisparse.cohorts.loading import load_study
from oxisparse.cohorts.study import Study
from oxisparse.errors import InputError
from oxisparse.night import Night
from oxisparse.preprocessing.label_checks import check_scoring
from oxisparse.preprocessing.study_file import StudyFile, write_study
from oxisparse.preprocessing.windows import Windowing
from oxisparse.quality.assessment import assess
from oxisparse.quality.facts import signal_facts
from oxisparse.quality.label_fit import SHIFTED, LabelFit, mean_around_events
from oxisparse.readers.options import ReadOptions
from oxisparse.readers.recognise import read_files
from oxisparse.stages.plumbing.job import run
from oxisparse.storage import file_sha256


def preprocess(
    files: list[Path],
    stored: Path,
    listed: dict[str, Any],
    paths: dict[str, Any],
    settings: dict[str, Any],
) -> None:
    """Read a study's recording and annotations, `files`, and write its study file, `stored`.

    `listed` and `paths` together hold the fields of its `Study`.
    """
    study = Study(**listed | paths)
    options = ReadOptions(**settings["reading"], allow_truncated=False)
    night = windows = label_fit = None
    checksums = {}
    # An excluded study has a detailed reason, and a general cause by which exclusions are counted.
    reason = cause = ""
    try:
        checksums = _checksums(files)
        night = replace(
            load_study(study, options), wake_labelled=settings["wake"] == "keep", name=study.name
        )
        label_fit = _label_fit(night, study)
        night = check_scoring(night, study)
    except (InputError, PermissionError) as error:
        reason = str(error)
        for path in (*study.files, *map(str, files)):
            reason = reason.replace(path, Path(path).name)  # results do not depend on the folder
        was_read = bool(night)  # if so, only the check of its scoring failed
        night = _signal_alone(study, options)
        if label_fit and label_fit["outcome"] == SHIFTED:
            cause = "its events are shifted against the signal"
        elif was_read:
            cause = "its scoring is absent or implausible"
        else:
            cause = f"its {'annotations' if night else 'recording'} could not be read or used"
    recorded = quality = None
    if night and settings["signal_quality"]:
        assessment = assess(night)
        recorded = night
        night = assessment.repaired
        quality = signal_facts(assessment)
        if assessment.is_swapped and not reason:
            reason = cause = "the SpO2 and pulse columns seem to be swapped"
    if night and not reason:
        windows = Windowing.from_config(settings).labelled(night)
        if night.valid_hours < settings["min_valid_hours"]:
            reason = f"{night.valid_hours:.2f} valid hours, under {settings['min_valid_hours']:g}"
            cause = f"it has under {settings['min_valid_hours']:g} h of valid signal"
        elif not len(windows.starts):
            reason = cause = "every window touches a dropout, or lies in wake"
    logging.getLogger(__name__).info("%s", f"excluded: {reason}" if reason else "used")
    result = StudyFile(reason, checksums, night, windows, recorded, quality, cause, label_fit)
    write_study(stored, result, settings)


def _label_fit(night: Night, study: Study) -> dict[str, Any] | None:
    """Check a night's labels against its signal, and return what the study file keeps of it."""
    fit = LabelFit.of(night, study.events_offset)
    if fit.outcome is None:
        return None
    return {"outcome": fit.outcome, "offset_s": fit.offset_s, "spo2": mean_around_events(night)}


def _checksums(files: list[Path]) -> dict[str, str]:
    """Return each file's checksum by its name, with its folder where two share a name."""
    names = [path.name for path in files]
    checksums = {}
    for path in files:
        is_shared = names.count(path.name) > 1
        name = f"{path.absolute().parent.name}/{path.name}" if is_shared else path.name
        checksums[name] = file_sha256(path)
    return checksums


def _signal_alone(study: Study, options: ReadOptions) -> Night | None:
    """Read the signal without its labels, since such a study still has biomarkers."""
    try:
        if study.signal.endswith(ENDING):
            night = read_stored_night(Path(study.signal), options.min_spo2)
            return replace(night, events=None, asleep=None, reference=None)
        return read_files(
            Path(study.signal), [], replace(options, channel=study.channel or options.channel)
        )
    except InputError:
        return None


if __name__ == "__main__":
    run(preprocess)
