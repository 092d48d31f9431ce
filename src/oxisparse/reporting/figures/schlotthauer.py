"""Draws our counterparts of the figures of Schlotthauer 2014.

Its detector splits SpO2 into modes by empirical mode decomposition (EMD). In a sum of some modes,
it counts the falls of at least τA points that last at least τT seconds.
"""

import numpy as np
from matplotlib.figure import Figure

from oxisparse.detectors.methods import RULES
from oxisparse.detectors.schlotthauer import DURATIONS, FALLS, MODE_SUMS, decompose
from oxisparse.reporting.catalogue import caption
from oxisparse.reporting.figures.overview import draw_roc
from oxisparse.reporting.figures.signal import example_stretch
from oxisparse.reporting.results import Results
from oxisparse.reporting.style import BLUE, GREY, ORANGE, nothing_to_show, panels, shade_events


@caption("The low-passed signal and its modes. Scored events are shaded.", source="Figure 2")
def decomposition(results: Results) -> Figure:
    """Draw a stretch of the example night, and its modes (Figure 2)."""
    night = results.roster.used.read(results.example)[0]
    seconds, modes = decompose(night)
    stretch = example_stretch(night, seconds=1500)
    shown = (seconds >= stretch.start) & (seconds < stretch.stop)
    names = ["SpO₂ (%)", *(f"Mode {k}" for k in range(1, len(modes))), "Residue"]
    figure, axes = panels(len(names), 1, 9, 7.5, sharex=True)
    for plot, name, row in zip(axes.flat, names, [modes.sum(axis=0), *modes], strict=True):
        plot.plot(seconds[shown] / 60, row[shown], color=BLUE if "Mode" in name else GREY)
        plot.set_ylabel(name)
    shade_events(axes[0, 0], night.events, stretch.start, stretch.stop)
    axes[-1, 0].set_xlabel("Time from the start (min); modes are in SpO₂ points")
    figure.align_ylabels()
    return figure


@caption(
    "The search over the least fall τA and the least duration τT. The dot is the choice.",
    source="Figure 3",
)
def parameter_surface(results: Results) -> Figure:
    """Draw the training AUC over τA and τT, for the first fold's chosen modes (Figure 3)."""
    detector = results.detector("emd")
    if detector.surface is None:
        return nothing_to_show("The search over τA and τT is not shown, because none was run.")
    figure, axes = panels(1, 1, 6, 3.8)
    plot = axes[0, 0]
    # The surface has an AUC for each sum of modes, fall and duration. Take the chosen sum's.
    plane = detector.surface[MODE_SUMS.index(tuple(detector.modes))]
    mesh = plot.pcolormesh(DURATIONS, FALLS, plane, vmin=np.minimum(plane.min(), 0.95), vmax=1)
    figure.colorbar(mesh, label="Night AUC on the training nights")
    plot.plot(detector.min_seconds, detector.min_fall, "o", color=ORANGE, mec="black")
    modes = " + ".join(map(str, detector.modes))
    plot.set(xlabel="τT (s)", ylabel="τA (SpO₂ points)", title=f"Modes {modes}")
    plot.xaxis.get_major_locator().set_params(integer=True)
    return figure


@caption("ROC curves of EMD and of the desaturation rules.", source="Figure 4")
def roc_curves(results: Results) -> Figure:
    """Draw the ROC curves for nights (Figure 4), and also for windows."""
    return draw_roc(results, [*RULES, "odi3", "odi4"], ["windows", results.night_level])
