"""The tables of participants: the flow of studies through the exclusions, and who was studied.

A study is one night's recording. Its `Entry` has a `reason` only if it was excluded, and `cause` is
the category of that reason. A level is one value of a categorical covariate.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from oxisparse.cohorts.covariates import Column, Covariates, is_numeric
from oxisparse.evaluation.roster import Entry
from oxisparse.folds import TRAIN

ALL = "all"
_COLUMNS = ["variable", "level", "group", "n", "value", "q1", "q3", "mean", "sd", "grouped_by"]


def flow(entries: Sequence[Entry], n_studies: int) -> pd.DataFrame:
    """Return the number of studies at each step, from all `n_studies` to those that are tested."""
    used = [entry for entry in entries if not entry.reason]
    causes = Counter(entry.cause for entry in entries if entry.reason)
    rows: list[tuple[str, str, int, int | None]] = [("found", "", n_studies, None)]
    if n_studies > len(entries):
        rows.append(("not in the subset", "", n_studies - len(entries), None))
    rows += [("excluded", cause, count, None) for cause, count in causes.most_common()]
    steps = {
        "used": used,
        "only trained on": [entry for entry in used if entry.fold == TRAIN],
        "tested": [entry for entry in used if entry.fold != TRAIN],
    }
    for step, members in steps.items():
        rows.append((step, "", len(members), len({entry.subject for entry in members})))
    table = pd.DataFrame(rows, columns=["step", "reason", "studies", "subjects"])
    return table.astype({"subjects": "Int64"})


def participants(used: Sequence[Entry], covariates: Covariates, ahi: float) -> pd.DataFrame:
    """Return the subjects' characteristics: of all, by site, by split, and by their side of `ahi`.

    A subject counts once in a group, with the values of their first night in it. For a number,
    `n` is how many subjects have one and `value` is its median. For a level, `n` is how many
    subjects have it and `value` is their percentage of the group.
    """
    measured: dict[str, Column] = {
        "exact reference AHI": {
            entry.study: entry.reference.value
            for entry in used
            if entry.reference and entry.reference.value is not None
        },
        "valid hours": {entry.study: entry.valid_hours or 0.0 for entry in used},
    }
    columns = {name: column for name, column in (covariates.columns | measured).items() if column}
    rows = []
    for (grouped_by, group), entries in _groups(used, covariates, ahi).items():
        # In reverse order, each subject's first study is the last to be written, and so is kept.
        first_studies = list({entry.subject: entry.study for entry in reversed(entries)}.values())
        group_rows: list[dict[str, Any]] = [
            {"variable": "subjects", "n": len(first_studies), "value": len(first_studies)},
            {"variable": "nights", "n": len(entries), "value": len(entries)},
        ]
        for name, column in columns.items():
            group_rows += ({"variable": name} | row for row in _described(column, first_studies))
        rows += [row | {"group": group, "grouped_by": grouped_by} for row in group_rows]
    return pd.DataFrame(rows, columns=_COLUMNS)


def _groups(
    used: Sequence[Entry], covariates: Covariates, ahi: float
) -> dict[tuple[str, str], list[Entry]]:
    """Return the entries of each group. A grouping that has just one group is left out."""
    sides = {False: f"AHI < {ahi:g}", True: f"AHI ≥ {ahi:g}", None: "AHI not known"}
    reached = [entry.reference.reaches(ahi) if entry.reference else None for entry in used]
    groupings = {
        covariates.site_column: [covariates.sites.get(entry.study, "not known") for entry in used],
        "split": ["training" if entry.fold == TRAIN else "test" for entry in used],
        "reference AHI": [sides[each] for each in reached],
    }
    groups = defaultdict(list, {(ALL, ALL): list(used)})
    for grouped_by, names in groupings.items():
        if len(set(names)) > 1:
            for name, entry in zip(names, used, strict=True):
                groups[grouped_by, name].append(entry)
    return groups


def _described(column: Column, studies: Sequence[str]) -> Iterator[dict[str, Any]]:
    """Yield the rows that summarise one covariate over these studies, and count missing values."""
    values: list[Any] = [column[study] for study in studies if study in column]
    if not is_numeric(column):
        for level in sorted(set(map(str, column.values()))):
            count = values.count(level)
            yield {"level": level, "n": count, "value": 100 * count / len(studies)}
    elif values:
        q1, median, q3 = np.percentile(values, [25, 50, 75])
        spread = {"q1": q1, "q3": q3, "mean": np.mean(values), "sd": pd.Series(values).std()}
        yield {"level": "median", "n": len(values), "value": median} | spread
    else:
        yield {"level": "median", "n": 0}
    missing = len(studies) - len(values)
    if missing:
        yield {"level": "missing", "n": missing, "value": 100 * missing / len(studies)}
