"""Describes a model file, for ``oxisparse inspect``."""

from dataclasses import asdict
from pathlib import Path

from oxisparse.commands.files import Facts, labelled
from oxisparse.detectors.methods import METHODS
from oxisparse.detectors.model_file import read_model
from oxisparse.phrases import counted
from oxisparse.reporting.labels import cohorts_label
from oxisparse.storage import read_header

_HDF5 = b"\x89HDF\r\n\x1a\n"


def is_model_file(path: Path) -> bool:
    """Return whether a file is HDF5, which no recording that we read is."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(_HDF5)) == _HDF5


def describe_model(path: Path) -> Facts:
    """Return a model's method, training data, versions and calibration."""
    model = read_model(path)
    calibration, origin, line = model.calibration, model.origin, model.calibration.line
    cutoffs = calibration.cutoffs(15)
    return {
        "file": str(path),
        "kind": "model",
        "method": model.method,
        "trainings": len(model.repetitions),
        "cohorts": list(origin.cohorts) if origin else None,
        "training_nights": origin.nights if origin else None,
        "nights_with_reference": len(calibration.references),
        "reference_sources": sorted({each.source for each in calibration.references}),
        "rule": model.lab_fit.rule if model.lab_fit else (line and calibration.rule),
        "line": line._asdict() if line else None,
        "cutoff_for_ahi15": None if cutoffs is None else float(cutoffs.mean()),
        "lab_fit": asdict(model.lab_fit) if model.lab_fit else None,
        **read_header(path),
        "warnings": [],
    }


def show_model(facts: Facts) -> list[str]:
    """Return a model's description as lines for the terminal."""
    method = facts["method"]
    name = f"{method} ({METHODS[method].title})" if method in METHODS else method
    data = "not recorded in a file of this format"
    if facts["training_nights"]:
        data = counted(facts["training_nights"], "night")
        if facts["cohorts"]:
            data += f": {cohorts_label('+'.join(facts['cohorts']))}"
    references = counted(facts["nights_with_reference"], "night")
    if facts["reference_sources"]:
        references += f", from {'; '.join(facts['reference_sources'])}"
    rows = {
        "Method": f"{name}, {counted(facts['trainings'], 'training')}",
        "Trained on": data,
        "References": references,
        "Version": f"oxisparse {facts['package_version']}, format {facts['format_version']}",
        "Calibration": _calibration(facts),
    }
    if facts["rule"]:
        rows["Scoring rule"] = f"{facts['rule']}%"
    if facts["cutoff_for_ahi15"] is not None:
        rows["Cut-off"] = (
            f"an index of {facts['cutoff_for_ahi15']:.1f} stands for an AHI of 15 or more"
        )
        if facts["trainings"] > 1:
            rows["Cut-off"] += " (the mean of the trainings)"
    return labelled(rows)


def _calibration(facts: Facts) -> str:
    """Say how the model's index becomes an AHI."""
    fit, line = facts["lab_fit"], facts["line"]
    if fit:
        what = (
            "estimate and range were" if fit["error_after"] < fit["error_before"] else "range was"
        )
        error = min(fit["error_before"], fit["error_after"])
        return f"its {what} fitted to {fit['nights']} nights of a lab, with an error of {error:.1f}"
    if line:
        return "AHI = {slope:.3g} × index {intercept:+.3g}, from {nights} training nights".format(
            **line
        )
    return "none was fitted; `oxisparse calibrate` fits one to a lab's AHIs"
