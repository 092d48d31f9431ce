"""List the files under a folder, and tell recordings from the files that accompany them."""

import errno
import os
import re
from collections import deque
from collections.abc import Callable, Sequence
from pathlib import Path

from oxisparse.errors import InputError

# The extensions of recordings. A Viatom file may have none, and 14 digits for a name.
_RECORDING = re.compile(
    r".*\.(edf|bdf|rec|hea|csv|tsv|txt|xlsx|mat|vld|spo2|dat|bin|wmedf|fit)(\.gz)?|\d{14}",
    re.IGNORECASE,
)
# Hidden files, our outputs such as "a.events.csv", and the cohorts' files that hold no SpO2.
_BY_PRODUCT = re.compile(
    r"[.~].*|.*(\.(events\.(csv|edf)|scores\.csv|html|json|apn|arousal)"
    r"|_(respevt\.txt|stage\.txt|lifecard\.edf)|-(nsrr|profusion)\.xml)"
)
_OUTPUT_HEADERS = (b"night,start,", b"file,study,")  # the first bytes of our commands' tables
_ANNOTATION_LABELS = {"edf annotations", "bdf annotations", "crc16"}  # ResMed adds a checksum
_SYSTEM_FOLDERS = ("System Volume Information", "$RECYCLE.BIN")  # Windows leaves them on a card
_MAX_PATH_CHARACTERS = 200


def files_under(folder: Path, refuse: Callable[[str], None] | None = None) -> list[Path]:
    """List all files under a folder in sorted order, following symbolic links.

    Downloads are often linked into place. Each folder is read once, however many links lead to it,
    and hidden folders are listed but not opened. An unreadable folder raises an InputError. If
    `refuse` is given, it is called with the message instead, and the search goes on.
    """
    files = []
    # The folder's parents count as seen, so that a link to one of them is not followed.
    seen = {_identity(parent) for parent in folder.resolve().parents}
    waiting = deque([folder])
    while waiting:
        current = waiting.popleft()
        try:
            identity = _identity(current)
            if identity in seen:
                continue
            seen.add(identity)
            for entry in sorted(os.scandir(current), key=lambda entry: entry.name):
                path = current / entry.name
                if not _is_visible_folder(entry):
                    files.append(path)
                elif entry.is_symlink():
                    waiting.append(path)  # last, so that a folder's real path is preferred
                else:
                    waiting.appendleft(path)
        except OSError as error:
            shown = str(current)
            if len(shown) > _MAX_PATH_CHARACTERS:
                shown = shown[:_MAX_PATH_CHARACTERS] + "…"
            too_deep = error.errno == errno.ENAMETOOLONG
            cause = "its folders are nested too deeply" if too_deep else error.strerror
            if refuse is None:
                raise InputError(f"{shown}: {cause}") from None
            refuse(f"{shown}: {cause}")
    return sorted(files)


def _is_visible_folder(entry: os.DirEntry[str]) -> bool:
    """Return whether an entry is a folder that is not hidden. A broken link counts as a file."""
    try:
        return not (entry.name.startswith(".") or entry.name in _SYSTEM_FOLDERS) and entry.is_dir()
    except OSError:
        return False


def distinct(paths: Sequence[Path]) -> list[Path]:
    """Drop each path that reaches the same file as an earlier one through a linked folder."""
    firsts: dict[object, Path] = {}
    for path in paths:
        try:
            firsts.setdefault((_identity(path.parent), path.name), path)
        except OSError:  # the file's reader will report the problem
            firsts.setdefault(path, path)
    return list(firsts.values())


def _identity(path: Path) -> object:
    """Return a key that all paths to a file share: its inode, or its real path if it has none."""
    status = path.stat()
    return (status.st_dev, status.st_ino) if status.st_ino else path.resolve()


def bare_name(path: Path) -> str:
    """Return a file's name without its extension, and without ``.gz`` if it is compressed."""
    return Path(path.name.removesuffix(".gz")).stem


def is_named_as_recording(path: Path) -> bool:
    """Return whether a file's name marks it as a recording, so that a refusal is an error."""
    return bool(_RECORDING.fullmatch(path.name))


def is_auxiliary_file(path: Path) -> bool:
    """Return whether a file is hidden, an annotation, part of a WFDB record, or our output."""
    if _BY_PRODUCT.fullmatch(path.name) or path.name in _SYSTEM_FOLDERS:
        return True
    try:
        if path.suffix in (".dat", ".mat"):
            return path.with_suffix(".hea").is_file()
        if path.suffix.lower() not in (".csv", ".edf") or not path.is_file():
            return False
        with path.open("rb") as file:
            head = file.read(256 + 16 * 4)  # an EDF header's fixed part and four channel labels
    except OSError:
        return False
    # An EDF file with up to four channels may hold only annotations. Each label has 16 bytes.
    n_channels = head[252:256].strip()
    if n_channels in (b"1", b"2", b"3", b"4") and head.startswith(b"0  "):
        labels = [head[256 + 16 * i :][:16].decode("latin-1") for i in range(int(n_channels))]
        return only_annotations(labels)
    return head.startswith(_OUTPUT_HEADERS)


def only_annotations(labels: Sequence[str]) -> bool:
    """Return whether an EDF file with these channel labels holds annotations and no signal."""
    return {label.strip().lower() for label in labels} <= _ANNOTATION_LABELS
