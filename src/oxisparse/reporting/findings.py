"""Computes the sentences that state a run's main result, and formats metrics with intervals.

Each method is compared with the baseline by a paired difference, which the code calls a gap. A gap
has a plain confidence interval, and a joint one that is corrected for the number of comparisons.
The sentences quote the plain interval, and take their verdicts from the joint one.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from oxisparse.detectors.methods import BASELINE
from oxisparse.phrases import counted, listed
from oxisparse.reporting.labels import is_from_the_papers, title
from oxisparse.reporting.results import Results

# The AUCs, from the finest level to the coarsest.
LEVELS = {"window_auc": "window AUC", "minute_auc": "minute AUC", "night_auc": "night AUC"}
STAR = "\u00a0*"  # marks a cell of a table, after a space at which no line breaks
_ROUND_OFF = 1e-9  # a smaller difference is taken to be zero


def with_interval(row: Mapping[str, Any], name: str, style: str = ".3f") -> str:
    """Return a metric as ``value (low to high)``, or an empty text if it is missing."""
    if pd.isna(row[name]):
        return ""
    value, low, high = (row.get(name + end) for end in ("", "_low", "_high"))
    if pd.isna(low):
        return _number(value, style)
    return f"{_number(value, style)} ({_number(low, style)} to {_number(high, style)})"


def _number(value: Any, style: str) -> str:
    """Format a number, with more decimals for a difference that would otherwise round to zero.

    Such a difference must keep its sign, which says which method is ahead.
    """
    text = format(value, style.replace("+", "+z"))  # "z" turns -0.000 into +0.000
    if "+" in style and float(text) == 0 and abs(value) > _ROUND_OFF:
        return np.format_float_positional(value, 1, fractional=False, sign=True)
    return text


def in_a_sentence(results: Results, row: Mapping[str, Any], name: str, style: str = ".3f") -> str:
    """Return a metric as ``value (95% CI low to high)``."""
    confidence = 100 * results.settings["evaluation"]["confidence"]
    return with_interval(row, name, style).replace("(", f"({confidence:g}% CI ").replace("-", "−")


def ranking_metric(results: Results) -> str | None:
    """Return the name of the finest AUC that the test labels allow, by which methods are ranked."""
    baseline = results.table("summary").set_index("method").loc[BASELINE]
    return next((name for name in LEVELS if pd.notna(baseline.get(name))), None)


def difference(results: Results, method: str, versus: str, metric: str) -> pd.Series | None:
    """Return the paired difference in one metric, if it was computed."""
    table = results.table("comparisons").set_index(["method", "versus", "figure"])
    return table.loc[method, versus, metric] if (method, versus, metric) in table.index else None


def joint_interval(gap: pd.Series) -> tuple[float, float]:
    """Return a gap's joint interval, or its plain one if the table is too old to have that."""
    kind = "joint" if pd.notna(gap.get("joint_low")) else "difference"
    return gap[f"{kind}_low"], gap[f"{kind}_high"]


def headline(results: Results) -> str:
    """Return which methods beat the baseline, by which metric, and how sure that is."""
    metric = ranking_metric(results)
    if metric is None:
        return "The test nights have no labels or are all of one class, so no method can be judged."
    summary = results.table("summary").set_index("method")
    ranked = summary.dropna(subset=metric).sort_values(metric, ascending=False)
    baseline = (
        "The baseline is the standard deviation of the filtered signal, and has a "
        f"{LEVELS[metric]} of {in_a_sentence(results, summary.loc[BASELINE], metric)}."
    )
    if len(ranked) == 1:
        return baseline
    best = ranked.index.drop(BASELINE)[0]
    gaps = {name: against_baseline(results, name) for name in LEVELS}
    other = "The best method apart from the baseline" if len(ranked) > 2 else "The other method"
    lead = in_a_sentence(results, gaps[metric].loc[best], "difference", "+.3f")
    runner_up = (
        f"{other}, {title(best)}, has {in_a_sentence(results, ranked.loc[best], metric)}. Its "
        f"paired difference from the baseline is {lead}."
    )
    verdict = _verdict(gaps[metric], LEVELS[metric], len(summary) - 1)
    return " ".join([baseline, verdict, runner_up, *_on_the_papers(gaps), *_on_correction(gaps)])


def against_baseline(results: Results, metric: str) -> pd.DataFrame:
    """Return each method's gap to the baseline, with its joint interval as `low` and `high`."""
    table = results.table("comparisons")
    gaps = table[(table["versus"] == BASELINE) & (table["figure"] == metric)].set_index("method")
    limits = [joint_interval(gap) for _, gap in gaps.iterrows()]
    return gaps.join(pd.DataFrame(limits, gaps.index, ["low", "high"], float))


def _verdict(gaps: pd.DataFrame, level: str, n_others: int) -> str:
    """Return a sentence on whether any method beats the baseline at one level."""
    if gaps["low"].isna().all():
        return "Too few subjects were tested to tell any method from the baseline."
    ahead = list(gaps.index[gaps["low"] > 0])
    if ahead:
        return f"On {level}, the baseline is beaten by {listed(map(title, ahead))}."
    if (gaps["high"] < 0).all():
        which = "" if len(gaps) == n_others else " that has one"
        return f"On {level}, the baseline beats every other method{which}."
    return f"On {level}, no method is clearly better than the baseline."


def _on_the_papers(gaps: Mapping[str, pd.DataFrame]) -> Iterator[str]:
    """Say how the papers' methods fare against the baseline, at every level that has intervals."""
    # By level, the gaps of the papers' methods that have an interval.
    judged = {}
    for name, table in gaps.items():
        papers = table.loc[list(filter(is_from_the_papers, table.index))].dropna(subset="low")
        if len(papers):
            judged[LEVELS[name]] = papers
    if not judged:
        return
    count = len({method for papers in judged.values() for method in papers.index})
    unbeaten = [level for level, papers in judged.items() if not (papers["low"] > 0).any()]
    if unbeaten:
        who = f"None of the papers' {count} methods clearly beats"
        if count == 1:
            who = "The one method from the papers does not clearly beat"
        yield f"{who} the baseline on {listed(unbeaten, 'or')}."
    level, papers = next(iter(judged.items()))
    n_worse = (papers["high"] < 0).sum()
    if n_worse:
        who = f"{n_worse} of the papers' methods {'is' if n_worse == 1 else 'are'}"
        yield f"On {level}, {who} clearly worse than the baseline."
    for level, papers in judged.items():
        ahead = list(papers.index[papers["low"] > 0])
        if ahead:
            verb = "beats" if len(ahead) == 1 else "beat"
            names = listed(map(title, ahead))
            yield f"From the papers, {names} {verb} the baseline on {level}."
        # These are ahead by the plain interval, but not by the joint one.
        near = papers[(papers["difference_low"] > 0) & (papers["low"] <= 0)]
        if len(near):
            who = f"{len(near)} of the papers' methods are ahead"
            if len(near) == 1:
                lead = with_interval(near.iloc[0], "difference", "+.3f")
                who = f"{title(near.index[0])} is ahead by {lead}"
            yield f"On {level}, {who}, but not after a correction for multiple comparisons."


def _on_correction(gaps: Mapping[str, pd.DataFrame]) -> Iterator[str]:
    """Yield a sentence on whether the verdicts are corrected for multiple comparisons."""
    judged = [table.dropna(subset="low") for table in gaps.values()]
    # A family is the comparisons on one metric. A single comparison needs no correction.
    families = [table for table in judged if len(table) > 1]
    if not families:
        return
    sizes = sorted({len(family) for family in families})
    count = counted(sizes[-1], "comparison")
    count = count if len(sizes) == 1 else f"up to {count}"
    if all("joint_low" in family and family["joint_low"].notna().all() for family in families):
        yield (
            f"These verdicts are corrected for {count} with the baseline on each metric. The "
            "confidence intervals are uncorrected."
        )
    else:
        yield f"These verdicts are not corrected for {count}, so one of them may be chance."
