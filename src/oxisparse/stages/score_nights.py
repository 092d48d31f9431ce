"""Applies each fold's model of a method to that fold's test nights.

The roster lists each study with its fold.
"""

from pathlib import Path
from typing import Any

from oxisparse.detectors.model_file import read_model
from oxisparse.evaluation.roster import read_roster
from oxisparse.evaluation.scoring import score_fold, write_scores
from oxisparse.stages.plumbing.job import run


def score_nights(
    roster: Path, models: list[Path], scores: Path, method: str, settings: dict[str, Any]
) -> None:
    """Read the `roster` and the `models`, and write the `scores` of every test night.

    A model's fold is the name of its folder.
    """
    studies = read_roster(roster)
    thresholds = settings["evaluation"]["ahi_thresholds"]
    nights = []
    for path in models:
        nights += score_fold(read_model(path), studies.test(path.parent.name), thresholds)
    write_scores(scores, {method: nights}, settings)


if __name__ == "__main__":
    run(score_nights)
