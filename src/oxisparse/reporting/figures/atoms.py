"""Draws atoms of Rolón 2018 and their use, for the first fold's least redundant dictionary.

A measure ranks atoms by how differently the windows with and without an event use them. DCAF, the
difference of conditional activation frequency, is one such measure.
"""

import numpy as np
from matplotlib.figure import Figure

from oxisparse.arrays import Ints
from oxisparse.detectors.rolon2018.files import read_codes, read_dictionary, read_rankings
from oxisparse.reporting.catalogue import caption
from oxisparse.reporting.labels import title
from oxisparse.reporting.results import Results
from oxisparse.reporting.style import BLUE, GREY, ORANGE, atom_tiles, panels
from oxisparse.sparse.measures import MEASURES, count_activations, dcaf

_CLASSES = (("With an event", ORANGE), ("Without", BLUE))


def _ranked_atoms(results: Results, measure: str) -> Ints:
    """Return the atoms' indices from best to worst under a measure."""
    return read_rankings(results.files["rankings"])["orders"][measure][0]


@caption(
    "The coefficient of DCAF's first atom in each window, and its histogram.", source="Figure 2"
)
def activations(results: Results) -> Figure:
    """Draw the best atom's coefficient in every window, sorted by class, and its histogram."""
    coded = read_codes(results.files["codes"])
    codes, positive = coded.matrix, coded.positive
    atom = _ranked_atoms(results, "dcaf")[0]
    values = codes[:, [atom]].toarray().ravel()
    figure, axes = panels(1, 2, 9, 3.2, sharey=True, width_ratios=[3, 1])
    series, histogram = axes[0]
    first = 0
    for rows, (label, colour) in zip((positive, ~positive), _CLASSES, strict=True):
        numbers = first + np.arange(rows.sum())
        series.plot(numbers, values[rows], ".", ms=2, color=colour, label=label, rasterized=True)
        first += rows.sum()
    series.set(xlabel="Window", ylabel=f"Coefficient of atom {atom} (SpO₂ points)")
    series.legend(markerscale=5)
    histogram.hist(values, bins=101, orientation="horizontal", color=GREY)
    histogram.set(xlabel="Windows", xscale="log")
    histogram.xaxis.set_major_formatter("{x:g}")
    return figure


@caption(
    "The distribution of a coefficient in each class, for DCAF's lowest-ranked atom among the "
    "frequently used half, and for its best atom. Each is shown whole, without the bin at zero, "
    "and as the share of windows that use the atom.",
    source="Figures 3 and 4",
)
def conditional_pmfs(results: Results) -> Figure:
    """Draw the probability mass function (PMF) of two atoms' coefficients in each class.

    They are the last-ranked atom among the frequently used half, and the first-ranked atom.
    """
    coded = read_codes(results.files["codes"])
    codes, positive = coded.matrix, coded.positive
    ranking = results.settings["ranking"]
    order = _ranked_atoms(results, "dcaf")
    # `codes.indices` names the atom of each nonzero coefficient, so this counts each atom's uses.
    uses = np.bincount(codes.indices, minlength=len(order))
    chosen = [order[uses[order] >= np.median(uses)][-1], order[0]]
    histograms = count_activations(codes[:, chosen], positive, ranking["bin_width"], 0.0)
    figure, axes = panels(2, 3, 9, 4.8, width_ratios=[2, 2, 1.3])
    for (whole, tails, frequencies), number, atom in zip(axes, chosen, histograms, strict=True):
        # The x axis spans 95% of the atom's nonzero coefficients, and at least ±4 points.
        limit = max(4, np.quantile(np.abs(codes[:, [number]].data), 0.95)) if uses[number] else 4
        for pmf, (label, colour) in zip(atom.pmfs(), _CLASSES, strict=True):
            whole.plot(atom.centres, pmf, color=colour, label=label)
            tails.plot(atom.centres, np.where(atom.centres == 0, np.nan, pmf), color=colour)
        whole.set(ylabel="Probability", title=f"Atom {number}")
        tails.set(title="Without the bin at zero")
        for plot in (whole, tails):
            plot.set(xlim=(-limit, limit), xlabel="Coefficient (SpO₂ points)")
        labels, colours = zip(*_CLASSES, strict=True)
        frequencies.bar(labels, atom.active / atom.counts.sum(axis=1), color=colours)
        frequencies.set(ylabel="Activation frequency η", title=f"DCAF = {dcaf(atom):.3f}")
    axes[0, 0].legend()
    return figure


@caption(
    "The first seven atoms under each measure, with their numbers. Orange atoms were "
    "learned from windows with an event, blue ones from windows without.",
    source="Figure 7",
)
def top_atoms(results: Results) -> Figure:
    """Draw a row of the best atoms for each measure."""
    atoms = read_dictionary(results.files["dictionary"])
    # The first half of the dictionary was learned from the windows with an event.
    rows = {
        title(measure): [
            (atoms[i], ORANGE if i < len(atoms) // 2 else BLUE, str(i))
            for i in _ranked_atoms(results, measure)[:7]
        ]
        for measure in MEASURES
    }
    return atom_tiles(rows, 10)
