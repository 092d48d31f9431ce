"""Ranks the atoms of one dictionary."""

from importlib import import_module
from pathlib import Path
from typing import Any

from oxisparse import storage
from oxisparse.detectors.rolon2018.ranking import rank
from oxisparse.detectors.rolon2018.settings import Place
from oxisparse.sparse.codes_file import read_codes
from oxisparse.sparse.measures import MEASURES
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
    """Write the rankings by our measures, or by the user's in `extra`, which stands in for DCAF."""
    measures = MEASURES
    if extra:
        # Imported by name, so that the hash of our own rankings does not cover it.
        building = import_module("oxisparse.outside.building")
        measures = {"dcaf": building.checked_measure(extra.name, extra.source)}
    place = Place(settings["seed"], fold, redundancy, restart)
    ranked = rank(*read_codes(codes), settings["ranking"], place, measures)
    storage.save(rankings, "rankings", ranked, {}, settings)


if __name__ == "__main__":
    run(rank_atoms)
