"""SpO2 from an EDF or BDF file."""

import re
from collections.abc import Callable
from datetime import datetime
from pathlib import Path

import numpy as np

from oxisparse.arrays import Floats
from oxisparse.errors import InputError
from oxisparse.night import Night
from oxisparse.readers.edf_file import Channel, EdfFile, open_edf
from oxisparse.readers.one_hertz import mask_invalid, median_per_second
from oxisparse.readers.options import ReadOptions


def read_edf(path: Path, options: ReadOptions) -> Night:
    """Read the SpO2 channel, and SHHS's status channel where there is one."""
    edf = open_edf(path)
    if edf.format.endswith("+D"):
        raise InputError(f"{path}: discontinuous recordings ({edf.format}) are not supported")
    if edf.n_records == 0 or not edf.record_seconds > 0:
        raise InputError(f"{path}: the file has a header but no data records")
    warnings = []
    if edf.promised_records > edf.n_records + 1:
        warnings.append(f"truncated: it holds {edf.n_records} of {edf.promised_records} records")
        if not options.allow_truncated:
            raise InputError(f"{path}: {warnings[0]}")
    channel = _spo2_channel(edf, options.channel)
    spo2 = _per_second(edf, channel, lambda samples: mask_invalid(samples, options.min_spo2))
    for status in edf.channels:
        if status.label.lower() == "ox stat":
            spo2[np.isin(_per_second(edf, status, np.round), options.rejected_status)] = np.nan
    start = None
    if edf.start_date and edf.start_time:
        start = datetime.combine(edf.start_date, edf.start_time)
    return Night(spo2, start, format=edf.format, channel=channel.label, warnings=tuple(warnings))


def _spo2_channel(edf: EdfFile, wanted: str | None) -> Channel:
    pattern = re.escape(wanted) if wanted else r"s[ap][o0]2|osat"
    for channel in edf.channels:
        if re.fullmatch(pattern, channel.label, re.IGNORECASE):
            return channel
    labels = ", ".join(channel.label for channel in edf.channels)
    raise InputError(f"{edf.path}: no {wanted or 'SpO2'} channel among: {labels}")


def _per_second(edf: EdfFile, channel: Channel, clean: Callable[[Floats], Floats]) -> Floats:
    samples = np.concatenate([clean(block).ravel() for block in edf.physical_records(channel)])
    second = np.arange(len(samples)) * edf.record_seconds // channel.samples_per_record
    return median_per_second(second.astype(int), samples, int(second[-1]) + 1)
