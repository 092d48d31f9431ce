"""Read tables whose columns are found by name, such as sample sheets and lists of events."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from oxisparse.errors import InputError
from oxisparse.readers.channels import normalise_name, numbered
from oxisparse.readers.tables.cells import read_rows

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
    """Read the columns whose squeezed names match `patterns`, which maps keys to regexes.

    The header is the first row that has a column for every key in `required`. With `keep_others`,
    the cells of the remaining columns are kept too. With `has_notes`, text may stand beside the
    table. A row that begins with "# " is a comment, unless `has_numbered_names` is set and its
    first cell is a name such as "# 1".
    """
    rows = read_rows(path)
    widest: list[str] = []
    preamble = []
    for _, header in islice(rows, _MAX_TITLE_ROWS):
        widest = max(widest, header, key=len)
        squeezed = [normalise_name(name) for name in header]
        matches = {
            wanted: [i for i, key in enumerate(squeezed) if re.fullmatch(pattern, key)]
            for wanted, pattern in patterns.items()
        }
        if all(matches[wanted] for wanted in required):
            break
        preamble.append(" ".join(header))
    else:
        noun = "columns" if len(required) > 1 else "column"
        raise MissingColumnsError(
            f"it needs the {noun} {', '.join(required)}, and has: {numbered(widest) or 'nothing'}"
        )
    places = {}
    for wanted, matching in matches.items():
        # A column that is named exactly as the key wins over its synonyms.
        best = [i for i in matching if squeezed[i] == normalise_name(wanted)] or matching
        if len(best) > 1:
            names = " and ".join(repr(header[i]) for i in best)
            raise InputError(f"{names} could each be the {wanted} column; name just one {wanted!r}")
        if best:
            places[wanted] = best[0]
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
        for wanted, i in places.items():
            table.columns[wanted].append(cells[i])
        if keep_others:
            for name, column in table.others.items():
                column.append(cells[header.index(name)])
    return table
