"""Draws the atoms of the multi-class dictionaries, for windows and for handwritten digits."""

import math

import numpy as np
from matplotlib.figure import Figure

from oxisparse.night import Kind
from oxisparse.reporting.catalogue import caption
from oxisparse.reporting.results import Results
from oxisparse.reporting.style import BLUE, ORANGE, atom_tiles, panels
from oxisparse.reporting.tables.seminar import DIGIT_DICTIONARIES

_SHOWN_PER_CLASS = 6


@caption("The first atoms of each class of window.")
def window_atoms(results: Results) -> Figure:
    """Draw a row of atoms for each kind of window."""
    learned = results.detector("multiclass").dictionary
    kinds = [Kind(each) for each in learned.classes_]
    rows = {
        kind.label.capitalize(): [
            (atom, ORANGE if kind else BLUE, "") for atom in atoms[:_SHOWN_PER_CLASS]
        ]
        for kind, atoms in zip(kinds, np.split(learned.components_, len(kinds)), strict=True)
    }
    return atom_tiles(rows, 9)


@caption("The first atoms of each digit, and as many atoms of plain K-SVD.")
def digit_atoms(results: Results) -> Figure:
    """Draw a column of discriminative atoms for each digit, beside as many of plain K-SVD."""
    figure, axes = panels(1, 2, 9, 3.5)
    for plot, (key, name) in zip(axes[0], DIGIT_DICTIONARIES.items(), strict=True):
        atoms = results.digits[key]["atoms"]
        side = math.isqrt(atoms.shape[1])
        atoms = atoms * np.sign(atoms.sum(axis=1, keepdims=True))  # an atom's sign is arbitrary
        # Each atom is a square image. The tiles are (digits, atoms of a digit, side, side).
        tiles = atoms.reshape(-1, results.digits["atoms_per_class"], side, side)[
            :, :_SHOWN_PER_CLASS
        ]
        tiles = np.pad(tiles, [(0, 0), (0, 0), (1, 1), (1, 1)])
        limit = np.abs(tiles).max()
        mosaic = np.hstack([np.vstack(column) for column in tiles])
        plot.imshow(mosaic, cmap="RdBu", vmin=-limit, vmax=limit)
        plot.set(title=name, xticks=[], yticks=[])
    axes[0, 0].set_xticks((side + 2) * (np.arange(len(tiles)) + 0.5), range(len(tiles)))
    figure.supxlabel(f"Atoms learned on {results.digits['source']}, not on nights", fontsize=9)
    return figure
