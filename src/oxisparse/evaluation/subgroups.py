"""Each method's results in subgroups of the test subjects, and the differences between them.

A variable is a covariate such as age, and a level is one of its subgroups, such as "< 50".
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from oxisparse.cohorts.covariates import Column, Covariates, is_numeric
from oxisparse.evaluation.bootstrap import MIN_SUBJECTS, Estimate
from oxisparse.evaluation.intervals import MIN_ON_EACH_SIDE, SpanBootstrap
from oxisparse.evaluation.metrics import minute_auc, night_metrics
from oxisparse.evaluation.scoring import ScoredNight
from oxisparse.numerics.seeds import derive_rng

METRICS = ("minute_auc", "night_auc", "night_sensitivity", "night_specificity")
_ENDS = ("", "_low", "_high")
_DIFFERENCE = [f"_difference{end}" for end in (*_ENDS, "_joint_low", "_joint_high")]
COLUMNS = [
    *("method", "variable", "level", "subjects", "nights"),
    *(name + end for name in METRICS for end in _ENDS),
    "versus",
    *(name + end for name in METRICS for end in _DIFFERENCE),
    "note",
]
Row = dict[str, Any]


def levels_of(column: Column, edges: Sequence[float]) -> dict[str, list[str]]:
    """Group the studies by the levels of a covariate, in order.

    A numeric covariate is cut at `edges`. Without edges it is cut at its median, unless it has at
    most two values.
    """
    levels = defaultdict(list)
    in_order = sorted(column.items(), key=lambda item: item[1])
    values: list[Any] = [value for _, value in in_order]
    if not is_numeric(column) or (not edges and len(set(values)) <= 2):
        for study, value in in_order:
            levels[value if isinstance(value, str) else f"{value:g}"].append(study)
        return dict(levels)
    if not edges:  # a median that is also the lowest value would leave nobody below it
        edges = [max(float(np.median(values)), sorted(set(values))[1])]
    between = (f"{low:g} to < {high:g}" for low, high in pairwise(edges))
    names = [f"< {edges[0]:g}", *between, f"≥ {edges[-1]:g}"]
    for study, value in in_order:
        levels[names[np.searchsorted(edges, value, side="right")]].append(study)
    return dict(levels)


def subgroup_rows(
    nights: Sequence[ScoredNight],
    covariates: Covariates,
    settings: Mapping[str, Any],
    seed: int,
) -> Iterator[Row]:
    """Yield a row for each subgroup, with its `Estimate` of each metric that it can support."""
    by_study = {night.study: night for night in nights}
    for variable, edges in covariates.subgroups.items():
        column = covariates.columns[variable]
        tested = {study: value for study, value in column.items() if study in by_study}
        for level, studies in levels_of(tested, edges).items():
            members = [by_study[study] for study in studies]
            subjects = {night.subject for night in members}
            row: Row = {"variable": variable, "level": level}
            row |= {"subjects": len(subjects), "nights": len(members)}
            if len(subjects) < MIN_SUBJECTS:
                yield row | {"note": f"it has fewer than {MIN_SUBJECTS} subjects"}
                continue
            rng = derive_rng(seed, "subgroup", variable, level)
            estimates = minute_auc(
                members, SpanBootstrap(subjects, settings["resamples"], rng), rng
            )
            estimates |= night_metrics(members, settings, rng)
            with_interval = {
                name: estimate
                for name, estimate in estimates.items()
                if np.isfinite(estimate.interval(0.95)).all()  # any confidence level would do
            }
            why = (
                f"it needs labelled minutes from enough subjects, or {MIN_ON_EACH_SIDE} subjects "
                f"on a side of AHI {settings['screening_ahi']:g}"
            )
            yield row | with_interval | {"note": None if with_interval else why}


def subgroup_table(rows: Sequence[Row], confidence: float) -> pd.DataFrame:
    """Return the table, in which each subgroup is compared with the largest of its variable.

    The joint intervals hold at once for all the differences in the table, by Bonferroni's rule.
    """
    largest: dict[tuple[str, str], Row] = {}
    for row in sorted(rows, key=lambda row: -row["subjects"]):
        largest.setdefault((row["method"], row["variable"]), row)
    comparisons = []  # each row, the row that it is compared with, and the metrics that both have
    for row in rows:
        versus = largest[row["method"], row["variable"]]
        shared = [name for name in METRICS if name in row and name in versus]
        comparisons.append((row, versus, [] if row is versus else shared))
    count = sum(len(metrics) for _, _, metrics in comparisons)
    table = []
    for row, versus, metrics in comparisons:
        cells = row | {"versus": versus["level"] if metrics else None}
        for name in METRICS:
            if name in row:
                cells |= row[name].columns(name, confidence)
        for name in metrics:
            gap = _difference(row[name], versus[name], confidence, count)
            cells |= {name + end: value for end, value in zip(_DIFFERENCE, gap, strict=True)}
        table.append(cells)
    return pd.DataFrame(table, columns=COLUMNS)


def _difference(first: Estimate, second: Estimate, confidence: float, count: int) -> list[float]:
    """Return the difference, its interval and its joint interval, by Newcombe's square-and-add.

    The result is [difference, low, high, joint low, joint high], for `count` joint comparisons.
    """
    gap = first.value - second.value
    cells = [gap]
    for n_comparisons in (1, count):
        first_low, first_high = first.joint_interval(confidence, n_comparisons)
        second_low, second_high = second.joint_interval(confidence, n_comparisons)
        cells.append(max(-1, gap - np.hypot(first.value - first_low, second_high - second.value)))
        cells.append(min(1, gap + np.hypot(first_high - first.value, second.value - second_low)))
    return cells
