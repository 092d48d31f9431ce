"""Our detector and the baselines, on each test cohort."""

import numpy as np
from matplotlib.figure import Figure

from oxisparse.reporting.captions import caption
from oxisparse.reporting.labels import cohort_label, counted, title
from oxisparse.reporting.results import Results
from oxisparse.reporting.style import BLUE, GREEN, GREY, ORANGE, panels
from oxisparse.reporting.tables.clinics import FIGURES, SHOWN

_MARKS = dict(
    zip(SHOWN, zip("oxv^s", (BLUE, "black", ORANGE, GREEN, "#CC79A7"), strict=True), strict=True)
)


@caption("Our detector and the baselines, on each test cohort.")
def by_cohort(results: Results) -> Figure:
    """A row a cohort, a panel a figure, and a mark a method."""
    found = results.table("cohorts")
    cohorts = found.drop_duplicates("test_cohort")
    methods = [method for method in SHOWN if method in results.methods]
    figure, axes = panels(1, len(FIGURES), 11, 1.3 + 0.65 * len(cohorts), sharey=True)
    for plot, (name, label) in zip(axes[0], FIGURES.items(), strict=True):
        for i, method in enumerate(methods):
            rows = np.arange(len(cohorts)) + 0.17 * (i - (len(methods) - 1) / 2)
            values = found.loc[found["method"] == method, name]
            mark, colour = _MARKS[method]
            plot.plot(values, rows, mark, color=colour, ms=5, label=title(method), clip_on=False)
        for row in range(1, len(cohorts)):
            plot.axhline(row - 0.5, color="#dddddd", linewidth=0.8)
        plot.set(title=label, ylim=(len(cohorts) - 0.5, -0.5))
        if found[name].isna().all():
            plot.set_xticks([])
            plot.text(0.5, 0.5, "not measurable", ha="center", color=GREY, transform=plot.transAxes)
        elif "AHI" in label:
            plot.axvline(0, color=GREY, linewidth=0.8)
            plot.set_xlabel("Events per hour")
        elif name != "minute_auc":
            plot.set_xlim(0, 1)
    names = [
        f"{cohort_label(c.test_cohort)}\n{counted(c.nights, 'night')}" for c in cohorts.itertuples()
    ]
    axes[0, 0].set_yticks(range(len(cohorts)), names)
    handles, labels = axes[0, 0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside upper center", ncols=len(methods))
    return figure
