"""Ranks the atoms of one dictionary by how differently positive and negative windows use them."""

from collections.abc import Callable, Mapping
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from oxisparse import storage
from oxisparse.detectors.rolon2018.files import Rankings, read_codes
from oxisparse.detectors.rolon2018.settings import RankingSettings
from oxisparse.numerics.seeds import derive_rng
from oxisparse.sparse.measures import MEASURES, Activations, best_first, count_activations
from oxisparse.stages.plumbing.job import run


def rank_atoms(
    codes: Path,
    rankings: Path,
    fold: str,
    redundancy: float,
    restart: int,
    settings: dict[str, Any],
    extra: Any,
) -> None:
    """Read the windows' `codes`, and write the atoms' `rankings`.

    The file holds each measure's values and its order of the atoms. It also holds the order of each
    random draw ("random"), and the order in which they were learned ("full"). `extra` is the user's
    measure, if the method has one.
    """
    ranking: RankingSettings = settings["ranking"]
    coded = read_codes(codes)
    activations = list(
        count_activations(
            coded.matrix, coded.positive, ranking["bin_width"], ranking["pseudocount"]
        )
    )
    values = {
        name: np.array([measure(atom) for atom in activations])
        for name, measure in _measures(extra).items()
    }
    orders = {name: best_first(value)[None] for name, value in values.items()}
    rng = derive_rng(settings["seed"], "random", fold, redundancy, restart)
    orders["random"] = np.array(
        [rng.permutation(len(activations)) for _ in range(ranking["random_draws"])]
    )
    orders["full"] = np.arange(len(activations))[None]
    storage.save(rankings, "rankings", Rankings(values=values, orders=orders), {}, settings)


def _measures(extra: Any) -> Mapping[str, Callable[[Activations], float]]:
    """Return the built-in measures, or else the user's own, which takes the place of DCAF."""
    if not extra:
        return MEASURES
    # It is imported by name, so that the code hash of the built-in rankings does not cover it.
    building = import_module("oxisparse.outside.building")
    return {"dcaf": building.checked_measure(extra.name, extra.source)}


if __name__ == "__main__":
    run(rank_atoms)
