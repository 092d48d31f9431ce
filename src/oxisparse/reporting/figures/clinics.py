"""Draws the metrics of our detectors and the baselines on each test cohort."""

import numpy as np
from matplotlib.figure import Figure

from oxisparse.detectors.methods import BASELINE
from oxisparse.phrases import counted
from oxisparse.reporting.catalogue import caption
from oxisparse.reporting.labels import cohort_label, title
from oxisparse.reporting.results import Results
from oxisparse.reporting.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    nothing_to_show,
    panels,
    say_left_out,
)
from oxisparse.reporting.tables.clinics import METRICS, SHOWN

_MARKS = {
    "screen": ("o", BLUE),
    BASELINE: ("x", "black"),
    "odi3": ("v", ORANGE),
    "odi4": ("^", GREEN),
    "conv-sparse": ("s", "#CC79A7"),
}


@caption(
    "Selected methods on each test cohort. Coverage is the share of nights whose reference AHI "
    "lies within the estimate's 90% range, and “classes right” is the share of nights that get the "
    "right severity class."
)
def by_cohort(results: Results) -> Figure:
    """Draw a row for each cohort, a panel for each metric, and a marker for each method."""
    table = results.table("cohorts")
    cohorts = table.drop_duplicates("test_cohort")
    methods = [method for method in SHOWN if method in results.methods]
    shown = table[table["method"].isin(methods)]
    metrics = {name: label for name, label in METRICS.items() if shown[name].notna().any()}
    if not metrics:
        return nothing_to_show("No metric can be measured on a test cohort of this run.")
    width, height = max(2 + 1.5 * len(metrics), 7), 1.4 + 0.65 * len(cohorts)
    figure, axes = panels(1, len(metrics), width, height, sharey=True)
    for plot, (name, label) in zip(axes[0], metrics.items(), strict=True):
        for i, method in enumerate(methods):
            # The methods' markers are spread evenly about the middle of each cohort's row.
            rows = np.arange(len(cohorts)) + 0.17 * (i - (len(methods) - 1) / 2)
            values = table.loc[table["method"] == method, name]
            mark, colour = _MARKS[method]
            plot.plot(values, rows, mark, color=colour, ms=5, label=title(method), clip_on=False)
        for row in range(1, len(cohorts)):
            plot.axhline(row - 0.5, color="#dddddd", linewidth=0.8)
        plot.set(title=label, ylim=(len(cohorts) - 0.5, -0.5))
        if name in ("mean_absolute_error", "bias"):
            plot.axvline(0, color=GREY, linewidth=0.8)
            plot.set_xlabel("Events per hour")
        elif name != "minute_auc":
            plot.set_xlim(0, 1)
    names = [
        f"{cohort_label(row.test_cohort)}\n{counted(row.nights, 'night')}"
        for row in cohorts.itertuples()
    ]
    axes[0, 0].set_yticks(range(len(cohorts)), names)
    handles, labels = axes[0, 0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside upper center", ncols=len(methods))
    absent = [label for name, label in METRICS.items() if name not in metrics]
    say_left_out(figure, absent, "the cohorts lack the labels for them")
    return figure
