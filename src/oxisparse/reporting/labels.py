"""Gives the display names of cohorts, runs and methods.

A run on several cohorts joins their names with plus signs, as in ``hugcdn+ucddb``. Any cohorts
that are used only for testing come last.
"""

import re
from collections.abc import Mapping
from typing import Any

from oxisparse.detectors.methods import METHODS
from oxisparse.nested import as_list
from oxisparse.phrases import listed

_COHORT_LABELS = {
    "simulated": "Simulated cohort",
    "hugcdn": "HuGCDN2014-OXI",
    "mros": "MrOS",
    "apnea-ecg": "Apnea-ECG",
    "sheet": "Sample sheet",
    "memory": "Nights from memory",
    "folder": "Folder of recordings",
    "homepap": "HomePAP",
    "challenge-2018": "PhysioNet Challenge 2018",
}
_ACRONYMS = ("shhs", "mesa", "chat", "cfs", "sof", "ccshs", "abc", "nsrr", "ucddb")
_MAX_NAMED = 4  # more cohorts than this are counted, and not named


def cohort_label(name: str) -> str:
    """Return the display name of a cohort or a site."""
    plain = name.upper() if name in _ACRONYMS else name[:1].upper() + name[1:]
    return _COHORT_LABELS.get(name, plain)


def cohorts_label(name: str) -> str:
    """Return the display name of the cohorts whose names are joined by plus signs."""
    names = name.split("+")
    if len(names) > _MAX_NAMED:
        note = ", with simulated nights" if is_simulated(name) else ""
        return f"{len(names)} cohorts{note}"
    return listed(map(cohort_label, names))


def is_simulated(name: str) -> bool:
    """Return whether a simulated cohort is among those whose names are joined by plus signs."""
    return any(re.fullmatch(r"simulated(-\d+)?", each) for each in name.split("+"))


def run_names(config: Mapping[str, Any], name: str) -> dict[str, str]:
    """Return the settings `cohort` and `title` of a run whose cohorts have this joined name."""
    names = name.split("+")
    n_trained = len(names) - len(as_list(config["test_data"]))
    trained, tested = "+".join(names[:n_trained]), "+".join(names[n_trained:])
    text = " ".join((config["title"] or "").split())
    if not text:
        text = cohorts_label(trained)
        if tested:
            text = f"{cohorts_label(tested)} (trained on: {text})"
    if is_simulated(name) and "simulated" not in text.lower():
        text += " (simulated)"
    return {"cohort": name, "title": text}


def title(method: str) -> str:
    """Return a method's display name. One that is not ours is marked as the user's own."""
    return METHODS[method].title if method in METHODS else f"{method} (own)"


def is_from_the_papers(method: str) -> bool:
    """Return whether a method is from one of the papers, and is not a variant of one."""
    return method in METHODS and bool(METHODS[method].paper)
