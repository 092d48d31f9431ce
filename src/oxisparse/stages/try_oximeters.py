"""Scores a method's models again, on the test nights as other oximeters would record them."""

from pathlib import Path
from typing import Any

from oxisparse.detectors.model_file import read_model
from oxisparse.evaluation.experiments import score_on_oximeters
from oxisparse.evaluation.roster import read_roster
from oxisparse.evaluation.scoring import ScoredNight, write_scores
from oxisparse.stages.plumbing.job import run


def try_oximeters(roster: Path, models: list[Path], scores: Path, settings: dict[str, Any]) -> None:
    """Read the `roster` and each fold's model, and write the `scores` by oximeter."""
    studies = read_roster(roster)
    nights: dict[str, list[ScoredNight]] = {name: [] for name in settings["oximeters"]}
    for path in models:
        test = studies.test(path.parent.name)
        for name, night in score_on_oximeters(read_model(path), test, settings["oximeters"]):
            nights[name].append(night)
    write_scores(scores, nights, settings)


if __name__ == "__main__":
    run(try_oximeters)
