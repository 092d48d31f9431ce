"""Draws heat maps of the grid search of Rolón 2018, averaged over the folds."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage

from oxisparse.detectors.methods import SELECTIONS
from oxisparse.reporting.catalogue import caption
from oxisparse.reporting.labels import title
from oxisparse.reporting.results import Results
from oxisparse.reporting.style import panels

_MAX_LABELLED_CELLS = 20


def _accuracies(results: Results) -> pd.Series:
    """Return each cell's validation accuracy in percent, averaged over the folds."""
    cell = ["method", "redundancy", "sparsity_share", "size_share"]
    return 100 * results.grid.groupby(cell)["accuracy"].mean()


def _draw_plane(axes: Axes, plane: pd.Series, **colours: Any) -> AxesImage:
    """Draw one redundancy's cells as a heat map, with their values if there are few of them."""
    table = plane.unstack()
    image = axes.imshow(table, origin="lower", aspect="auto", **colours)
    axes.set_xticks(range(table.shape[1]), [f"{100 * share:g}" for share in table.columns])
    axes.set_yticks(range(table.shape[0]), [f"{100 * share:g}" for share in table.index])
    if table.size <= _MAX_LABELLED_CELLS:
        for (row, column), value in np.ndenumerate(table):
            brightness = sum(image.cmap(image.norm(value))[:3])  # red + green + blue, up to 3
            ink = "black" if brightness > 1.4 else "white"
            axes.text(column, row, f"{value:.1f}", ha="center", va="center", color=ink, size=7)
    return image


def _label_figure(figure: Figure, image: AxesImage, axes: np.ndarray, quantity: str) -> None:
    figure.colorbar(image, ax=axes, label=quantity, aspect=30)
    figure.supxlabel("Sub-dictionary size (% of the dictionary)", fontsize=9)
    figure.supylabel("Sparsity (% of the sub-dictionary)", fontsize=9)


@caption("The grid: validation accuracy (%) by redundancy, sub-dictionary size and sparsity.")
def first_selection(results: Results) -> Figure:
    """Draw the grid of DCAF, or else of the first selection that ran and is to be drawn."""
    ran = [name for name in SELECTIONS if name in results.methods and name != "full"]
    return _draw_grid(results, results.drawn(ran)[0])


@caption("Validation accuracy (%) of randomly selected sub-dictionaries.", source="Figure 8")
def random_selection(results: Results) -> Figure:
    """Draw the grid of random selection."""
    return _draw_grid(results, "random")


def _draw_grid(results: Results, method: str) -> Figure:
    """Draw a heat map of one selection's accuracy for each redundancy."""
    planes = _accuracies(results)[method]
    redundancies = planes.index.unique("redundancy")
    figure, axes = panels(1, len(redundancies), 3 * len(redundancies) + 1, 3, sharey=True)
    for plot, redundancy in zip(axes[0], redundancies, strict=True):
        image = _draw_plane(plot, planes[redundancy], vmin=planes.min(), vmax=planes.max())
        plot.set_title(f"{title(method)}, redundancy ×{redundancy}")
    _label_figure(figure, image, axes, "Accuracy (%)")
    return figure


@caption(
    "Validation accuracy of each measure minus that of random selection.", source="Figures 9 to 11"
)
def gains_over_random(results: Results) -> Figure:
    """Draw a heat map of the gain over random selection, for each redundancy and measure."""
    accuracies = _accuracies(results)
    measures = [name for name in results.methods if name in set(SELECTIONS) - {"random", "full"}]
    gains = {name: accuracies[name] - accuracies["random"] for name in results.drawn(measures)}
    limit = max(0.1, *(gain.abs().max() for gain in gains.values()))
    redundancies = accuracies.index.unique("redundancy")
    width = 1.9 * len(gains) + 1.5
    height = 1.8 * len(redundancies) + 1
    figure, axes = panels(len(redundancies), len(gains), width, height, sharex=True, sharey=True)
    for row, redundancy in zip(axes, redundancies, strict=True):
        for plot, (method, gain) in zip(row, gains.items(), strict=True):
            image = _draw_plane(plot, gain[redundancy], cmap="RdBu", vmin=-limit, vmax=limit)
            plot.set_title(f"{title(method)}, ×{redundancy}")
    _label_figure(figure, image, axes, "Gain in accuracy (points)")
    return figure
