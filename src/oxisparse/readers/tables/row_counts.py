"""Count a table's rows from its bytes, so that a huge table is refused before it is parsed."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from oxisparse.errors import InputError
from oxisparse.phrases import counted
from oxisparse.readers.limits import (
    MAX_EMPTY_CELLS,
    MAX_SHEET_ROWS,
    MAX_SKIPPED_ROWS,
    MAX_TABLE_ROWS,
)

_BLOCK_BYTES = 1 << 22
_TAG_BYTES = 64  # held back at the end of a block, which may cut a tag in two
_PREFIXED = re.compile(rb"<(\w+:)sheetData")  # finds the "x:" of "<x:sheetData>"
_BLANKS = b" \t,;|\"'\0"
# A translation table that turns each line ending into a line feed, and any other byte into "x".
_AS_LINES = bytes(ord("\n" if byte in b"\r\n" else "x") for byte in range(256))


def filled_lines(path: Path) -> int:
    """Count the lines that hold more than delimiters. Refuse too many filled or empty lines."""
    filled = line_feeds = carriage_returns = 0
    last = b""
    with path.open("rb") as file:
        while block := file.read(_BLOCK_BYTES):
            line_feeds += block.count(b"\n")
            carriage_returns += block.count(b"\r")
            # With the blanks deleted, a line ends in "x\n" only if it is filled.
            marks = last + block.translate(_AS_LINES, _BLANKS)
            filled += marks.count(b"x\n")
            last = marks[-1:]
    if filled > MAX_TABLE_ROWS:
        raise InputError(f"it has {filled:,} rows, over the limit of {MAX_TABLE_ROWS:,}")
    # A spreadsheet may save all of its unused rows, and some programs leave every other line empty.
    empty = max(line_feeds, carriage_returns) - filled
    if empty > MAX_SHEET_ROWS + filled:
        raise InputError(
            f"it has {empty:,} empty rows and only {counted(filled, 'filled row')}; delete the "
            "empty rows"
        )
    return filled


def filled_rows(xml: IO[bytes]) -> int:
    """Count the rows with a value in a worksheet's XML. Refuse too many rows or empty cells.

    The tags are counted and not parsed. A row reads ``<row><c><v>97</v></c></row>``, where ``c`` is
    a cell and ``v`` is its value.
    """
    rows = filled = cells = values = 0
    for block in _whole_rows(xml):
        rows_above = rows
        rows += block.count(b"<row")
        check_sheet_rows(rows)
        block = block.replace(b"/is>", b"/v>")  # an inline string counts as a value
        filled_in_block = sum(b"/v>" in row for row in block.split(b"</row>"))
        filled += filled_in_block
        # Beyond its limit, allow one empty row for each filled one. The same goes for cells below.
        if filled_in_block and rows_above > MAX_SKIPPED_ROWS + 2 * filled:
            raise InputError(
                f"a sheet has values below over {MAX_SKIPPED_ROWS:,} empty rows; delete those rows"
            )
        cells += sum(map(block.count, (b"<c ", b"<c>", b"<c/")))
        values += block.count(b"/v>")
        if cells - values > MAX_EMPTY_CELLS + values:
            raise InputError(
                f"a sheet has over {MAX_EMPTY_CELLS:,} formatted cells that are empty; "
                "delete its empty rows, or save it as CSV"
            )
    return filled


def check_sheet_rows(rows: int) -> None:
    """Refuse a worksheet with more rows than a spreadsheet can hold."""
    if rows > MAX_SHEET_ROWS:
        raise InputError(f"a sheet has over {MAX_SHEET_ROWS:,} rows, which no workbook can hold")


def _whole_rows(xml: IO[bytes]) -> Iterator[bytes]:
    """Yield the XML without its namespace prefix, in blocks that end between rows if they can."""
    rest, prefix = b"", None
    while block := xml.read(_BLOCK_BYTES):
        if prefix is None:
            match = _PREFIXED.search(block)
            prefix = match[1] if match else b""
        block = (rest + block).replace(prefix, b"") if prefix else rest + block
        end = block.rfind(b"<row", 1) if b"<row" in block[1:] else max(0, len(block) - _TAG_BYTES)
        yield block[:end]
        rest = block[end:]
    yield rest
