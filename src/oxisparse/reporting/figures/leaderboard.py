"""Draws every method's AUC, and its difference from the baseline.

A variant is a built-in method with some of its settings changed. In the table of comparisons, the
column ``figure`` names the metric.
"""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from oxisparse.detectors.methods import BASELINE, METHODS, VARIANTS
from oxisparse.reporting.catalogue import caption
from oxisparse.reporting.findings import ranking_metric
from oxisparse.reporting.labels import title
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

_GROUPS = {
    "own": ("The user's own", GREEN),
    "ours": ("oxisparse's detectors", ORANGE),
    "variant": ("Variants", "#CC79A7"),
    "control": ("Controls and the field's usual rivals", "black"),
    "papers": ("From the papers", BLUE),
}


@caption(
    "Each method's AUC on the test subjects, and its paired difference from the baseline, with "
    "confidence intervals. The dotted line is the baseline, the standard deviation of the filtered "
    "signal. A filled marker on a difference means that its interval excludes zero, before any "
    "correction for the number of methods."
)
def against_the_baseline(results: Results) -> Figure:
    """Draw every method but the variants, which have a separate figure."""
    return _leaderboard(results, [name for name in results.methods if name not in VARIANTS])


@caption("The variants of our methods, beside the methods that they vary and the baseline.")
def variants(results: Results) -> Figure:
    """Draw the variants in the form of the leaderboard, with the methods that they vary."""
    shown: set[str | None] = {BASELINE}
    for name in results.methods:
        if name in VARIANTS:
            shown |= {name, METHODS[name].varies}
    return _leaderboard(results, [name for name in results.methods if name in shown])


def _leaderboard(results: Results, methods: list[str]) -> Figure:
    """Draw a row for each method, by group, and within a group from best to worst."""
    name = ranking_metric(results) or "window_auc"
    summary = results.table("summary").set_index("method").loc[results.drawn(methods)]
    best_first = summary.sort_values(name, ascending=False).index
    group_order = list(_GROUPS)
    summary = summary.loc[sorted(best_first, key=lambda method: group_order.index(_group(method)))]
    gaps = results.table("comparisons").query("versus == @BASELINE and figure == @name")
    level = name.partition("_")[0].capitalize()
    night = f"Night AUC, for AHI ≥ {results.settings['evaluation']['screening_ahi']:g}"
    leads = gaps.set_index("method").reindex(summary.index)
    # Each panel's label, with the table and the column that it shows.
    wanted = {
        f"{level} AUC" if name != "night_auc" else night: (summary, name),
        f"{level} AUC − the baseline's": (leads, "difference"),
        night: (summary, "night_auc"),
    }
    drawn = {
        label: (table, column)
        for label, (table, column) in wanted.items()
        if table[column].notna().any()
    }
    if not drawn:
        return nothing_to_show("No AUC can be given without test labels of both classes.")
    figure, axes = panels(
        1, len(drawn), 3 + 2.33 * len(drawn), 1.2 + 0.2 * len(summary), sharey=True
    )
    for plot, (label, (table, column)) in zip(axes[0], drawn.items(), strict=True):
        reference = summary[column][BASELINE] if table is summary else 0
        _draw_estimates(plot, table, column, reference, label)
    if night not in drawn:
        say_left_out(figure, [night], "it needs test nights on both sides")
    first_plot = axes[0, 0]
    first_plot.set_yticks(range(len(summary)), map(title, summary.index))
    first_plot.set_ylim(len(summary) - 0.4, -0.6)
    groups = list(map(_group, summary.index))
    for plot in axes[0]:
        # Draw a line wherever the group changes from one row to the next.
        for row in np.flatnonzero(np.array(groups[1:]) != groups[:-1]):
            plot.axhline(row + 0.5, color="#bbbbbb", linewidth=0.6)
    shown = [_GROUPS[group] for group in dict.fromkeys(groups)]
    marks = [first_plot.plot([], [], "o", color=colour, label=text)[0] for text, colour in shown]
    figure.legend(handles=marks, loc="outside upper center", ncols=len(marks))
    return figure


def _group(method: str) -> str:
    return METHODS[method].group if method in METHODS else "own"


def _draw_estimates(
    axes: Axes, table: pd.DataFrame, name: str, reference: float, label: str
) -> None:
    """Draw a column's value and interval for each method, and a dotted line at `reference`."""
    for row, (method, values) in enumerate(table.iterrows()):
        colour = _GROUPS[_group(str(method))][1]
        low, high = values[f"{name}_low"], values[f"{name}_high"]
        doubtful = name == "difference" and not (low > 0 or high < 0)
        axes.plot([low, high], [row, row], color=colour)
        axes.plot(values[name], row, "o", ms=4.5, color=colour, mfc="white" if doubtful else colour)
    if not np.isnan(reference):
        axes.axvline(reference, color=GREY, linestyle=":", zorder=0)
    axes.set_xlabel(label)
    axes.locator_params(axis="x", nbins=5)
    axes.grid(axis="y", color="#eeeeee")
    axes.tick_params(axis="y", length=0)
