"""Read the MATLAB files of the HuGCDN2014-OXI cohort.

A night has one file each for SpO2, beat intervals and labels. The signals are stored as overlapping
5-minute frames, each of which starts one minute after the last. The labels mark 30-second epochs,
and not single events.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np

from oxisparse.arrays import Floats, runs
from oxisparse.errors import InputError
from oxisparse.night import Night
from oxisparse.readers.annotations.scoring import UNTYPED, Mark, Scoring
from oxisparse.readers.limits import MAX_TABLE_MB, check_size
from oxisparse.readers.one_hertz import pulse_per_second, spo2_per_second
from oxisparse.readers.options import ReadOptions

_RATE_HZ = 50
_FRAME_SAMPLES = 5 * 60 * _RATE_HZ
_EPOCH_SECONDS = 30
_PULSE_SECONDS = 8
# On the nights whose labels align with the signal, they run 1 to 11 minutes past its end.
_MAX_SURPLUS_SECONDS = 15 * 60


def read_hugcdn(path: Path, options: ReadOptions) -> Night:
    """Join the frames of SpO2 into a night, and add the pulse if the ``RR`` folder has it."""
    frames = [np.ravel(cell) for cell in _variable(path, "SAT") if np.size(cell)]
    if not frames or any(
        len(each) != _FRAME_SAMPLES or each.dtype.kind not in "fiu" for each in frames
    ):
        raise InputError(f"SAT does not hold 5-minute frames at {_RATE_HZ} Hz")
    # Take all of the first frame, and then the last minute of each other, which is all that is new.
    samples = np.concatenate([frames[0], *(frame[-60 * _RATE_HZ :] for frame in frames[1:])])
    # The oximeter gave whole points; the recorder's jitter of 0.01 is not signal.
    chunk = np.arange(len(samples)) / _RATE_HZ, samples.astype(float).round()
    spo2 = spo2_per_second([chunk], 1 / _RATE_HZ, options)
    night = Night(spo2, format="HuGCDN", channel="SAT", step_seconds=1 / _RATE_HZ)
    beats = path.absolute().parents[1] / "RR" / path.name
    if not beats.is_file():
        return night
    try:
        return replace(night, pulse=_pulse(beats, spo2))
    except InputError as error:
        return replace(night, warnings=(f"its pulse was left out: RR/{path.name}: {error}",))


def _pulse(path: Path, spo2: Floats) -> Floats | None:
    """Compute the pulse rate from a file of beat intervals, as an oximeter would show it.

    That is the mean rate of the last 8 s, in whole beats a minute. Each frame lists its intervals
    in milliseconds from its start, and was filtered separately.
    """
    frames = [np.ravel(cell) for cell in _variable(path, "RR_notch_abs_pr_ada") if np.size(cell)]
    n_seconds = 60 * (len(frames) + 4)  # the first frame has 5 minutes, and each other adds 1
    if n_seconds != len(spo2) or any(each.dtype.kind not in "fiu" for each in frames):
        raise InputError("its frames are not those of SAT")
    seconds = np.arange(300) + 0.5  # the middle of each second of a frame
    rates: list[Floats] = []
    for intervals in frames:
        # Each beat has a time in seconds and a rate a minute. Interpolate the rate at each second.
        rate = np.interp(seconds, np.cumsum(intervals) / 1000, 60000 / np.maximum(intervals, 1))
        rates.append(rate[-60:] if rates else rate)
    # Average each second with the 7 before it, repeating the first value at the start.
    padded = np.pad(np.concatenate(rates), (_PULSE_SECONDS - 1, 0), "edge")
    shown = np.convolve(padded, np.full(_PULSE_SECONDS, 1 / _PULSE_SECONDS), "valid").round()
    return pulse_per_second([(np.arange(len(shown), dtype=float), shown)], 1, spo2)


def read_hugcdn_labels(path: Path, night: Night) -> Scoring:
    """Read the labels, and turn each run of marked 30-second epochs into one event of no type."""
    labels = _variable(path, "salida_man")
    if labels.dtype.kind not in "fiub":
        raise InputError("salida_man does not hold numbers")
    labelled_s = len(labels) * _EPOCH_SECONDS
    if not -_EPOCH_SECONDS < labelled_s - night.recording_seconds <= _MAX_SURPLUS_SECONDS:
        raise InputError(
            f"{labelled_s // 60} minutes of labels for {night.recording_seconds // 60} minutes "
            "of signal, so they cannot be aligned"
        )
    spans = zip(*runs(labels[: night.recording_seconds // _EPOCH_SECONDS] > 0), strict=True)
    marks = [
        Mark(UNTYPED, first * _EPOCH_SECONDS, (stop - first) * _EPOCH_SECONDS)
        for first, stop in spans
    ]
    return Scoring(marks, labelled_seconds=labelled_s)


def _variable(path: Path, name: str) -> np.ndarray:
    """Load one variable from a MATLAB file, as a flat array."""
    from scipy.io import loadmat  # slow to import, and rarely needed

    check_size(path, MAX_TABLE_MB)
    try:
        variables = loadmat(path, variable_names=[name])
    except Exception as error:  # scipy raises errors of many types on damage
        raise InputError(f"not a readable MATLAB file ({error})") from None
    if name not in variables:
        raise InputError(f"no variable {name!r}: the only MATLAB files that are read are HuGCDN's")
    return np.ravel(variables[name])
