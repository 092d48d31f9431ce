"""Trains a user's method on one fold, and scores that fold's test nights. No model is stored.

The `extra` is that method's entry of the config's ``extra_methods``. The roster lists each study
with its fold. A restart is a new training from another seed.
"""

import random
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from oxisparse.detectors.base import Training
from oxisparse.detectors.method import Restarts
from oxisparse.detectors.model import Model
from oxisparse.evaluation.roster import read_roster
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
    if extra.kind == "scores":
        ScoreFiles(extra.source).check(entry.study for entry in studies.used.entries)
    else:  # the user's code may use the global generators, which no other job shares
        seed = derive_seed(settings["seed"], "global", fold)
        random.seed(seed)
        np.random.seed(seed)  # noqa: NPY002
    model = train_own(extra, studies.training(fold), settings, fold)
    nights = score_fold(model, studies.test(fold), settings["evaluation"]["ahi_thresholds"])
    write_scores(scores, {extra.name: nights}, settings)


def train_own(extra: Extra, training: Training, settings: Mapping[str, Any], fold: str) -> Model:
    """Fit a new copy of the user's method for each restart, and calibrate them."""
    restarts = Restarts(settings["seed"], settings.get("training", {}).get("restarts", 1), fold)
    fitted = [detector.fit(training) for detector in unfitted(extra, settings, restarts)]
    return Model.calibrated(extra.name, fitted, training, per_sleep_hour=settings["per_sleep_hour"])


if __name__ == "__main__":
    run(run_own_method)
