"""Ranks the atoms of one dictionary by how well they tell positive windows from negative ones.

A *measure* gives each atom a value to rank it by. The paper's is DCAF, the difference of
conditional activation frequency. *Joint* selection instead adds one atom at a time, by what it
contributes to those already chosen. The roster lists each study with its fold.
"""

from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from oxisparse import storage
from oxisparse.detectors.rolon2018.files import Rankings, read_codes, read_dictionary
from oxisparse.detectors.rolon2018.settings import RankingSettings
from oxisparse.evaluation.roster import read_roster
from oxisparse.numerics.seeds import derive_rng
from oxisparse.preprocessing.sampling import sample_windows
from oxisparse.sparse.joint import joint_order
from oxisparse.sparse.measures import MEASURES, best_first, dcaf_by_bins, measure_atoms
from oxisparse.stages.plumbing.job import run

_JOINT_WINDOWS = 50_000  # the most that joint selection searches on


def rank_atoms(
    roster: Path,
    dictionary: Path,
    codes: Path,
    rankings: Path,
    fold: str,
    redundancy: float,
    restart: int,
    settings: dict[str, Any],
    extra: Any,
) -> None:
    """Read the windows' `codes`, and write the `rankings` of the atoms of the `dictionary`.

    The file holds each measure's values and its order of the atoms. It also holds the order of each
    random draw ("random"), the order in which they were learned ("full"), and that in which the
    joint search adds them ("joint"). `extra` is the user's measure, if the method has one.
    """
    ranking: RankingSettings = settings["ranking"]
    measures = MEASURES | {"dcaf-eq11": dcaf_by_bins}
    if extra:
        # It is imported by name, so that the code hash of the built-in rankings does not cover it.
        building = import_module("oxisparse.outside.building")
        # The user's measure takes the place of DCAF, and is stored under its name.
        measures = {"dcaf": building.checked_measure(extra.name, extra.source)}
    coded = read_codes(codes)
    values = measure_atoms(
        coded.matrix, coded.positive, measures, ranking["bin_width"], ranking["pseudocount"]
    )
    # Every order has the shape (draws, atoms). Only random selection has more than one draw.
    orders = {name: best_first(value)[None] for name, value in values.items()}

    atoms = read_dictionary(dictionary)
    rng = derive_rng(settings["seed"], "random", fold, redundancy, restart)
    orders["random"] = np.array(
        [rng.permutation(len(atoms)) for _ in range(ranking["random_draws"])]
    )
    orders["full"] = np.arange(len(atoms))[None]
    if not extra:
        windows = read_roster(roster).fitting(fold).windows(settings)
        sample = sample_windows(
            windows, _JOINT_WINDOWS, derive_rng(settings["seed"], "joint", fold)
        )
        orders["joint"] = joint_order(sample.signals, atoms, sample.positive)[None]
    storage.save(rankings, "rankings", Rankings(values=values, orders=orders), {}, settings)


if __name__ == "__main__":
    run(rank_atoms)
