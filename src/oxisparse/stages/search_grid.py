"""Searches some planes of the grid, at one fold and redundancy."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from oxisparse import storage
from oxisparse.classifiers.choice import make_classifier
from oxisparse.classifiers.signed import SignedClassifier
from oxisparse.detectors.rolon2018.grid_search import search_plane
from oxisparse.evaluation.roster import Part, read_roster
from oxisparse.numerics.seeds import derive_rng, derive_seed
from oxisparse.preprocessing.sampling import sample_for_training, sample_windows
from oxisparse.sparse.measures import MEASURES
from oxisparse.stages.plumbing.job import run
from oxisparse.stages.plumbing.records import Recipe

_JUDGE_EVERY = 4


def search_grid(parts: list[Recipe], fold: str, redundancy: str) -> None:
    """Write each plane's cells, and how many windows of each validation night its first gets right.

    A plane is a method, and which of its draws. All planes of a fold use the same windows. The
    first dictionary gets the whole grid, and its restarts only the smallest cell.
    """
    inputs, settings = parts[0].inputs, parts[0].params["settings"]
    grid = settings["grid"]
    seed = derive_seed(settings["seed"], "grid", fold)
    learners, judges = _learners_and_judges(inputs["roster"], fold)
    rng = derive_rng(seed)
    size = grid["max_windows_per_class"]
    validation = sample_windows(judges.windows(), 2 * size, rng)
    fitting = sample_for_training(learners.windows(), size, rng, balanced=settings["balanced"])
    windows = np.bincount(validation.nights)
    judged = {"subject": [e.subject for e in judges.entries[: len(windows)]], "windows": windows}
    dictionaries = [storage.load(path, "dictionary", {}) for path in inputs["dictionaries"]]
    orders = [storage.load(path, "rankings", {})["orders"] for path in inputs["rankings"]]
    for part in parts:
        method, draw = part.params["method"], part.params["draw"]
        place = {"fold": fold, "method": method, "redundancy": redundancy, "draw": draw}
        shares = [1.0] if method == "full" else grid["size_shares"], grid["sparsity_shares"]
        nights = []
        for restart, atoms in enumerate(dictionaries if method in MEASURES else dictionaries[:1]):
            sizes, sparsities = (sorted(each)[: 1 if restart else None] for each in shares)
            found = list(
                search_plane(
                    atoms,
                    orders[restart][method][[draw]],
                    settings["coder"],
                    sizes,
                    sparsities,
                    fitting,
                    validation,
                    partial(_classifiers, settings, derive_seed(seed, restart, draw)),
                )
            )
            nights.append(
                pd.DataFrame(judged | place).assign(restart=restart, smallest=found[0][1])
            )
            if restart == 0:
                cells = pd.DataFrame([cell for cell, _ in found]).assign(**place)
                storage.write_text(part.outputs["cells"], cells.to_csv(index=False))
        storage.write_text(part.outputs["nights"], pd.concat(nights).to_csv(index=False))


def _learners_and_judges(path: Path, fold: str) -> tuple[Part, Part]:
    """The nights to fit and to judge on. With none to validate, the grid sets some aside itself."""
    roster = read_roster(path)
    if len(judges := roster.validation(fold)):
        return roster.fitting(fold), judges
    entries = roster.fitting(fold).entries
    aside = sorted({each.subject for each in entries if each.positive_windows})[1::_JUDGE_EVERY]
    learners, judged = (
        [e for e in entries if (e.subject in aside) == side] for side in (False, True)
    )
    return Part(learners, roster.folder), Part(judged or learners, roster.folder)


def _classifiers(settings: dict[str, Any], seed: int, draw: int) -> list[SignedClassifier]:
    seeds = (derive_seed(seed, draw, i) for i in range(settings["grid"]["repetitions"]))
    return [make_classifier(settings["classifier"], settings, each) for each in seeds]


if __name__ == "__main__":
    run(search_grid)
