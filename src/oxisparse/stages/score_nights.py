"""Applies each fold's models of some methods to that fold's test nights."""

from oxisparse.detectors.model_file import read_model
from oxisparse.evaluation.roster import read_roster
from oxisparse.evaluation.scoring import ScoredNight, score_fold, write_scores
from oxisparse.stages.plumbing.job import run
from oxisparse.stages.plumbing.records import Recipe


def score_nights(parts: list[Recipe]) -> None:
    """Write each method's scores of every test night."""
    settings, roster = parts[0].params["settings"], read_roster(parts[0].inputs["roster"])
    scored: list[list[ScoredNight]] = [[] for _ in parts]
    for i, fold in enumerate(settings["folds"]):
        models = [read_model(part.inputs["models"][i]) for part in parts]
        found = score_fold(models, roster.test(fold), settings["ahi_thresholds"])
        for nights, more in zip(scored, found, strict=True):
            nights += more
    for part, nights in zip(parts, scored, strict=True):
        write_scores(part.outputs["scores"], {part.params["method"]: nights}, settings)


if __name__ == "__main__":
    run(score_nights)
