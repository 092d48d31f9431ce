"""Find the header and the kind of each column in a table of samples over time.

An export may start with titles, settings or a row of units, and it may have no header. The kind of
each column is therefore learned from the later rows. The data begin where rows of those kinds
begin, and the header is the last row of names above them.
"""

import re
import sys
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from enum import Enum, auto
from functools import lru_cache
from itertools import islice, zip_longest
from math import isnan
from pathlib import Path

import numpy as np

from oxisparse.arrays import Ints
from oxisparse.errors import InputError
from oxisparse.readers.channels import names_pulse, names_spo2
from oxisparse.readers.tables.cells import Row, cell_count, plain_columns, read_rows, table_format
from oxisparse.readers.tables.dates import readings
from oxisparse.readers.tables.numbers import is_missing, number
from oxisparse.readers.tables.stamps import HALF_DAY, stamp

_EXAMINED_ROWS = 300
_MAX_COLUMNS = 500
_UNIT = re.compile(
    r"[\[(]?(%|sec(onds)?|bpm|(1?/)?min|[hms:.]+|[dmy/.-]+|a\.?u\.?|)[\])]?", re.IGNORECASE
)
_NAME_ENDING = re.compile(r"[\[(].*[\])]|%|rate|level|saturation", re.IGNORECASE)
_KEY_AND_VALUE = re.compile(r"[\w ]+:(\s|$)")

Cells = dict[int, list[str]]  # by column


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
    """The columns of a table, and the line on which its data begin.

    Each of `names` is empty if the table has no header. `preamble` is the lines above the data.
    """

    path: Path
    names: list[str]
    contents: list[Content]
    has_header: bool
    preamble: list[str]
    first_line: int

    def columns(self, *kinds: Content) -> list[int]:
        """Return the indices of the columns that hold one of these kinds of content."""
        return [i for i, kind in enumerate(self.contents) if kind in kinds]

    def rows(self) -> Iterator[Row]:
        """Yield the data rows, each padded to have a cell for every column."""
        width = len(self.names)
        for line, cells in read_rows(self.path):
            if line >= self.first_line:
                yield line, cells + [""] * (width - len(cells))

    def cells(self, wanted: Collection[int], n_rows: int | None = None) -> tuple[Ints, Cells]:
        """Return the line numbers and the wanted columns' cells, of all or the first `n_rows`."""
        width = len(self.names)
        plain = None if n_rows else plain_columns(self.path, self.first_line, width, wanted)
        if plain:
            return np.arange(len(plain[min(wanted)])) + self.first_line, plain
        lines = []
        columns = {i: list[str]() for i in wanted}
        for line, row in islice(self.rows(), n_rows):
            if self.has_header and len(row) > width and not is_missing(row[-1]):
                row = [""] * len(row)  # its cells cannot be matched with the names
            lines.append(line)
            for i, column in columns.items():
                column.append(sys.intern(row[i]))
        return np.array(lines), columns


@lru_cache(maxsize=1024)
def content(cell: str) -> Content:
    """Classify a cell by what it holds."""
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
    """Work out a table's layout from its first rows."""
    rows = list(islice(read_rows(path), _EXAMINED_ROWS))
    if not rows:
        raise InputError("the file is empty")
    if max(len(cells) for _, cells in rows) > _MAX_COLUMNS:
        raise InputError(f"it has over {_MAX_COLUMNS} columns; a table needs a row per sample")
    kinds = [[content(cell) for cell in cells] for _, cells in rows]
    filled = [row for row in kinds if set(row) - {Content.TEXT, Content.NOTHING}]
    if not filled:
        raise InputError(
            "it has no rows of numbers: it is not a recording, or it has only a header"
        )

    # Learn what each column holds. A data row has the same kinds in the key columns.
    later = filled[len(filled) // 2 :]
    contents = [_commonest(column) for column in zip_longest(*later, fillvalue=Content.NOTHING)]
    time_columns = [i for i, kind in enumerate(contents) if kind in (Content.TIME, Content.DATE)]
    key_columns = (
        time_columns or [i for i, kind in enumerate(contents) if kind is Content.NUMBER][:1]
    )
    is_data = [all(i < len(row) and row[i] is contents[i] for i in key_columns) for row in kinds]
    if not any(is_data):
        raise InputError("its rows have no columns in common")

    # Look for the header above the first three data rows that follow one another.
    settled = next(
        (i for i in range(len(rows)) if is_data[i : i + 3] == [True, True, True]),
        is_data.index(True),
    )
    header_rows = [
        i
        for i in range(settled)
        if not is_data[i] and _could_be_header(rows[i][1], kinds[i], len(contents))
    ]
    first = is_data.index(True, header_rows[-1] if header_rows else 0)
    at_midnight = [Content.DATE if kind is Content.TIME else kind for kind in kinds[first]]
    if first and kinds[first - 1] == at_midnight:  # a row at midnight may have a bare date
        first -= 1

    # Match the header's names with the columns.
    header = rows[header_rows[-1]][1] if header_rows else []
    if table_format(path) == "text":
        header = _spaced_header(header, contents)
    elif header:  # columns may have empty names
        header += [""] * (
            min(len(contents), cell_count(path, rows[header_rows[-1]][0])) - len(header)
        )
    units = rows[first - 1][1]
    if header and _is_units(units):
        header = [" ".join(pair).strip() for pair in zip_longest(header, units, fillvalue="")]
    if 2 * len(header) <= len(contents):
        header = []  # a title that happens to hold the delimiter
    misplaced = any(
        names_spo2(name) or names_pulse(name) for i, name in enumerate(header) if i in time_columns
    )
    if header and (len(header) < len(contents) or misplaced):
        raise InputError(
            f"line {rows[first][0]} and those after it have {len(contents)} cells under "
            f"{len(header)} names, which do not line up. Each column needs a name, and a cell that "
            "holds the delimiter, such as a decimal comma, needs quotes"
        )
    width = max(len(header), len(contents))
    return Layout(
        path=path,
        names=header + [""] * (width - len(header)),
        contents=contents + [Content.NOTHING] * (width - len(contents)),
        has_header=bool(header),
        preamble=[" ".join(cells) for _, cells in rows[:first]],
        first_line=rows[first][0],
    )


def _could_be_header(cells: list[str], kinds: list[Content], n_columns: int) -> bool:
    """Return whether a row is mostly text, and is neither a setting nor a row of units."""
    n_texts = kinds.count(Content.TEXT)
    return (
        n_texts >= min(2, n_columns)
        and n_texts >= kinds.count(Content.NUMBER)
        and Content.TIME not in kinds
        and not _KEY_AND_VALUE.match(" ".join(cells))
        and not _is_units(cells)
    )


def _is_units(cells: list[str]) -> bool:
    return len(cells) > 1 and all(map(_UNIT.fullmatch, cells))


def _spaced_header(header: list[str], contents: list[Content]) -> list[str]:
    """Match the words of a header with the columns, in a table that is delimited by spaces.

    Spaces also split a name such as "Pulse rate", whose words are joined again. They split a date
    or an AM from its time too, and such a column gets an empty name.
    """
    names: list[str] = []
    if header[:1] == ["#"]:
        header = header[1:]
    for word in header:
        if names and _NAME_ENDING.fullmatch(word):
            names[-1] += f" {word}"
        else:
            names.append(word)
    for i, kind in enumerate(contents):
        if names and len(names) < len(contents) and kind in (Content.DATE, Content.HALF_DAY):
            names.insert(i, "")
    if len(names) > len(contents):
        raise InputError(
            f"its header has {len(names)} words over {len(contents)} columns; "
            "separate the columns with commas or tabs"
        )
    return names


def _commonest(column: tuple[Content, ...]) -> Content:
    """Return the most common kind of content among a column's filled cells."""
    counts = Counter(kind for kind in column if kind is not Content.NOTHING)
    return counts.most_common(1)[0][0] if counts else Content.NOTHING
