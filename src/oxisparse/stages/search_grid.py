"""Searches some planes of the grid, at one fold and redundancy."""

from functools import partial

import numpy as np
import pandas as pd

from oxisparse import storage
from oxisparse.classifiers.choice import make_classifier
from oxisparse.detectors.rolon2018.files import read_ranked
from oxisparse.detectors.rolon2018.planes import Grid
from oxisparse.evaluation.roster import read_roster
from oxisparse.stages.plumbing.job import run
from oxisparse.stages.plumbing.records import Recipe


def search_grid(parts: list[Recipe], fold: str, redundancy: float) -> None:
    """Write each plane's cells, and how many windows of each judging night its first gets right."""
    inputs, settings = parts[0].inputs, parts[0].params["settings"]
    learners, judges = read_roster(inputs["roster"]).search_parts(fold)
    nights = learners.windows(settings), judges.windows(settings)
    grid = Grid.sampled(
        *nights, settings["grid"], settings["seed"], fold, balanced=settings["balanced"]
    )
    windows = np.bincount(grid.validation.nights)
    judged = {"subject": [e.subject for e in judges.entries[: len(windows)]], "windows": windows}
    classifier = partial(make_classifier, settings["classifier"], settings)
    for part in parts:
        method, draw = part.params["method"], part.params["draw"]
        place = {"fold": fold, "method": method, "redundancy": redundancy, "draw": draw}
        ranked = read_ranked(inputs["dictionaries"], inputs["rankings"], method)
        search = partial(grid.search, magnitudes=settings["magnitudes"])
        found = list(search(*ranked, method, draw, settings["coder"], classifier))
        rights = pd.concat(
            pd.DataFrame(judged | place).assign(restart=restart, smallest=right)
            for restart, (_, right) in enumerate(found)
        )
        storage.write_text(part.outputs["cells"], found[0][0].assign(**place).to_csv(index=False))
        storage.write_text(part.outputs["nights"], rights.to_csv(index=False))


if __name__ == "__main__":
    run(search_grid)
