"""Ranks a dictionary's atoms by each measure, at random, and not at all."""

from collections.abc import Callable, Mapping
from typing import TypedDict

import numpy as np
from scipy.sparse import csr_array

from oxisparse.arrays import Bools, Floats, Ints
from oxisparse.detectors.rolon2018.settings import Place, RankingSettings
from oxisparse.numerics.seeds import derive_rng
from oxisparse.sparse.measures import MEASURES, Activations, best_first, count_activations


class Rankings(TypedDict):
    """Each measure's value of each atom, and each selection's orders of the atoms, one to a row."""

    values: dict[str, Floats]
    orders: dict[str, Ints]


def rank(
    codes: csr_array,
    positive: Bools,
    settings: RankingSettings,
    place: Place,
    measures: Mapping[str, Callable[[Activations], float]] = MEASURES,
) -> Rankings:
    """Return the rankings by these measures, and those of ``random`` and ``full``."""
    atoms = list(count_activations(codes, positive, settings["bin_width"], settings["pseudocount"]))
    values = {name: np.array([measure(a) for a in atoms]) for name, measure in measures.items()}
    orders = {name: best_first(value)[None] for name, value in values.items()}
    rng = derive_rng(place.seed, "random", place.fold, place.redundancy, place.restart)
    draws = range(settings["random_draws"])
    orders["random"] = np.array([rng.permutation(len(atoms)) for _ in draws])
    orders["full"] = np.arange(len(atoms))[None]
    return {"values": values, "orders": orders}
