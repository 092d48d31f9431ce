"""What a run found, in sentences computed from its tables."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from oxisparse.detectors.methods import BASELINE, NOT_FROM_THE_PAPERS
from oxisparse.reporting.labels import title
from oxisparse.reporting.results import Results

_LEVELS = {"window_auc": "window AUC", "minute_auc": "minute AUC", "night_auc": "night AUC"}


def with_interval(row: Mapping[str, Any], name: str, style: str = ".3f") -> str:
    """A figure as ``value (low to high)``, or nothing where it does not apply."""
    if pd.isna(row[name]):
        return ""
    if pd.isna(row[f"{name}_low"]):
        return f"{row[name]:{style}}"
    return f"{row[name]:{style}} ({row[f'{name}_low']:{style}} to {row[f'{name}_high']:{style}})"


def ranked_figure(results: Results) -> str | None:
    """The finest level that the test set can support."""
    baseline = results.table("summary").set_index("method").loc[BASELINE]
    return next((name for name in _LEVELS if pd.notna(baseline[name])), None)


def difference(results: Results, method: str, versus: str, figure: str) -> pd.Series | None:
    """The paired difference in one figure, if it was computed."""
    table = results.table("comparisons").set_index(["method", "versus", "figure"])
    return table.loc[method, versus, figure] if (method, versus, figure) in table.index else None


def headline(results: Results) -> str:
    """The best method, and whether it beats the baseline."""
    if (figure := ranked_figure(results)) is None:
        return "The test subjects are all of one class, so no method can be judged."
    summary = results.table("summary").set_index("method").sort_values(figure, ascending=False)
    summary = summary.dropna(subset=figure)
    level = _LEVELS[figure]
    baseline = with_interval(summary.loc[BASELINE], figure)
    if len(summary) == 1:
        return f"The standard deviation of the filtered signal has a {level} of {baseline}."
    best = summary.index.drop(BASELINE)[0]
    gap = difference(results, best, BASELINE, figure)
    assert gap is not None
    if pd.isna(gap["difference_low"]):
        verdict = "Too few subjects were tested to tell any method from the plain baseline."
    elif ahead := _ahead(_against_baseline(results, figure)):
        verdict = f"The plain baseline is beaten by: {ahead}."
    elif gap["difference_high"] < 0:
        verdict = "The plain baseline beats every other method."
    else:
        verdict = "No method is clearly better than the plain baseline."
    return (
        f"{verdict} The standard deviation of the filtered signal has a {level} of {baseline}. "
        f"The best of the others, {title(best)}, has {with_interval(summary.loc[best], figure)}: "
        f"a paired difference of {with_interval(gap, 'difference', '+.3f')}."
        + _tally(results, figure)
    )


def _against_baseline(results: Results, figure: str) -> pd.DataFrame:
    table = results.table("comparisons")
    return table[(table["versus"] == BASELINE) & (table["figure"] == figure)]


def _ahead(gaps: pd.DataFrame) -> str:
    """The methods whose lead is beyond doubt."""
    return ", ".join(map(title, gaps.loc[gaps["difference_low"] > 0, "method"]))


def _tally(results: Results, figure: str) -> str:
    """How the papers' methods fare against the baseline."""
    gaps = _against_baseline(results, figure)
    gaps = gaps[~gaps["method"].isin(NOT_FROM_THE_PAPERS)]
    if len(gaps) < 2 or gaps["difference_low"].isna().all():
        return ""
    count = int((gaps["difference_low"] > 0).sum())
    ahead = {0: "none beats", 1: "one beats"}.get(count, f"{count} beat")
    return f" Of the papers' {len(gaps)} methods, {ahead} the baseline."
