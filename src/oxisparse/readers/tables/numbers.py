"""Numbers, with either decimal mark."""

import math
import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from oxisparse.arrays import Floats
from oxisparse.errors import InputError

_DECORATION = re.compile(r"(?<=\d)\s*(s|secs?|/h)$|[\s%'’]")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_PLAIN = re.compile(r"[0-9.]+")
_GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_MISSING = re.compile(r"[-–—?.*_% ]*|#?n/?a|nan|null|none|missing", re.IGNORECASE)


def is_missing(cell: str) -> bool:
    """Whether a cell is one of the usual ways to write no value."""
    return bool(_MISSING.fullmatch(cell))


def number(cell: str) -> float:
    """A cell's value, or NaN. A lone mark is a decimal one; of two different marks, the last is."""
    text = _DECORATION.sub("", unicodedata.normalize("NFKC", cell)).replace("−", "-")
    if marks := re.findall("[.,]", text):
        decimal = marks[-1] if marks.count(marks[-1]) == 1 else None
        for mark in set(marks) - {decimal}:
            text = re.sub(rf"\{mark}(?=\d{{3}}(\D|$))", "", text)
        text = text.replace(",", ".")
    value = float(text) if _NUMBER.fullmatch(text) else math.nan
    return value if abs(value) < 1e19 else math.nan


def numbers(cells: Sequence[str]) -> Floats:
    """The values of a column of small numbers, in which a mark cannot group thousands."""
    distinct = set(cells)
    if 2 * len(distinct) > len(cells) and _PLAIN.fullmatch("".join(cells)):  # times, as a rule
        with suppress(ValueError):
            values = np.array(list(map(float, cells)))
            return np.where(values < 1e19, values, np.nan)
    known = {cell: number(cell) for cell in distinct}
    return np.array([known[cell] for cell in cells], dtype=float)


def large_numbers(cells: Sequence[str]) -> Floats:
    """The values of a column in which 1,234 might be over a thousand. Then it must show which."""
    values = numbers(cells)
    if not re.search("[.,]", "".join(cells)):
        return values
    grouped = [i for i, cell in enumerate(cells) if _GROUPED.fullmatch(cell)]
    if not grouped:
        return values
    mark = cells[grouped[0]][-4]
    others = [cell for cell in cells if not _GROUPED.fullmatch(cell)]
    marked = [cell for cell in others if re.search("[.,]", cell) and not is_missing(cell)]
    if any(cell.count(mark) == 1 and re.search(rf"\{mark}\d*$", cell) for cell in marked):
        return values
    if np.isnan(numbers(others)).all():
        return values  # three decimals throughout
    thousands = values.copy()
    thousands[grouped] = np.round(1000 * values[grouped])
    as_decimals, as_thousands = (_in_order(each) for each in (values, thousands))
    if marked:
        return thousands
    if as_decimals and not (as_thousands and mark == ","):
        return values
    if as_thousands and not as_decimals:
        return thousands
    raise InputError(
        f"{cells[grouped[0]]!r} is ambiguous: {mark!r} may mark decimals or thousands; "
        "write the column with no thousands mark"
    )


def _in_order(values: Floats) -> bool:
    moves = np.diff(values[~np.isnan(values)])
    return bool((moves >= 0).all() or (moves <= 0).all())
