"""Fits a finished figure to a given width and font size, such as a journal's column asks for.

Figures are drawn for the report, at their natural width and with a font of 9 points. A narrower
figure gets fewer panels in a row, its legend over the panels, and wrapped labels. It grows in
height to make room for those.
"""

import math
import textwrap
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.text import Text

NATURAL_FONT_SIZE = 9
MM_PER_INCH = 25.4
_LEAST_SQUEEZE = 0.7  # a panel keeps at least this share of its natural width, for its font size
_LABEL_INCHES = 0.35  # the height of a row's own tick labels and axis label, at the natural size


def fit_figure(figure: Figure, width_mm: float | None, font_size: float) -> None:
    """Scale a figure's text to `font_size`, and lay the figure out anew for any `width_mm`."""
    scale = font_size / NATURAL_FONT_SIZE
    if scale == 1 and not width_mm:
        return
    plots = [
        each for each in figure.axes if each.get_visible() and each.get_label() != "<colorbar>"
    ]
    natural_width, height = figure.get_size_inches() * scale
    width = width_mm / MM_PER_INCH if width_mm else natural_width
    _scale_text(figure, scale)
    if width < natural_width and plots:
        height = _reflow(figure, plots, width / natural_width, height, scale)
    figure.set_size_inches(width, height)
    if width >= natural_width:
        return
    _move_legend_above(figure)
    for text in figure.texts:
        _wrap(text, figure.bbox.height if text.get_rotation() else 0.96 * figure.bbox.width)
    for plot in plots:
        _shrink_long_row_names(plot, 0.42 * figure.bbox.width)
    for _ in range(2):  # wrapping changes the panels' sizes a little
        figure.draw_without_rendering()
        for plot in plots:
            _fit_labels(plot)


def room_in_inches(settings: Mapping[str, Any], natural: float) -> float:
    """Return the width that a drawing has at the natural font size, if that is under `natural`."""
    width_mm, font_size = settings["figures"]["width_mm"], settings["figures"]["font_size"]
    if not width_mm:
        return natural
    return min(natural, width_mm / MM_PER_INCH * NATURAL_FONT_SIZE / font_size)


def _scale_text(figure: Figure, scale: float) -> None:
    for text in set(figure.findobj(Text)):
        text.set_fontsize(scale * float(text.get_fontsize()))
    for plot in figure.axes:  # ticks that are made later take their size from here
        for axis in (plot.xaxis, plot.yaxis):
            for label in axis.get_ticklabels()[:1]:
                axis.set_tick_params(labelsize=label.get_fontsize())


def _reflow(
    figure: Figure, plots: Sequence[Axes], share: float, height: float, scale: float
) -> float:
    """Put fewer panels in a row for a figure of this share of its width. Return its new height."""
    n_rows, n_columns = plots[0].get_gridspec().get_geometry()  # type: ignore[union-attr]
    per_row = max(1, int(n_columns * share / _LEAST_SQUEEZE))
    if per_row >= n_columns:
        return height
    if n_rows == 2 and len(plots) == 2 * n_columns and per_row <= 2:
        # The two rows show the same things, so each pair of panels stays together.
        plots = [plot for pair in zip(plots, plots[n_columns:], strict=False) for plot in pair]
    grid = figure.add_gridspec(math.ceil(len(plots) / per_row), per_row)
    for hidden in [each for each in figure.axes if not each.get_visible()]:
        hidden.remove()
    for i, plot in enumerate(plots):
        plot.set_subplotspec(grid[divmod(i, per_row)])
        plot.tick_params(labelbottom=True)
        if i % per_row == 0:
            plot.tick_params(labelleft=True)
            if not plot.get_ylabel() and plot.get_shared_y_axes().joined(plot, plots[0]):
                plot.set_ylabel(plots[0].get_ylabel(), size=plots[0].yaxis.label.get_fontsize())
        elif plot.get_shared_y_axes().joined(plot, plots[i - 1]):
            plot.tick_params(labelleft=False)
    return grid.nrows * (height / n_rows + (_LABEL_INCHES * scale if n_rows > 1 else 0))


def _move_legend_above(figure: Figure) -> None:
    """Put the figure's legend over its panels, in as many columns as fit, and make room for it."""
    for old in list(figure.legends):
        old.remove()
        for n_columns in (3, 2, 1):
            legend = _copy_above(figure, old, n_columns)
            if n_columns == 1 or legend.get_window_extent().width < 0.97 * figure.bbox.width:
                break
            legend.remove()
        figure.set_figheight(
            figure.get_figheight() + legend.get_window_extent().height / figure.dpi
        )


def _copy_above(figure: Figure, legend: Legend, n_columns: int) -> Legend:
    labels = legend.get_texts()
    return figure.legend(
        [handle for handle in legend.legend_handles if handle],
        [label.get_text() for label in labels],
        loc="outside upper center",
        ncols=n_columns,
        fontsize=labels[0].get_fontsize(),
        columnspacing=1,
        title=legend.get_title().get_text() or None,
        title_fontsize=labels[0].get_fontsize(),
    )


def _shrink_long_row_names(plot: Axes, pixels: float) -> None:
    """Shrink the names on the y axis as far as they would otherwise take the panel's room."""
    labels = plot.get_yticklabels()
    widest = max((label.get_window_extent().width for label in labels), default=0)
    if widest > pixels:
        plot.tick_params(axis="y", labelsize=float(labels[0].get_fontsize()) * pixels / widest)


def _fit_labels(plot: Axes) -> None:
    """Wrap a panel's title and axis labels, and turn any x tick labels that touch."""
    _wrap(plot.title, plot.bbox.width)
    _wrap(plot.xaxis.label, plot.bbox.width)
    _wrap(plot.yaxis.label, plot.bbox.height)
    boxes = [label.get_window_extent() for label in plot.get_xticklabels() if label.get_text()]
    if any(left.padded(1).overlaps(right) for left, right in pairwise(boxes)):
        plot.tick_params(axis="x", labelrotation=90)


def _wrap(text: Text, pixels: float) -> None:
    """Break a text's lines until they are no longer than so many pixels."""
    words = text.get_text().replace("\n", " ")
    for n_characters in range(len(words), 8, -2):
        box = text.get_window_extent()
        if (box.height if text.get_rotation() == 90 else box.width) <= pixels:
            return
        text.set_text(textwrap.fill(words, n_characters, break_long_words=False))
