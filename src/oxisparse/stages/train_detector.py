"""Trains a built-in method on one fold, by calling that method's `fit`.

The roster lists each study with its fold. A restart is a new training from another seed.
"""

import logging
from pathlib import Path
from typing import Any

from oxisparse import storage
from oxisparse.detectors.method import Restarts, load_method
from oxisparse.detectors.model import Model
from oxisparse.detectors.model_file import write_model
from oxisparse.evaluation.roster import read_roster
from oxisparse.folds import ALL
from oxisparse.stages.plumbing.job import run


def train_detector(
    roster: Path,
    dictionary: list[Path],
    model: Path,
    fold: str,
    method: str,
    location: str,
    restarts: int,
    settings: dict[str, Any],
) -> None:
    """Read the fold's training nights through the `roster`, and write the calibrated `model`.

    `location` names the method's code. `dictionary` holds the file of learned atoms for a method
    of Rolón 2017, and is empty for the others.
    """
    studies = read_roster(roster)
    training = studies.training(fold)
    if fold == ALL and len(training) < len(studies.used):
        logging.getLogger(__name__).info(
            "note: the model learns from %d of the %d usable nights, and is not tested here. The "
            "others are a hold-out for the target `evaluate`; the target `model_on_all` uses them "
            "too",
            len(training),
            len(studies.used),
        )
    atoms = storage.load(dictionary[0], "dictionary", {}) if dictionary else ()
    restart_plan = Restarts(settings["seed"], restarts, fold, atoms)
    detectors = list(load_method(location, settings).fit(training, restart_plan))
    fitted = Model.calibrated(
        method, detectors, training, per_sleep_hour=settings["per_sleep_hour"]
    )
    write_model(model, fitted, settings)


if __name__ == "__main__":
    run(train_detector)
