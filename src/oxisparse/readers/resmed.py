"""Recognise the files on the SD card of a ResMed CPAP machine.

Each session leaves several EDF files, named by date, time and a three-character kind. Only the
kinds SAD and SA2 can hold SpO2, so the others are not recordings for our purposes.
"""

import re
from collections.abc import Sequence
from pathlib import Path

from oxisparse.errors import InputError

NO_OXIMETRY = (
    "it holds the files of a ResMed CPAP machine, and none of them has oximetry; "
    "the machine records SpO2 only while its own oximeter is attached"
)

# The name of a session's file, such as "20210306_231004_SAD.edf".
_SESSION = re.compile(r"\d{8}_\d{6}_(?P<kind>[A-Z][A-Z\d]{2})\.(edf|crc)(\.gz)?", re.IGNORECASE)
_OXIMETRY_KINDS = ("SAD", "SA2")
_OTHER_KINDS = ("BRP", "PLD", "EVE", "CSL", "AEV", "TCV")
_SUMMARY = re.compile(
    r"(STR\.(edf|crc)|Identification\.(tgt|json|crc)|Journal\.(dat|jnl))(\.gz)?", re.IGNORECASE
)


def is_event_file(name: str, labels: Sequence[str]) -> bool:
    """Return whether an EDF+ annotation file is ResMed's, by its checksum channel or its name."""
    return "Crc16" in labels or _kind(name) == "EVE"


def is_without_oximetry(path: Path) -> bool:
    """Return whether a file is a ResMed file with no SpO2: flow, pressure, events or settings."""
    if path.parent.name.upper() == "SETTINGS" and (path.parent.parent / "DATALOG").is_dir():
        return True
    kind = _kind(path.name)
    if kind in _OXIMETRY_KINDS:
        return path.suffix.lower() == ".crc" or _is_idle(path)
    return kind in _OTHER_KINDS or bool(_SUMMARY.fullmatch(path.name))


def _kind(name: str) -> str | None:
    """Return the kind in the name of a session's file, such as "SAD", or None for other names."""
    match = _SESSION.fullmatch(name)
    return match["kind"].upper() if match else None


def _is_idle(path: Path) -> bool:
    """Return whether an oximetry file was written with no oximeter attached.

    The machine still writes the file then, either empty or with -1 for every value.
    """
    from oxisparse.readers.channels import names_spo2  # the Snakefile needs no NumPy
    from oxisparse.readers.compressed import unpacked
    from oxisparse.readers.edf_file import open_edf

    try:
        if not path.is_file() or not path.stat().st_size:
            return path.is_file()
        with unpacked(path) as plain:
            edf = open_edf(plain)
            channels = [each for each in edf.channels if names_spo2(each.label)]
            blocks = (block for each in channels for block in edf.physical_records(each))
            return not edf.n_records or not any((block > 0).any() for block in blocks)
    except (InputError, OSError):  # the file's reader will report the problem
        return False
