"""Lists the studies of PhysioNet's UCDDB and Apnea-ECG databases.

If no records are named, all of a database's are listed, so that the workflow can download them.
``physionet_subjects.csv`` has each subject's AHI, age, sex and BMI, as published with the two
databases under ODC-By 1.0. Apnea-ECG gives height and weight, from which its BMI is computed.
"""

import csv
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from oxisparse.cohorts.study import COUNTED, Study, stratum_of

PUBLISHED = "published"
_RULE = 4  # these older scorings behave as if a hypopnea needs a 4% dip in SpO2
_SOURCE = "the AHI published with the database"


def ucddb_records(folder: Path) -> set[str]:
    """Return the subjects that have a signal or an event list in the folder."""
    return {
        path.name[:8] for end in (".rec", "_respevt.txt") for path in folder.glob(f"ucddb???{end}")
    }


def apnea_ecg_records(folder: Path) -> set[str]:
    """Return the records in the folder that have respiration signals, and so SpO2."""
    return {path.stem for path in folder.glob("[abc][0-9][0-9]r.hea")}


def list_ucddb(folder: Path, reference_ahi: str, records: Iterable[str] = ()) -> list[Study]:
    """Return a study for each of the `records`, or for all, with its signal, events and stages."""
    is_counted = reference_ahi == COUNTED
    studies = []
    for name in sorted(records or (name for name in _subjects() if name.startswith("ucddb"))):
        ahi, covariates = _published(name)
        studies.append(
            Study(
                name=name,
                subject=name,
                signal=str(folder / f"{name}.rec"),
                annotations=(f"{folder / name}_respevt.txt", f"{folder / name}_stage.txt"),
                ahi_source=COUNTED if is_counted else _SOURCE,
                ahi_low=None if is_counted else ahi,
                ahi_high=None if is_counted else ahi,
                stratum=stratum_of(ahi),
                rule=_RULE,
                table_ahi=ahi,
                covariates=covariates,
            )
        )
    return studies


def list_apnea_ecg(folder: Path, records: Iterable[str] = ()) -> list[Study]:
    """Return a study for each of the `records`, or for all.

    The reference is always the published AHI, since labels by the minute give no count of events.
    """
    studies = []
    for name in sorted(records or (name for name in _subjects() if not name.startswith("ucddb"))):
        ahi, covariates = _published(name)
        studies.append(
            Study(
                name=name,
                subject=name,
                signal=str(folder / f"{name}.hea"),
                annotations=(str(folder / f"{name}.apn"),),
                ahi_source=_SOURCE,
                ahi_low=ahi,
                ahi_high=ahi,
                stratum=stratum_of(ahi),
                rule=_RULE,
                covariates=covariates,
            )
        )
    return studies


def _published(name: str) -> tuple[float | None, dict[str, str]]:
    """Return a subject's AHI and covariates."""
    row = _subjects().get(name)
    if row is None:
        return None, {}
    return float(row["ahi"]), {key: row[key] for key in ("age", "sex", "bmi")}


@cache
def _subjects() -> dict[str, dict[str, str]]:
    lines = Path(__file__).with_name("physionet_subjects.csv").read_text().splitlines()
    return {row["study"]: row for row in csv.DictReader(lines)}
