"""Applies each fold's models of some methods to that fold's test nights."""

import logging

from oxisparse.detectors.model_file import read_model
from oxisparse.evaluation.roster import read_roster
from oxisparse.evaluation.scoring import ScoredNight, frozen_cutoffs, score_night, write_scores
from oxisparse.stages.plumbing.job import run
from oxisparse.stages.plumbing.records import Recipe


def score_nights(parts: list[Recipe]) -> None:
    """Write each method's scores of every test night. The methods share one reading of each."""
    settings, roster = parts[0].params["settings"], read_roster(parts[0].inputs["roster"])
    scored: list[list[ScoredNight]] = [[] for _ in parts]
    for i, fold in enumerate(settings["folds"]):
        models = [read_model(part.inputs["models"][i]) for part in parts]
        cutoffs = [frozen_cutoffs(model, settings["ahi_thresholds"]) for model in models]
        test = roster.test(fold)
        for entry in test.entries:
            identity = {"study": entry.study, "subject": entry.subject, "cohort": entry.cohort}
            night, windows = test.read(entry)
            for model, frozen, nights in zip(models, cutoffs, scored, strict=True):
                nights.append(score_night(model, night, windows, frozen, **identity, fold=fold))
            logging.getLogger(__name__).info("scored %s", entry.study)
    for part, nights in zip(parts, scored, strict=True):
        write_scores(part.outputs["scores"], {part.params["method"]: nights}, settings)


if __name__ == "__main__":
    run(score_nights)
