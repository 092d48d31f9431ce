"""``oxisparse calibrate``: fits a model's estimate and range to the AHIs of one lab."""

import sys
import textwrap
from argparse import Namespace
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

from oxisparse.arrays import Floats
from oxisparse.cohorts.listing import list_path
from oxisparse.cohorts.loading import load_study
from oxisparse.cohorts.people import with_one_spelling
from oxisparse.cohorts.sites import in_cohort
from oxisparse.cohorts.study import COUNTED, PER_RECORDED_HOUR, Study
from oxisparse.commands.files import in_parallel, labelled, printable
from oxisparse.commands.night_result import chosen_model
from oxisparse.commands.outputs import Outputs
from oxisparse.detectors.lab_fit import LabFit, check_agreement
from oxisparse.detectors.model_file import read_model, write_model
from oxisparse.errors import InputError, naming
from oxisparse.models import SHIPPED
from oxisparse.night import Night
from oxisparse.preprocessing.same_recording import SeenRecordings
from oxisparse.quality.assessment import assess
from oxisparse.quality.grading import Quality
from oxisparse.readers.options import ReadOptions
from oxisparse.screening.estimate import unfitted_estimate
from oxisparse.storage import read_header


class _Screened(NamedTuple):
    """A night with the model's estimate and the lab's AHI."""

    subject: str
    spo2: Floats
    estimate: float
    ahi: float
    was_trained_on: bool


def main(arguments: Namespace) -> int:
    """Screen the sheet's nights, fit the estimates to their AHIs, and write the fitted model."""
    source = arguments.model or SHIPPED["shipped"]
    model = read_model(source)
    with TemporaryDirectory() as scratch:
        listing = list_path(arguments.sheet, COUNTED, (), Path(scratch))
        studies, warnings = with_one_spelling(in_cohort(listing.studies, listing.layout))
        files = [Path(path) for study in studies for path in study.files]
        outputs = Outputs([arguments.sheet, source, *files], force=arguments.force)
        outputs.claim(arguments.out, is_ours=_is_fitted_model(arguments.out))
        rule = _only_rule(studies, arguments.sheet)
        used, recordings = [], SeenRecordings()
        outcomes = in_parallel(partial(_estimate, source, rule), studies, "night")
        for study, outcome in zip(studies, outcomes, strict=True):
            if isinstance(outcome, InputError):
                warnings.append(f"{study.name} is left out: {outcome}")
                continue
            original = recordings.add(study.name, outcome.spo2)
            if original:
                warnings.append(f"{study.name} is left out: it is the same recording as {original}")
            else:
                used.append(outcome)
    n_seen = sum(night.was_trained_on for night in used)
    if n_seen:
        warnings.append(
            f"the model learned from {n_seen} of these nights, so its errors are too low"
        )
    if not listing.has_subjects:
        warnings.append("the sheet has no column `subject`, so each night counts as another person")
    for warning in (*listing.warnings, *warnings):
        print(f"warning: {printable(warning)}", file=sys.stderr)
    estimates, ahis = np.reshape([(night.estimate, night.ahi) for night in used], (-1, 2)).T
    with naming(arguments.sheet):
        fit = LabFit.of(estimates, ahis, [night.subject for night in used], rule)
        check_agreement(estimates, ahis)
    arguments.out.parent.mkdir(parents=True, exist_ok=True)
    write_model(arguments.out, replace(model, lab_fit=fit), read_header(source)["settings"])
    _print_fit(fit, arguments.out)
    return 0


def _only_rule(studies: list[Study], sheet: Path) -> int | None:
    """Return the scoring rule that the studies name, and refuse a mixture of the two."""
    rules = {study.rule for study in studies if study.rule}
    if len(rules) > 1:
        raise InputError(f"{sheet}: it mixes the 3% and the 4% rule; fit a model for each")
    return rules.pop() if rules else None


def _estimate(source: Path, rule: int | None, study: Study) -> _Screened:
    """Screen a study, or refuse one that a calibration cannot use."""
    model = chosen_model(source)
    assert model is not None
    recorded = load_study(study, ReadOptions())
    ahi = recorded.reference.value if recorded.reference else None
    if recorded.reference is None or ahi is None:
        raise InputError("it has no exact AHI")
    if recorded.reference.source == PER_RECORDED_HOUR:
        raise InputError("it has no AHI, and without sleep stages its events give too low a one")
    assessed = assess(recorded)
    obstacles = Quality.of(assessed).obstacles
    if obstacles:
        raise InputError(obstacles[0].clause)
    repaired = assessed.repaired
    night = Night(repaired.spo2, step_seconds=repaired.step_seconds, pulse=repaired.pulse)
    detections = model.detections(night)
    estimate, _ = unfitted_estimate(model, night, detections, rule)
    index = float(np.mean([each.index for each in detections]))
    return _Screened(study.subject, recorded.spo2, estimate, ahi, model.learned_from(night, index))


def _is_fitted_model(path: Path) -> bool:
    """Return whether this command wrote a file. Another model may have taken hours to train."""
    try:
        return read_model(path).lab_fit is not None
    except InputError:
        return False


def _print_fit(fit: LabFit, path: Path) -> None:
    rows = {
        "Nights": f"{fit.nights}, of {fit.subjects} subjects",
        "Error before": f"{fit.error_before:.1f} events an hour",
        "Error after": f"{fit.error_after:.1f} events an hour, leaving one subject out",
        "Model": str(path),
    }
    note = "The errors are mean absolute differences from the lab's AHI. "
    if not fit.is_better:
        note += "The fit is no better, so the model keeps its estimate, and only its range is new. "
    note += "Use it with `oxisparse screen FILE --model`, for patients like these."
    print("\n".join([*labelled(rows), "", textwrap.fill(note, 80)]))
