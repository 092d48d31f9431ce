"""Holds the style and the drawing functions that all figures share.

The colours are ones that colour-blind readers can tell apart.
"""

import math
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.transforms import Bbox

from oxisparse.arrays import Floats
from oxisparse.detectors.methods import BASELINE
from oxisparse.errors import InputError
from oxisparse.night import Events
from oxisparse.phrases import listed
from oxisparse.reporting.column_fit import NATURAL_FONT_SIZE, fit_figure
from oxisparse.reporting.labels import title
from oxisparse.storage import atomic

BLUE, ORANGE, GREEN, GREY = "#0072B2", "#D55E00", "#009E73", "#555555"
COLOURS = (BLUE, ORANGE, GREEN, "#CC79A7", "#E69F00", "#56B4E9", "#888888")  # Okabe and Ito
_SCREEN_DPI, _PRINT_DPI = 130, 300
_DASHES = ("-", "--", "-.", (0, (4, 1, 1, 1, 1, 1)))


def house_style(font: str | None = None) -> AbstractContextManager[None]:
    """Return the context manager within which figures are drawn and saved."""
    if font and font.lower() not in {each.name.lower() for each in fontManager.ttflist}:
        raise InputError(f"config: figures.font: no font named {font!r} is installed")
    settings: Any = {
        "font.family": [*filter(None, [font]), "DejaVu Sans"],  # the second fills in rare symbols
        "font.size": NATURAL_FONT_SIZE,
        "axes.titlesize": 9.5,
        "axes.titley": 1.0,  # a fixed place spares the layout a search
        "axes.spines.top": False,
        "axes.spines.right": False,
        "lines.linewidth": 1.2,
        "legend.frameon": False,
        "legend.fontsize": 8,
        "pdf.fonttype": 42,
        "text.parse_math": False,  # a study's name may hold dollar signs
    }
    return mpl.rc_context(settings)


def panels(
    rows: int, columns: int, width: float, height: float, **sharing: Any
) -> tuple[Figure, np.ndarray]:
    """Return a figure of this size in inches, and its axes as a rows × columns array."""
    figure = Figure(figsize=(width, height), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **sharing)


def method_panels(
    methods: Sequence[str], most_columns: int, width: float, height: float, **sharing: Any
) -> tuple[Figure, list[Axes]]:
    """Return a figure with a titled panel of this size for each method. They share the x axis."""
    columns = min(most_columns, len(methods))
    rows = math.ceil(len(methods) / columns)
    total_width, total_height = max(width * columns + 1.5, 5), height * rows + 1.1
    figure, axes = panels(rows, columns, total_width, total_height, sharex=True, **sharing)
    plots = list(axes.flat[: len(methods)])
    for plot, method in zip(plots, methods, strict=True):
        plot.set_title(title(method))
    for unused in axes.flat[len(methods) :]:
        unused.set_visible(False)
    for lowest in plots[-columns:]:
        lowest.tick_params(labelbottom=True)
    return figure, plots


def nothing_to_show(reason: str) -> Figure:
    """Return a figure of one sentence. The report prints that sentence in the figure's place."""
    figure = Figure(figsize=(7, 0.9))
    figure.text(0.01, 0.6, textwrap.fill(reason, 105), va="center")
    figure.set_label(reason)
    return figure


def say_left_out(figure: Figure, names: Sequence[str], reason: str) -> None:
    """Name any panels that were left out, under the figure, or over it if that place is taken."""
    if names:
        text = textwrap.fill(
            f"Not shown: {listed(names)} ({reason}).", int(16 * figure.get_figwidth())
        )
        write = figure.suptitle if figure.get_supxlabel() else figure.supxlabel
        write(text, x=0.005, ha="left", fontsize=8, color=GREY)


def atom_tiles(
    rows: Mapping[str, Sequence[tuple[Floats, str, str]]], width: float, note: str = ""
) -> Figure:
    """Draw labelled rows of atoms on one scale, all within a single plot.

    Each atom is given as its waveform, its colour and its title. `note` ends the x axis's label.
    """
    figure, axes = panels(1, 1, width, 0.95 * len(rows) + 0.4)
    plot = axes[0, 0]
    atoms = [atom for row in rows.values() for atom, _, _ in row]
    scale = 2.5 * np.abs(atoms).max()  # each atom stays within 0.4 of its row
    seconds = len(atoms[0])
    for y, row in enumerate(rows.values()):
        for x, (atom, colour, text) in enumerate(row):
            plot.plot([x, x + 0.88], [-y, -y], color="#dddddd", linewidth=0.6)
            plot.plot(
                np.linspace(x, x + 0.88, seconds), atom / scale - y, color=colour, linewidth=1
            )
            plot.text(x, 0.33 - y, text, fontsize=7, color=GREY)
    plot.set(xticks=[], xmargin=0.01, xlabel=f"Each atom spans {seconds} s and has unit norm{note}")
    plot.set_yticks(-np.arange(len(rows)), [name.strip() for name in rows])
    plot.tick_params(length=0)
    plot.spines[:].set_visible(False)
    return figure


def line_style(method: str, position: int) -> dict[str, Any]:
    """Return the line style of the method at this position. The baseline is dotted black."""
    if method == BASELINE:
        return {"color": "black", "linestyle": ":", "linewidth": 1.8, "zorder": 3}
    dashes, colour = divmod(position, len(COLOURS))
    return {"color": COLOURS[colour], "linestyle": _DASHES[dashes % len(_DASHES)]}


def shade_events(axes: Axes, events: Events | None, first_s: float, last_s: float) -> None:
    """Shade the events between two seconds of the night, on a time axis in minutes."""
    if events is not None:
        shown = (events.end_s > first_s) & (events.start_s < last_s)
        for start, end in zip(events.start_s[shown], events.end_s[shown], strict=True):
            axes.axvspan(start / 60, end / 60, color=ORANGE, alpha=0.18, linewidth=0)
    axes.set_xlim(first_s / 60, last_s / 60)


def finish_figure(figure: Figure, settings: Mapping[str, Any], *, inside: bool = False) -> None:
    """Fit a figure to the config's section ``figures``, and write the run's title under it.

    With `inside`, the title is in a strip at the figure's foot.
    """
    cohort_label, font_size = settings["title"], settings["figures"]["font_size"]
    fit_figure(figure, settings["figures"]["width_mm"], font_size)
    strip = 0.2 / figure.get_figheight() if inside else 0.0
    if inside:
        figure.set_layout_engine("constrained", rect=(0, strip, 1, 1 - strip))
        for text in figure.texts:  # the layout keeps a shared x label at the very foot
            if text.get_text() == figure.get_supxlabel():
                text.set_text(f"{text.get_text()}\n")
    room = int(110 * figure.get_figwidth() / font_size)
    shown = textwrap.shorten(cohort_label, room, placeholder=" …")
    if "simulated" in cohort_label.lower() and "simulated" not in shown.lower():
        shown += " (simulated)"
    figure.text(0.995, 0.8 * strip, shown, ha="right", va="top", color=GREY, size=font_size - 1)


def save_figure(figure: Figure, paths: Iterable[Path], settings: Mapping[str, Any]) -> None:
    """Save a figure to each path in that path's format, with the cohort's name under it.

    A PNG of `nothing_to_show` keeps its sentence as a comment, which the report reads back.
    """
    finish_figure(figure, settings)
    layout = figure.get_layout_engine()
    if layout:  # the layout is the slow part, so it is computed once for all formats
        layout.execute(figure)
        figure.set_layout_engine(None)
    box = Bbox.from_extents(0, -0.2, *figure.get_size_inches())
    reason = figure.get_label() or None
    dpi = _PRINT_DPI if settings["figures"]["width_mm"] else _SCREEN_DPI
    for path in paths:
        metadata = {"CreationDate": None} if path.suffix == ".pdf" else {"Comment": reason}
        with atomic(path) as partial:
            figure.savefig(partial, bbox_inches=box, metadata=metadata, dpi=dpi)
