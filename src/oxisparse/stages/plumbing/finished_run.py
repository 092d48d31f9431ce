"""Finds the files and the config of a finished run, of this release or of an earlier one."""

from pathlib import Path

import pandas as pd

from oxisparse.detectors.methods import METHODS
from oxisparse.errors import InputError, naming
from oxisparse.evaluation.significance import COMPARED
from oxisparse.reporting.labels import run_names
from oxisparse.reporting.results import DAMAGED, Results, read_provenance
from oxisparse.reporting.table_files import read_csv
from oxisparse.stages.plumbing import layout
from oxisparse.stages.plumbing.config import over_defaults
from oxisparse.stages.plumbing.plan import Plan
from oxisparse.stages.plumbing.records import each_path, located


def read_finished_run(folder: Path) -> Results:
    """Return the results in a folder that has been evaluated."""
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder")
    if not (folder / "tables/summary.csv").is_file():
        raise InputError(
            f"{folder}: it has no tables/summary.csv, so it is not the results folder of a "
            "finished run; finish the run, or make its target `evaluate`"
        )
    provenance = folder / layout.PROVENANCE
    files = {"provenance": provenance} if provenance.exists() else {}
    stored = read_provenance(files["provenance"])["config"] if "provenance" in files else {}
    summary = _checked_table(folder / "tables/summary.csv", ["method"])
    nights = _checked_table(folder / "tables/nights.csv", ["method", "study", "fold"])

    config, cohort = over_defaults(stored), summary["cohort"].iloc[0]
    config |= {"cohort": cohort, "title": run_names(config | {"cohort": cohort}, cohort)["title"]}
    built_in = [name for name in summary["method"] if name in METHODS]
    folds = sorted(set(nights["fold"]), key=lambda fold: (len(fold), fold))  # so 2 comes before 10
    plan = Plan(config | {"methods": built_in}, folds)
    # Only the whole workflow repeats the final test of Rolón 2018, so its files may be missing.
    for name, paths in located(plan.final_test_files(), folder).items():
        if all(path.exists() for path in each_path({name: paths})):
            files[name] = paths
    return Results(located(plan.result_files(), folder) | files, config)


def _checked_table(path: Path, keys: list[str]) -> pd.DataFrame:
    """Read a table, and refuse it unless its metrics are numbers and its keys are unique."""
    with naming(path):
        try:
            table = read_csv(path)
            if table.empty or table.duplicated(keys).any() or "cohort" not in table:
                raise ValueError(path)
            metrics = [name for name in (*COMPARED, "estimated_ahi") if name in table]
            return table.astype(dict.fromkeys(metrics, float))
        except (KeyError, ValueError):
            raise InputError(DAMAGED) from None
