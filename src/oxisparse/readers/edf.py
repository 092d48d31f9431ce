"""Read SpO2 and the pulse rate from an EDF or BDF file. `edf_file` parses the container."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from oxisparse.arrays import Floats
from oxisparse.errors import InputError
from oxisparse.night import Night, clock_seconds
from oxisparse.phrases import counted
from oxisparse.readers.annotations.edf_plus import record_onsets
from oxisparse.readers.channels import (
    first_pulse,
    is_standard_spo2,
    names_pulse,
    normalise_name,
    read_spo2_channel,
)
from oxisparse.readers.edf_file import Channel, EdfFile, open_edf
from oxisparse.readers.folders import only_annotations
from oxisparse.readers.limits import check_length
from oxisparse.readers.one_hertz import Chunk, fill, medians, pulse_per_second, spo2_per_second
from oxisparse.readers.options import ReadOptions
from oxisparse.readers.tables.spo2_columns import is_fraction

_VOLTS = ("v", "mv", "uv", "μv")
_USUAL_SPO2 = (70, 100.5)


def read_edf(path: Path, options: ReadOptions) -> Night:
    """Read the SpO2, the pulse rate and the start time, and warn of missing or surplus records."""
    edf = open_edf(path)
    if edf.n_records == 0:
        raise InputError("the file has a header but no data records")
    if only_annotations([channel.label for channel in edf.channels]):
        raise InputError("no SpO2 channel: it holds only annotations, so give it as --events")
    if not edf.record_seconds > 0:
        raise InputError(f"the header is damaged: a record lasts {edf.record_seconds:g} s")
    check_length(edf.n_records * edf.record_seconds)
    warnings = []
    if edf.promised_records > edf.n_records + 1:
        warnings.append(
            options.truncated(f"it holds {edf.n_records} of {edf.promised_records} records")
        )
    elif edf.promised_records > edf.n_records:
        warnings.append("the last record is cut off, and was left out")
    night = _read_records(edf, options)
    extended = _with_surplus(edf, night, options)
    if extended:
        night = extended
        warnings.append(
            f"it holds {edf.surplus_records} more records than its header says; all were read"
        )
    elif edf.surplus_records > 1:
        warnings.append(
            f"{edf.surplus_records} records past those that the header counts were left out"
        )
    first_onset_s, _ = record_onsets(edf)
    start = clock_s = None
    if edf.start_time:
        clock_s = (clock_seconds(edf.start_time) + first_onset_s) % 86400
        if edf.start_date:
            header_start = datetime.combine(edf.start_date, edf.start_time)
            start = header_start + timedelta(seconds=first_onset_s)
    warnings += night.warnings
    return replace(night, start=start, clock_s=clock_s, format=edf.format, warnings=tuple(warnings))


def _read_records(edf: EdfFile, options: ReadOptions) -> Night:
    """Read SpO2 and the pulse rate from the first `edf.n_records` data records."""
    _, onsets = record_onsets(edf)
    labels = [channel.label for channel in edf.channels]
    night = read_spo2_channel(
        labels, options.channel, lambda i: _read_channel(edf, edf.channels[i], onsets, options)
    )

    def read_pulse(i: int) -> Floats | None:
        channel = edf.channels[i]
        if normalise_name(channel.unit) in _VOLTS or not channel.samples_per_record:
            return None
        step = edf.record_seconds / channel.samples_per_record
        return pulse_per_second(_chunks(edf, channel, onsets), step, night.spo2)

    warnings = night.warnings
    n_gaps = int(np.sum(np.diff(onsets) >= edf.record_seconds + 1))
    if n_gaps:
        warnings = (f"the recording has {counted(n_gaps, 'gap')}, marked as invalid", *warnings)
    return replace(night, pulse=first_pulse(labels, read_pulse), warnings=warnings)


def _with_surplus(edf: EdfFile, night: Night, options: ReadOptions) -> Night | None:
    """Read the night again, including the records beyond the header's count.

    Return None unless those records continue the SpO2 of `night`: they must be mostly valid, at a
    similar level, and smooth.
    """
    if not edf.surplus_records:
        return None
    n_records = edf.n_records + edf.surplus_records
    try:
        check_length(n_records * edf.record_seconds)
        extended = _read_records(replace(edf, n_records=n_records), options)
    except InputError:
        return None
    added = extended.spo2[night.recording_seconds :]
    valid = added[~np.isnan(added)]
    # Over half of the added seconds, and over 10, are valid. Their median is within 10 points of
    # the night's, and their median change from second to second is under 1.5 points.
    continues = (
        len(valid) > max(10, len(added) / 2)
        and abs(np.median(valid) - np.nanmedian(night.spo2)) < 10
        and np.median(np.abs(np.diff(valid))) < 1.5
    )
    return extended if continues else None


def _read_channel(edf: EdfFile, channel: Channel, onsets: Floats, options: ReadOptions) -> Night:
    """Read one channel as SpO2, with NaN in gaps and where SHHS's status channel rejects it."""
    if not channel.samples_per_record:
        raise InputError("it has no samples")
    step = edf.record_seconds / channel.samples_per_record
    has_wrong_unit = normalise_name(channel.unit) in _VOLTS or names_pulse(channel.unit)
    warnings = []
    if has_wrong_unit and not options.channel:
        warnings.append(_excuse_unit(channel, _chunks(edf, channel, onsets)))
    chunks = _chunks(edf, channel, onsets)
    if _holds_fractions(_chunks(edf, channel, onsets)):
        chunks = ((times, 100 * values) for times, values in chunks)
        warnings.append("SpO2 is given as a fraction, and was multiplied by 100")
    spo2 = spo2_per_second(chunks, step, options)
    if edf.format.endswith("+D"):
        # A discontinuous file gives exact onsets, so even a gap of 1 s is real and not jitter.
        second = np.arange(len(spo2))
        latest_record = np.searchsorted(onsets, second + 1 - 1e-4) - 1  # begun by the second's end
        record_ends = onsets[latest_record] + edf.record_seconds
        spo2[record_ends <= second + 1e-4] = np.nan  # no record reaches into this second
    # SHHS has the oximeter's status in a channel "OX stat", some of whose codes reject a second.
    for status in edf.channels:
        if normalise_name(status.label) == "oxstat" and status.samples_per_record:
            with suppress(InputError):  # a status channel with no usable scale is ignored
                per_second = medians(_chunks(edf, status, onsets))
                status_step = edf.record_seconds / status.samples_per_record
                codes = fill(per_second.second, per_second.value, status_step)
                rejected = np.isin(codes[: len(spo2)].round(), options.rejected_status)
                spo2[np.flatnonzero(rejected)] = np.nan
    return Night(spo2, step_seconds=step, warnings=tuple(warnings))


def _excuse_unit(channel: Channel, chunks: Iterator[Chunk]) -> str:
    """Return a warning if a channel is SpO2 in spite of its unit, and otherwise refuse it.

    Some converters give every channel the unit of an EEG.
    """
    if is_standard_spo2(channel.label) and not names_pulse(channel.unit):
        values = medians(chunks).value
        if ((values >= _USUAL_SPO2[0]) & (values <= _USUAL_SPO2[1])).mean() > 0.5:
            return f"its unit is {channel.unit}, but its values are SpO2, and were read as percent"
    raise InputError(f"its unit is {channel.unit}, so it does not hold SpO2")


def _holds_fractions(chunks: Iterator[Chunk]) -> bool:
    """Return whether the values are fractions, and stop reading as soon as they cannot be."""
    probes = []
    for _, values in chunks:
        if (values > _USUAL_SPO2[0]).mean() > 0.1:
            return False
        probes.append(values[:: 1 + len(values) // 2000])
    return is_fraction(np.concatenate(probes))


def _chunks(edf: EdfFile, channel: Channel, onsets: Floats) -> Iterator[Chunk]:
    """Yield the times and the values of a channel's samples, one block of records at a time."""
    n_samples = channel.samples_per_record
    offsets = np.arange(n_samples) * edf.record_seconds / n_samples
    done = 0
    for block in edf.physical_records(channel):
        # A sample's time is its record's onset plus its offset, in an array of (records, samples).
        yield (onsets[done : done + len(block), None] + offsets).ravel(), block.ravel()
        done += len(block)
