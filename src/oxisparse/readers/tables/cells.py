"""A table's rows as text, from a delimited file or a workbook."""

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
from oxisparse.readers.tables.census import filled_lines
from oxisparse.readers.tables.text import read_blocks, read_lines
from oxisparse.readers.tables.workbook import filled_sheet_rows, workbook_rows

Row = tuple[int, list[str]]  # the line's number, and its cells up to the last that is filled

# A comma comes late, because it may be a decimal mark in a file that another character delimits.
_DELIMITERS = "\t;|,"
_SNIFFED_LINES = 400
_MAX_CELL_LINES = 10
_OPENS_CELL = re.compile(r'(^|[\t;|,])"[^"]*$')
_TREND_ROW = re.compile(r"\s*([\d/]+ [\d:]+) .*?SpO2=(\S*).*? (?:PR|BPM)=(\S*)", re.IGNORECASE)
_PADDING = " \t\n\xa0\u202f'\""


def table_format(path: Path) -> str:
    """One of xlsx, CSV, TSV and text."""
    if _is_workbook(path):
        return "xlsx"
    return {"\t": "TSV", None: "text"}.get(_delimiter(path), "CSV")


def read_rows(path: Path) -> Iterator[Row]:
    """The rows that are not empty, read as they are asked for."""
    check_size(path, MAX_TABLE_MB)
    n_filled = count_rows(path)  # it refuses too many
    for line, raw in workbook_rows(path, n_filled) if _is_workbook(path) else _text_rows(path):
        cells = [cell.strip(_PADDING) for cell in raw]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield line, cells


def count_rows(path: Path) -> int:
    """About how many rows are not empty. None of them is parsed, so even millions take a moment."""
    status = path.stat()
    return _counted(path, status.st_size, status.st_mtime_ns)


@lru_cache(maxsize=1)
def _counted(path: Path, size: int, changed_ns: int) -> int:
    """The size and the time of change only keep the cache true."""
    return filled_sheet_rows(path) if _is_workbook(path) else filled_lines(path)


def cell_count(path: Path, line: int) -> int:
    """How many cells a line of a text file has, empty ones at its end included."""
    rows = () if _is_workbook(path) else _text_rows(path)
    return next((len(cells) for number, cells in rows if number == line), 0)


def plain_columns(
    path: Path, first_line: int, width: int, wanted: Collection[int]
) -> dict[int, list[str]] | None:
    """What `read_rows` gives, but faster, if all rows are alike and filled, and none is quoted."""
    if _is_workbook(path) or not (mark := _delimiter(path)):
        return None
    columns = {i: list[str]() for i in wanted}
    skipped, ended = first_line - 1, False
    for block in read_blocks(path):
        lines = block.rstrip("\n").split("\n")[skipped:]
        if ended or (found := _plain_block(lines, mark, width, wanted)) is None:
            return None
        for i, column in columns.items():  # shared cells keep the memory of a long table small
            column += found[i] if skipped else map(sys.intern, found[i])
        skipped, ended = 0, block.endswith("\n\n")
    return columns


def _plain_block(
    lines: list[str], mark: str, width: int, wanted: Collection[int]
) -> dict[int, list[str]] | None:
    counts = {line.count(mark) + 1 for line in lines}
    body = mark.join(lines)
    if len(counts) != 1 or (count := counts.pop()) < width or '"' in body:
        return None
    cells = body.split(mark)
    columns = {i: [cell.strip(_PADDING) for cell in cells[i::count]] for i in {0, *wanted}}
    if any(any(cells[i::count]) for i in range(width, count)) or not all(columns[0]):
        return None
    return columns


def _is_workbook(path: Path) -> bool:
    with path.open("rb") as file:
        magic = file.read(4)
    if magic == b"\xd0\xcf\x11\xe0":
        raise InputError("it is an old Excel workbook (.xls); save it as .xlsx or CSV")
    return magic == b"PK\3\4"


def _delimiter(path: Path) -> str | None:
    """The character that splits most lines into equally many cells; None for runs of spaces."""
    return _sniffed(tuple(islice(read_lines(path), _SNIFFED_LINES)))


@lru_cache(maxsize=1)
def _sniffed(head: tuple[str, ...]) -> str | None:
    lines = [line.strip(" \n") for line in head if line.strip()]
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?', lines[0], re.IGNORECASE)):
        return declared[1]
    lines = [re.sub(r'"[^"]*"', '""', line) for line in lines]
    agreeing = {}
    for mark in _DELIMITERS:
        counts = Counter(line.count(mark) for line in lines if mark in line)
        agreeing[mark] = counts.total() + max(counts.values(), default=0) / 2
    best = max(_DELIMITERS, key=lambda mark: agreeing[mark] * (0.8 if mark == "," else 1))
    if sum(best in line for line in lines) < min(2, len(lines)):
        return None
    # Columns set apart by spaces, under a header with no comma: the commas mark decimals.
    spaced = len({len(line.split()) for line in lines[:20]}) == 1 and " " in "".join(lines[:1])
    decimal = not any(re.search(r"\D,|,\D|,\d+,", line) for line in lines)
    return None if best == "," and spaced and decimal and "," not in lines[0] else best


def _text_rows(path: Path) -> Iterator[Row]:
    delimiter = _delimiter(path)
    if not delimiter and any(map(_TREND_ROW.match, islice(read_lines(path), _SNIFFED_LINES))):
        yield from _trend_rows(path)
        return
    for number, line in _whole_lines(path):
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
    """Masimo's trend text names each value in its row, as in ``SpO2=097 PR=069``."""
    yield 0, ["Time", "SpO2", "Pulse"]
    for number, line in enumerate(read_lines(path), 1):
        yield number, list(found.groups()) if (found := _TREND_ROW.match(line)) else [line]


def _whole_lines(path: Path) -> Iterator[tuple[int, str]]:
    """Lines, joined where a quoted cell spans a few. A stray quote swallows nothing."""
    held: list[tuple[int, str]] = []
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
