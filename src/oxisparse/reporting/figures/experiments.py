"""Draws which events the methods find, what they lose on other oximeters, and how they learn."""

import numpy as np
from matplotlib.figure import Figure

from oxisparse.detectors.methods import BASELINE, VARIANTS
from oxisparse.reporting.catalogue import caption
from oxisparse.reporting.labels import title
from oxisparse.reporting.results import Results
from oxisparse.reporting.style import COLOURS, GREY, line_style, nothing_to_show, panels

_MAX_LINES = 7
_MARKERS = "os^Dv<>"


@caption(
    "The share of the scored events that the best methods and the baseline find, by the depth of "
    "the event's dip. The first point is for stretches with no event, and shows what is found by "
    "chance."
)
def events_found(results: Results) -> Figure:
    """Draw a line for each method, over the depths of the dips."""
    if not results.files["events_found"].exists():
        return nothing_to_show(
            "The release that made these results did not count the events found."
        )
    table = results.table("events_found")
    table = table[table["by"] != "type"].sort_values("by", kind="stable")
    if not (table["by"] == "depth").any():
        return nothing_to_show("No test night has scored events.")
    figure, axes = panels(1, 1, 7.5, 3.4)
    plot = axes[0, 0]
    for i, method in enumerate(_best(results, list(table["method"].unique()))):
        rows = table[table["method"] == method]
        labels = [
            f"{group}\n({n:,})" for group, n in zip(rows["group"], rows["events"], strict=True)
        ]
        plot.plot(
            labels, rows["found_share"], marker=".", label=title(method), **line_style(method, i)
        )
    plot.set(
        xlabel="Depth of the dip, in points (number of events)",
        ylabel="Share found",
        ylim=(0, 1.02),
    )
    figure.legend(loc="outside right center")
    return figure


@caption(
    "What each trained method loses when the test nights are recorded again by simulated "
    "oximeters. The bars are paired confidence intervals. No real device was tested."
)
def oximeters(results: Results) -> Figure:
    """Draw each method's change of the minute AUC, and of its index, for each device."""
    table = results.table("oximeters")
    methods = results.drawn(table["method"].unique())
    devices = list(table["oximeter"].unique())
    height = 1.3 + len(methods) * (0.12 + 0.1 * len(devices))
    figure, axes = panels(1, 2, 8, height, sharey=True)
    change, ratio = axes[0]
    for i, device in enumerate(devices):
        rows = table[table["oximeter"] == device].set_index("method").loc[methods]
        y = np.arange(len(methods)) + 0.7 * ((i + 0.5) / len(devices) - 0.5)
        style = {"color": COLOURS[i % len(COLOURS)], "marker": _MARKERS[i % len(_MARKERS)]}
        step, averaging = rows.iloc[0][["step", "averaging"]]
        label = f"{device}: every {step} s, averaged over {averaging} s"
        change.plot(rows["difference"], y, linestyle="", markersize=4, label=label, **style)
        if results.can_compare:
            change.hlines(y, rows["difference_low"], rows["difference_high"], color=style["color"])
        ratio.plot(rows["index_ratio"], y, linestyle="", markersize=4, **style)
    change.axvline(0, color=GREY, linewidth=0.6)
    ratio.axvline(1, color=GREY, linewidth=0.6)
    change.set_yticks(range(len(methods)), map(title, methods))
    change.set(xlabel="Change of the minute AUC", ylim=(len(methods) - 0.5, -0.5))
    ratio.set(xlabel="Index, as a share of the original")
    figure.legend(loc="outside upper center", ncols=2, title="Simulated oximeters")
    return figure


@caption(
    "The minute AUC of the best methods and the baseline against the number of training subjects, "
    "as the mean over the draws. The table has the confidence intervals."
)
def learning_curve(results: Results) -> Figure:
    """Draw a line for each method."""
    table = results.table("learning_curve").dropna(subset="minute_auc")
    if table.empty:
        return nothing_to_show("The test minutes are of one class, so there is no learning curve.")
    figure, axes = panels(1, 1, 7.5, 3.4)
    plot = axes[0, 0]
    for i, method in enumerate(_best(results, list(table["method"].unique()))):
        rows = table[table["method"] == method]
        style = line_style(method, i)
        plot.plot(rows["subjects"], rows["minute_auc"], marker=".", label=title(method), **style)
    plot.set(xscale="log", xlabel="Training subjects in each fold", ylabel="Minute AUC")
    sizes = table["subjects"].unique()
    plot.set_xticks(sizes, map(str, sizes))
    plot.minorticks_off()
    figure.legend(loc="outside right center")
    return figure


def _best(results: Results, methods: list[str]) -> list[str]:
    """Return the methods to draw: if there are many, the baseline, DCAF and the best others."""
    methods = results.drawn(methods)
    if len(methods) <= _MAX_LINES + 1:
        return methods
    aucs = results.table("summary").set_index("method")["minute_auc"]
    order = [name for name in aucs.sort_values(ascending=False).index if name not in VARIANTS]
    first = [name for name in dict.fromkeys([BASELINE, "dcaf", *order]) if name in methods]
    return [name for name in methods if name in first[:_MAX_LINES]]
