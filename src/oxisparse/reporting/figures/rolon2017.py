"""The figures of Rolón 2017, from the first fold's model."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from oxisparse.detectors.methods import ROLON2017, RULES
from oxisparse.reporting.figures.activations import activations_over_time
from oxisparse.reporting.figures.overview import draw_roc
from oxisparse.reporting.labels import title
from oxisparse.reporting.results import Results
from oxisparse.reporting.style import BLUE, atom_tiles, panels
from oxisparse.sparse.measures import best_first


def _shown(results: Results) -> tuple[str, Any]:
    """MDCS-OD if it ran, or else the nearest method that did."""
    method = next(name for name in reversed(ROLON2017) if results.detectors(name))
    return title(method), results.detector(method)


def ranked_differences(results: Results) -> Figure:
    """Figure 5."""
    name, detector = _shown(results)
    figure, axes = panels(1, 1, 7, 2.8)
    ranked = np.sort(detector.differences)[::-1]
    axes[0, 0].plot(np.arange(1, len(ranked) + 1), ranked, color=BLUE)
    axes[0, 0].set(xlabel="Rank of the atom", ylabel="D (windows)", title=name, ylim=(0, None))
    return figure


def atoms_by_rank(results: Results) -> Figure:
    """Figure 6."""
    name, detector = _shown(results)
    order = best_first(detector.differences)
    firsts = {"Most": 0, "Middling": len(order) // 2, "Least": len(order) - 3}
    rows = {
        label: [(detector.atoms[order[n]], BLUE, f"Rank {n + 1}") for n in range(first, first + 3)]
        for label, first in firsts.items()
    }
    return atom_tiles(rows, 7, f"; they are those of {name}")


def roc_curves(results: Results) -> Figure:
    """Figure 7, and the windows."""
    return draw_roc(results, ["mdcs-od", *RULES], ["windows", *results.night_levels(10, 15)])


def activations(results: Results) -> Figure:
    """Figure 8."""
    name, detector = _shown(results)
    night, windows = results.roster.used.read(results.example)
    codes = detector.features(windows.signals)[:, :16].toarray()
    return activations_over_time(night, windows, codes, f"Rank in {name}")
