"""Codes one fold's fitting windows on a full dictionary."""

from pathlib import Path
from typing import Any

from oxisparse import storage
from oxisparse.detectors.rolon2018.coding import code_sample
from oxisparse.evaluation.roster import read_roster
from oxisparse.sparse.codes_file import write_codes
from oxisparse.stages.plumbing.job import run


def code_windows(
    roster: Path, dictionary: Path, codes: Path, fold: str, settings: dict[str, Any]
) -> None:
    """Write the codes and the windows' classes."""
    atoms = storage.load(dictionary, "dictionary", {})
    windows = read_roster(roster).fitting(fold).windows(settings)
    found = code_sample(windows, atoms, settings["coding"], settings["seed"], fold)
    write_codes(codes, *found, settings)


if __name__ == "__main__":
    run(code_windows)
