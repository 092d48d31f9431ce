"""Chooses the names of the files that ``--out`` writes, so that nothing is overwritten in error.

An input is never overwritten. A command may replace its earlier output for the same recording, and
it replaces a file that it did not write only with ``--force``. A *stem* is the path that a night's
four files share, without their `ENDINGS`. The *overview* is the files that cover all nights.
"""

import os
import re
from collections.abc import Callable, Iterable, Sequence
from itertools import count
from pathlib import Path
from typing import NamedTuple

from oxisparse.errors import InputError
from oxisparse.night import Night
from oxisparse.reporting.night.written_files import (
    is_our_result,
    is_our_table,
    is_page_of,
    linked_pages,
)

ENDINGS = (".html", ".scores.csv", ".events.csv", ".events.edf")
_MAX_STEM_BYTES = 230  # file systems allow 255, and endings and scratch names need the rest
# Control characters and bytes that are not UTF-8, which are replaced in a file's name.
_UNFIT = re.compile("[\x00-\x1f\x7f\ud800-\udfff]")


class Overview(NamedTuple):
    """The paths of the overview's page, its table, and the document that prints all nights."""

    page: Path
    table: Path
    printout: Path


class Outputs:
    """The output paths of one command, which are all claimed before any file is written."""

    def __init__(self, inputs: Iterable[Path], *, force: bool) -> None:
        self._inputs = list(inputs)
        self._force = force
        self._reserved: set[str] = set()  # the `_keys` of the overview's page
        # The `_keys` of the inputs, and later also those of each night's claimed files.
        self._taken = {key for path in self._inputs for key in _keys(path)}

    def check_folder(self, folder: Path) -> None:
        """Raise an `InputError` if a file stands where the output folder should be."""
        if folder.is_file():
            raise InputError(f"{folder}: it is a file, and --out takes a folder")

    def claim_table(self, path: Path, columns: Sequence[str]) -> None:
        """Raise an `InputError` unless a table with these columns may be written to `path`."""
        self.claim(path, is_ours=is_our_table(path, columns))

    def reserve_overview(self, folder: Path) -> None:
        """Reserve the names of the overview's pages, so that no night's page gets one."""
        self._reserved = _keys(folder / "index.html") | _keys(folder / "index.print.html")

    def claim_overview(self, stems: Sequence[Path], columns: Sequence[str]) -> Overview:
        """Choose the paths of the overview's files.

        An earlier overview that has none of these nights is kept, and the new names get a number.
        """
        folder = stems[0].parent
        pages = {f"{stem.name}.html" for stem in stems}
        for copy in count(1):
            number = f"-{copy}" if copy > 1 else ""
            page, table = folder / f"index{number}.html", folder / f"nights{number}.csv"
            is_ours = is_our_result(page)
            printout = page.with_suffix(".print.html")
            if pages & {page.name, printout.name}:
                continue
            shows_other_nights = is_ours and pages.isdisjoint(linked_pages(page))
            if not shows_other_nights:
                break
        self.claim(page, is_ours=is_ours)
        self.claim_table(table, columns)
        self.claim(printout, is_ours=is_our_result(printout))
        return Overview(page, table, printout)

    def claim_stem(self, folder: Path, name: str, read: Callable[[], Night]) -> Path:
        """Choose the stem of one night's files, adding a number to `name` if it is taken.

        `read` reads the night. It is called only if files with that stem already exist.
        """
        name = _UNFIT.sub("_", name).encode()[:_MAX_STEM_BYTES].decode(errors="ignore")
        for copy in count(1):
            stem = folder / (f"{name}-{copy}" if copy > 1 else name)
            paths = [Path(f"{stem}{ending}") for ending in ENDINGS]
            keys = {key for path in paths for key in _keys(path)}
            if not keys & (self._taken | self._reserved) and self._is_free(paths, read):
                break
        self._taken |= keys
        return stem

    def _is_free(self, paths: list[Path], read: Callable[[], Night]) -> bool:
        """Return whether a night may use these paths, the first of which is its page.

        It may not if the page shows another recording. A file there that oxisparse did not write
        raises an `InputError`, unless ``--force`` was given.
        """
        # For each file that exists, whether oxisparse wrote it.
        existing = {path: is_our_result(path) for path in paths if os.path.lexists(path)}
        try:
            night = read() if existing else None
        except (InputError, OSError):
            return True  # the recording will be refused later, so nothing will be written
        page = paths[0]
        if night and existing.get(page) and not is_page_of(page, night):
            return False
        for path, is_ours in existing.items():
            self._check_owner(path, is_ours=is_ours)
        return True

    def claim(self, path: Path, *, is_ours: bool) -> None:
        """Raise an `InputError` if `path` is an input, is taken, or may not be replaced."""
        same = (path.samefile(each) for each in self._inputs if each.exists())
        if _keys(path) & self._taken or (path.exists() and any(same)):
            raise InputError(f"{path}: this input would be overwritten; choose another --out")
        if os.path.lexists(path):
            self._check_owner(path, is_ours=is_ours)

    def _check_owner(self, path: Path, *, is_ours: bool) -> None:
        """Refuse to replace a folder, or without ``--force`` a file that we did not write."""
        if path.is_dir():
            raise InputError(f"{path}: a folder has this name; choose another --out")
        if not (is_ours or self._force):
            raise InputError(
                f"{path}: this file was not written by this command or has been edited, and would "
                "be overwritten. Nothing was written; choose another --out, or give --force to "
                "replace it"
            )


def _keys(path: Path) -> set[str]:
    """Return the strings by which paths are compared: the path itself, and any link's target.

    They are case-folded, since some file systems ignore case.
    """
    entry = Path(os.path.realpath(path.parent)) / path.name
    return {str(entry).casefold(), os.path.realpath(path).casefold()}
