"""Draws how much of each night could be used, and whether its labels line up with its SpO2."""

import numpy as np
from matplotlib.figure import Figure

from oxisparse.arrays import Floats
from oxisparse.phrases import counted
from oxisparse.quality.label_fit import AROUND_END_S, FITS, SHIFTED, UNCLEAR
from oxisparse.reporting.catalogue import caption
from oxisparse.reporting.results import Results
from oxisparse.reporting.style import BLUE, GREY, ORANGE, nothing_to_show, panels

_OUTCOMES = {FITS: ("Fit", BLUE), UNCLEAR: ("No clear fit", GREY), SHIFTED: ("Shifted", ORANGE)}
_MAX_LINES = 200


@caption("Valid time per night, of the studies that could be read.")
def valid_time(results: Results) -> Figure:
    """Draw a bar for each night that could be read, from the least valid time to the most."""
    nights = results.table("studies").dropna(subset="valid_hours").sort_values("valid_hours")
    nights = nights.assign(rank=range(1, len(nights) + 1))
    figure, axes = panels(1, 1, 9, 2.8)
    plot = axes[0, 0]
    plot.bar(nights["rank"], nights["recording_hours"], 1, color="#cccccc", label="Invalid")
    for status, colour in (("used", BLUE), ("excluded", ORANGE)):
        rows = nights[nights["status"] == status]
        if len(rows):
            plot.bar(rows["rank"], rows["valid_hours"], 1, color=colour, label=f"Valid, {status}")
    plot.set(xlabel="Night, in order of valid time", ylabel="Hours")
    plot.xaxis.get_major_locator().set_params(integer=True)
    figure.legend(loc="outside right center")
    return figure


@caption(
    "The mean SpO2 around the scored events, with a line for each night. If the labels and the "
    "signal share a clock, SpO2 is lowest within half a minute after an event ends. For marked "
    "epochs, an event is a run of them."
)
def around_events(results: Results) -> Figure:
    """Draw each night's mean SpO2 around its events, in a panel for each outcome of the check."""
    curves: dict[str, list[Floats]] = {outcome: [] for outcome in _OUTCOMES}
    for entry in results.roster.entries:
        if entry.label_fit and entry.label_fit["spo2"] is not None:
            curves[entry.label_fit["outcome"]].append(entry.label_fit["spo2"])
    curves = {outcome: lines for outcome, lines in curves.items() if lines}
    if not curves:
        return nothing_to_show("No night has a check of its labels against the signal.")
    figure, axes = panels(1, len(curves), 2 + 2.4 * len(curves), 2.8, sharey=True)
    for plot, (outcome, lines) in zip(axes[0], curves.items(), strict=True):
        heading, colour = _OUTCOMES[outcome]
        shown = np.transpose(lines[:_MAX_LINES])
        plot.plot(AROUND_END_S, shown, color=colour, alpha=0.35, linewidth=0.7)
        plot.plot(AROUND_END_S, np.mean(lines, axis=0), color="black", label="Mean of the nights")
        plot.axvline(0, color=GREY, linewidth=0.6, linestyle=":")
        plot.set(title=f"{heading} ({counted(len(lines), 'night')})")
    axes[0, 0].set_ylabel("SpO2 less its mean (points)")
    axes[0, 0].legend(loc="lower left")
    figure.supxlabel("Time after the end of an event (s)", fontsize="medium")
    return figure
