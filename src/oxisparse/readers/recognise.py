"""The entry point of the readers: tells a file's format by its content."""

from os import PathLike
from pathlib import Path

from oxisparse.errors import InputError
from oxisparse.night import Night
from oxisparse.readers.edf import read_edf
from oxisparse.readers.edf_file import is_edf
from oxisparse.readers.hugcdn import add_hugcdn_labels, read_hugcdn
from oxisparse.readers.nsrr_xml import add_nsrr_annotations
from oxisparse.readers.options import ReadOptions


def read_night(
    path: str | PathLike[str],
    *,
    events: str | PathLike[str] | None = None,
    channel: str | None = None,
) -> Night:
    """Read a recording as SpO2 at 1 Hz, with its scored events if their file is given."""
    return read_files(Path(path), Path(events) if events else None, ReadOptions(channel=channel))


def read_files(signal: Path, events: Path | None, options: ReadOptions) -> Night:
    """`read_night`, with every option."""
    head = _head(signal)
    if is_edf(head):
        night = read_edf(signal, options)
    elif head.startswith(b"MATLAB"):
        night = read_hugcdn(signal, options)
    else:
        raise InputError(f"{signal}: not an EDF, BDF or HuGCDN file")
    if events is None:
        return night
    if _head(events).startswith(b"MATLAB"):
        return add_hugcdn_labels(night, events)
    return add_nsrr_annotations(night, events)


def _head(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(256)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
