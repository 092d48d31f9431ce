"""The layout of an NSRR download: ``polysomnography/edfs`` and the XML files beside it."""

from pathlib import Path

from oxisparse.cohorts.study import Study
from oxisparse.errors import InputError

EDFS = Path("polysomnography/edfs")
ANNOTATIONS = Path("polysomnography/annotations-events-nsrr")


def list_nsrr(folder: Path) -> list[Study]:
    """Each EDF. The subject is the ``nsrrid``, so a person's visits stay together."""
    studies = []
    for signal in sorted((folder / EDFS).rglob("[!.]*.edf")):
        visit = signal.parent.relative_to(folder / EDFS)
        events = folder / ANNOTATIONS / visit / f"{signal.stem}-nsrr.xml"
        studies.append(Study(signal.stem, signal.stem.rpartition("-")[2], str(signal), str(events)))
    if not studies:
        raise InputError(f"{folder}: no EDF files under {EDFS}")
    return studies
