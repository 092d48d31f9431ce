"""Tables whose columns are known by their names: sample sheets, events and data sets."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from oxisparse.errors import InputError
from oxisparse.readers.channels import numbered, squeeze
from oxisparse.readers.tables.cells import read_rows

_MAX_TITLE_ROWS = 200
_UNIT = re.compile(r"(\[[^\d\]]*\])?")
_NUMBERED = re.compile(r"# \d+$")


class MissingColumnsError(InputError):
    """No row names the required columns."""


@dataclass(frozen=True)
class NamedTable:
    """The wanted columns that were found: each one's name in the file, and its cells."""

    names: dict[str, str]
    lines: list[int]
    columns: dict[str, list[str]]
    others: dict[str, list[str]]  # the remaining columns by name, with cells if they were asked for
    preamble: list[str]  # the lines above the header

    def records(self) -> list[tuple[int, dict[str, str]]]:
        """Each row's line number and cells."""
        rows = zip(*self.columns.values(), strict=True)
        return [
            (n, dict(zip(self.columns, row, strict=True)))
            for n, row in zip(self.lines, rows, strict=True)
        ]


def read_named(
    path: Path,
    patterns: Mapping[str, str],
    required: Sequence[str],
    *,
    keep_others: bool = False,
    has_notes: bool = False,
    has_numbered_names: bool = False,
) -> NamedTable:
    """Read the columns whose squeezed names match `patterns`.

    With `has_notes`, text may stand beside the table. A row that begins with "# " is a comment,
    unless `has_numbered_names` is set and its first cell is a name such as "# 1".
    """
    rows = read_rows(path)
    widest: list[str] = []
    preamble = []
    for _, header in islice(rows, _MAX_TITLE_ROWS):
        widest = max(widest, header, key=len)
        keys = [squeeze(name) for name in header]
        matches = {
            wanted: [i for i, key in enumerate(keys) if re.fullmatch(pattern, key)]
            for wanted, pattern in patterns.items()
        }
        if all(matches[wanted] for wanted in required):
            break
        preamble.append(" ".join(header))
    else:
        needed = f"column{'s' * (len(required) > 1)} {', '.join(required)}"
        raise MissingColumnsError(
            f"it needs the {needed}, and has: {numbered(widest) or 'nothing'}"
        )
    places = {}
    for wanted, found in matches.items():
        plain = [i for i in found if keys[i] == squeeze(wanted)] or found
        if len(plain) > 1:
            names = " and ".join(repr(header[i]) for i in plain)
            raise InputError(f"{names} could each be the {wanted} column; name just one {wanted!r}")
        if plain:
            places[wanted] = plain[0]
    others = {i: name for i, name in enumerate(header) if name and i not in places.values()}
    table = NamedTable(
        {key: header[i] for key, i in places.items()},
        [],
        {key: [] for key in places},
        {name: [] for name in others.values()},
        preamble,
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
        for name in table.others if keep_others else ():
            table.others[name].append(cells[header.index(name)])
    return table
