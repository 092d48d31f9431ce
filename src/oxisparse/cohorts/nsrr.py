"""A download from the National Sleep Research Resource: SHHS, MESA, MrOS, CHAT and their like."""

import re
from pathlib import Path

from oxisparse.ahi import rule_named_in
from oxisparse.cohorts.study import COUNTED, Study, stratum_of
from oxisparse.readers.folders import files_under

COHORTS = ("shhs", "mesa", "mros", "chat", "cfs", "sof", "ccshs", "homepap", "abc")
EDFS = Path("polysomnography/edfs")
ANNOTATIONS = Path("polysomnography/annotations-events-nsrr")
_NAME = re.compile(rf"(?P<visit>(?P<cohort>{'|'.join(COHORTS)})(\d|-[\w-]+)?)-(?P<id>[a-z]*\d+)")
_UNSURE = dict.fromkeys(("mesa", "mros", "abc", "cfs"), "hypopnea") | {"chat": "apnea"}
# Indices that count every scored event, and those that count only hypopneas with a dip or arousal.
_EVERY_EVENT = ("rdi0p", "pordi0p")
_CLINICAL = (
    *("ahi_a0h3a", "ahi_a0h3", "ahi_a0h4", "poahi3a", "poahi3", "poahi4", "omahi3", "oahi3"),
    *("nsrr_ahi_hp3r_aasm15", "nsrr_ahi_hp3u", "nsrr_ahi_hp4u_aasm15"),
)


def nsrr_cohort(folder: Path) -> str | None:
    """Which cohort the folder's EDF files are named after."""
    names = (_NAME.fullmatch(path.stem.lower()) for path in _edfs(folder))
    return next((name["cohort"] for name in names if name), None)


def list_nsrr(folder: Path, reference_ahi: str) -> list[Study]:
    """Each EDF. The subject is the NSRR's id, so a person's visits stay together."""
    from oxisparse.cohorts.nsrr_tables import read_indices  # the Snakefile needs no NumPy

    # `folder` may be a part of the download, such as one visit's EDF files.
    parents = folder.absolute().parents[:3]
    root = next((p for p in (folder, *parents) if (p / "polysomnography").is_dir()), folder)
    scored = {path.stem: path for path in _files(root, ".xml")}
    named = None if reference_ahi == COUNTED else reference_ahi
    tables, studies = {}, []
    for signal in _edfs(folder):
        name = _NAME.fullmatch(signal.stem.lower())
        cohort, visit, subject = (
            name.group("cohort", "visit", "id")
            if name
            else ("", "", signal.stem.rpartition("-")[2])
        )
        if visit not in tables:
            tables[visit] = read_indices(root, cohort, visit, [*_EVERY_EVENT, *_CLINICAL], named)
        row = tables[visit].get(subject.lstrip("0"), {})
        xml = scored.get(f"{signal.stem}-nsrr") or scored.get(f"{signal.stem}-profusion")
        if not xml and not named:  # its absence is the reason for the study's exclusion
            xml = root / ANNOTATIONS / f"{signal.stem}-nsrr.xml"
        stated = row.get(named or "")
        studies.append(
            Study(
                *(signal.stem, subject, str(signal), (str(xml),) if xml else ()),
                *(f"the column {named}" if named else COUNTED, stated, stated),
                stratum=stratum_of(stated if named else _first(row, *_CLINICAL, *_EVERY_EVENT)),
                rule=rule_named_in(reference_ahi),
                event_names={"Unsure": _UNSURE[cohort]} if cohort in _UNSURE else {},
                table_ahi=_first(row, *_EVERY_EVENT, *_CLINICAL),
                table_counts_all=_first(row, *_EVERY_EVENT) is not None,
            )
        )
    return studies


def _first(row: dict[str, float], *columns: str) -> float | None:
    return next((row[column] for column in columns if column in row), None)


def _edfs(folder: Path) -> list[Path]:
    return _files(folder, ".edf")


def _files(folder: Path, ending: str) -> list[Path]:
    return [
        p for p in files_under(folder) if p.suffix.lower() == ending and not p.name.startswith(".")
    ]
