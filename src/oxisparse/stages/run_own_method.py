"""Trains a user's method on one fold, and scores that fold's test nights. No model is stored.

The `extra` is that method's entry of the config's ``extra_methods``. The roster lists each study
with its fold. A restart is a new training from another seed.
"""

import random
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from oxisparse.detectors.base import Training
from oxisparse.detectors.method import Restarts
from oxisparse.detectors.model import Model
from oxisparse.detectors.model_file import read_model
from oxisparse.evaluation.roster import Roster, read_roster
from oxisparse.evaluation.scoring import score_fold, write_scores
from oxisparse.numerics.seeds import derive_seed
from oxisparse.outside.building import unfitted
from oxisparse.outside.extras import Extra
from oxisparse.outside.score_files import ScoreFiles
from oxisparse.stages.plumbing.job import run


def run_own_method(
    roster: Path, scores: Path, fold: str, extra: Extra, settings: dict[str, Any]
) -> None:
    """Read the fold's nights through the `roster`, train the `extra`, and write its `scores`."""
    studies = read_roster(roster)
    model, test = model_of_fold(extra, studies, settings, fold), studies.test(fold)
    nights = score_fold(model, test, settings["evaluation"]["ahi_thresholds"])
    if extra.kind == "model":
        nights = [
            replace(scored, was_trained_on=model.learned_from(night, scored.index))
            for scored, night in zip(nights, test, strict=True)
        ]
    write_scores(scores, {extra.name: nights}, settings)


def model_of_fold(extra: Extra, studies: Roster, settings: Mapping[str, Any], fold: str) -> Model:
    """Return the extra's model for a fold. The kind ``model`` is only read, and never trained."""
    if extra.kind == "model":
        return read_model(extra.source)
    if extra.kind == "scores":
        ScoreFiles(extra.source).check(entry.study for entry in studies.used.entries)
    else:  # the user's code may use the global generators, which no other job shares
        seed = derive_seed(settings["seed"], "global", fold)
        random.seed(seed)
        np.random.seed(seed)  # noqa: NPY002
    return train_own(extra, studies.training(fold), settings, fold)


def train_own(extra: Extra, training: Training, settings: Mapping[str, Any], fold: str) -> Model:
    """Fit a new copy of the user's method for each restart, and calibrate them."""
    restarts = Restarts(settings["seed"], settings.get("training", {}).get("restarts", 1), fold)
    fitted = [detector.fit(training) for detector in unfitted(extra, settings, restarts)]
    return Model.calibrated(extra.name, fitted, training, per_sleep_hour=settings["per_sleep_hour"])


if __name__ == "__main__":
    run(run_own_method)
