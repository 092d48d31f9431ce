"""Trains methods of Rolón 2018 on one fold, each at the given cell or at the best of its grid."""

import logging
from pathlib import Path
from typing import Any

from oxisparse.classifiers.choice import make_classifier
from oxisparse.detectors.model import Model
from oxisparse.detectors.model_file import write_model
from oxisparse.detectors.rolon2018.cells import best_cells, read_cells
from oxisparse.detectors.rolon2018.detector import SparseDetector, fit_together
from oxisparse.detectors.rolon2018.subdictionaries import read_subdictionaries
from oxisparse.evaluation.roster import read_roster
from oxisparse.numerics.seeds import derive_seed
from oxisparse.preprocessing.windows import Windowing
from oxisparse.stages.plumbing.job import run
from oxisparse.stages.plumbing.records import Recipe

logger = logging.getLogger(__name__)


def train_selection(parts: list[Recipe], fold: str) -> None:
    """Write the models. Dictionaries and rankings come by redundancy, and then by restart."""
    settings = parts[0].params["settings"]
    own, detectors = settings["training"], {}
    for part in parts:
        method, inputs = part.params["method"], part.inputs
        redundancy, n_atoms, n_nonzero = _cell(method, inputs["planes"], settings)
        logger.info("%s: ×%d, %s atoms, %d used", method, redundancy, n_atoms or "all", n_nonzero)
        first = settings["redundancies"].index(redundancy) * own["restarts"]
        restarts = slice(first, first + own["restarts"])
        choices = read_subdictionaries(
            inputs["dictionaries"][restarts], inputs["rankings"][restarts], method, n_atoms
        )
        count = max(own["repetitions"], len(choices))  # each of them takes part
        seeds = [derive_seed(settings["seed"], "train", fold, i) for i in range(count)]
        detectors[method] = [
            SparseDetector(
                Windowing.from_config(settings),
                choices[i * len(choices) // count],
                *(settings["coder"], n_nonzero),
                make_classifier(settings["classifier"], settings, seed),
                *(own["max_windows_per_class"], seed),
                balanced=own["balanced"],
            )
            for i, seed in enumerate(seeds)
        ]
    training = read_roster(parts[0].inputs["roster"]).training(fold)
    fit_together([each for group in detectors.values() for each in group], training)
    fitted = Model.calibrated_together(
        detectors, training, per_sleep_hour=settings["per_sleep_hour"]
    )
    for part, model in zip(parts, fitted, strict=True):
        write_model(part.outputs["model"], model, settings)


def _cell(method: str, planes: list[Path], settings: dict[str, Any]) -> tuple[int, int | None, int]:
    if given := settings["training"]["cell"]:
        return given[0], None if method == "full" else given[1], given[2]
    best = best_cells(read_cells(planes), settings["select_by"]).set_index("method").loc[method]
    return int(best["redundancy"]), int(best["n_atoms"]), int(best["n_nonzero"])


if __name__ == "__main__":
    run(train_selection)
