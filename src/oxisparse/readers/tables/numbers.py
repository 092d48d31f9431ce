"""Parse numbers that use a point or a comma as their decimal mark."""

import math
import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from oxisparse.arrays import Floats
from oxisparse.errors import InputError

# What may accompany a number and is dropped: a unit, spaces, a percent sign or apostrophes.
_DECORATION = re.compile(r"(?<=\d)\s*(s|secs?|/h)$|[\s%'’]")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_PLAIN = re.compile(r"[0-9.]+")
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")  # such as 1,234, whose mark is ambiguous
_MISSING = re.compile(r"[-–—?.*_% ]*|#?n/?a|nan|null|none|missing", re.IGNORECASE)


def is_missing(cell: str) -> bool:
    """Return whether a cell is empty or holds a usual sign for no value, such as "n/a"."""
    return bool(_MISSING.fullmatch(cell))


def number(cell: str) -> float:
    """Parse a cell as a number, or return NaN.

    A single point or comma is the decimal mark. If both occur, the last one is.
    """
    text = _DECORATION.sub("", unicodedata.normalize("NFKC", cell)).replace("−", "-")
    marks = re.findall("[.,]", text)
    if marks:
        decimal = marks[-1] if marks.count(marks[-1]) == 1 else None
        for mark in set(marks) - {decimal}:
            # Drop a thousands mark, which has exactly three digits after it: "1.234,5".
            text = re.sub(rf"\{mark}(?=\d{{3}}(\D|$))", "", text)
        text = text.replace(",", ".")
    value = float(text) if _NUMBER.fullmatch(text) else math.nan
    return value if abs(value) < 1e19 else math.nan


def numbers(cells: Sequence[str]) -> Floats:
    """Parse a column of small numbers, in which a single point or comma is a decimal mark."""
    distinct = set(cells)
    # Mostly distinct cells, which are usually times, are converted directly if they are plain.
    if 2 * len(distinct) > len(cells) and _PLAIN.fullmatch("".join(cells)):
        with suppress(ValueError):
            values = np.array(list(map(float, cells)))
            return np.where(values < 1e19, values, np.nan)
    known = {cell: number(cell) for cell in distinct}
    return np.array([known[cell] for cell in cells], dtype=float)


def large_numbers(cells: Sequence[str]) -> Floats:
    """Parse a column in which a cell such as 1,234 may mean either 1.234 or 1234.

    The marks in the other cells decide, or else the reading that keeps the column in order. A
    column that stays ambiguous is refused.
    """
    values = numbers(cells)
    if not re.search("[.,]", "".join(cells)):
        return values
    ambiguous = [i for i, cell in enumerate(cells) if _AMBIGUOUS.fullmatch(cell)]
    if not ambiguous:
        return values
    mark = cells[ambiguous[0]][-4]  # the point or comma before the last three digits
    others = [cell for cell in cells if not _AMBIGUOUS.fullmatch(cell)]
    marked = [cell for cell in others if re.search("[.,]", cell) and not is_missing(cell)]
    if any(cell.count(mark) == 1 and re.search(rf"\{mark}\d*$", cell) for cell in marked):
        return values  # another cell uses the same mark for decimals
    if np.isnan(numbers(others)).all():
        return values  # three decimals throughout
    thousands = values.copy()
    thousands[ambiguous] = np.round(1000 * values[ambiguous])
    if marked:
        return thousands  # the other cells have marks, and none has this one for decimals
    decimals_fit, thousands_fit = _is_monotonic(values), _is_monotonic(thousands)
    # If both readings keep the column in order, a point marks decimals and a comma stays ambiguous.
    if decimals_fit and not (thousands_fit and mark == ","):
        return values
    if thousands_fit and not decimals_fit:
        return thousands
    raise InputError(
        f"{cells[ambiguous[0]]!r} is ambiguous: {mark!r} may mark decimals or thousands; "
        "write the column with no thousands mark"
    )


def _is_monotonic(values: Floats) -> bool:
    moves = np.diff(values[~np.isnan(values)])
    return bool((moves >= 0).all() or (moves <= 0).all())
