"""Draws why the papers' methods trail, and how convolutional sparse coding reads a night."""

import math

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from oxisparse.detectors.conv_sparse.parts import STEP_SECONDS, falls
from oxisparse.detectors.methods import BASELINE, STEPS
from oxisparse.reporting.catalogue import caption
from oxisparse.reporting.labels import title
from oxisparse.reporting.results import Results
from oxisparse.reporting.style import BLUE, GREY, ORANGE, panels
from oxisparse.reporting.tables.explanation import steps

_SHOWN_STEPS = 360  # samples of the shown stretch, each STEP_SECONDS long
_EVENT_SHARE = 0.45  # the share of the shown stretch that should lie in events
# One colour for each atom: the ten dark ones of the palette, and then the ten light ones.
_COLOURS = [colormaps["tab20"](i) for i in (*range(0, 20, 2), *range(1, 20, 2))]


@caption(
    "From DCAF as published to convolutional sparse coding, one change at a time. Each row keeps "
    "the changes above it, except the last, which is a method of its own. A gain is the paired "
    "difference from the row above, and the dotted line is the baseline."
)
def one_change_at_a_time(results: Results) -> Figure:
    """Draw each step's window and minute AUC, and beside each the gain over the step before.

    `STEPS` are methods that lead, a change at a time, from the paper's to convolutional coding.
    """
    table = steps(results)
    summary = results.table("summary").set_index("method")
    figure, axes = panels(1, 4, 10.5, 2.4, sharey=True)
    for (auc_plot, gain_plot), level in zip(axes.reshape(2, 2), ("window", "minute"), strict=True):
        rows = table[table["figure"] == f"{level}_auc"]
        for plot, name, colour in ((auc_plot, "auc", BLUE), (gain_plot, "gain", ORANGE)):
            plot.hlines(range(len(rows)), rows[f"{name}_low"], rows[f"{name}_high"], colour)
            plot.plot(rows[name], range(len(rows)), "o", ms=4.5, color=colour)
            plot.locator_params(axis="x", nbins=4)
            plot.grid(axis="y", color="#eeeeee")
        auc_plot.axvline(summary.loc[BASELINE, f"{level}_auc"], color=GREY, linestyle=":")
        gain_plot.axvline(0, color=GREY, linewidth=0.8)
        auc_plot.set_xlabel(f"{level.capitalize()} AUC")
        gain_plot.set_xlabel("Gain over the row above")
    axes[0, 0].set_yticks(range(len(STEPS)), map(title, STEPS))
    axes[0, 0].set_ylim(len(STEPS) - 0.4, -0.6)
    return figure


@caption("The atoms of convolutional sparse coding, best first, each with its measure's value.")
def atoms(results: Results) -> Figure:
    """Draw the atoms on one scale, in the colours that `decomposed_night` gives them."""
    detector = results.detector("conv-sparse")
    columns = min(8, len(detector.atoms))
    rows = math.ceil(len(detector.atoms) / columns)
    figure, axes = panels(rows, columns, 10, 0.6 + 1.4 * rows, sharex=True, sharey=True)
    for k, plot in enumerate(axes.flat):
        plot.set_visible(k < len(detector.atoms))
        if plot.get_visible():
            atom = detector.atoms[k]
            plot.axhline(0, color="#dddddd", linewidth=0.6)
            plot.plot(STEP_SECONDS * np.arange(len(atom)), atom, color=_COLOURS[k % 20])
            plot.set_title(f"Atom {k + 1}: {detector.ranks[k]:.2f}")
    figure.supxlabel("Seconds", fontsize=9)
    return figure


@caption(
    "A stretch of a training night, taken apart. The upper panel has SpO₂, its baseline, and the "
    "sum of the atoms under that baseline; scored events are shaded. The middle panel has each use "
    "of an atom, and a bold one is called an event. The lower panel has the classifier's output."
)
def decomposed_night(results: Results) -> Figure:
    """Draw a stretch of the example night, the atoms that code it, and the classifier's output."""
    detector = results.detector("conv-sparse")
    night, _ = results.roster.used.read(results.example)
    # `signal` is SpO2 minus its baseline. `parts` holds the atoms and their uses, where a use is
    # one copy of an atom with a start and an amplitude. `called` are the uses taken for events.
    signal, baseline = falls(night)
    parts = detector.parts(signal)
    chances = detector.chances(parts)
    called = set(detector.events_among(parts, chances)[0])
    scored = (night.scored_kinds()[night.valid][::STEP_SECONDS] > 0).astype(float)  # type: ignore[index]
    # Show the stretch whose share of time in scored events is nearest to `_EVENT_SHARE`.
    share = np.convolve(scored, np.ones(_SHOWN_STEPS) / _SHOWN_STEPS, "valid")
    first = int(np.abs(share - _EVENT_SHARE).argmin())
    shown = slice(first, first + _SHOWN_STEPS)
    length = parts.atoms.shape[1]
    minutes = np.arange(len(signal)) * STEP_SECONDS / 60
    # The sum is padded by an atom's length at each end, for the uses that overhang the night.
    shifted = parts.uses._replace(starts=parts.uses.starts + length)
    rebuilt = shifted.rebuilt(parts.atoms, len(signal) + 2 * length)[length:-length]
    figure, axes = panels(3, 1, 10, 5.2, sharex=True)
    whole, apart, output = axes[:, 0]
    whole.plot(minutes[shown], (baseline + signal)[shown], color="black", label="SpO₂")
    whole.plot(minutes[shown], baseline[shown], color=GREY, linestyle=":", label="Baseline")
    whole.plot(minutes[shown], (baseline + rebuilt)[shown], color=BLUE, label="Sum of the atoms")
    for use in np.flatnonzero((parts.nadirs >= first) & (parts.nadirs < shown.stop)):
        atom, start, amplitude = (column[use] for column in parts.uses)
        style = {"linewidth": 2} if use in called else {"linewidth": 0.7, "alpha": 0.7}
        times = (start + np.arange(length)) * STEP_SECONDS / 60
        apart.plot(times, amplitude * parts.atoms[atom], color=_COLOURS[atom % 20], **style)
    output.plot(minutes[shown], chances[shown], color=BLUE)
    for plot in (whole, output):
        plot.fill_between(
            minutes[shown],
            0,
            1,
            scored[shown] > 0,
            color=ORANGE,
            alpha=0.18,
            linewidth=0,
            transform=plot.get_xaxis_transform(),
        )
    whole.set_ylabel("SpO₂ (%)")
    apart.set_ylabel("Points")
    output.set(ylabel="Chance of an event", ylim=(0, 1), xlabel="Minutes of valid time")
    output.set_xlim(minutes[shown][[0, -1]])
    figure.legend(loc="outside upper center", ncols=3)
    return figure
