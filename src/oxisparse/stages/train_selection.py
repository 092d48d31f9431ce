"""Trains methods of Rolón 2018 on one fold, each at the given cell or at the best of its grid."""

import logging
from functools import partial

from oxisparse.classifiers.choice import make_classifier
from oxisparse.detectors.method import Run
from oxisparse.detectors.model import Model
from oxisparse.detectors.model_file import write_model
from oxisparse.detectors.rolon2018.cells import chosen_cell, read_plane
from oxisparse.detectors.rolon2018.detector import fit_together
from oxisparse.detectors.rolon2018.files import read_ranked
from oxisparse.detectors.rolon2018.subdictionaries import detectors_on, subdictionaries
from oxisparse.evaluation.roster import read_roster
from oxisparse.preprocessing.windows import Windowing
from oxisparse.stages.plumbing.job import run
from oxisparse.stages.plumbing.records import Recipe

logger = logging.getLogger(__name__)


def train_selection(parts: list[Recipe], fold: str) -> None:
    """Write the models. Dictionaries and rankings come by redundancy, and then by restart."""
    settings = parts[0].params["settings"]
    own, detectors = settings["training"], {}
    classifier = partial(make_classifier, settings["classifier"], settings)
    for part in parts:
        method, selection, inputs = part.params["method"], part.params["ours"], part.inputs
        planes = map(read_plane, inputs["planes"])
        redundancy, n_atoms, n_nonzero = chosen_cell(
            selection, own["cell"], planes, settings["select_by"]
        )
        logger.info("%s: ×%g, %s atoms, %d used", method, redundancy, n_atoms or "all", n_nonzero)
        first = settings["redundancies"].index(redundancy) * own["restarts"]
        restarts = slice(first, first + own["restarts"])
        ranked = read_ranked(
            inputs["dictionaries"][restarts], inputs["rankings"][restarts], selection
        )
        detectors[method] = detectors_on(
            subdictionaries(*ranked, n_atoms),
            n_nonzero,
            Windowing.from_config(settings),
            settings["coder"],
            classifier,
            own,
            settings["readout"],
            Run(settings["seed"], fold=fold),
        )
    training = read_roster(parts[0].inputs["roster"]).training(fold)
    fit_together([each for group in detectors.values() for each in group], training)
    fitted = Model.calibrated_together(
        detectors, training, per_sleep_hour=settings["per_sleep_hour"]
    )
    for part, model in zip(parts, fitted, strict=True):
        write_model(part.outputs["model"], model, settings)


if __name__ == "__main__":
    run(train_selection)
