"""Scores a user's method in one fold, on the test nights as other oximeters would record them.

The user's own code has no stored model, so it is fitted again, with the seeds that it had before.
"""

from pathlib import Path
from typing import Any

from oxisparse.evaluation.experiments import score_on_oximeters
from oxisparse.evaluation.roster import read_roster
from oxisparse.evaluation.scoring import ScoredNight, write_scores
from oxisparse.outside.extras import Extra
from oxisparse.stages.plumbing.job import run
from oxisparse.stages.run_own_method import model_of_fold


def try_own_on_oximeters(
    roster: Path, scores: Path, fold: str, extra: Extra, settings: dict[str, Any]
) -> None:
    """Read the fold's nights through the `roster`, and write the `scores` by oximeter."""
    studies = read_roster(roster)
    model = model_of_fold(extra, studies, settings, fold)
    nights: dict[str, list[ScoredNight]] = {name: [] for name in settings["oximeters"]}
    for name, night in score_on_oximeters(model, studies.test(fold), settings["oximeters"]):
        nights[name].append(night)
    write_scores(scores, nights, settings)


if __name__ == "__main__":
    run(try_own_on_oximeters)
