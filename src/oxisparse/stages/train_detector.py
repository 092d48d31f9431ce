"""Trains self-contained methods on one fold."""

from importlib import import_module

from oxisparse import storage
from oxisparse.detectors.base import Detector
from oxisparse.detectors.methods import METHODS
from oxisparse.detectors.model import Model
from oxisparse.detectors.model_file import write_model
from oxisparse.evaluation.roster import read_roster
from oxisparse.evaluation.splits import ALL, TEST
from oxisparse.numerics.seeds import derive_seed
from oxisparse.stages.plumbing.job import run
from oxisparse.stages.plumbing.records import Recipe


def train_detector(parts: list[Recipe], fold: str) -> None:
    """Write the models, each with a detector for every restart.

    The methods take each restart together, because they share its samples of windows.
    """
    shared = parts[0].params["settings"]
    training = read_roster(parts[0].inputs["roster"]).training(fold)
    # A final model learns from the same nights as a hold-out's, so it is the one that was tested.
    seed = derive_seed(shared["seed"], "train", ALL if fold == TEST else fold)
    detectors: dict[str, list[Detector]] = {part.params["method"]: [] for part in parts}
    for restart in range(shared["restarts"]):
        for part, (name, found) in zip(parts, detectors.items(), strict=True):
            settings = part.params["settings"] | {"first": next(iter(found), None)}
            settings["seed"] = derive_seed(seed, restart) if restart else seed
            if dictionary := part.inputs.get("dictionary"):
                settings["atoms"] = storage.load(dictionary, "dictionary", {})[restart]
            module = import_module(f"oxisparse.detectors.{METHODS[name].module}")
            found.append(module.build(name, settings).fit(training))
    fitted = Model.calibrated_together(detectors, training, per_sleep_hour=shared["per_sleep_hour"])
    for part, model in zip(parts, fitted, strict=True):
        write_model(part.outputs["model"], model, part.params["settings"])


if __name__ == "__main__":
    run(train_detector)
