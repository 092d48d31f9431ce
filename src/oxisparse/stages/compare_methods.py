"""Evaluates all methods, and writes the tables of results."""

from pathlib import Path
from typing import Any

from oxisparse.cohorts.covariates import Covariates
from oxisparse.evaluation.comparison import evaluate_methods
from oxisparse.evaluation.scoring import read_scores
from oxisparse.reporting.table_files import write_csv
from oxisparse.stages.plumbing.job import run


def compare_methods(
    scores: list[Path],
    methods: list[str],
    outputs: dict[str, Path],
    covariates: dict[str, Any],
    settings: dict[str, Any],
) -> None:
    """Read every method's `scores`, and write a CSV file for each of the `outputs`.

    The rows of each table follow the order of `methods`.
    """
    scored = (each for path in scores for each in read_scores(path).items())
    tables = evaluate_methods(
        scored, Covariates(**covariates), settings["evaluation"], settings["seed"]
    )
    for name, table in tables.items():
        table = table.sort_values(
            "method", key=lambda names: names.map(methods.index), kind="stable"
        )
        write_csv(table, outputs[name], settings["cohort"])


if __name__ == "__main__":
    run(compare_methods)
