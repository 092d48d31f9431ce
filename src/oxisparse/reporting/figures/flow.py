"""Draws the flow of studies, from those that were found to those that were tested."""

import textwrap
from typing import Any

from matplotlib.figure import Figure

from oxisparse.phrases import counted
from oxisparse.reporting.catalogue import caption
from oxisparse.reporting.column_fit import room_in_inches
from oxisparse.reporting.results import Results
from oxisparse.reporting.style import BLUE, GREY, panels

# All lengths and positions in this figure are in inches.
_LINE_HEIGHT = 0.17
_CHARACTERS_PER_INCH = 14


@caption("The flow of studies, from those that were found to the nights that were tested.")
def flow(results: Results) -> Figure:
    """Draw three boxes down the left, and to their right the studies that were set aside."""
    table = results.table("flow")
    steps = table.drop_duplicates("step").set_index("step")
    excluded = table[table["step"] == "excluded"]

    def nights(step: str) -> str:
        studies, subjects = steps.loc[step, ["studies", "subjects"]]
        return f"{counted(studies, 'night')} of {counted(subjects, 'subject')}"

    width = room_in_inches(results.settings, natural=7)
    # The centre of the main boxes, and the left edge of the side boxes.
    main_x, side_x = (1.3, 3.0) if width > 6 else (1.0, 1.3)
    line_length = int(_CHARACTERS_PER_INCH * (width - side_x))
    outside = steps["studies"].get("not in the subset", 0)
    set_aside = [f"Not in the chosen subset: {counted(outside, 'study')}"] if outside else []
    if len(excluded):
        set_aside.append(f"Excluded: {counted(excluded['studies'].sum(), 'study')}")
    reasons = (
        textwrap.fill(f"{row.studies:,}: {row.reason}", line_length, subsequent_indent="    ")
        for row in excluded.itertuples()
    )
    main = [
        f"Found\n{counted(steps.loc['found', 'studies'], 'study')}",
        f"Used\n{nights('used')}",
        f"Tested\n{nights('tested')}",
    ]
    sides = [
        "\n".join([*set_aside, *reasons]),
        f"Used only for training\n{nights('only trained on')}",
    ]
    # The distance between two main boxes grows with the lines of the side box between them.
    gaps = [0.75 + _LINE_HEIGHT * (side.count("\n") + 1) for side in sides]
    tops = [0, gaps[0], sum(gaps)]
    figure, axes = panels(1, 1, width, sum(gaps) + 0.8)
    plot = axes[0, 0]
    plot.set(xlim=(0, width), ylim=(sum(gaps) + 0.35, -0.35))
    plot.set_axis_off()
    box: dict[str, Any] = {"boxstyle": "round,pad=0.5", "facecolor": "white", "edgecolor": GREY}
    arrow = {"arrowstyle": "-|>", "color": GREY, "shrinkA": 0, "shrinkB": 0}
    for y, text in zip(tops, main, strict=True):
        plot.text(main_x, y, text, ha="center", va="center", bbox=box | {"edgecolor": BLUE})
    counts = [outside + excluded["studies"].sum(), steps.loc["only trained on", "studies"]]
    for above, below, text, count in zip(tops, tops[1:], sides, counts, strict=False):
        middle = (above + below) / 2
        plot.annotate("", (main_x, below - 0.22), (main_x, above + 0.22), arrowprops=arrow)
        if not count:
            plot.text(main_x + 0.15, middle, "All of them", va="center", color=GREY)
        else:
            plot.annotate("", (side_x - 0.07, middle), (main_x, middle), arrowprops=arrow)
            plot.text(side_x, middle, text, va="center", bbox=box, linespacing=1.35)
    return figure
