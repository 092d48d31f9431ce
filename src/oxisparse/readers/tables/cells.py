"""Split a delimited text file or a workbook into rows of text cells.

The delimiter of a text file is guessed from its first lines. `read_rows` handles every table, and
`plain_columns` is a faster path for regular ones.
"""

import csv
import re
import sys
from collections import Counter
from collections.abc import Collection, Iterator
from functools import lru_cache
from itertools import islice
from pathlib import Path

from oxisparse.errors import InputError
from oxisparse.readers.limits import MAX_TABLE_MB, check_size
from oxisparse.readers.tables.row_counts import filled_lines
from oxisparse.readers.tables.text import read_blocks, read_lines
from oxisparse.readers.tables.workbook import filled_sheet_rows, workbook_rows

Row = tuple[int, list[str]]  # the line's number, and its cells up to the last that is filled

# A comma comes late, because it may be a decimal mark in a file that another character delimits.
_DELIMITERS = "\t;|,"
_SNIFFED_LINES = 400
_MAX_CELL_LINES = 10
_OPENS_CELL = re.compile(
    r'(^|[\t;|,])"[^"]*$'
)  # a quoted cell that is still open at the line's end
# A row such as "03/06/21 23:50:04 SpO2=097% PR=069"; see `_trend_rows`.
_TREND_ROW = re.compile(r"\s*([\d/]+ [\d:]+) .*?SpO2=(\S*).*? (?:PR|BPM)=(\S*)", re.IGNORECASE)
_PADDING = " \t\n\xa0\u202f'\""


def table_format(path: Path) -> str:
    """Return the name of a table's format: "xlsx", "CSV", "TSV" or "text"."""
    if _is_workbook(path):
        return "xlsx"
    return {"\t": "TSV", None: "text"}.get(_delimiter(path), "CSV")


def read_rows(path: Path) -> Iterator[Row]:
    """Yield the line number and the stripped cells of each row that is not empty."""
    check_size(path, MAX_TABLE_MB)
    n_filled = count_rows(path)  # this also refuses a table with too many rows
    rows = workbook_rows(path, n_filled) if _is_workbook(path) else _text_rows(path)
    for line, raw in rows:
        cells = [cell.strip(_PADDING) for cell in raw]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield line, cells


def count_rows(path: Path) -> int:
    """Estimate the number of rows that are not empty. None is parsed, so this is fast."""
    status = path.stat()
    return _cached_count(path, status.st_size, status.st_mtime_ns)


@lru_cache(maxsize=1)
def _cached_count(path: Path, size: int, changed_ns: int) -> int:
    """Count the filled rows. `size` and `changed_ns` only invalidate the cache."""
    return filled_sheet_rows(path) if _is_workbook(path) else filled_lines(path)


def cell_count(path: Path, line: int) -> int:
    """Count the cells on one line of a text file, including empty ones at its end."""
    rows = () if _is_workbook(path) else _text_rows(path)
    return next((len(cells) for number, cells in rows if number == line), 0)


def plain_columns(
    path: Path, first_line: int, width: int, wanted: Collection[int]
) -> dict[int, list[str]] | None:
    """Return the cells of the wanted columns from `first_line` on, faster than `read_rows`.

    Return None unless the rows are all filled, have equally many cells, and contain no quotes.
    """
    delimiter = None if _is_workbook(path) else _delimiter(path)
    if not delimiter:
        return None
    columns = {i: list[str]() for i in wanted}
    n_skipped = first_line - 1  # lines to skip, in the first block only
    after_empty_line = False
    for block in read_blocks(path):
        if after_empty_line:
            return None
        lines = block.rstrip("\n").split("\n")[n_skipped:]
        cells = _plain_block(lines, delimiter, width, wanted)
        if cells is None:
            return None
        for i, column in columns.items():  # interned cells keep the memory of a long table small
            column += cells[i] if n_skipped else map(sys.intern, cells[i])
        n_skipped = 0
        after_empty_line = block.endswith("\n\n")
    return columns


def _plain_block(
    lines: list[str], delimiter: str, width: int, wanted: Collection[int]
) -> dict[int, list[str]] | None:
    """Split a block of lines into columns, or return None if its rows are not regular."""
    counts = {line.count(delimiter) + 1 for line in lines}
    body = delimiter.join(lines)
    if len(counts) != 1 or min(counts) < width or '"' in body:
        return None
    [count] = counts
    cells = body.split(delimiter)
    # `cells` has all rows end to end, with `count` cells each, so column i is cells[i::count].
    columns = {i: [cell.strip(_PADDING) for cell in cells[i::count]] for i in {0, *wanted}}
    has_surplus_cells = any(any(cells[i::count]) for i in range(width, count))
    if has_surplus_cells or not all(columns[0]):  # a row with no first cell may be empty
        return None
    return columns


def _is_workbook(path: Path) -> bool:
    """Return whether a file is a zip archive, as an .xlsx workbook is. Refuse an old .xls file."""
    with path.open("rb") as file:
        magic = file.read(4)
    if magic == b"\xd0\xcf\x11\xe0":
        raise InputError("it is an old Excel workbook (.xls); save it as .xlsx or CSV")
    return magic == b"PK\3\4"


def _delimiter(path: Path) -> str | None:
    """Return the delimiter of a text file, or None if runs of spaces separate its cells."""
    return _sniff_delimiter(tuple(islice(read_lines(path), _SNIFFED_LINES)))


@lru_cache(maxsize=1)
def _sniff_delimiter(head: tuple[str, ...]) -> str | None:
    """Choose the character that splits the most lines of `head` into equally many cells."""
    lines = [line.strip(" \n") for line in head if line.strip()]
    declared = re.fullmatch(r'"?sep=(.)"?', lines[0], re.IGNORECASE) if lines else None
    if declared:
        return declared[1]
    lines = [re.sub(r'"[^"]*"', '""', line) for line in lines]  # ignore what is in quotes
    # A line that has the delimiter scores 1, or 1.5 if it has it the most common number of times.
    scores = {}
    for delimiter in _DELIMITERS:
        counts = Counter(line.count(delimiter) for line in lines if delimiter in line)
        scores[delimiter] = counts.total() + max(counts.values(), default=0) / 2
    scores[","] *= 0.8  # commas may be decimal marks, so they need a clear lead
    best = max(_DELIMITERS, key=scores.__getitem__)
    if sum(best in line for line in lines) < min(2, len(lines)):
        return None
    # If spaces separate the columns and the header has no comma, the commas are decimal marks.
    spaced = len({len(line.split()) for line in lines[:20]}) == 1 and " " in "".join(lines[:1])
    decimal = not any(re.search(r"\D,|,\D|,\d+,", line) for line in lines)
    return None if best == "," and spaced and decimal and "," not in lines[0] else best


def _text_rows(path: Path) -> Iterator[Row]:
    """Yield the line number and the unstripped cells of every row of a text file."""
    delimiter = _delimiter(path)
    if not delimiter and any(map(_TREND_ROW.match, islice(read_lines(path), _SNIFFED_LINES))):
        yield from _trend_rows(path)
        return
    for number, line in _joined_lines(path):
        if '"' not in line:
            yield number, line.split(delimiter)
            continue
        line = re.sub(r'="([^"]*)"', r"\1", line)  # how people keep leading zeros from Excel
        try:
            cells = next(csv.reader([line], delimiter=delimiter or " ", skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"line {number}: {error}") from None
        yield number, cells


def _trend_rows(path: Path) -> Iterator[Row]:
    """Yield a header and the rows of Masimo's trend text, which reads ``SpO2=097 PR=069``."""
    yield 0, ["Time", "SpO2", "Pulse"]
    for number, line in enumerate(read_lines(path), 1):
        match = _TREND_ROW.match(line)
        yield number, list(match.groups()) if match else [line]


def _joined_lines(path: Path) -> Iterator[tuple[int, str]]:
    """Yield the numbered lines, joining those that a quoted cell spans.

    If a quote is not closed within a few lines, it is taken as a stray and the lines stay apart.
    """
    held: list[tuple[int, str]] = []  # the lines since a quote was opened and not closed
    for number, line in enumerate(read_lines(path), 1):
        if not held and not (line.count('"') % 2 and _OPENS_CELL.search(line)):
            yield number, line
        elif held and line.count('"') % 2 and not _OPENS_CELL.search(line):
            yield held[0][0], "".join(text for _, text in held).replace("\n", " ") + line
            held = []
        else:
            held.append((number, line))
            if len(held) > _MAX_CELL_LINES:
                yield from held
                held = []
    yield from held
