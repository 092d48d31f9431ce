"""The files of Viatom and Wellue (O2Ring, Checkme): ``.vld``, or a name of 14 digits."""

import struct

import numpy as np

from oxisparse.errors import InputError
from oxisparse.night import Night
from oxisparse.readers.devices.samples import device_night, moment, rows_of, start_in_name
from oxisparse.readers.options import ReadOptions

_HEADER = struct.Struct("<HH5BIH25x")  # version, year, month to second, size, duration
_RECORD_BYTES = {3: 5, 5: 5, 6: 3}  # by version
_STEPS = (1, 2, 4)
_FIRST_YEAR = 2010  # an earlier date comes from a clock that was never set
_UNDER_RANGE_CODE, _UNDER_RANGE_SPO2 = 255, 60  # the devices measure down to 61%


def recognise(head: bytes) -> bool:
    """Whether it starts with a known version, and a date or a size that fits its duration."""
    if len(head) < _HEADER.size:
        return False
    version, *clock, size, duration = _HEADER.unpack_from(head)
    if version not in _RECORD_BYTES:
        return False
    return bool(moment(*clock) or _step(duration, (size - _HEADER.size) // _RECORD_BYTES[version]))


def read(data: bytes, name: str, options: ReadOptions) -> Night:
    """Records of SpO2, pulse, an invalid flag, motion and alarm. Version 6 has no flag or alarm."""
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
    samples = records[:promised, :2].copy()
    if version != 6:
        samples[records[:promised, 2] != 0] = 0
        if (under := samples[:, 0] == _UNDER_RANGE_CODE).any():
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
    """The duration over the records. Both come from the header, so a cut-off file has it too."""
    fitting = [step for step in _STEPS if abs(duration - step * n_records) <= step + duration / 200]
    return fitting[0] if len(fitting) == 1 else None


def _is_doubled(records: np.ndarray, promised: int, step: int | None) -> bool:
    """Whether each record is written twice and counted once, as older models do."""
    changes = np.flatnonzero((records[1:] != records[:-1]).any(axis=1))
    if not (changes % 2).all():
        return False
    if len(records) < promised:  # cut off, so only its many changes between pairs can tell
        return step == 4 and len(changes) > 20
    return len(records) > promised + 1 and (step == 4 or len(records) == 2 * promised)
