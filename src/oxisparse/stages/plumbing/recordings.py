"""What the jobs are told of a cohort's recordings, and what stands in for absent ones.

A results folder is often moved without its cohort, which may be large or may not leave its site.
Its stored studies then serve for as long as no change calls for reading the recordings again.

A *listing* is the studies that were found at one path of the config. A cohort's `made` studies are
those that the workflow itself simulates or downloads.
"""

import json
import os
from collections.abc import Mapping
from contextlib import suppress
from itertools import groupby
from pathlib import Path
from typing import Any

from oxisparse.cohorts.companions import companions
from oxisparse.cohorts.covariates import named_columns, reportable
from oxisparse.cohorts.layouts import ListedCohort
from oxisparse.cohorts.study import Listing, Study
from oxisparse.phrases import counted
from oxisparse.stages.plumbing.layout import RECORD
from oxisparse.stages.plumbing.records import read_record

_LISTINGS = f"{RECORD}/cohorts.json"


def existing_files(study: Study) -> list[str]:
    """Return a study's files that exist. A missing one excludes the study, and stops nothing."""
    return [*filter(os.path.isfile, study.files), *companions(study)]


def study_facts(study: Study) -> dict[str, Any]:
    """Return the facts that a preprocessed study depends on, without its folder and its split."""
    return vars(study) | {
        "signal": Path(study.signal).name,
        "annotations": [Path(path).name for path in study.annotations],
        "beside": [],
        "covariates": {},
        **dict.fromkeys(("subject", "stratum", "split", "cohort", "fold"), ""),
    }


def study_paths(study: Study) -> dict[str, Any]:
    """Return the paths that `study_facts` leaves out."""
    return {"signal": study.signal, "annotations": study.annotations, "beside": study.beside}


def split_listing(cohort: ListedCohort) -> list[dict[str, str]]:
    """Return what the split needs to know of each study."""
    keys = ("name", "subject", "stratum", "split", "fold", "cohort")
    return [{key: getattr(study, key) for key in keys} for study in cohort.studies]


def users_files(cohort: ListedCohort) -> list[str]:
    """Return the sample sheets, recordings and annotations that the user has given."""
    made = {study.name for study in cohort.made}
    given = (study for study in cohort.studies if study.name not in made)
    return [*cohort.listings, *(path for study in given for path in study.files)]


def from_other_code(count: int) -> str:
    """Return the warning that some stored studies could not be read again after an upgrade."""
    return (
        f"The recordings of {counted(count, 'study')} are not there, and another version of the "
        "code preprocessed the stored files that stand in for them. A fresh run on the recordings "
        "may give other results."
    )


def remember_listings(cohort: ListedCohort, config: Mapping[str, Any], folder: Path) -> None:
    """Keep the studies that were found at each path of the config, without private columns."""
    if not cohort.listings:
        return
    named, listings = named_columns(config), {}
    for given, listing in cohort.listings.items():
        kept = [vars(s) | {"covariates": reportable(s.covariates, named)} for s in listing.studies]
        listings[given] = listing._asdict() | {"studies": kept}
    text, path = json.dumps({config["reference_ahi"]: listings}), folder / _LISTINGS
    if not path.is_file() or path.read_text() != text:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)


def recall_listing(config: Mapping[str, Any], given: str) -> Listing | None:
    """Return what an earlier run found at this path, if its results folder remembers that."""
    results = config["results"]
    for folder in [Path(results).expanduser()] if results else sorted(Path().glob("results/*")):
        with suppress(KeyError, OSError, TypeError, ValueError):
            kept = json.loads((folder / _LISTINGS).read_text())[config["reference_ahi"]][given]
            return Listing(**kept | {"studies": [Study(**each) for each in kept["studies"]]})
    return None


def absent_studies(cohort: ListedCohort) -> list[str]:
    """Return the studies of each cohort that was read before, and of which no recording is left.

    While any recording is left, a missing one excludes its study, as it would in a fresh run.
    """
    made, absent = {study.name for study in cohort.made}, []
    given = (study for study in cohort.studies if study.name not in made)
    for _, group in groupby(given, lambda study: study.cohort):
        studies = list(group)
        if not any(map(_has_recording, studies)) and any(
            _was_read(study, cohort.results) for study in studies
        ):
            absent += [study.name for study in studies]
    return absent


def _has_recording(study: Study) -> bool:
    return any(Path(study.signal + ending).is_file() for ending in ("", ".hea"))


def _was_read(study: Study, folder: Path) -> bool:
    """Return whether the folder has a stored study that was made from this study's recording."""
    name = f"studies/{study.name}.h5"
    record = read_record(folder, name)
    if record is None:
        return (folder / name).is_file()
    signal = Path(study.signal).name
    return any(file in (signal, f"{signal}.hea") for file, _ in record.inputs.get("files", []))
