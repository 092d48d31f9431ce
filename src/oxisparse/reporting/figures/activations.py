"""Draws a night's codes over time, against the scored events.

The codes have a row for each window, and a column for each atom's coefficient.
"""

import numpy as np
from matplotlib.figure import Figure

from oxisparse.arrays import Floats
from oxisparse.night import Night
from oxisparse.preprocessing.windows import Windows
from oxisparse.reporting.figures.signal import example_stretch
from oxisparse.reporting.style import BLUE, GREEN, panels, shade_events

_SHOWN_SECONDS = 3600


def activations_over_time(night: Night, windows: Windows, codes: Floats, atom_label: str) -> Figure:
    """Draw the filtered signal, the sum of the codes' magnitudes, and each atom's magnitude."""
    stretch = example_stretch(night, _SHOWN_SECONDS)
    centres = windows.starts + windows.seconds // 2
    hop = int(np.diff(centres).min(initial=windows.seconds))
    # The codes are put on a regular grid of times, on which a missing window stays blank.
    grid = np.arange(centres[0], centres[-1] + 1, hop)
    magnitudes = np.full((len(grid), codes.shape[1]), np.nan)
    magnitudes[(centres - centres[0]) // hop] = np.abs(codes)
    shown = (grid >= stretch.start) & (grid < stretch.stop)
    minutes, magnitudes = grid[shown] / 60, magnitudes[shown]
    figure, axes = panels(3, 1, 9, 5.5, sharex=True, height_ratios=[1, 1, 1.6])
    signal, total, by_atom = axes[:, 0]
    seconds = np.arange(night.recording_seconds)[stretch]
    signal.plot(seconds / 60, windows.filtered[stretch], color=BLUE, linewidth=0.9)
    signal.set_ylabel("Filtered SpO₂\n(points)")
    total.plot(minutes, magnitudes.sum(axis=1), color=GREEN)
    total.set_ylabel("Sum of magnitudes\n(points)")
    atoms = np.arange(1, codes.shape[1] + 1)
    top = np.quantile(np.abs(codes), 0.995)  # the magnitude that is drawn in black
    mesh = by_atom.pcolormesh(minutes, atoms, magnitudes.T, cmap="Greys", vmax=top, rasterized=True)
    by_atom.set(xlabel="Time from the start (min)", ylabel=atom_label)
    by_atom.yaxis.get_major_locator().set_params(integer=True)
    figure.colorbar(mesh, ax=by_atom, label="Magnitude (points)")
    for plot in (signal, total):
        shade_events(plot, night.events, stretch.start, stretch.stop)
    return figure
