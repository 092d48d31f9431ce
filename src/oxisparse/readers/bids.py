"""Read the JSON sidecar of a table in the Brain Imaging Data Structure (BIDS).

BIDS stores physiological signals in a TSV file with no header and no time column. A JSON file of
the same name, the sidecar, gives the column names and the sampling rate.
"""

import json
import math
from pathlib import Path
from typing import NamedTuple

from oxisparse.errors import InputError
from oxisparse.readers.limits import MAX_ANNOTATION_MB, check_size
from oxisparse.readers.tables.text import read_text


class Sidecar(NamedTuple):
    """A BIDS table's column names, the seconds between its rows, and its ``StartTime``."""

    names: list[str]
    step: float
    start_s: float


def read_sidecar(table: Path) -> Sidecar | None:
    """Read the sidecar of a ``.tsv`` or ``.tsv.gz`` file. Return None if none lists columns."""
    stem = table.name.removesuffix(".gz")
    path = table.with_name(f"{stem.removesuffix('.tsv')}.json")
    if not stem.endswith(".tsv") or not path.is_file():
        return None
    try:
        check_size(path, MAX_ANNOTATION_MB)
        metadata = json.loads(read_text(path))
        if "Columns" not in metadata:
            return None
        rate = float(metadata["SamplingFrequency"])
        if not 0 < rate < math.inf:
            raise ValueError(f"SamplingFrequency is {rate}")
        start_s = float(metadata.get("StartTime", 0))
        if not math.isfinite(start_s):
            raise ValueError(f"StartTime is {start_s}")
        return Sidecar([str(name) for name in metadata["Columns"]], 1 / rate, start_s)
    except (KeyError, RecursionError, TypeError, ValueError) as error:
        raise InputError(
            f"{path.name} does not give Columns and SamplingFrequency, or has a wrong StartTime "
            f"({error})"
        ) from None
