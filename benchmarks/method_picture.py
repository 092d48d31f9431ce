"""Writes the picture of docs/how-it-works.md: a simulated window, its atoms and its code."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from oxisparse.arrays import Floats
from oxisparse.cohorts.simulator import simulate_night
from oxisparse.night import Night
from oxisparse.preprocessing.wavelet import WaveletFilter
from oxisparse.preprocessing.windows import Windowing
from oxisparse.reporting.style import BLUE, GREEN, GREY, ORANGE, house_style, save_figure
from oxisparse.sparse import KSVD, omp
from oxisparse.stages.plumbing.config import over_defaults

PICTURE = Path(__file__).parents[1] / "docs/window_code.png"
ATOMS_PER_CLASS = 64
COLOURS = (BLUE, ORANGE, GREEN)  # one for each atom of the code


def learn_atoms(nights: list[Night], windowing: Windowing) -> Floats:
    """Return the atoms of the windows with an event, followed by those of the other windows."""
    windows = [windowing.labelled(night) for night in nights]
    signals = np.vstack([part.signals for part in windows])
    positive = np.hstack([part.positive for part in windows])
    learner = KSVD(ATOMS_PER_CLASS, n_nonzero=8, max_iter=10, random_state=0)
    return np.vstack([learner.fit(signals[rows]).components_ for rows in (positive, ~positive)])


def draw_recording(plot: Axes, night: Night, span: slice) -> None:
    """Draw the SpO2 of one window, and shade the seconds that lie in an event."""
    kinds = night.scored_kinds()
    assert kinds is not None
    spo2 = night.spo2[span]
    seconds = np.arange(len(spo2))
    plot.step(seconds, spo2, where="mid", color="black")
    plot.fill_between(
        seconds,
        0,
        1,
        where=(kinds[span] > 0).tolist(),
        transform=plot.get_xaxis_transform(),
        color=GREY,
        alpha=0.18,
        linewidth=0,
        label="Apnea or hypopnea",
    )
    plot.set(title="(a) A window of simulated SpO2", xlabel="Time (s)", ylabel="SpO2 (%)")
    plot.legend(loc="lower left")


def draw(night: Night, span: slice, window: Floats, atoms: Floats) -> Figure:
    """Return the figure of one window: as recorded, as filtered, its atoms and its code."""
    code = omp(window[None], atoms, len(COLOURS)).toarray()[0]
    used = np.argsort(-np.abs(code))[: len(COLOURS)]
    figure = Figure(figsize=(9, 6.6), layout="constrained")
    rows = figure.add_gridspec(3, 6, height_ratios=[1.4, 1, 1])
    draw_recording(figure.add_subplot(rows[0, :3]), night, span)

    filtered = figure.add_subplot(rows[0, 3:])
    filtered.plot(window, color="black", label="Filtered window")
    filtered.plot(code @ atoms, "--", color="#CC79A7", label="Weighted sum of the three atoms")
    filtered.set(
        title="(b) The filtered window and its approximation",
        xlabel="Time (s)",
        ylabel="Filtered SpO2 (points)",
    )
    filtered.set_ylim(bottom=window.min() - 0.3 * np.ptp(window))  # room for the legend
    filtered.legend(loc="lower left")

    coefficients = figure.add_subplot(rows[2, :])
    coefficients.plot(np.flatnonzero(code == 0), code[code == 0], ".", color=GREY, markersize=2)
    coefficients.axvline(ATOMS_PER_CLASS - 0.5, color=GREY, linestyle=":", linewidth=0.8)
    coefficients.set(
        title=f"(d) The code: {len(used)} of its {len(code)} coefficients are not zero",
        xlabel=f"Atom (0 to {ATOMS_PER_CLASS - 1} are learned from windows with an event, "
        "and the rest from windows without one)",
        ylabel="Coefficient (points)",
        xmargin=0.01,
        ymargin=0.2,
    )
    reach = 1.1 * np.abs(atoms[used]).max()
    for column, (atom, colour) in enumerate(zip(used, COLOURS, strict=True)):
        shape = figure.add_subplot(rows[1, 2 * column : 2 * column + 2])
        shape.plot(atoms[atom], color=colour)
        shape.set(
            title=f"(c) Atom {atom}, with coefficient {code[atom]:.1f}".replace("-", "−"),
            xlabel="Time (s)",
            ylabel="" if column else "Amplitude (unit norm)",
            ylim=(-reach, reach),
        )
        coefficients.plot([atom, atom], [0, code[atom]], "-o", color=colour, markevery=[1])
        coefficients.annotate(
            f"Atom {atom}", (atom, code[atom]), (6, -3), textcoords="offset points"
        )
    return figure


def main() -> None:
    """Learn a dictionary from six simulated nights, and code a window of a seventh."""
    rng = np.random.default_rng(2018)
    wavelet = WaveletFilter("db2", levels=8, zeroed_details=3, blocks=True, block_hop_seconds=32)
    windowing = Windowing(wavelet, seconds=128, hop_seconds=32)
    training = [simulate_night(severity, 6, rng) for severity in ("mild", "moderate", "severe") * 2]
    atoms = learn_atoms(training, windowing)

    night = simulate_night("moderate", 6, rng)
    windows = windowing.labelled(night)
    # The event window at the upper quartile of depth has a dip that is clear, but not extreme.
    events = np.flatnonzero(windows.positive)
    row = events[np.argsort(windows.signals[events].std(axis=1))[3 * len(events) // 4]]
    span = slice(windows.starts[row], windows.starts[row] + windows.seconds)
    with house_style():
        save_figure(
            draw(night, span, windows.signals[row], atoms),
            [PICTURE],
            over_defaults({"title": "Simulated data"}),
        )


if __name__ == "__main__":
    main()
