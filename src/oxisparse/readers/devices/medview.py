"""Read the ``.dat`` files of ChoiceMMed's MedView.

A header of 3 bytes ends with the number of records. Each record has 11 bytes: three that are not
used here, six for its date and time, one for SpO2 and one for the pulse rate.
"""

from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from oxisparse.night import Clock, Night
from oxisparse.readers.devices.samples import device_night, moment, rows_of
from oxisparse.readers.options import ReadOptions
from oxisparse.readers.tables.stamps import Times
from oxisparse.readers.tables.timeline import build_timeline

_HEADER_BYTES = 3
_RECORD_BYTES = 11
_EXAMINED = 5  # the format has no magic number, so this many records must have plausible times


def recognise(head: bytes) -> bool:
    """Return whether the first records have valid times that advance by less than a day."""
    times = _times(rows_of(head[_HEADER_BYTES:], _RECORD_BYTES)[:_EXAMINED])
    return len(times) == _EXAMINED and timedelta(0) < times[-1] - times[0] < timedelta(days=1)


def read(data: bytes, name: str, options: ReadOptions) -> Night:
    """Read the records of a MedView file, up to the first that has no valid date."""
    count = int.from_bytes(data[1:3], "little")
    records = rows_of(data[_HEADER_BYTES:], _RECORD_BYTES)
    times = _times(records)
    warnings = []
    if len(times) < count:
        warnings.append(options.truncated(f"only {len(times)} of its {count} records are intact"))
    elif len(times) > count:
        warnings.append(
            f"it holds {len(times)} records, and its header counts {count}; all were read"
        )
    midnight = datetime.combine(times[0], datetime.min.time())
    seconds = np.array([(time - midnight).total_seconds() for time in times])
    samples = records[: len(times), 9:]  # SpO2 and pulse rate
    record_numbers = np.arange(1, len(times) + 1)
    clock = Times(seconds, midnight, zoned=False, warnings=())
    # Put the records in order of time and undo changes of the clock, as for a table's rows.
    timeline = build_timeline(clock, samples[:, 0].astype(float), record_numbers)
    warnings += [warning.replace("line", "record") for warning in timeline.warnings]
    start = midnight + timedelta(seconds=timeline.first_s)
    night = device_night(
        "MedView", start, samples[timeline.rows], timeline.step, options, warnings, timeline.seconds
    )
    changes = timeline.clock_changes
    return replace(night, clock=Clock(changes=changes)) if changes else night


def _times(records: np.ndarray) -> list[datetime]:
    """Return the time of each record, stopping at the first invalid one."""
    times = []
    for year, *rest in records[:, 3:9].tolist():
        time = moment(2000 + year, *rest)
        if time is None:
            break
        times.append(time)
    return times
