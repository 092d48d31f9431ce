"""Records the config, the versions and the inputs' checksums.

The roster lists the studies. A study's *record* holds the settings and the code that made its file.
"""

import json
import platform
import re
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

from oxisparse.evaluation.roster import read_roster
from oxisparse.stages.plumbing.job import run
from oxisparse.stages.plumbing.layout import STUDY
from oxisparse.stages.plumbing.recordings import from_other_code
from oxisparse.stages.plumbing.records import read_record
from oxisparse.storage import write_text
from oxisparse.version import __version__


def record_provenance(
    roster: Path,
    provenance: Path,
    remarks: dict[str, list[str]],
    preprocessing: str,
    settings: dict[str, Any],
) -> None:
    """Read the `roster` and the studies' records, and write ``provenance.json``.

    `remarks` holds the run's notes and warnings. `preprocessing` is the hash of that stage's
    current code, and a warning is added if any study was preprocessed by other code.
    """
    entries = read_roster(roster).entries
    records = (read_record(provenance.parent, STUDY.format(study=each.study)) for each in entries)
    n_older = sum(not record or record.settings["code"] != preprocessing for record in records)
    if n_older:
        remarks = remarks | {"warnings": [*remarks["warnings"], from_other_code(n_older)]}
    versions = {"oxisparse": __version__, "python": platform.python_version()}
    for package in metadata.distributions():
        with suppress(TypeError):  # a half-removed package has no name
            versions.setdefault(re.sub(r"[-_.]+", "-", package.name).lower(), package.version)
    record = {
        "config": settings,
        **remarks,
        "versions": dict(sorted(versions.items())),
        "input_sha256": {entry.study: entry.input_sha256 for entry in entries},
    }
    write_text(provenance, json.dumps(record, indent=1))


if __name__ == "__main__":
    run(record_provenance)
