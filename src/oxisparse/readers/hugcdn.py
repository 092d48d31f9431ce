"""The MATLAB files of HuGCDN2014-OXI: overlapping frames of SpO2, and marked epochs."""

from pathlib import Path

import numpy as np

from oxisparse.arrays import runs
from oxisparse.errors import InputError
from oxisparse.night import Night
from oxisparse.readers.annotations.scoring import UNTYPED, Mark, Scoring
from oxisparse.readers.limits import MAX_TABLE_MB, check_size
from oxisparse.readers.one_hertz import spo2_per_second
from oxisparse.readers.options import ReadOptions

_RATE_HZ = 50
_FRAME_SAMPLES = 5 * 60 * _RATE_HZ
_EPOCH_SECONDS = 30
# Labels run 1 to 11 minutes past the signal on the nights where they fit it.
_MAX_SURPLUS_SECONDS = 15 * 60


def read_hugcdn(path: Path, options: ReadOptions) -> Night:
    """Join the 5-minute frames, of which each adds one minute."""
    frames = [np.ravel(cell) for cell in _variable(path, "SAT") if np.size(cell)]
    if not frames or any(len(f) != _FRAME_SAMPLES or f.dtype.kind not in "fiu" for f in frames):
        raise InputError(f"SAT does not hold 5-minute frames at {_RATE_HZ} Hz")
    samples = np.concatenate([frames[0], *(frame[-60 * _RATE_HZ :] for frame in frames[1:])])
    # The oximeter gave whole points; the recorder's jitter of 0.01 is not signal.
    chunk = np.arange(len(samples)) / _RATE_HZ, samples.astype(float).round()
    spo2 = spo2_per_second([chunk], 1 / _RATE_HZ, options)
    return Night(spo2, format="HuGCDN", channel="SAT", step_seconds=1 / _RATE_HZ)


def read_hugcdn_labels(path: Path, night: Night) -> Scoring:
    """Each run of marked 30-second epochs as an untyped event."""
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
    marks = [Mark(UNTYPED, a * _EPOCH_SECONDS, (b - a) * _EPOCH_SECONDS) for a, b in spans]
    return Scoring(marks, labelled_seconds=labelled_s)


def _variable(path: Path, name: str) -> np.ndarray:
    from scipy.io import loadmat  # slow to import, and rarely needed

    check_size(path, MAX_TABLE_MB)
    try:
        variables = loadmat(path, variable_names=[name])
    except Exception as error:  # scipy raises errors of many types on damage
        raise InputError(f"not a readable MATLAB file ({error})") from None
    if name not in variables:
        raise InputError(f"no variable {name!r}: the only MATLAB files that are read are HuGCDN's")
    return np.ravel(variables[name])
