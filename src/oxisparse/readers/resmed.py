"""The files on the SD card of a ResMed CPAP machine. Only those of an oximeter are recordings."""

import re
from collections.abc import Sequence
from pathlib import Path

from oxisparse.errors import InputError

NO_OXIMETRY = (
    "it holds the files of a ResMed CPAP machine, and none of them has oximetry; "
    "the machine records SpO2 only while its own oximeter is attached"
)

_SESSION = re.compile(r"\d{8}_\d{6}_(?P<kind>[A-Z][A-Z\d]{2})\.(edf|crc)(\.gz)?", re.IGNORECASE)
_OXIMETRY_KINDS = ("SAD", "SA2")
_OTHER_KINDS = ("BRP", "PLD", "EVE", "CSL", "AEV", "TCV")
_SUMMARY = re.compile(
    r"(STR\.(edf|crc)|Identification\.(tgt|json|crc)|Journal\.(dat|jnl))(\.gz)?", re.IGNORECASE
)


def is_event_file(name: str, labels: Sequence[str]) -> bool:
    """Whether an EDF+ file of annotations is ResMed's, by its checksum channel or by its name."""
    return "Crc16" in labels or _kind(name) == "EVE"


def is_without_oximetry(path: Path) -> bool:
    """Whether a file is the machine's own and has no SpO2: flow, pressure, events or settings."""
    if path.parent.name.upper() == "SETTINGS" and (path.parent.parent / "DATALOG").is_dir():
        return True
    if (kind := _kind(path.name)) in _OXIMETRY_KINDS:
        return path.suffix.lower() == ".crc" or _is_idle(path)
    return kind in _OTHER_KINDS or bool(_SUMMARY.fullmatch(path.name))


def _kind(name: str) -> str | None:
    return found["kind"].upper() if (found := _SESSION.fullmatch(name)) else None


def _is_idle(path: Path) -> bool:
    """With no oximeter, the machine still writes the file: empty, or with -1 for every value."""
    from oxisparse.readers.channels import names_spo2  # the Snakefile needs no NumPy
    from oxisparse.readers.edf_file import open_edf
    from oxisparse.readers.packed import unpacked

    try:
        if not path.is_file() or not path.stat().st_size:
            return path.is_file()
        with unpacked(path) as plain:
            edf = open_edf(plain)
            channels = [each for each in edf.channels if names_spo2(each.label)]
            blocks = (block for each in channels for block in edf.physical_records(each))
            return not edf.n_records or not any((block > 0).any() for block in blocks)
    except (InputError, OSError):  # the reader says what is wrong with it
        return False
