"""The MATLAB files of HuGCDN2014-OXI: overlapping frames of SpO2, and marked epochs."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import scipy.io

from oxisparse.arrays import runs
from oxisparse.errors import InputError
from oxisparse.night import Events, Night
from oxisparse.readers.one_hertz import mask_invalid, median_per_second
from oxisparse.readers.options import ReadOptions

_RATE_HZ = 50
_FRAME_SAMPLES = 5 * 60 * _RATE_HZ
_EPOCH_SECONDS = 30
# Labels run 1 to 11 minutes past the signal on the nights where they fit it.
_MAX_SURPLUS_SECONDS = 15 * 60


def read_hugcdn(path: Path, options: ReadOptions) -> Night:
    """Join the 5-minute frames, of which each adds one minute."""
    frames = [np.ravel(cell) for cell in _variable(path, "SAT") if np.size(cell)]
    if not frames or any(len(frame) != _FRAME_SAMPLES for frame in frames):
        raise InputError(f"{path}: SAT does not hold 5-minute frames at {_RATE_HZ} Hz")
    samples = np.concatenate([frames[0], *(frame[-60 * _RATE_HZ :] for frame in frames[1:])])
    # The oximeter gave whole points; the recorder's jitter of 0.01 is not signal.
    samples = mask_invalid(np.round(samples.astype(float)), options.min_spo2)
    second = np.arange(len(samples)) // _RATE_HZ
    spo2 = median_per_second(second, samples, len(samples) // _RATE_HZ)
    return Night(spo2, format="HuGCDN", channel="SAT")


def add_hugcdn_labels(night: Night, path: Path) -> Night:
    """The night with each run of marked 30-second epochs as an untyped event."""
    marked = _variable(path, "salida_man") > 0
    surplus_s = len(marked) * _EPOCH_SECONDS - night.recording_seconds
    if not -_EPOCH_SECONDS < surplus_s <= _MAX_SURPLUS_SECONDS:
        raise InputError(
            f"{path}: {len(marked) * _EPOCH_SECONDS // 60} minutes of labels for "
            f"{night.recording_seconds // 60} minutes of signal, so they cannot be aligned"
        )
    first, past = runs(marked[: night.recording_seconds // _EPOCH_SECONDS])
    return replace(night, events=Events.of(first * _EPOCH_SECONDS, past * _EPOCH_SECONDS))


def _variable(path: Path, name: str) -> np.ndarray:
    try:
        variables = scipy.io.loadmat(path, variable_names=[name])
    except Exception as error:  # scipy raises errors of many types on damage
        raise InputError(f"{path}: not a readable MATLAB file ({error})") from None
    if name not in variables:
        raise InputError(f"{path}: no variable {name!r}, so it is not a HuGCDN file")
    return np.ravel(variables[name])
