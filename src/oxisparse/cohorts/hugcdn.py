"""Lists the studies of the HuGCDN2014-OXI cohort, and unpacks its zip file.

A night has its SpO2 in ``SAT/<id>.mat``, its labels in ``LABELS/<id>.mat`` and its heartbeats in
``RR/<id>.mat``. The id begins with the subject's group, which is C for controls and D or ND for
patients. The group gives only bounds on the AHI.
"""

import hashlib
import math
import re
import shutil
import zlib
from collections.abc import Iterator
from contextlib import suppress
from io import BytesIO
from pathlib import Path
from tempfile import mkdtemp
from zipfile import BadZipFile, ZipFile, ZipInfo

from oxisparse.cohorts.study import Study
from oxisparse.errors import InputError, naming

_AHI_BOUNDS = {"C": (0.0, 5.0), "D": (25.0, math.inf), "ND": (25.0, math.inf)}
# The dip in SpO2, in percent, that a hypopnea needs. It is not published, and is inferred from how
# rarely a 3-point dip follows an event.
_RULE = 4
_SOURCE = "the publishers' groups: controls under 5, patients over 25"
_MEMBER = re.compile(r"(?:.*/)?((?:SAT|LABELS|RR)/\w+\.mat)")  # its group is, say, SAT/C1.mat
_INNER_ZIP = re.compile(r"(.*/)?[^./][^/]*\.zip")  # any zip file that is not hidden
_ZIP_ERRORS = (BadZipFile, EOFError, RuntimeError, zlib.error)
_MAX_UNPACKED_BYTES = 2_000_000_000  # the cohort has about 100 MB


def list_hugcdn(folder: Path) -> list[Study]:
    """Return each night, with the AHI bounds of the group that its name starts with."""
    studies = []
    for signal in sorted((folder / "SAT").glob("[!.]*.mat")):
        group = signal.stem.rstrip("0123456789")
        if group not in _AHI_BOUNDS:
            raise InputError(f"{signal}: a HuGCDN name is C, D or ND and a number")
        low, high = _AHI_BOUNDS[group]
        studies.append(
            Study(
                name=signal.stem,
                subject=signal.stem,
                signal=str(signal),
                annotations=(str(folder / "LABELS" / signal.name),),
                ahi_source=_SOURCE,
                ahi_low=low,
                ahi_high=high,
                stratum=group,
                rule=_RULE,
                beside=(str(folder / "RR" / signal.name),),
            )
        )
    return studies


def find_below(folder: Path) -> Path | None:
    """Return the one copy of the cohort within a folder, or None if there are none or several.

    Folders up to three levels down are tried first, and then the zip files in `folder` itself.
    """
    unpacked = [
        path.parent
        for depth in (1, 2, 3)
        for path in folder.glob("[!._]*/" * depth + "SAT")  # skips .git, __MACOSX and the like
        if path.with_name("LABELS").is_dir()
    ]
    copies = unpacked or [path for path in folder.glob("*.zip") if _holds_the_cohort(path)]
    return copies[0] if len(copies) == 1 else None


def unpack(path: Path, scratch: Path) -> Path:
    """Unpack the cohort's files from its zip file, once, and return their folder.

    The folder is named after the zip file's contents, so a changed file is unpacked afresh.
    """
    with naming(path):
        try:
            with ZipFile(path) as archive:
                contents = repr([(each.filename, each.CRC) for each in archive.infolist()])
                folder = scratch / f"hugcdn-{hashlib.sha256(contents.encode()).hexdigest()[:12]}"
                if not folder.is_dir():
                    _extract(archive, folder)
        except _ZIP_ERRORS as error:
            raise InputError(
                f"it cannot be unpacked ({error}); its download may have been cut off"
            ) from None
    return folder


def _extract(archive: ZipFile, folder: Path) -> None:
    """Extract the cohort's files into a temporary folder, and then rename that to `folder`."""
    members = list(_members(archive))
    names = [name for name, _, _ in members]
    if not any(name.startswith("SAT/") for name in names):
        raise InputError(
            "the only zip file that can be `data` is HuGCDN's, and this one has no SAT/*.mat; "
            "unpack it, and give its folder"
        )
    if len(set(names)) < len(names):
        raise InputError("it holds the cohort twice; unpack it, and give one of the folders")
    _check_size(sum(info.file_size for _, _, info in members))
    folder.parent.mkdir(parents=True, exist_ok=True)
    partial = Path(mkdtemp(dir=folder.parent))
    try:
        for name, source, info in members:
            (partial / name).parent.mkdir(exist_ok=True)
            (partial / name).write_bytes(source.read(info))
        with suppress(OSError):  # another run may have been quicker
            partial.rename(folder)
    finally:
        shutil.rmtree(partial, ignore_errors=True)


def _members(archive: ZipFile, *, nested: bool = False) -> Iterator[tuple[str, ZipFile, ZipInfo]]:
    """Yield the relative path, the archive and the zip entry of each of the cohort's files.

    A repository may wrap the authors' zip file in another, so one level of nesting is searched.
    """
    for info in archive.infolist():
        if match := _MEMBER.fullmatch(info.filename.replace("\\", "/")):
            yield match[1], archive, info
        elif not nested and _INNER_ZIP.fullmatch(info.filename):
            _check_size(info.file_size)
            yield from _members(ZipFile(BytesIO(archive.read(info))), nested=True)


def _holds_the_cohort(path: Path) -> bool:
    with suppress(InputError, OSError, *_ZIP_ERRORS), ZipFile(path) as archive:
        return any(name.startswith("SAT/") for name, _, _ in _members(archive))
    return False


def _check_size(size: int) -> None:
    if size > _MAX_UNPACKED_BYTES:
        raise InputError(f"it unpacks to {size / 1e9:.0f} GB, far more than HuGCDN; unpack it")
