"""Where a command's files go. They never take the place of an input, or of another's file."""

import os
import re
from collections.abc import Callable, Iterable, Sequence
from itertools import count
from pathlib import Path

from oxisparse.errors import InputError
from oxisparse.night import Night
from oxisparse.reporting.night.own_files import (
    is_own_result,
    is_own_table,
    is_page_of,
    linked_pages,
)

ENDINGS = (".html", ".scores.csv", ".events.csv", ".events.edf")
_MAX_STEM_BYTES = 230  # file systems allow 255, and endings and scratch names need the rest
_UNFIT = re.compile("[\x00-\x1f\x7f\ud800-\udfff]")  # controls, and bytes that are not UTF-8


class Outputs:
    """Gives out the names of a run's files, all before the first of them is written."""

    def __init__(self, inputs: Iterable[Path], *, force: bool) -> None:
        self._inputs, self._force = list(inputs), force
        self._reserved: set[str] = set()
        self._taken = {key for path in self._inputs for key in _keys(path)}

    def claim_table(self, path: Path, columns: Sequence[str]) -> None:
        """Make sure that a table of these columns may be written here."""
        self._claim(path, is_ours=is_own_table(path, columns))

    def reserve_overview(self, folder: Path) -> None:
        """Keep the name of the page of all nights from a night's own page."""
        self._reserved = _keys(folder / "index.html")

    def claim_overview(self, stems: Sequence[Path], columns: Sequence[str]) -> tuple[Path, Path]:
        """The page and the table of these nights. Those of wholly other nights are kept."""
        folder, pages = stems[0].parent, {f"{stem.name}.html" for stem in stems}
        for copy in count(1):
            number = f"-{copy}" * (copy > 1)
            page, table = folder / f"index{number}.html", folder / f"nights{number}.csv"
            is_ours = is_own_result(page)
            if page.name not in pages and not (is_ours and pages.isdisjoint(linked_pages(page))):
                break
        self._claim(page, is_ours=is_ours)
        self.claim_table(table, columns)
        return page, table

    def claim_stem(self, folder: Path, name: str, read: Callable[[], Night]) -> Path:
        """The start of one night's file names. The night is read only if such files exist."""
        name = _UNFIT.sub("_", name).encode()[:_MAX_STEM_BYTES].decode(errors="ignore")
        for copy in count(1):
            stem = folder / (name + f"-{copy}" * (copy > 1))
            paths = [Path(f"{stem}{ending}") for ending in ENDINGS]
            keys = {key for path in paths for key in _keys(path)}
            if not keys & (self._taken | self._reserved) and self._is_free(paths, read):
                break
        self._taken |= keys
        return stem

    def _is_free(self, paths: list[Path], read: Callable[[], Night]) -> bool:
        ours = {path: is_own_result(path) for path in paths if os.path.lexists(path)}
        try:
            night = read() if ours else None
        except (InputError, OSError):
            return True  # it will be refused, and so will write nothing
        if night and ours.get(paths[0]) and not is_page_of(paths[0], night):
            return False
        for path, is_ours in ours.items():
            self._check_owner(path, is_ours=is_ours)
        return True

    def _claim(self, path: Path, *, is_ours: bool) -> None:
        same = (path.samefile(each) for each in self._inputs if each.exists())
        if _keys(path) & self._taken or (path.exists() and any(same)):
            raise InputError(f"{path}: this input would be overwritten; choose another --out")
        if os.path.lexists(path):
            self._check_owner(path, is_ours=is_ours)

    def _check_owner(self, path: Path, *, is_ours: bool) -> None:
        if path.is_dir():
            raise InputError(f"{path}: a folder has this name; choose another --out")
        if not (is_ours or self._force):
            raise InputError(
                f"{path}: this file was not written by this command, and would be overwritten. "
                "Nothing was written; choose another --out, or give --force to replace it"
            )


def _keys(path: Path) -> set[str]:
    """The entry itself, and what it links to. Some file systems ignore case."""
    entry = Path(os.path.realpath(path.parent)) / path.name
    return {str(entry).casefold(), os.path.realpath(path).casefold()}
