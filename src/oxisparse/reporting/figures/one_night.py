"""Draws one test night, with the lab's scoring and the scores and events of some methods."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from oxisparse.arrays import Floats, runs
from oxisparse.reporting.labels import title
from oxisparse.reporting.night.study import ShownNight
from oxisparse.reporting.style import BLUE, GREEN, GREY, ORANGE, panels


def draw_night(shown: ShownNight) -> Figure:
    """Draw SpO2 with the lab's events and the time awake, and under it a panel for each method."""
    night, n_methods = shown.night, len(shown.scored)
    figure, axes = panels(
        1 + n_methods,
        1,
        10,
        2.6 + 1.1 * n_methods,
        sharex=True,
        height_ratios=[2] + [1] * n_methods,
    )
    signal, *plots = axes[:, 0]
    hours = np.arange(night.recording_seconds) / 3600
    signal.plot(hours, night.spo2, color=BLUE, linewidth=0.5)
    if night.events:
        _shade(signal, night.events.start_s, night.events.end_s, ORANGE, "The lab's events")
    if night.asleep is not None:
        starts, ends = runs(~night.asleep)
        _shade(signal, starts.astype(float), ends.astype(float), GREY, "Awake")
    signal.set(title=shown.name, ylabel="SpO2 (%)", xlim=(0, hours[-1]))
    for plot, (method, scored) in zip(plots, shown.scored.items(), strict=True):
        assert scored.minutes.starts is not None
        by_minute = np.full(night.recording_seconds // 60, np.nan)
        by_minute[scored.minutes.starts // 60] = scored.minutes.scores.mean(axis=0)
        edges = np.arange(len(by_minute) + 1) / 60
        plot.stairs(by_minute, edges, baseline=None, color="black", linewidth=0.7)
        plot.axhline(
            scored.thresholds.mean(),
            color=GREY,
            linestyle="--",
            linewidth=0.7,
            label="Frozen threshold",
        )
        if scored.detected:
            _shade(plot, scored.detected.start_s, scored.detected.end_s, GREEN, "A method's events")
        plot.set_title(title(method), loc="left")
        plot.set_ylabel("Score")
    plots[-1].set_xlabel("Time from the start (h)")
    keys = {
        label: key
        for each in figure.axes
        for key, label in zip(*each.get_legend_handles_labels(), strict=True)
    }
    figure.legend(keys.values(), keys, loc="outside upper right", ncols=len(keys))
    return figure


def _shade(plot: Axes, start_s: Floats, end_s: Floats, colour: str, label: str) -> None:
    """Shade spans of the night over the whole height of a plot."""
    spans = list(zip(start_s / 3600, (end_s - start_s) / 3600, strict=True))
    place = plot.get_xaxis_transform()
    plot.broken_barh(
        spans, (0, 1), transform=place, color=colour, alpha=0.3, linewidth=0, label=label
    )
