"""SpO2 from an oximeter's export or a research table, whose dialect is worked out."""

import sys
from collections.abc import Sequence
from datetime import timedelta
from itertools import islice
from pathlib import Path

import numpy as np

from oxisparse.arrays import Floats, Ints
from oxisparse.errors import InputError
from oxisparse.night import Night
from oxisparse.readers.one_hertz import spo2_per_second
from oxisparse.readers.options import ReadOptions
from oxisparse.readers.tables import spo2_columns
from oxisparse.readers.tables.cells import table_format
from oxisparse.readers.tables.layout import Layout, find_layout
from oxisparse.readers.tables.numbers import is_missing, numbers
from oxisparse.readers.tables.stamps import DAY, Times
from oxisparse.readers.tables.time_columns import TimeSource, time_sources
from oxisparse.readers.tables.timeline import Timeline, build_timeline

_SAMPLE_ROWS = 400

Texts = dict[TimeSource, list[str]]


def read_spo2_table(path: Path, options: ReadOptions) -> Night:
    """Find the time and the SpO2 among the columns, and read just those."""
    layout = find_layout(path)
    sources = time_sources(layout, [cells for _, cells in islice(layout.rows(), _SAMPLE_ROWS)])
    timed = {i for source in sources for i in source.columns}
    lines, texts, cells = _gather(
        layout, sources, spo2_columns.candidates(layout, timed, options.channel)
    )
    columns = {i: numbers(column) for i, column in cells.items()}
    chosen, warnings = spo2_columns.choose(layout, columns, options)
    values, name = columns[chosen], layout.names[chosen] or f"column {chosen + 1}"
    unread = {cells[chosen][row] for row in np.flatnonzero(np.isnan(values))} - {name}
    if unread := {cell for cell in unread if not is_missing(cell)}:
        warnings.append(f"{min(unread)[:20]!r} is no number, and was read as a dropout")
    if spo2_columns.is_fraction(values):
        values = (100 * values).round(6)
        warnings.append("SpO2 is given as a fraction, and was multiplied by 100")
    times, on_the_clock, timeline = _first_readable(layout, texts, values, lines)
    try:
        spo2 = spo2_per_second([(timeline.seconds, values[timeline.rows])], timeline.step, options)
    except InputError as error:
        raise InputError(f"column {name!r}: {error}") from None
    if not on_the_clock and abs(timeline.first_s) > timeline.step + 1:
        warnings.append(f"time starts at {timeline.first_s:g} s; onsets of events count from there")
    return Night(
        spo2,
        times.midnight + timedelta(seconds=timeline.first_s) if times.midnight else None,
        format=table_format(path),
        channel=name,
        warnings=(*warnings, *timeline.warnings),
        clock_s=timeline.first_s % DAY if on_the_clock else None,
        step_seconds=timeline.step,
    )


def _gather(
    layout: Layout, sources: Sequence[TimeSource], wanted: Sequence[int]
) -> tuple[Ints, Texts, dict[int, list[str]]]:
    """Each row's line number, its time by each source, and its cell in each wanted column."""
    lines = []
    texts: Texts = {source: [] for source in sources}
    cells: dict[int, list[str]] = {i: [] for i in wanted}
    for line, row in layout.rows():
        if layout.has_header and len(row) > len(layout.names) and not is_missing(row[-1]):
            row = [""] * len(row)  # its cells cannot be matched with the names
        lines.append(line)
        for i, column in cells.items():
            column.append(sys.intern(row[i]))
        for source, column in texts.items():
            column.append(source.text(row))
    return np.array(lines), texts, cells


def _first_readable(
    layout: Layout, texts: Texts, values: Floats, lines: Ints
) -> tuple[Times, bool, Timeline]:
    refusals = []
    for source, column in texts.items():
        try:
            times, on_the_clock = source.read(layout, column)
            return times, on_the_clock, build_timeline(times, values, lines)
        except InputError as error:
            refusals.append(error)
    raise refusals[0]
