"""Draws the flow of studies, from those that were found to those that were tested."""

import textwrap
from typing import Any

from matplotlib.figure import Figure

from oxisparse.phrases import counted
from oxisparse.reporting.catalogue import caption
from oxisparse.reporting.results import Results
from oxisparse.reporting.style import BLUE, GREY, panels

# All lengths and positions in this figure are in inches.
_LINE_HEIGHT = 0.17
_MAIN_X, _SIDE_X = 1.3, 3.0


@caption("The flow of studies, from those that were found to the nights that were tested.")
def flow(results: Results) -> Figure:
    """Draw three boxes down the left, and to their right the studies that were set aside."""
    table = results.table("flow")
    steps = table.drop_duplicates("step").set_index("step")
    excluded = table[table["step"] == "excluded"]

    def nights(step: str) -> str:
        studies, subjects = steps.loc[step, ["studies", "subjects"]]
        return f"{counted(studies, 'night')} of {counted(subjects, 'subject')}"

    reasons = (
        textwrap.fill(f"{row.studies:,}: {row.reason}", 58, subsequent_indent="    ")
        for row in excluded.itertuples()
    )
    main = [
        f"Found\n{counted(steps.loc['found', 'studies'], 'study')}",
        f"Used\n{nights('used')}",
        f"Tested\n{nights('tested')}",
    ]
    sides = [
        "\n".join([f"Excluded: {counted(excluded['studies'].sum(), 'study')}", *reasons]),
        f"Used only for training\n{nights('only trained on')}",
    ]
    gaps = [0.75 + _LINE_HEIGHT * (side.count("\n") + 1) for side in sides]
    tops = [0, gaps[0], sum(gaps)]
    figure, axes = panels(1, 1, 7, sum(gaps) + 0.8)
    plot = axes[0, 0]
    plot.set(xlim=(0, 7), ylim=(sum(gaps) + 0.35, -0.35))
    plot.set_axis_off()
    box: dict[str, Any] = {"boxstyle": "round,pad=0.5", "facecolor": "white", "edgecolor": GREY}
    arrow = {"arrowstyle": "-|>", "color": GREY, "shrinkA": 0, "shrinkB": 0}
    for y, text in zip(tops, main, strict=True):
        plot.text(_MAIN_X, y, text, ha="center", va="center", bbox=box | {"edgecolor": BLUE})
    counts = [excluded["studies"].sum(), steps.loc["only trained on", "studies"]]
    for above, below, text, count in zip(tops, tops[1:], sides, counts, strict=False):
        middle = (above + below) / 2
        plot.annotate("", (_MAIN_X, below - 0.22), (_MAIN_X, above + 0.22), arrowprops=arrow)
        if not count:
            plot.text(_MAIN_X + 0.15, middle, "All of them", va="center", color=GREY)
        else:
            plot.annotate("", (_SIDE_X - 0.07, middle), (_MAIN_X, middle), arrowprops=arrow)
            plot.text(_SIDE_X, middle, text, va="center", bbox=box, linespacing=1.35)
    return figure
