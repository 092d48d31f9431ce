"""The display names of cohorts and methods, and of counts and lists in a sentence."""

from collections.abc import Iterable

from oxisparse.detectors.methods import METHODS

_COHORT_LABELS = {
    "simulated": "Simulated cohort",
    "hugcdn": "HuGCDN2014-OXI",
    "mros": "MrOS",
    "apnea-ecg": "Apnea-ECG",
    "sheet": "Sample sheet",
    "folder": "Folder of recordings",
    "homepap": "HomePAP",
    "challenge-2018": "PhysioNet Challenge 2018",
}
_ACRONYMS = ("shhs", "mesa", "chat", "cfs", "sof", "ccshs", "abc", "nsrr", "ucddb")


def cohort_label(name: str) -> str:
    """A cohort's display name."""
    return _COHORT_LABELS.get(name, name.upper() if name in _ACRONYMS else name.capitalize())


def title(method: str) -> str:
    """A method's display name. One that is not ours is marked as the user's own."""
    return METHODS[method].title if method in METHODS else f"{method} (own)"


def is_from_the_papers(method: str) -> bool:
    """Return whether it is one of the papers' methods, under the run's own settings."""
    return method in METHODS and bool(METHODS[method].paper)


def counted(count: float, noun: str) -> str:
    """Return a count with its noun, such as "1 night" or "1,200 windows"."""
    plural = noun[:-1] + "ies" if noun.endswith("y") else noun + "s"
    return f"{count:,.0f} {noun if count == 1 else plural}"


def listed(words: Iterable[str], last: str = "and") -> str:
    """Return words as in a sentence, such as "a, b and c"."""
    *others, final = words
    return f"{', '.join(others)} {last} {final}" if others else final
