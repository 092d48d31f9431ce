"""Every method against the baseline."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from oxisparse.detectors.methods import BASELINE, METHODS
from oxisparse.reporting.captions import caption
from oxisparse.reporting.findings import ranked_figure
from oxisparse.reporting.labels import is_from_the_papers, title
from oxisparse.reporting.results import Results
from oxisparse.reporting.style import BLUE, GREEN, GREY, ORANGE, panels


@caption(
    "Every method's AUC and interval on the test subjects, and its paired difference from the "
    "plain baseline. A filled marker means that the interval of that one difference excludes zero, "
    "with no correction for the number of methods."
)
def against_the_baseline(results: Results) -> Figure:
    """A row a method, from best to worst."""
    name = ranked_figure(results) or "window_auc"
    summary = results.table("summary").set_index("method").sort_values(name, ascending=False)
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
    labels = {BLUE: "From the papers", ORANGE: "Ours, or the field's", "black": "The baseline"}
    labels |= {GREEN: "The user's own"} if GREEN in map(_colour, summary.index) else {}
    marks = [own.plot([], [], "o", color=colour, label=text)[0] for colour, text in labels.items()]
    figure.legend(handles=marks, loc="outside upper center", ncols=len(marks))
    return figure


def _colour(method: str) -> str:
    if method not in METHODS:
        return GREEN
    return "black" if method == BASELINE else BLUE if is_from_the_papers(method) else ORANGE


def _draw(axes: Axes, table: pd.DataFrame, name: str, reference: float, label: str) -> None:
    for row, (method, found) in enumerate(table.iterrows()):
        colour = _colour(str(method))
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
