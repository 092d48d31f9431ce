"""Joins the scores that a user's method gave in each fold."""

from pathlib import Path

from oxisparse.evaluation.scoring import read_scores, write_scores
from oxisparse.stages.plumbing.job import run


def join_folds(folds: list[Path], scores: Path, method: str) -> None:
    """Read the score files of the `folds`, and write them as one file, `scores`.

    That file has the same form as a built-in method's.
    """
    nights = [night for path in folds for night in read_scores(path)[method]]
    write_scores(scores, {method: nights}, {})


if __name__ == "__main__":
    run(join_folds)
