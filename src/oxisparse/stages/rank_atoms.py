"""Ranks the atoms of one dictionary."""

from importlib import import_module

from oxisparse import storage
from oxisparse.detectors.rolon2018.ranking import rank
from oxisparse.detectors.rolon2018.settings import Place
from oxisparse.sparse.codes_file import read_codes
from oxisparse.sparse.measures import MEASURES
from oxisparse.stages.plumbing.job import run
from oxisparse.stages.plumbing.records import Recipe


def rank_atoms(parts: list[Recipe], fold: str, redundancy: float, restart: int) -> None:
    """Write the rankings by our measures; or by the user's, which takes the place of DCAF."""
    [part], measures = parts, MEASURES
    settings = part.params["settings"]
    if name := part.params["measure"]:
        # Imported by name, so that the hash of our own rankings does not cover it.
        building = import_module("oxisparse.outside.building")
        measures = {"dcaf": building.checked_measure(name, part.params["paths"]["source"])}
    place = Place(settings["seed"], fold, redundancy, restart)
    found = rank(*read_codes(part.inputs["codes"]), settings["ranking"], place, measures)
    storage.save(part.outputs["rankings"], "rankings", found, {}, settings)


if __name__ == "__main__":
    run(rank_atoms)
