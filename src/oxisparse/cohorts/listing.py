"""Recognises the layout of one path of the config, and lists its studies.

A layout is the way in which a cohort's files are arranged, and a study is one recording.

The Snakefile imports this module, and must parse with only Snakemake installed. So modules that
need NumPy are imported where they are used.
"""

import json
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from oxisparse.cohorts import challenge, hugcdn, nsrr, physionet
from oxisparse.cohorts.study import Listing, Study
from oxisparse.errors import InputError
from oxisparse.readers.folders import (
    bare_name,
    files_under,
    is_auxiliary_file,
    is_named_as_recording,
)
from oxisparse.readers.resmed import NO_OXIMETRY, is_without_oximetry

SHEET = "sheet"
MEMORY = "memory"  # the cohort of nights that were made in Python
NIGHTS_FILE = "nights-from-memory.json"  # the list of them, which `from_memory` writes


class NothingThereError(InputError):
    """A path of the config holds no recordings."""


def list_path(data: Path, reference_ahi: str, named: Sequence[str], scratch: Path) -> Listing:
    """Return the studies at a path.

    Parameters
    ----------
    data
        A cohort's folder, HuGCDN's zip file, or a sample sheet.
    reference_ahi
        The source of each study's AHI: "counted" from its events, or a column of the cohort's.
    named
        The columns that the config names.
    scratch
        The folder into which a zip file is unpacked.
    """
    if not data.exists():
        raise NothingThereError(f"{data} does not exist")
    listing = _recognise(data, reference_ahi, named, scratch)
    if not listing.studies:
        raise NothingThereError(f"{data} has no studies")
    return listing


def _recognise(data: Path, reference: str, named: Sequence[str], scratch: Path) -> Listing:
    """Try each known layout in turn, and list the studies of the first that fits."""
    if data.name == NIGHTS_FILE:
        studies = [Study(**each) for each in json.loads(data.read_text())]
        return Listing("+".join(dict.fromkeys(study.cohort for study in studies)), studies)
    if data.is_file() and data.suffix.lower() == ".zip":
        return Listing("hugcdn", hugcdn.list_hugcdn(hugcdn.unpack(data, scratch)))
    if data.is_file():
        from oxisparse.cohorts.sample_sheet import list_sheet

        return list_sheet(data, named)
    if (data / "SAT").is_dir():
        return Listing("hugcdn", hugcdn.list_hugcdn(data))
    if records := physionet.ucddb_records(data):
        return Listing("ucddb", physionet.list_ucddb(data, reference, records))
    if records := physionet.apnea_ecg_records(data):
        return Listing("apnea-ecg", physionet.list_apnea_ecg(data, records))
    if headers := challenge.challenge_headers(data):
        return Listing(challenge.NAME, challenge.list_challenge(headers))
    cohort = nsrr.nsrr_cohort(data)
    if cohort or (data / "polysomnography").is_dir():
        studies = nsrr.list_nsrr(data, reference, named)
        simulated = any(study.name.startswith("simulated") for study in studies)
        return Listing(cohort or ("simulated" if simulated else "nsrr"), studies)
    if inner := hugcdn.find_below(data):
        note = f"{data.name}: it holds HuGCDN as {inner.relative_to(data)}, and only that is read."
        return _recognise(inner, reference, named, scratch)._replace(notes=(note,))
    studies = list_folder(data)
    if not studies:
        raise NothingThereError(
            f"{data} has no recordings, and is not laid out as an NSRR download, UCDDB, "
            "Apnea-ECG, the Challenge 2018 or HuGCDN. A sample sheet can list any others"
        )
    return Listing("folder", studies)


def list_folder(folder: Path) -> list[Study]:
    """Return a study for each recording in a folder and its subfolders.

    A study is named after its file, or after its path within the folder where names repeat.
    """
    candidates = [path for path in files_under(folder) if is_named_as_recording(path)]
    paths = [
        path for path in candidates if not (is_without_oximetry(path) or is_auxiliary_file(path))
    ]
    if not paths and any(map(is_without_oximetry, candidates)):
        raise InputError(f"{folder}: {NO_OXIMETRY}")
    stems = [bare_name(path) for path in paths]
    counts = Counter(stem.casefold() for stem in stems)
    names = [
        stem if counts[stem.casefold()] == 1 else "-".join(path.relative_to(folder).parts)
        for stem, path in zip(stems, paths, strict=True)
    ]
    return [
        Study(name, subject=name, signal=str(path)) for name, path in zip(names, paths, strict=True)
    ]
