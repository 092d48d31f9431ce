"""Turn the records of a device's file into a night. All device readers share these functions."""

import re
from collections.abc import Sequence
from datetime import datetime

import numpy as np

from oxisparse.arrays import Floats
from oxisparse.night import Night, clock_seconds
from oxisparse.readers.limits import check_length
from oxisparse.readers.one_hertz import pulse_per_second, spo2_per_second
from oxisparse.readers.options import ReadOptions

# A date and a time, such as "20210306231004" or "2021-03-06 23.10.04".
_STAMP = re.compile(r"(?<!\d)(\d{4})-?(\d\d)-?(\d\d)[ _T-]?(\d\d)\D?(\d\d)\D?(\d\d)(?!\d)")
_NO_START = "its start is unknown: it holds no date, and its name has none as YYYYMMDDhhmmss"


def moment(*parts: int) -> datetime | None:
    """Build a datetime from year to second. Return None if it is invalid or implausible."""
    try:
        time = datetime(*map(int, parts))  # type: ignore[arg-type]
    except (OverflowError, ValueError):
        return None
    return time if 1980 <= time.year < 2200 else None


def start_in_name(name: str) -> datetime | None:
    """Return the time that a file's name gives as YYYYMMDDhhmmss, or None."""
    match = _STAMP.search(name)
    return moment(*map(int, match.groups())) if match else None


def rows_of(data: bytes, width: int) -> np.ndarray:
    """Split bytes into rows of `width`, one per record, and drop an incomplete last record."""
    return np.frombuffer(data, np.uint8, len(data) // width * width).reshape(-1, width)


def device_night(
    format_name: str,
    start: datetime | None,
    samples: np.ndarray,
    step: float,
    options: ReadOptions,
    warnings: Sequence[str],
    seconds: Floats | None = None,
) -> Night:
    """Build a night from rows of SpO2 and pulse rate. An SpO2 over 100 means no reading.

    The rows are `step` seconds apart, unless `seconds` gives the time of each.
    """
    seconds = step * np.arange(len(samples), dtype=float) if seconds is None else seconds
    check_length(seconds.max(initial=0))
    raw_spo2, raw_pulse = np.where(samples[:, :1] > 100, 0.0, samples).T
    spo2 = spo2_per_second([(seconds, raw_spo2)], step, options)
    return Night(
        spo2,
        start,
        format=format_name,
        channel="SpO2",
        warnings=tuple(warnings) if start else (*warnings, _NO_START),
        clock_s=clock_seconds(start.time()) if start else None,
        step_seconds=float(step),
        pulse=pulse_per_second([(seconds, raw_pulse)], step, spo2),
    )
