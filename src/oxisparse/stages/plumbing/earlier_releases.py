"""Recognises the files that a release wrote into a results folder without keeping their records.

The first two releases kept no records, and neither did the third one's `evaluate`. Their files are
recognised once, and are then listed in ``record/adopted.json``. A file's *record* says what made
it. A *mark* is a file, or some bytes in one, that shows oxisparse to be the writer.
"""

import json
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from oxisparse.reporting import catalogue
from oxisparse.stages.plumbing import layout
from oxisparse.stages.plumbing.records import Checksums, FileRecord, name_within, record_path

_ADOPTED = f"{layout.RECORD}/adopted.json"
_WORK_FILES = (
    "work/places.json",
    layout.FINAL_TEST,
    layout.CURVE,
    "work/grid/**/x*.csv",
    "work/**/*.h5",
)
_SIMULATED = "data/polysomnography/*/shhs1/simulated-9*"


def adopted_records(folder: Path, checksums: Checksums) -> dict[str, FileRecord]:
    """Return a record for each such file, by its name in the folder.

    Its checksum stands in for the hash of its settings, code and inputs, so it never counts as
    current.
    """
    with suppress(OSError, TypeError, ValueError):
        stored = json.loads((folder / _ADOPTED).read_bytes())
        return {name: FileRecord(**record) for name, record in stored.items()}
    records = {}
    for path in _earlier_files(folder):
        name = name_within(folder, path)
        if path.is_file() and not record_path(folder, name).exists():
            checksum = checksums.of(path)
            study = _study_facts(path) if name.startswith("studies/") else {}
            records[name] = FileRecord(checksum, checksum, **study)
    return records


def keep_adopted(folder: Path, records: dict[str, FileRecord]) -> None:
    """Write the list, so that a file which appears later is never taken for one of ours."""
    path = folder / _ADOPTED
    if not path.exists():
        path.parent.mkdir(exist_ok=True)
        path.write_text(json.dumps({name: vars(record) for name, record in records.items()}))


def _earlier_files(folder: Path) -> Iterator[Path]:
    """Yield the paths of what an earlier release may have written, if one used this folder."""
    marks = (layout.PLACES, layout.ROSTER, "logs/preprocess_study", "logs/simulate")
    studies = [path for path in folder.glob("studies/*.h5") if _holds(path, b"package_version")]
    if not (studies or any((folder / mark).exists() for mark in marks)):
        return
    yield from studies
    yield from folder.glob(_SIMULATED)
    yield from (path for pattern in _WORK_FILES for path in folder.glob(pattern))
    # A model that a user saved has no settings.
    yield from (path for path in folder.glob("models/*/*.h5") if _stored(path, "settings"))
    if not (folder / layout.RECORD).exists():
        yield from _earlier_results(folder)


def _earlier_results(folder: Path) -> Iterator[Path]:
    """Yield the tables, figures and report, each only if its name and its content fit."""
    marks = {layout.PROVENANCE: b'"input_sha256"', layout.REPORT: b"<title>oxisparse: "}
    yield from (folder / name for name, mark in marks.items() if _holds(folder / name, mark))
    tables = ("biomarkers", *catalogue.COHORT_TABLES, *catalogue.EVALUATION_TABLES)
    for name in (*tables, *catalogue.TABLES):
        path = folder / layout.TABLE.format(name=name)
        # The last column of each of our tables is `cohort`.
        if _content(path).partition(b"\n")[0].strip().endswith(b",cohort"):
            yield path
    for name in (*catalogue.TABLES, *catalogue.DISPLAYS):
        if any(folder.glob("logs/make_table*")):
            yield folder / f"tables/{name}.tex"
    for name in ("biomarkers", *catalogue.FIGURES):
        pdf = folder / f"figures/{name}.pdf"
        # Matplotlib dates a PDF by default, and ours have no date.
        is_undated = _holds(pdf, b"Matplotlib") and not _holds(pdf, b"/CreationDate")
        if is_undated and any(folder.glob("logs/draw_*")):
            yield from (pdf, pdf.with_suffix(".png"))
    if (folder / "logs/write_report.log").exists() and (folder / layout.PLACES).exists():
        yield folder / layout.FINDING


def _study_facts(path: Path) -> dict[str, Any]:
    """Return the settings and the inputs that a study file names, as a record would hold them."""
    checksums = _stored(path, "contents").get("input_sha256", {})
    return {
        "settings": {"settings": _stored(path, "settings")},
        "inputs": {"files": [list(pair) for pair in checksums.items()]},
    }


def _stored(path: Path, dataset: str) -> dict[str, Any]:
    """Return a JSON dataset of one of our HDF5 files, or nothing if it is another file."""
    try:
        with import_module("h5py").File(path, "r", locking=False) as file:
            return dict(json.loads(file[dataset][()])) if "format_version" in file.attrs else {}
    except (ImportError, KeyError, OSError, TypeError, ValueError):
        return {}


def _holds(path: Path, mark: bytes) -> bool:
    return mark in _content(path)


def _content(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError:
        return b""
