"""Ends a caption with what its table or figure rests on: the folds, the cell and the subjects."""

import math
from collections.abc import Iterable

from oxisparse.evaluation.roster import Entry
from oxisparse.folds import TEST
from oxisparse.phrases import counted
from oxisparse.reporting import catalogue
from oxisparse.reporting.results import Results

_ON_VALIDATION = (
    "cells", "rolon2018_table1", "rolon2018_table2",
    "rolon2018_grid", "rolon2018_grid_random", "rolon2018_grid_measures",
)  # fmt: skip
# These describe the cohort, a choice or another data set, and rest on no test.
_SECTIONS_WITHOUT = ("participants", "quality", "biomarkers", "faults")
_NAMES_WITHOUT = (
    "ranking_agreement", "rolon2017_table1", "schlotthauer_parameters",
    "seminar_digits", "seminar_digit_atoms",
)  # fmt: skip


def full_caption(name: str, item: catalogue.Item, results: Results) -> str:
    """Return an item's caption, followed by a sentence on what it rests on in this run."""
    if item.section in _SECTIONS_WITHOUT or name in _NAMES_WITHOUT:
        return item.caption
    if name in catalogue.MODEL_FIGURES:
        return f"{item.caption} {_on_training(item, results)}"
    if name in _ON_VALIDATION:
        return f"{item.caption} {_on_validation(results)}"
    if item.section == "rolon2018":
        return f"{item.caption} {_on_cell(results)} {_on_test(results)}"
    return f"{item.caption} {_on_test(results)}"


def validation_nights(results: Results) -> list[Entry]:
    """Return the nights on which the grid is judged, once for each fold that judges on them."""
    return [
        entry for fold in _folds(results) for entry in results.roster.search_parts(fold)[1].entries
    ]


def positive_share(entries: Iterable[Entry]) -> float:
    """Return the share of these nights' scored windows that hold an event."""
    scored = [entry for entry in entries if entry.positive_windows is not None]
    positives = sum(entry.positive_windows or 0 for entry in scored)
    return positives / max(1, sum(entry.windows for entry in scored))


def _folds(results: Results) -> list[str]:
    return list(dict.fromkeys(path.parent.name for path in results.files["models"]))


def _on_training(item: catalogue.Item, results: Results) -> str:
    fold = results.first_fold
    nights = [*results.roster.fitting(fold).entries, *results.roster.validation(fold).entries]
    where = "" if fold == TEST else f" in the fold {fold}"
    if item.section == "rolon2018":
        nights = list(results.roster.fitting(fold).entries)
        where += f" at redundancy ×{min(results.settings['grid']['redundancies']):g}"
    subjects = counted(len({entry.subject for entry in nights}), "subject")
    return f"It shows the first training{where}, which could learn from {subjects}."


def _on_validation(results: Results) -> str:
    nights, n_folds = validation_nights(results), len(_folds(results))
    subjects = counted(len({entry.subject for entry in nights}), "validation subject")
    return _rests_on(subjects, n_folds, positive_share(nights))


def _on_cell(results: Results) -> str:
    cell = results.settings["training"]["cell"]
    if cell:
        atoms = f"{cell[1]} atoms" + (
            " (except for the full dictionary)" if "full" in results.methods else ""
        )
        return f"The redundancy is ×{cell[0]:g}, with {atoms} and a sparsity of {cell[2]}."
    return "Each method has the redundancy, atoms and sparsity that it chose in validation."


def _on_test(results: Results) -> str:
    summary, n_folds = results.table("summary"), len(_folds(results))
    subjects = counted(summary["subjects"].iloc[0], "test subject")
    share = summary["positive_share"].max() if "positive_share" in summary else math.nan
    return _rests_on(subjects, n_folds, share)


def _rests_on(subjects: str, n_folds: int, share: float) -> str:
    folds = f" in {n_folds} folds" if n_folds > 1 else ""
    if math.isnan(share):
        return f"It rests on {subjects}{folds}."
    return f"It rests on {subjects}{folds}, and {share:.0%} of their windows hold an event."
