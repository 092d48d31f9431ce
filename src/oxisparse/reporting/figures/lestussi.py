"""Draws our counterparts of the figures of Lestussi, from the first fold's model.

A frame is that paper's word for a window, and NOCICA is its way of learning a dictionary.
"""

import numpy as np
from matplotlib.figure import Figure
from scipy.stats import linregress

from oxisparse.reporting.catalogue import caption
from oxisparse.reporting.figures.activations import activations_over_time
from oxisparse.reporting.figures.overview import draw_indices
from oxisparse.reporting.results import Results
from oxisparse.reporting.style import BLUE, GREY, ORANGE, atom_tiles, panels
from oxisparse.sparse.matching_pursuit import matching_pursuit

_N_KEPT = 32  # the number of coefficients that the pruned code keeps


@caption("Some atoms that NOCICA learned.", source="Figure 2")
def atoms(results: Results) -> Figure:
    """Draw the first 24 atoms, in four rows (Figure 2)."""
    tiles = [(atom, BLUE, "") for atom in results.detector("lestussi").atoms]
    # The rows have no names, so their keys are blanks of different lengths.
    return atom_tiles({" " * row: tiles[6 * row : 6 * row + 6] for row in range(4)}, 9)


@caption(
    "A frame rebuilt from all atoms by least squares, and from the 32 largest "
    "coefficients of matching pursuit.",
    source="Figures 3 and 4",
)
def reconstruction(results: Results) -> Figure:
    """Draw two reconstructions of a frame with large dips, and their errors (Figures 3 and 4).

    The frame is the one at the 90th percentile of the example night's standard deviations.
    """
    detector = results.detector("lestussi")
    frames = detector.windowing.cut(results.roster.used.read(results.example)[0]).signals
    frame = frames[np.argsort(frames.std(axis=1))[int(0.9 * len(frames))]]
    pruned = matching_pursuit(frame[None], detector.atoms, 10 * len(detector.atoms)).toarray()[0]
    pruned[np.argsort(np.abs(pruned))[:-_N_KEPT]] = 0
    codes = {
        "All atoms": np.linalg.lstsq(detector.atoms.T, frame)[0],
        f"The {_N_KEPT} atoms with the largest coefficients": pruned,
    }
    figure, axes = panels(2, 2, 9, 4, sharex=True, height_ratios=[2, 1])
    for (signal, error), (name, code) in zip(axes.T, codes.items(), strict=True):
        signal.plot(frame, color=GREY, label="Filtered signal")
        signal.plot(code @ detector.atoms, ".", ms=3, color=ORANGE, label="Reconstruction")
        signal.set(title=name, ylabel="SpO₂ (points)")
        error.plot(frame - code @ detector.atoms, color=BLUE)
        error.set(xlabel="Time (s)", ylabel="Error (points)")
    axes[0, 0].legend()
    return figure


@caption("All coefficients over an hour. Scored events are shaded.", source="Figure 5")
def activations(results: Results) -> Figure:
    """Draw the coefficients of all atoms over an hour of the example night (Figure 5)."""
    detector = results.detector("lestussi")
    night = results.roster.used.read(results.example)[0]
    frames = detector.windowing.cut(night)
    codes = matching_pursuit(frames.signals, detector.atoms, detector.settings["pursuit_steps"])
    return activations_over_time(night, frames, codes.toarray(), "Atom")


@caption(
    "The regression of AHI on the index, with two standard deviations to each side. A "
    "cohort with no exact AHI has no line, and shows the index by group. The index is the mean "
    "over the trainings.",
    source="Figure 6",
)
def regression(results: Results) -> Figure:
    """Draw the regression of AHI on the index (Figure 6), or just the index if no line fits."""
    nights = results.table("nights").query("method == 'lestussi'").dropna(subset="reference_ahi")
    if len(nights) < 3 or nights["index"].nunique() < 2:
        return draw_indices(results, ["lestussi"])
    line = linregress(nights["index"], nights["reference_ahi"])
    spread = (nights["reference_ahi"] - line.slope * nights["index"]).std(ddof=2)
    ends = np.array([0, nights["index"].max()])
    figure, axes = panels(1, 1, 5, 3.8)
    plot = axes[0, 0]
    plot.plot(nights["index"], nights["reference_ahi"], "o", ms=4, color=BLUE, alpha=0.7)
    for offset, style in ((0, "-"), (-2 * spread, ":"), (2 * spread, ":")):
        plot.plot(ends, line.intercept + line.slope * ends + offset, style, color=GREY)
    plot.set(xlabel="Index (events per hour)", ylabel="Reference AHI (events per hour)")
    plot.set_title(f"AHI = {line.slope:.2f} × index {line.intercept:+.1f}; r = {line.rvalue:.2f}")
    return figure
