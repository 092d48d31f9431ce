"""Read SpO2 from a table, such as an oximeter's CSV export or a research spreadsheet.

Such tables follow no standard, so the modules in `tables` work out each part. `layout` finds the
header, `time_columns` and `spo2_columns` choose the columns, and `timeline` puts the rows in order
of time. The values are then resampled to 1 Hz.

A *step* is the seconds between rows. A *source* is one way to read the rows' times, such as a
column of dates with one of clock times. A *sidecar* is the JSON file that describes a BIDS table.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from itertools import islice
from pathlib import Path

import numpy as np

from oxisparse.arrays import Floats, Ints
from oxisparse.errors import InputError
from oxisparse.night import Clock, Night
from oxisparse.phrases import counted
from oxisparse.readers.bids import Sidecar
from oxisparse.readers.channels import first_pulse, names_pulse_rate
from oxisparse.readers.limits import IN_PARTS, check_length
from oxisparse.readers.one_hertz import pulse_per_second, spo2_per_second
from oxisparse.readers.options import ReadOptions
from oxisparse.readers.tables import spo2_columns
from oxisparse.readers.tables.cells import count_rows, table_format
from oxisparse.readers.tables.layout import Cells, Layout, find_layout
from oxisparse.readers.tables.numbers import is_missing, numbers
from oxisparse.readers.tables.stamps import DAY, Times
from oxisparse.readers.tables.time_columns import TimeSource, time_sources
from oxisparse.readers.tables.timeline import Timeline, build_timeline

_SAMPLE_ROWS = 400  # the time columns are recognised from this many rows
_MANY_ROWS = 200_000  # a longer table has its first rows checked before it is read in full
_TRIAL_ROWS = 10_000  # the number of those first rows
_FITBIT_STEP = 30  # a table with at least this step may be Fitbit's, which has one value a minute


def read_spo2_table(path: Path, options: ReadOptions, sidecar: Sidecar | None = None) -> Night:
    """Find the columns of time, SpO2 and pulse rate in a table, and read them into a night."""
    layout = find_layout(path)
    step = sidecar.step if sidecar else options.step
    if sidecar and not layout.has_header:
        layout = _with_names(layout, sidecar.names)
    sample = [cells for _, cells in islice(layout.rows(), _SAMPLE_ROWS)]
    sources = [] if sidecar else time_sources(layout, sample, required=step is None)
    time_columns = {i for source in sources for i in source.columns}
    candidates = spo2_columns.candidates(layout, time_columns, options.channel)
    pulse_columns = [
        i for i, name in enumerate(layout.names) if names_pulse_rate(name) and i not in time_columns
    ]
    n_rows = count_rows(path)
    if n_rows > _MANY_ROWS:
        if not candidates:
            spo2_columns.choose(layout, {}, options)  # raises an error that lists the columns
        _check_first_rows(layout, sources, n_rows, step)

    lines, cells = layout.cells({*time_columns, *candidates, *pulse_columns})
    columns = {i: numbers(cells[i]) for i in candidates}
    chosen, warnings = spo2_columns.choose(layout, columns, options)
    name = layout.names[chosen] or f"column {chosen + 1}"
    values = _in_percent(columns[chosen], cells[chosen], name, warnings)

    if sources:
        times, is_clock_time, timeline = _first_readable(layout, sources, cells, values, lines)
        if step and not np.isclose(step, timeline.step, rtol=0.05):
            warnings.append(f"its own times give a step of {timeline.step:g} s, so that was used")
    else:
        # The table has no times, so they are counted in steps, and have no clock changes ("zoned").
        times = Times(_sample_numbers(lines) * (step or 1), midnight=None, zoned=True, warnings=())
        is_clock_time = False
        timeline = build_timeline(times, values, lines)
    if timeline.step >= _FITBIT_STEP:
        values = _without_fitbit_blanks(values, warnings)
    try:
        spo2 = spo2_per_second([(timeline.seconds, values[timeline.rows])], timeline.step, options)
    except InputError as error:
        raise InputError(f"column {name!r}: {error}") from None
    if not is_clock_time and abs(timeline.first_s) > timeline.step + 1:
        warnings.append(f"time starts at {timeline.first_s:g} s; onsets of events count from there")

    def read_pulse(i: int) -> Floats | None:
        if i == chosen or i not in pulse_columns:
            return None
        chunk = timeline.seconds, numbers(cells[i])[timeline.rows]
        return pulse_per_second([chunk], timeline.step, spo2)

    clock = Clock(times.zone_s, timeline.clock_changes, sidecar.start_s if sidecar else 0.0)
    return Night(
        spo2,
        times.midnight + timedelta(seconds=timeline.first_s) if times.midnight else None,
        format="BIDS" if sidecar else table_format(path),
        channel=name,
        warnings=(*warnings, *timeline.warnings),
        clock_s=timeline.first_s % DAY if is_clock_time else None,
        step_seconds=timeline.step,
        pulse=first_pulse(layout.names, read_pulse),
        clock=None if clock == Clock() else clock,
    )


def _with_names(layout: Layout, names: list[str]) -> Layout:
    """Give a table with no header the column names from its BIDS sidecar."""
    if len(names) != len(layout.names):
        raise InputError(
            f"it has {len(layout.names)} columns, and its JSON file names {len(names)}"
        )
    return replace(layout, names=names, has_header=True)


def _in_percent(values: Floats, cells: list[str], name: str, warnings: list[str]) -> Floats:
    """Return a column's SpO2 in percent, and warn of fractions and of cells that hold text."""
    unread = {cells[row] for row in np.flatnonzero(np.isnan(values))} - {name}  # headers may repeat
    unread = {cell for cell in unread if not is_missing(cell)}
    if unread:
        warnings.append(f"{min(unread)[:20]!r} is not a number, and was read as a dropout")
    if spo2_columns.is_fraction(values):
        values = (100 * values).round(6)
        warnings.append("SpO2 is given as a fraction, and was multiplied by 100")
    return values


def _without_fitbit_blanks(values: Floats, warnings: list[str]) -> Floats:
    """Replace the value 50 with NaN, and warn if it occurs."""
    blank = values == 50
    if blank.any():
        values = np.where(blank, np.nan, values)
        warnings.append(
            f"the value 50 was read as missing in {counted(blank.sum(), 'row')}, since that is "
            "what Fitbit means by it"
        )
    return values


def _check_first_rows(
    layout: Layout, sources: Sequence[TimeSource], n_rows: int, step: float | None
) -> None:
    """Refuse a long table at once if its first times are unusable, or imply too long a time."""
    if sources:
        time_columns = {i for source in sources for i in source.columns}
        lines, cells = layout.cells(time_columns, _TRIAL_ROWS)
        try:
            _, _, timeline = _first_readable(layout, sources, cells, np.zeros(len(lines)), lines)
        except InputError as error:
            raise InputError(f"in the first {len(lines):,} of {n_rows:,} rows, {error}") from None
        step = min(timeline.step, timeline.seconds[-1] / len(lines))  # rows may share a time
    check_length(n_rows * (step or 1), f"; it has {n_rows:,} rows, so {IN_PARTS}")


def _sample_numbers(lines: Ints) -> Floats:
    """Return each row's sample number, counting from 0.

    An empty line is a missing sample, unless one follows every row.
    """
    gaps = np.diff(lines)
    return (lines - lines[0]) / (gaps.min() if len(gaps) else 1)


def _first_readable(
    layout: Layout, sources: Sequence[TimeSource], cells: Cells, values: Floats, lines: Ints
) -> tuple[Times, bool, Timeline]:
    """Return the times from the first usable source, whether they are clock times, and the order.

    If no source is usable, the error of the first is raised.
    """
    refusals = []
    for source in sources:
        try:
            times, is_clock_time = source.read(layout, cells)
            return times, is_clock_time, build_timeline(times, values, lines)
        except InputError as error:
            refusals.append(error)
    raise refusals[0]
