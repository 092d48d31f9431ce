"""Draws our counterparts of the figures of Rolón 2017, from the first fold's model.

The paper ranks an atom by D, the difference between the numbers of positive and of negative
windows that use it. MDCS-OD is its most discriminative column selection, on an overcomplete
dictionary.
"""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from oxisparse.arrays import Floats
from oxisparse.detectors.methods import ROLON2017, RULES
from oxisparse.reporting.catalogue import caption
from oxisparse.reporting.figures.activations import activations_over_time
from oxisparse.reporting.figures.overview import draw_roc
from oxisparse.reporting.labels import title
from oxisparse.reporting.results import Results
from oxisparse.reporting.style import BLUE, atom_tiles, panels
from oxisparse.sparse.batch_omp import omp
from oxisparse.sparse.measures import best_first

_MAX_NIGHTS = 100  # the atoms' uses are counted on at most this many nights
_HIGH_CORRELATION = 0.9  # above it, D is said to rank the atoms mostly by their use


def _shown_detector(results: Results) -> tuple[str, Any]:
    """Return the title and the detector of MDCS-OD, or else of the nearest method that ran."""
    method = next(name for name in reversed(ROLON2017) if results.detectors(name))
    return title(method), results.detector(method)


@caption(
    "D, each atom's difference in activations between the classes, in falling order, and "
    "its total use. D compares raw counts, so where one class is the more common it can rank atoms "
    "by their use, and not by how well they tell the classes apart.",
    source="Figure 5",
)
def ranked_differences(results: Results) -> Figure:
    """Draw D in falling order (Figure 5), and beside it D against each atom's total use."""
    name, detector = _shown_detector(results)
    uses = np.zeros(len(detector.atoms))
    n_windows = 0
    n_nonzero = detector.settings["rolon2017"]["n_nonzero"]
    for windows in results.roster.fitting(results.first_fold)[:_MAX_NIGHTS].windows():
        uses += (omp(windows.signals, detector.atoms, n_nonzero) != 0).sum(axis=0)
        n_windows += len(windows.starts)
    figure, axes = panels(1, 2, 9, 3, sharey=True)
    by_rank, by_use = axes[0]
    ranked = np.sort(detector.differences)[::-1]
    by_rank.plot(np.arange(1, len(ranked) + 1), ranked, color=BLUE)
    by_rank.set(xlabel="Rank of the atom", ylabel="D (windows)", title=name, ylim=(0, None))
    by_use.plot(100 * uses / n_windows, detector.differences, "o", ms=3, color=BLUE, alpha=0.6)
    by_use.set(xlabel="Training windows that use the atom (%)")
    by_use.set_title(what_d_ranks(detector.differences, uses))
    return figure


def what_d_ranks(differences: Floats, uses: Floats) -> str:
    """Return a sentence on how far the paper's ranking only follows each atom's total use."""
    if not (np.ptp(differences) and np.ptp(uses)):
        return "The atoms do not differ"
    r = np.corrcoef(differences, uses)[0, 1]
    if r > _HIGH_CORRELATION:
        return f"Here D mostly ranks atoms by their use (r = {r:.2f})"
    return f"The correlation of D with use is {r:.2f}"


@caption("The atoms that D ranks first, in the middle and last.", source="Figure 6")
def atoms_by_rank(results: Results) -> Figure:
    """Draw three atoms each from the top, the middle and the end of the ranking (Figure 6)."""
    name, detector = _shown_detector(results)
    order = best_first(detector.differences)
    firsts = {"First": 0, "Middle": len(order) // 2, "Last": len(order) - 3}
    rows = {
        label: [(detector.atoms[order[i]], BLUE, f"Rank {i + 1}") for i in range(first, first + 3)]
        for label, first in firsts.items()
    }
    return atom_tiles(rows, 7, f"; they are those of {name}")


@caption("ROC curves of MDCS-OD and of the rule-based methods.", source="Figure 7")
def roc_curves(results: Results) -> Figure:
    """Draw the ROC curves for nights (Figure 7), and also for windows."""
    return draw_roc(results, ["mdcs-od", *RULES], ["windows", *results.night_levels(10, 15)])


@caption(
    "The first 16 coefficients by D, over an hour. Scored events are shaded.", source="Figure 8"
)
def activations(results: Results) -> Figure:
    """Draw the coefficients of the 16 best atoms over an hour of the example night (Figure 8)."""
    name, detector = _shown_detector(results)
    night, windows = results.roster.used.read(results.example)
    codes = detector.features(windows.signals)[:, :16].toarray()
    return activations_over_time(night, windows, codes, f"Rank in {name}")
