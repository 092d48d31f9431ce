"""Learns one fold's complete (cd) or overcomplete (od) dictionaries for Rolón 2017.

NOCICA (noise overcomplete independent component analysis) is that paper's dictionary learner. The
fitting windows come from the training subjects who are not kept for validation. The roster lists
each study with its fold. A restart is a new training from another seed.
"""

from pathlib import Path
from typing import Any

from oxisparse import storage
from oxisparse.detectors.method import Restarts
from oxisparse.detectors.shared_nocica import learn_shared
from oxisparse.evaluation.roster import read_roster
from oxisparse.stages.plumbing.job import run


def learn_nocica(
    roster: Path, dictionary: Path, fold: str, kind: str, settings: dict[str, Any]
) -> None:
    """Read the fold's fitting windows through the `roster`, and learn atoms by NOCICA.

    The file `dictionary` gets one dictionary for each restart. `kind` is "cd" or "od".
    """
    windows = read_roster(roster).fitting(fold).windows(settings)
    restarts = Restarts(settings["seed"], settings["training"]["restarts"], fold)
    atoms = learn_shared(windows, kind, settings["nocica"], restarts)
    storage.save(dictionary, "dictionary", atoms, {}, settings)


if __name__ == "__main__":
    run(learn_nocica)
