"""Splits the listed studies by subject, before any of them is read."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from oxisparse.evaluation.splits import split_subjects
from oxisparse.stages.plumbing.job import run
from oxisparse.storage import write_text


def split(places: Path, listing: list[dict[str, str]], settings: dict[str, Any]) -> None:
    """Split the subjects of the `listing`, and write the JSON file `places`.

    It gives each study's subject, cohort and fold, and whether it is used for validation.
    """
    # A stratum is a group of subjects, such as a severity class, that is split evenly.
    strata = {study["subject"]: study["stratum"] for study in listing}
    tested = {study["subject"] for study in listing if study["split"] == "test"}
    given_folds = {study["subject"]: study["fold"] for study in listing if study["fold"]}
    shares = {key: value for key, value in settings["split"].items() if key != "by"}
    place_of = split_subjects(strata, settings["seed"], **shares, tested=tested, given=given_folds)
    rows = [
        {"study": study["name"], "subject": study["subject"], "cohort": study["cohort"]}
        | asdict(place_of[study["subject"]])
        for study in listing
    ]
    write_text(places, json.dumps(rows, indent=1))


if __name__ == "__main__":
    run(split)
