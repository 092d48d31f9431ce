"""Read the files of Viatom and Wellue oximeters, such as the O2Ring and the Checkme.

A file's name ends in ``.vld`` or has 14 digits. A header of 40 bytes gives the version, the start
time, the file's size and the duration, from which the step is inferred. Each record holds SpO2,
pulse rate, an invalid flag, motion and an alarm. Version 6 has no flag and no alarm.
"""

import struct

import numpy as np

from oxisparse.errors import InputError
from oxisparse.night import Night
from oxisparse.readers.devices.samples import device_night, moment, rows_of, start_in_name
from oxisparse.readers.options import ReadOptions

_HEADER = struct.Struct("<HH5BIH25x")  # version, year, month to second, size, duration
_RECORD_BYTES = {3: 5, 5: 5, 6: 3}  # by version
_STEPS = (1, 2, 4)  # the possible seconds between records
_FIRST_YEAR = 2010  # an earlier date comes from a clock that was never set
_UNDER_RANGE_CODE = 255  # marks an SpO2 under 61%, the lowest that the devices measure
_UNDER_RANGE_SPO2 = 60


def recognise(head: bytes) -> bool:
    """Return whether a header has a known version, and a valid date or a size that fits a step."""
    if len(head) < _HEADER.size:
        return False
    version, *clock, size, duration = _HEADER.unpack_from(head)
    if version not in _RECORD_BYTES:
        return False
    return bool(moment(*clock) or _step(duration, (size - _HEADER.size) // _RECORD_BYTES[version]))


def read(data: bytes, name: str, options: ReadOptions) -> Night:
    """Read a Viatom file. If its clock was never set, the start is taken from the file's name."""
    version, *clock, size, duration = _HEADER.unpack_from(data)
    records = rows_of(data[_HEADER.size :], _RECORD_BYTES[version])
    promised = (size - _HEADER.size) // _RECORD_BYTES[version]
    step = _step(duration, promised)
    if _is_doubled(records, promised, step):
        records = records[::2]
    if not step or len(records) > promised + 1:
        raise InputError(
            f"this Viatom file is inconsistent: its header gives {duration} s and {size} bytes, "
            f"and it has {len(data)}, so its step is unknown; export it as CSV from the app"
        )
    warnings = []
    if len(records) < promised:
        warnings.append(options.truncated(f"it holds {len(records)} of {promised} records"))
    samples = records[:promised, :2].copy()  # SpO2 and pulse rate
    if version != 6:
        is_invalid = records[:promised, 2] != 0
        samples[is_invalid] = 0
        under = samples[:, 0] == _UNDER_RANGE_CODE
        if under.any():
            samples[under, 0] = _UNDER_RANGE_SPO2
            warnings.append(
                f"SpO2 was under the range of the device for {step * under.sum()} s; that time was "
                f"read as {_UNDER_RANGE_SPO2}%, and the true values may be lower"
            )
    start = moment(*clock)
    if not start or start.year < _FIRST_YEAR:
        start = start_in_name(name) or start
    return device_night("Viatom", start, samples, step, options, warnings)


def _step(duration: int, n_records: int) -> int | None:
    """Return the seconds between records, or None unless exactly one known step fits.

    Both arguments come from the header, so this also works for a file that is cut off.
    """
    # The duration may be off by one step, plus 0.5%.
    fitting = [step for step in _STEPS if abs(duration - step * n_records) <= step + duration / 200]
    return fitting[0] if len(fitting) == 1 else None


def _is_doubled(records: np.ndarray, promised: int, step: int | None) -> bool:
    """Return whether each record is written twice but counted once, as on older models."""
    # Each i at which record i + 1 differs from record i. In a, a, b, b, c, c they are all odd.
    changes = np.flatnonzero((records[1:] != records[:-1]).any(axis=1))
    if not (changes % 2).all():  # the two records of some pair differ
        return False
    if len(records) <= promised + 1:  # it may be cut off, so its length proves nothing
        return step == 4 and len(changes) > 20
    return step == 4 or len(records) == 2 * promised
