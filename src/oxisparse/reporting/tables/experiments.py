"""The report's tables on where the methods fail, on other oximeters, and on learning curves."""

import pandas as pd

from oxisparse.reporting.catalogue import caption
from oxisparse.reporting.results import Results

_WORST = 3  # nights for each method


@caption(
    "Each method's three worst nights, by their missed and false minutes together. A minute is "
    "called positive at the method's frozen threshold. The command oxisparse show draws a night."
)
def worst_nights(results: Results) -> pd.DataFrame:
    """Return the nights with the most wrong minutes, for each method that scores minutes."""
    nights = results.table("nights").dropna(subset="missed_minutes")
    nights["wrong"] = nights["missed_minutes"] + nights["false_minutes"]
    worst = (
        nights.sort_values("wrong", ascending=False, kind="stable").groupby("method").head(_WORST)
    )
    counts = ["event_minutes", "missed_minutes", "false_minutes"]
    shown = worst.sort_index()[["method", "study", "minute_auc", *counts]]
    return shown.assign(**{name: shown[name].round().astype(int) for name in counts})


@caption(
    "The share of the scored events that each method finds, by the depth of their dip in points "
    "and by their type. An event is found if a detection overlaps it or the 40 s after it. The "
    "last column asks the same of stretches with no event, and so shows what is found by chance."
)
def events_found(results: Results) -> pd.DataFrame:
    """Return a row for each method, and a column for each group of events."""
    table = results.table("events_found")
    groups = table["group"].where(table["by"] != "depth", "dip of " + table["group"])
    table["heading"] = [
        f"{group} ({n:,})" for group, n in zip(groups, table["events"], strict=True)
    ]
    wide = table.pivot_table("found_share", "method", "heading", sort=False)
    return wide.rename_axis(columns=None).reset_index()


@caption(
    "The trained methods on simulated oximeters. The difference is the paired change of the minute "
    "AUC from the nights as recorded. The index ratio is the share of its count that a method "
    "keeps."
)
def oximeters(results: Results) -> pd.DataFrame:
    """Return a row for each method on each device."""
    table = results.table("oximeters").drop(columns="cohort")
    return (
        table if results.can_compare else table.drop(columns=["difference_low", "difference_high"])
    )


@caption(
    "The minute AUC by the number of training subjects in each fold. The interval reflects the "
    "test subjects and the draw of the training subjects."
)
def learning_curve(results: Results) -> pd.DataFrame:
    """Return a row for each method at each number of subjects."""
    table = results.table("learning_curve").drop(columns="cohort")
    return (
        table if results.can_compare else table.drop(columns=["minute_auc_low", "minute_auc_high"])
    )
