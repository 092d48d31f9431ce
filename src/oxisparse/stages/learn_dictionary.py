"""Learns one fold's dictionary at one redundancy.

A redundancy is a dictionary's number of atoms divided by a window's length, and a restart is a new
training from another seed. The fitting windows come from the training subjects who are not kept for
validation. The roster lists each study with its fold.
"""

from pathlib import Path
from typing import Any

from oxisparse import storage
from oxisparse.detectors.rolon2018.class_dictionaries import learn_from_nights
from oxisparse.detectors.rolon2018.settings import DictionaryKey
from oxisparse.evaluation.roster import read_roster
from oxisparse.stages.plumbing.job import run


def learn_dictionary(
    roster: Path,
    dictionary: Path,
    fold: str,
    redundancy: float,
    restart: int,
    settings: dict[str, Any],
) -> None:
    """Read the fold's fitting windows through the `roster`, and write the learned `dictionary`."""
    windows = read_roster(roster).fitting(fold).windows(settings)
    key = DictionaryKey(settings["seed"], fold, redundancy, restart)
    atoms = learn_from_nights(windows, settings["dictionary"], key)
    storage.save(dictionary, "dictionary", atoms, {}, settings)


if __name__ == "__main__":
    run(learn_dictionary)
