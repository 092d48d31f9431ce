"""SpO2 from an oximeter's export or a research table, whose dialect is worked out."""

import re
import sys
from collections.abc import Iterable, Sequence
from datetime import timedelta
from pathlib import Path

import numpy as np

from oxisparse.arrays import Floats
from oxisparse.errors import InputError
from oxisparse.night import Night
from oxisparse.readers.channels import chosen_by_user, listed, names_something_else, names_spo2
from oxisparse.readers.one_hertz import spo2_per_second
from oxisparse.readers.options import ReadOptions
from oxisparse.readers.tables.cells import table_format
from oxisparse.readers.tables.layout import Content, Layout, find_layout
from oxisparse.readers.tables.numbers import is_missing, numbers
from oxisparse.readers.tables.stamps import DAY
from oxisparse.readers.tables.time_columns import TimeSource, read_source, time_sources
from oxisparse.readers.tables.timeline import build_timeline

_SAMPLE_ROWS = 400
_TYPICAL_SPO2 = 88  # a night's median is almost always at least this,
_CONCEIVABLE_SPO2 = 80  # and hardly ever under this


def read_spo2_table(path: Path, options: ReadOptions) -> Night:
    """Find the time and the SpO2 among the columns, and read just those."""
    layout = find_layout(path)
    first_rows = [cells for _, (_, cells) in zip(range(_SAMPLE_ROWS), layout.rows(), strict=False)]
    sources = time_sources(layout, first_rows)
    if not sources:
        raise InputError(
            f"no column gives the time, which is never assumed. Columns: {listed(layout.names)}"
        )
    candidates = _candidates(layout, sources, options.channel)
    lines = []
    cells: dict[int, list[str]] = {i: [] for i in candidates}
    texts: list[list[str]] = [[] for _ in sources]
    for line, row in layout.rows():
        if layout.has_header and len(row) > len(layout.names) and not is_missing(row[-1]):
            row = [""] * len(row)  # its cells cannot be matched with the names
        lines.append(line)
        for i, column in cells.items():
            column.append(sys.intern(row[i]))
        for source, column in zip(sources, texts, strict=True):
            column.append(source.text(row))
    columns = {i: numbers(column) for i, column in cells.items()}
    chosen, warnings = _choose(layout, columns, options)
    values, name = columns[chosen], layout.names[chosen] or f"column {chosen + 1}"
    words = {cell for cell, value in zip(cells[chosen], values, strict=True) if value != value}
    if words := {cell for cell in words if not is_missing(cell) and cell != name}:
        warnings.append(f"{min(words)[:20]!r} is no number, and was read as a dropout")
    if _is_fraction(values):
        values = (100 * values).round(6)
        warnings.append("SpO2 is given as a fraction, and was multiplied by 100")
    refusals = []
    for source, column in zip(sources, texts, strict=True):
        try:
            times, on_the_clock = read_source(layout, source, column)
            timeline = build_timeline(times, values, np.array(lines))
            break
        except InputError as error:
            refusals.append(error)
    else:
        raise refusals[0]
    try:
        spo2 = spo2_per_second([(timeline.seconds, values[timeline.rows])], timeline.step, options)
    except InputError as error:
        raise InputError(f"column {name!r}: {error}") from None
    if not on_the_clock and abs(timeline.first_s) > timeline.step + 1:
        warnings.append(f"time starts at {timeline.first_s:g} s; onsets of events count from there")
    start = times.midnight + timedelta(seconds=timeline.first_s) if times.midnight else None
    return Night(
        spo2,
        start,
        format=table_format(path),
        channel=name,
        warnings=(*warnings, *timeline.warnings),
        clock_s=timeline.first_s % DAY if on_the_clock else None,
        step_seconds=timeline.step,
    )


def _candidates(layout: Layout, sources: Iterable[TimeSource], wanted: str | None) -> list[int]:
    """The columns named as SpO2, or else the numeric ones that are named as nothing else."""
    if wanted:
        return chosen_by_user(
            [name or f"column {i + 1}" for i, name in enumerate(layout.names)], wanted
        )
    timed = {i for source in sources for i in source.columns}
    free = [i for i in range(len(layout.names)) if i not in timed]
    named = [i for i in free if names_spo2(layout.names[i])]
    numeric = [i for i in free if layout.contents[i] in (Content.NUMBER, Content.NOTHING)]
    return named or [i for i in numeric if not names_something_else(layout.names[i])]


def _choose(
    layout: Layout, columns: dict[int, Floats], options: ReadOptions
) -> tuple[int, list[str]]:
    """The one candidate that holds SpO2, and a warning if only its values say so."""
    names = layout.names
    if columns and (options.channel or names_spo2(names[min(columns)])):
        usable = [
            i for i in columns if _level(columns[i], options) or _is_fraction(columns[i])
        ] or [min(columns)]
        if all(np.array_equal(columns[i], columns[usable[0]], equal_nan=True) for i in usable):
            return usable[0], []
        raise _ambiguous(names, usable)
    levels = {i: _level(values, options) for i, values in columns.items()}
    rivals = [i for i, level in levels.items() if level >= _CONCEIVABLE_SPO2]
    in_percent = [i for i in columns if "%" in names[i] and levels[i]]
    words = re.findall(r"\w+", layout.preamble)
    says_spo2 = not layout.has_header and any(map(names_spo2, words))
    says_pulse = (
        not layout.has_header
        and not says_spo2
        and re.search(r"puls|bpm|heart", layout.preamble, re.I)
    )
    if says_spo2 and len(columns) == 1:
        return min(columns), []
    if len(rivals) > 1 and len(in_percent) == 1:
        rivals = [i for i in rivals if i in in_percent]
    if len(rivals) > 1:
        raise _ambiguous(names, rivals)
    if not rivals or levels[rivals[0]] < _TYPICAL_SPO2 or says_pulse:
        raise InputError(f"no SpO2 column among: {listed(names)}. Name one with --channel")
    return rivals[0], [
        f"no column is named as SpO2; column {rivals[0] + 1} was chosen by its values"
    ]


def _level(values: Floats, options: ReadOptions) -> float:
    """The median of a column's values in SpO2's range; 0 if it has none, or many just above it."""
    inside = values[(values >= options.min_spo2) & (values <= 101)]
    above = np.count_nonzero((values > 102.5) & (values < 127))
    return float(np.median(inside)) if len(inside) > 100 * above else 0.0


def _is_fraction(values: Floats) -> bool:
    present = values[values > 0]
    return bool(len(present) and 0.8 <= np.median(present) < 1 and (present <= 1.005).mean() > 0.9)


def _ambiguous(names: Sequence[str], columns: Iterable[int]) -> InputError:
    shown = ", ".join(f"{i + 1} {names[i]!r}" for i in columns)
    return InputError(f"several columns could be SpO2: {shown}. Choose one with --channel")
