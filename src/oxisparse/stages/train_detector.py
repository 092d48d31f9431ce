"""Trains methods on one fold, each by its own `fit`."""

from collections.abc import Iterator

from oxisparse import storage
from oxisparse.detectors.base import Detector, Training
from oxisparse.detectors.method import Run
from oxisparse.detectors.methods import METHODS
from oxisparse.detectors.model import Model
from oxisparse.detectors.model_file import write_model
from oxisparse.evaluation.roster import read_roster
from oxisparse.stages.plumbing.job import run
from oxisparse.stages.plumbing.records import Recipe


def train_detector(parts: list[Recipe], fold: str) -> None:
    """Write the models. The methods take each restart together, as they share its samples."""
    training = read_roster(parts[0].inputs["roster"]).training(fold)
    by_restart = zip(*(_fitting(part, training, fold) for part in parts), strict=True)
    names = [part.params["method"] for part in parts]
    detectors = dict(zip(names, zip(*by_restart, strict=True), strict=True))
    per_sleep_hour = parts[0].params["settings"]["per_sleep_hour"]
    fitted = Model.calibrated_together(detectors, training, per_sleep_hour=per_sleep_hour)
    for part, model in zip(parts, fitted, strict=True):
        write_model(part.outputs["model"], model, part.params["settings"])


def _fitting(part: Recipe, training: Training, fold: str) -> Iterator[Detector]:
    settings, path = part.params["settings"], part.inputs.get("dictionary")
    shared = storage.load(path, "dictionary", {}) if path else None
    method = METHODS[part.params["ours"]].configured(settings)
    return method.fit(training, Run(settings["seed"], settings["restarts"], fold, shared))


if __name__ == "__main__":
    run(train_detector)
