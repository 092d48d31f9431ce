"""The files of a folder that may be recordings."""

import errno
import os
import re
from collections import deque
from collections.abc import Callable, Sequence
from pathlib import Path

from oxisparse.errors import InputError

_RECORDING = re.compile(
    r".*\.(edf|bdf|rec|hea|csv|tsv|txt|xlsx|mat|vld|spo2|dat|bin|wmedf|fit)(\.gz)?|\d{14}",
    re.IGNORECASE,
)
_BY_PRODUCT = re.compile(
    r"[.~].*|.*(\.(events\.(csv|edf)|scores\.csv|html|json|apn|arousal)"
    r"|_(respevt\.txt|stage\.txt|lifecard\.edf)|-(nsrr|profusion)\.xml)"
)
_OWN_TABLES = (b"night,start,", b"file,study,")  # how the tables that the commands write begin
_ANNOTATION_LABELS = {"edf annotations", "bdf annotations", "crc16"}  # ResMed adds a checksum
_SYSTEM_FOLDERS = ("System Volume Information", "$RECYCLE.BIN")  # Windows leaves them on a card
_PATH_SHOWN = 200


def files_under(folder: Path, refuse: Callable[[str], None] | None = None) -> list[Path]:
    """In order, and through links too: downloads are often linked into place.

    A folder is read once, however many links lead to it, and hidden ones are listed but not opened.
    One that cannot be read is an error; `refuse` takes its message, so that the others go on.
    """
    found, seen = [], {_identity(parent) for parent in folder.resolve().parents}
    waiting = deque([folder])
    while waiting:
        current = waiting.popleft()
        try:
            if (identity := _identity(current)) in seen:
                continue
            seen.add(identity)
            for entry in sorted(os.scandir(current), key=lambda entry: entry.name):
                path = current / entry.name
                if not _is_opened(entry):
                    found.append(path)
                elif entry.is_symlink():
                    waiting.append(path)  # last, so that a folder keeps its own name if it has one
                else:
                    waiting.appendleft(path)
        except OSError as error:
            shown = str(current)[:_PATH_SHOWN] + "…" * (len(str(current)) > _PATH_SHOWN)
            too_deep = error.errno == errno.ENAMETOOLONG
            cause = "its folders are nested too deeply" if too_deep else error.strerror
            if refuse is None:
                raise InputError(f"{shown}: {cause}") from None
            refuse(f"{shown}: {cause}")
    return sorted(found)


def _is_opened(entry: os.DirEntry[str]) -> bool:
    """Whether it is a folder that is not hidden. A link that leads nowhere counts as a file."""
    try:
        return not (entry.name.startswith(".") or entry.name in _SYSTEM_FOLDERS) and entry.is_dir()
    except OSError:
        return False


def distinct(paths: Sequence[Path]) -> list[Path]:
    """Each file once, by the first of the paths that lead to its folder."""
    firsts: dict[object, Path] = {}
    for path in paths:
        try:
            firsts.setdefault((_identity(path.parent), path.name), path)
        except OSError:  # its reader says what is wrong with it
            firsts.setdefault(path, path)
    return list(firsts.values())


def _identity(path: Path) -> object:
    """What all paths to a file share. Some file systems number no files."""
    status = path.stat()
    return (status.st_dev, status.st_ino) if status.st_ino else path.resolve()


def bare_name(path: Path) -> str:
    """A recording's name without its ending, or its two endings if it is compressed."""
    return Path(path.name.removesuffix(".gz")).stem


def is_named_as_recording(path: Path) -> bool:
    """Whether its name says that it should be one, so that a refusal is an error."""
    return bool(_RECORDING.fullmatch(path.name))


def is_by_product(path: Path) -> bool:
    """Whether it is hidden, an annotation, a part of another record, or output of our own."""
    if _BY_PRODUCT.fullmatch(path.name) or path.name in _SYSTEM_FOLDERS:
        return True
    try:
        if path.suffix in (".dat", ".mat"):
            return path.with_suffix(".hea").is_file()
        if path.suffix.lower() not in (".csv", ".edf") or not path.is_file():
            return False
        with path.open("rb") as file:
            head = file.read(256 + 16 * 4)
    except OSError:
        return False
    if (count := head[252:256].strip()) in (b"1", b"2", b"3", b"4") and head.startswith(b"0  "):
        labels = [head[256 + 16 * i :][:16].decode("latin-1") for i in range(int(count))]
        return only_annotations(labels)
    return head.startswith(_OWN_TABLES)


def only_annotations(labels: Sequence[str]) -> bool:
    """Whether the channels of an EDF file hold annotations, and no signal."""
    return {label.strip().lower() for label in labels} <= _ANNOTATION_LABELS
