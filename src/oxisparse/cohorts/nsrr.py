"""Lists a download from the National Sleep Research Resource (NSRR), such as SHHS or MESA.

A night is an EDF file whose name gives the cohort, the visit and the subject, as in
``shhs1-200001.edf``. Its scoring is an XML file whose name adds ``-nsrr`` or ``-profusion``. The
AHIs and the demographics are in the download's dataset tables.
"""

import re
from collections.abc import Sequence
from pathlib import Path

from oxisparse.ahi import rule_named_in
from oxisparse.cohorts.covariates import SITE, squeezed, standard_key
from oxisparse.cohorts.study import COUNTED, Study, stratum_of
from oxisparse.readers.folders import files_under

COHORTS = ("shhs", "mesa", "mros", "chat", "cfs", "sof", "ccshs", "homepap", "abc")
EDFS = Path("polysomnography/edfs")
ANNOTATIONS = Path("polysomnography/annotations-events-nsrr")
# The name shhs1-200001 has the cohort "shhs", the visit "shhs1" and the id "200001". A visit may
# also be named in words, as "chat-baseline" is.
_NAME = re.compile(rf"(?P<visit>(?P<cohort>{'|'.join(COHORTS)})(\d|-[\w-]+)?)-(?P<id>[a-z]*\d+)")
# The kind of event that the label "Unsure" stands for in each cohort.
_UNSURE = dict.fromkeys(("mesa", "mros", "abc", "cfs"), "hypopnea") | {"chat": "apnea"}
# The tables' columns with an AHI. The first kind counts every scored event, and the clinical kind
# counts a hypopnea only if it has a dip or an arousal.
_EVERY_EVENT = ("rdi0p", "pordi0p")
_CLINICAL = (
    *("ahi_a0h3a", "ahi_a0h3", "ahi_a0h4", "poahi3a", "poahi3", "poahi4", "omahi3", "oahi3"),
    *("nsrr_ahi_hp3r_aasm15", "nsrr_ahi_hp3u", "nsrr_ahi_hp4u_aasm15"),
)
_HARMONIZED = ("nsrr_age", "nsrr_sex", "nsrr_race", "nsrr_ethnicity", "nsrr_bmi")
_SPLIT_NIGHT = (
    "it is a split night: CPAP began during it, the cohort's AHI covers only the time before, and "
    "the recording may hold both parts"
)


def nsrr_cohort(folder: Path) -> str | None:
    """Return the cohort that the folder's EDF files are named after."""
    names = (_NAME.fullmatch(path.stem.lower()) for path in _files(folder, ".edf"))
    return next((name["cohort"] for name in names if name), None)


def list_nsrr(folder: Path, reference_ahi: str, named: Sequence[str] = ()) -> list[Study]:
    """Return a study for each EDF file. The subject is NSRR's id, so visits stay together.

    The covariates are the harmonized demographics, and those of the `named` columns that exist.
    """
    from oxisparse.cohorts.nsrr_tables import read_cells  # the Snakefile needs no NumPy

    root = _download_root(folder)
    xml_files = {path.stem: path for path in _files(root, ".xml")}
    reference = None if reference_ahi == COUNTED else reference_ahi
    keys = _covariate_keys(named)
    tables = {}  # by visit, then by subject's id, then by column
    studies = []
    for signal in _files(folder, ".edf"):
        cohort, visit, subject = _name_parts(signal.stem)
        if visit not in tables:
            columns = [*_EVERY_EVENT, *_CLINICAL, *keys]
            tables[visit] = read_cells(root, cohort, visit, columns, reference)
        row = tables[visit].get(subject.lstrip("0"), {})
        xml = xml_files.get(f"{signal.stem}-nsrr") or xml_files.get(f"{signal.stem}-profusion")
        if not xml and not reference:  # name the missing file, which then excludes the study
            xml = root / ANNOTATIONS / f"{signal.stem}-nsrr.xml"
        stated_ahi = _first_number(row, reference or "")
        # This AHI only gives the severity class, by which the split is balanced.
        stratum_ahi = stated_ahi if reference else _first_number(row, *_CLINICAL, *_EVERY_EVENT)
        covariates = {key: row[column] for column, key in keys.items() if column in row}
        if visit:
            covariates["visit"] = visit
        studies.append(
            Study(
                name=signal.stem,
                subject=subject,
                signal=str(signal),
                annotations=(str(xml),) if xml else (),
                ahi_source=f"the column {reference}" if reference else COUNTED,
                ahi_low=stated_ahi,
                ahi_high=stated_ahi,
                stratum=stratum_of(stratum_ahi),
                rule=rule_named_in(reference_ahi),
                event_names={"Unsure": _UNSURE[cohort]} if cohort in _UNSURE else {},
                table_ahi=_first_number(row, *_EVERY_EVENT, *_CLINICAL),
                table_counts_all=_first_number(row, *_EVERY_EVENT) is not None,
                covariates=covariates,
                warnings=(_SPLIT_NIGHT,) if visit == "homepap-lab-split" else (),
            )
        )
    return studies


def _download_root(folder: Path) -> Path:
    """Return the download's top folder. `folder` may be a part of it, such as one visit's EDFs."""
    candidates = (folder, *folder.absolute().parents[:3])
    return next((each for each in candidates if (each / "polysomnography").is_dir()), folder)


def _covariate_keys(named: Sequence[str]) -> dict[str, str]:
    """Return the tables' columns to read as covariates, each with its key in `Study.covariates`."""
    others = [name for name in named if standard_key(name) in (None, SITE) and name != "visit"]
    return {column: standard_key(column) or squeezed(column) for column in (*_HARMONIZED, *others)}


def _name_parts(stem: str) -> tuple[str, str, str]:
    """Return the cohort, the visit and the subject. An unknown kind of name gives only the last."""
    match = _NAME.fullmatch(stem.lower())
    if match:
        return match["cohort"], match["visit"], match["id"]
    return "", "", stem.rpartition("-")[2]


def _first_number(row: dict[str, str], *columns: str) -> float | None:
    """Return the number in the first of these columns that has one."""
    from oxisparse.readers.tables.numbers import number

    values = (number(row.get(name, "")) for name in columns)
    return next((value for value in values if value >= 0), None)


def _files(folder: Path, ending: str) -> list[Path]:
    """Return the files under a folder that have this ending and are not hidden."""
    return [
        path
        for path in files_under(folder)
        if path.suffix.lower() == ending and not path.name.startswith(".")
    ]
