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
# A cell in a row of units, such as "%", "[bpm]", "hh:mm:ss" or an empty one.
_UNIT = re.compile(
    r"[\[(]?(%|sec(onds)?|bpm|(1?/)?min|[hms:.]+|[dmy/.-]+|a\.?u\.?|)[\])]?", re.IGNORECASE
)
# A word that continues a column's name, as in "Pulse rate" or "SpO2 (%)".
_NAME_ENDING = re.compile(r"[\[(].*[\])]|%|rate|level|saturation", re.IGNORECASE)
_KEY_AND_VALUE = re.compile(r"[\w ]+:(\s|$)")  # a setting, such as "Start Time: 23:50"

Cells = dict[int, list[str]]  # by column


class Content(Enum):
    """What a cell, or most of a column, holds."""

    NOTHING = auto()
    NUMBER = auto()
    TIME = auto()
    DATE = auto()
    HALF_DAY = auto()  # AM or PM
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
        # The fast path reads a whole table of regular rows, and gives None for any other.
        regular = None if n_rows else plain_columns(self.path, self.first_line, width, wanted)
        if regular:
            n_lines = len(regular[min(wanted)])
            return np.arange(n_lines) + self.first_line, regular
        lines = []
        columns = {i: list[str]() for i in wanted}
        for line, row in islice(self.rows(), n_rows):
            if self.has_header and len(row) > width and not is_missing(row[-1]):
                row = [""] * len(row)  # its cells cannot be matched with the names
            lines.append(line)
            for i, column in columns.items():
                column.append(sys.intern(row[i]))  # equal cells share their memory
        return np.array(lines), columns


@lru_cache(maxsize=1024)
def content(cell: str) -> Content:
    """Classify a cell by what it holds."""
    if is_missing(cell):
        return Content.NOTHING
    # A date has no colon, and is not a plain number such as 20210306.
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
    # `kinds` says what each cell holds, by row, and `contents` what each column mostly holds.
    kinds = [[content(cell) for cell in cells] for _, cells in rows]
    contents = _column_contents(kinds)
    header_row, first_data = _locate_header_and_data(rows, kinds, contents)
    names = _header_names(path, header_row, contents, above_data=rows[first_data - 1])
    first_line, _ = rows[first_data]
    _check_lined_up(names, contents, first_line)
    width = max(len(names), len(contents))
    return Layout(
        path=path,
        names=names + [""] * (width - len(names)),
        contents=contents + [Content.NOTHING] * (width - len(contents)),
        has_header=bool(names),
        preamble=[" ".join(cells) for _, cells in rows[:first_data]],
        first_line=first_line,
    )


def _column_contents(kinds: list[list[Content]]) -> list[Content]:
    """Return what each column holds, judging by the later half of the rows that have values."""
    filled = [row for row in kinds if set(row) - {Content.TEXT, Content.NOTHING}]
    if not filled:
        raise InputError(
            "it has no rows of numbers: it is not a recording, or it has only a header"
        )
    later = filled[len(filled) // 2 :]
    return [_commonest(column) for column in zip_longest(*later, fillvalue=Content.NOTHING)]


def _locate_header_and_data(
    rows: list[Row], kinds: list[list[Content]], contents: list[Content]
) -> tuple[Row | None, int]:
    """Return the header's row, if there is one, and the index of the first data row."""
    # A data row has the usual content in every time column, or else in the first numeric column.
    time_columns = [i for i, kind in enumerate(contents) if kind in (Content.TIME, Content.DATE)]
    number_columns = [i for i, kind in enumerate(contents) if kind is Content.NUMBER]
    key_columns = time_columns or number_columns[:1]
    is_data = [all(i < len(row) and row[i] is contents[i] for i in key_columns) for row in kinds]
    # A header may have a number for a name, but it has text over most of the numeric columns.
    n_names = sum(kinds[0][i] is Content.TEXT for i in number_columns if i < len(kinds[0]))
    if 2 * n_names > len(number_columns) and not time_columns:
        is_data[0] = False
    if not any(is_data):
        raise InputError("its rows have no columns in common")

    # Look for the header above the first three data rows that follow one another.
    settled = next(
        (i for i in range(len(rows)) if is_data[i : i + 3] == [True, True, True]),
        is_data.index(True),
    )
    header_row, header_index = None, 0
    for i, (line, cells) in enumerate(rows[:settled]):
        if not is_data[i] and _could_be_header(cells, kinds[i], len(contents)):
            header_row, header_index = (line, cells), i
    first = is_data.index(True, header_index)
    at_midnight = [Content.DATE if kind is Content.TIME else kind for kind in kinds[first]]
    if first and kinds[first - 1] == at_midnight:  # a row at midnight may have a bare date
        first -= 1
    return header_row, first


def _header_names(
    path: Path, header_row: Row | None, contents: list[Content], above_data: Row
) -> list[str]:
    """Return the header's names, with their units if the row above the data gives any.

    The result is empty if the table has no header.
    """
    if header_row is None:
        return []
    line, names = header_row
    if table_format(path) == "text":
        names = _spaced_header(names, contents)
    else:
        # `read_rows` drops empty cells at the end of a row, but in "Time,SpO2," one is a name.
        n_names = min(len(contents), cell_count(path, line))
        names += [""] * (n_names - len(names))
    _, units = above_data
    if names and _is_units(units):
        names = [" ".join(pair).strip() for pair in zip_longest(names, units, fillvalue="")]
    if 2 * len(names) <= len(contents):
        return []  # a title that happens to hold the delimiter
    return names


def _check_lined_up(names: list[str], contents: list[Content], first_line: int) -> None:
    """Refuse a header that has too few names, or that names a time column as SpO2 or the pulse."""
    misplaced = any(
        kind in (Content.TIME, Content.DATE) and (names_spo2(name) or names_pulse(name))
        for name, kind in zip(names, contents, strict=False)
    )
    if names and (len(names) < len(contents) or misplaced):
        raise InputError(
            f"line {first_line} and those after it have {len(contents)} cells under "
            f"{len(names)} names, which do not line up. Each column needs a name, and a cell that "
            "holds the delimiter, such as a decimal comma, needs quotes"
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
