"""Finds the header and the kind of each column, in a table of samples over time."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from itertools import islice, zip_longest
from math import isnan
from pathlib import Path

from oxisparse.errors import InputError
from oxisparse.readers.tables.cells import Row, read_rows
from oxisparse.readers.tables.dates import readings
from oxisparse.readers.tables.numbers import is_missing, number
from oxisparse.readers.tables.stamps import HALF_DAY, stamp

_EXAMINED_ROWS = 300
_MAX_COLUMNS = 500
_UNIT = re.compile(r"[\[(]?(%|m?s|sec\w*|bpm|1?/min|[hms:.]+|[dmy/.-]+|-|a\.?u\.?|)[\])]?", re.I)


class Content(Enum):
    """What a cell, or most of a column, holds."""

    NOTHING = auto()
    NUMBER = auto()
    TIME = auto()
    DATE = auto()
    HALF_DAY = auto()
    TEXT = auto()


@dataclass(frozen=True)
class Layout:
    """A table's columns. `names` are empty if it has no header; `preamble` is the text above."""

    path: Path
    names: list[str]
    contents: list[Content]
    has_header: bool
    preamble: str
    first_line: int

    def rows(self) -> Iterator[Row]:
        """The rows under the header, each with a cell for every column."""
        width = len(self.names)
        for line, cells in read_rows(self.path):
            if line >= self.first_line:
                yield line, cells + [""] * (width - len(cells))


def content(cell: str) -> Content:
    """What a cell holds."""
    if is_missing(cell):
        return Content.NOTHING
    if readings(cell) and not re.search(r":|^\d+[.,]?\d*$", cell) and isnan(number(cell)):
        return Content.DATE  # 23.10.04 may be a time; the reader settles that from the column
    if stamp(cell):
        return Content.TIME
    if not isnan(number(cell)):
        return Content.NUMBER
    return Content.HALF_DAY if HALF_DAY.fullmatch(cell) else Content.TEXT


def find_layout(path: Path) -> Layout:
    """Learn the columns from the later rows, and look upwards for where such rows begin."""
    rows = list(islice(read_rows(path), _EXAMINED_ROWS))
    if not rows:
        raise InputError("the file is empty")
    if max(len(cells) for _, cells in rows) > _MAX_COLUMNS:
        raise InputError(f"it has over {_MAX_COLUMNS} columns; a table needs a row per sample")
    kinds = [[content(cell) for cell in cells] for _, cells in rows]
    filled = [row for row in kinds if set(row) - {Content.TEXT, Content.NOTHING}]
    if not filled:
        raise InputError("it has no rows of numbers: it is no recording, or only a header")
    later = filled[len(filled) // 2 :]
    contents = [_usual(column) for column in zip_longest(*later, fillvalue=Content.NOTHING)]
    timed = [i for i, kind in enumerate(contents) if kind in (Content.TIME, Content.DATE)]
    keys = timed or [i for i, kind in enumerate(contents) if kind is Content.NUMBER][:1]
    is_data = [all(i < len(row) and row[i] is contents[i] for i in keys) for row in kinds]
    is_header = [
        not data
        and row.count(Content.TEXT) >= min(2, len(contents))
        and not cells[0].endswith(":")
        and row.count(Content.TEXT) >= row.count(Content.NUMBER)
        and Content.TIME not in row
        for data, row, (_, cells) in zip(is_data, kinds, rows, strict=True)
    ]
    if not any(is_data):
        raise InputError("its rows have no columns in common")
    settled = next(
        (i for i in range(len(rows)) if is_data[i : i + 3] == [True] * 3), is_data.index(True)
    )
    above = [i for i in range(settled) if is_header[i]]
    if len(above) > 1 and all(map(_UNIT.fullmatch, rows[above[-1]][1])):
        pairs = zip_longest(rows[above[-2]][1], rows[above[-1]][1], fillvalue="")
        header = [f"{name} {unit}".strip() for name, unit in pairs]
    else:
        header = rows[above[-1]][1] if above else []
    first = is_data.index(True, above[-1] if above else 0)
    if header[:1] == ["#"] and len(header) > len(contents):  # a header written as a comment
        header = header[1:]
    if above and 2 * len(header) <= len(contents):
        header = []  # a title that happens to hold the delimiter
    if header and len(header) < len(contents):
        raise InputError(
            f"line {rows[first][0]} and those after it have {len(contents)} cells under "
            f"{len(header)} names, so the columns are ambiguous; if a comma both parts cells and "
            "marks decimals, save the file with semicolons or decimal points"
        )
    width = max(len(header), len(contents))
    return Layout(
        path,
        header + [""] * (width - len(header)),
        contents + [Content.NOTHING] * (width - len(contents)),
        bool(header),
        " ".join(" ".join(cells) for _, cells in rows[:first]),
        rows[first][0],
    )


def _usual(column: tuple[Content, ...]) -> Content:
    counts = Counter(kind for kind in column if kind is not Content.NOTHING)
    return counts.most_common(1)[0][0] if counts else Content.NOTHING
