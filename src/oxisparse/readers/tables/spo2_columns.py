"""Choose the column of a table that holds SpO2.

A column is chosen by its name if possible, and otherwise by its values. A pulse rate can look just
like SpO2, so a table with several plausible columns is refused.
"""

import re
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from oxisparse.arrays import Floats
from oxisparse.errors import InputError
from oxisparse.readers.channels import (
    chosen_by_user,
    names_pulse,
    names_something_else,
    names_spo2,
    numbered,
)
from oxisparse.readers.options import ReadOptions
from oxisparse.readers.tables.layout import Content, Layout

_TYPICAL_SPO2 = 88  # a night's median is almost always at least this
_CONCEIVABLE_SPO2 = 80  # a night's median is hardly ever under this
_DESCRIBES_SIGNAL = re.compile(r"signal|channel|kanal|unit|einheit", re.IGNORECASE)


def candidates(layout: Layout, timed: Collection[int], wanted: str | None) -> list[int]:
    """Return the indices of the columns that may hold SpO2. `timed` are the time columns.

    These are the columns that the user asked for, or else those named as SpO2, or else the numeric
    ones whose names do not rule it out.
    """
    names = layout.names
    if wanted:
        return chosen_by_user([name or f"column {i + 1}" for i, name in enumerate(names)], wanted)
    named = [i for i, name in enumerate(names) if i not in timed and names_spo2(name)]
    numeric = set(layout.columns(Content.NUMBER, Content.NOTHING)) - set(timed)
    return named or [i for i in sorted(numeric) if not names_something_else(names[i])]


def choose(
    layout: Layout, columns: dict[int, Floats], options: ReadOptions
) -> tuple[int, list[str]]:
    """Return the index of the candidate that holds SpO2, and a warning if it was guessed."""
    names = layout.names
    # Each column's median within the range of SpO2, or 0 if it cannot be SpO2.
    levels = {i: _level(values, options) for i, values in columns.items()}
    # The user or the header named the candidates, so all usable ones must agree.
    if columns and (options.channel or names_spo2(names[min(columns)])):
        usable = [i for i in columns if levels[i] or is_fraction(columns[i])] or [min(columns)]
        if all(np.array_equal(columns[i], columns[usable[0]], equal_nan=True) for i in usable):
            return usable[0], []
        raise _ambiguous(names, usable)
    # With no header, lines such as "Signal ID: SpO2" above the rows may say what they hold.
    descriptions = (
        [] if layout.has_header else list(filter(_DESCRIBES_SIGNAL.search, layout.preamble))
    )
    if any(map(names_pulse, descriptions)):
        levels = {}  # the table holds a pulse rate, so it is refused below
    elif len(columns) == 1 and any(map(names_spo2, descriptions)):
        return min(columns), []
    # Choose by the values. If just one column has "%" in its name, only that one is considered.
    plausible = [i for i, level in levels.items() if level >= _CONCEIVABLE_SPO2]
    in_percent = [i for i in levels if "%" in names[i]]
    if len(in_percent) == 1:
        plausible = [i for i in plausible if i in in_percent]
    elif plausible:  # an empty column may be the SpO2 of a sensor that was off
        plausible += [i for i in levels if names[i] and np.isnan(columns[i]).all()]
    if len(plausible) > 1:
        raise _ambiguous(names, plausible)
    if not plausible or levels[plausible[0]] < _TYPICAL_SPO2:
        raise InputError(f"no SpO2 column among: {numbered(names)}. Name one with --channel")
    [column] = plausible
    shown = f"column {column + 1}"
    if names[column]:
        shown += f" ({names[column][:40]!r})"
    return column, [f"no column is named as SpO2; {shown} was chosen by its values"]


def is_fraction(values: Floats) -> bool:
    """Return whether a column gives SpO2 as a fraction, such as 0.96 for 96%."""
    present = values[values > 0]
    return bool(len(present) and 0.8 <= np.median(present) < 1 and (present <= 1.005).mean() > 0.9)


def _level(values: Floats, options: ReadOptions) -> float:
    """Return the median of the values in SpO2's range, or 0 if the column cannot be SpO2.

    It cannot if no value is in that range, or if about 1% or more lie between 102.5 and 127.
    """
    inside = values[(values >= options.min_spo2) & (values <= 101)]
    above = np.count_nonzero((values > 102.5) & (values < 127))
    return float(np.median(inside)) if len(inside) > 100 * above else 0.0


def _ambiguous(names: Sequence[str], columns: Iterable[int]) -> InputError:
    """Return the error for a table in which several columns could be SpO2."""
    shown = ", ".join(f"{i + 1} {names[i]!r}" for i in columns)
    return InputError(f"several columns could be SpO2: {shown}. Choose one with --channel")
