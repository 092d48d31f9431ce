"""Every method against the baseline."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from oxisparse.detectors.methods import BASELINE, METHODS, VARIANTS
from oxisparse.reporting.captions import caption
from oxisparse.reporting.findings import ranked_figure
from oxisparse.reporting.labels import title
from oxisparse.reporting.results import Results
from oxisparse.reporting.style import BLUE, GREEN, GREY, ORANGE, panels

_GROUPS = {
    "own": ("The user's own", GREEN),
    "ours": ("Ours", ORANGE),
    "variant": ("Variants", "#CC79A7"),
    "control": ("Controls and the field's usual rivals", "black"),
    "papers": ("From the papers", BLUE),
}


@caption(
    "Each method's AUC and interval on the test subjects, by group, and its paired difference "
    "from the plain baseline. A filled marker means that the interval of that one difference "
    "excludes zero, with no correction for the number of methods."
)
def against_the_baseline(results: Results) -> Figure:
    """The variants have a figure of their own."""
    return _leaderboard(results, [name for name in results.methods if name not in VARIANTS])


@caption("The variants of our methods, beside the methods that they vary and the plain baseline.")
def variants(results: Results) -> Figure:
    """In the form of the leaderboard."""
    shown = {
        each
        for name in VARIANTS
        if name in results.methods
        for each in (name, METHODS[name].varies)
    }
    return _leaderboard(results, [name for name in results.methods if name in {*shown, BASELINE}])


def _leaderboard(results: Results, methods: list[str]) -> Figure:
    """A row a method, by group, and within that from best to worst."""
    name = ranked_figure(results) or "window_auc"
    summary = (
        results.table("summary").set_index("method").loc[methods].sort_values(name, ascending=False)
    )
    summary = summary.loc[
        sorted(summary.index, key=lambda method: list(_GROUPS).index(_group(method)))
    ]
    gaps = results.table("comparisons").query("versus == @BASELINE and figure == @name")
    level = name.partition("_")[0].capitalize()
    figure, axes = panels(1, 3, 10, 1.1 + 0.2 * len(summary), sharey=True)
    own, lead, night = axes[0]
    _draw(own, summary, name, summary.loc[BASELINE, name], f"{level} AUC")
    _draw(
        lead,
        gaps.set_index("method").reindex(summary.index),
        "difference",
        0,
        f"{level} AUC − the baseline's",
    )
    ahi = results.settings["evaluation"]["screening_ahi"]
    _draw(
        night,
        summary,
        "night_auc",
        summary.loc[BASELINE, "night_auc"],
        f"Night AUC, for AHI ≥ {ahi:g}",
    )
    own.set_yticks(range(len(summary)), map(title, summary.index))
    own.set_ylim(len(summary) - 0.4, -0.6)
    groups = list(map(_group, summary.index))
    for plot in axes[0]:
        for row in np.flatnonzero(np.array(groups[1:]) != groups[:-1]):
            plot.axhline(row + 0.5, color="#bbbbbb", linewidth=0.6)
    shown = [_GROUPS[group] for group in dict.fromkeys(groups)]
    marks = [own.plot([], [], "o", color=colour, label=text)[0] for text, colour in shown]
    figure.legend(handles=marks, loc="outside upper center", ncols=len(marks))
    return figure


def _group(method: str) -> str:
    return METHODS[method].group if method in METHODS else "own"


def _draw(axes: Axes, table: pd.DataFrame, name: str, reference: float, label: str) -> None:
    for row, (method, found) in enumerate(table.iterrows()):
        colour = _GROUPS[_group(str(method))][1]
        low, high = found[f"{name}_low"], found[f"{name}_high"]
        doubtful = name == "difference" and not (low > 0 or high < 0)
        axes.plot([low, high], [row, row], color=colour)
        axes.plot(found[name], row, "o", ms=4.5, color=colour, mfc="white" if doubtful else colour)
    if not np.isnan(reference):
        axes.axvline(reference, color=GREY, linestyle=":", zorder=0)
    axes.set_xlabel(label)
    axes.locator_params(axis="x", nbins=5)
    axes.grid(axis="y", color="#eeeeee")
    axes.tick_params(axis="y", length=0)
