"""Read tables whose columns are found by name, such as sample sheets and lists of events."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from oxisparse.errors import InputError
from oxisparse.readers.channels import normalise_name, numbered
from oxisparse.readers.tables.cells import Row, read_rows

_MAX_TITLE_ROWS = 200
_UNIT = re.compile(r"(\[[^\d\]]*\])?")  # a cell in a row of units: empty, or like "[s]"
_NUMBERED = re.compile(r"# \d+$")


class MissingColumnsError(InputError):
    """The error for a table in which no row names all required columns."""


@dataclass(frozen=True)
class NamedTable:
    """The columns of a table, under the keys by which the caller asked for them."""

    names: dict[str, str]  # each column's name in the file
    lines: list[int]  # each row's line number
    columns: dict[str, list[str]]  # each column's cells
    others: dict[str, list[str]]  # the remaining columns by name, with cells if they were asked for
    preamble: list[str]  # the lines above the header

    def records(self) -> list[tuple[int, dict[str, str]]]:
        """Return each row's line number, and its cells by key."""
        rows = zip(*self.columns.values(), strict=True)
        return [
            (line, dict(zip(self.columns, row, strict=True)))
            for line, row in zip(self.lines, rows, strict=True)
        ]


def read_named_table(
    path: Path,
    patterns: Mapping[str, str],
    required: Sequence[str],
    *,
    keep_others: bool = False,
    has_notes: bool = False,
    has_numbered_names: bool = False,
) -> NamedTable:
    """Read the columns whose normalised names match `patterns`, which maps keys to regexes.

    The header is the first row that has a column for every key in `required`. With `keep_others`,
    the cells of the remaining columns are kept too. With `has_notes`, text may stand beside the
    table. A row that begins with "# " is a comment, unless `has_numbered_names` is set and its
    first cell is a name such as "# 1".
    """
    rows = read_rows(path)
    header, preamble = _find_header(rows, patterns, required)
    places = _column_places(header, patterns)
    others = {i: name for i, name in enumerate(header) if name and i not in places.values()}
    table = NamedTable(
        names={key: header[i] for key, i in places.items()},
        lines=[],
        columns={key: [] for key in places},
        others={name: [] for name in others.values()},
        preamble=preamble,
    )
    for line, cells in rows:
        is_comment = cells[0].startswith("# ") and not (
            has_numbered_names and _NUMBERED.match(cells[0])
        )
        if cells == header or is_comment or all(map(_UNIT.fullmatch, cells)):
            continue
        if len(cells) > len(header) and not has_notes:
            raise InputError(
                f"line {line} has {len(cells)} cells under {len(header)} names; "
                "a cell that holds the delimiter, such as a decimal comma, needs quotes"
            )
        table.lines.append(line)
        cells += [""] * (len(header) - len(cells))
        for key, i in places.items():
            table.columns[key].append(cells[i])
        if keep_others:
            for name, column in table.others.items():
                column.append(cells[header.index(name)])
    return table


def _find_header(
    rows: Iterator[Row], patterns: Mapping[str, str], required: Sequence[str]
) -> tuple[list[str], list[str]]:
    """Consume the rows up to the header, and return its cells and the lines above it."""
    widest: list[str] = []
    preamble: list[str] = []
    for _, cells in islice(rows, _MAX_TITLE_ROWS):
        if all(_matching(cells, patterns[key]) for key in required):
            return cells, preamble
        widest = max(widest, cells, key=len)
        preamble.append(" ".join(cells))
    noun = "columns" if len(required) > 1 else "column"
    raise MissingColumnsError(
        f"it needs the {noun} {', '.join(required)}, and has: {numbered(widest) or 'nothing'}"
    )


def _column_places(header: list[str], patterns: Mapping[str, str]) -> dict[str, int]:
    """Return the index of each key's column. A name that equals the key wins over its synonyms."""
    places = {}
    for key, pattern in patterns.items():
        matching = _matching(header, pattern)
        best = [i for i in matching if normalise_name(header[i]) == normalise_name(key)] or matching
        if len(best) > 1:
            names = " and ".join(repr(header[i]) for i in best)
            raise InputError(f"{names} could each be the {key} column; name just one {key!r}")
        if best:
            places[key] = best[0]
    return places


def _matching(names: list[str], pattern: str) -> list[int]:
    """Return the indices of the names that match a pattern once they are normalised."""
    return [i for i, name in enumerate(names) if re.fullmatch(pattern, normalise_name(name))]
