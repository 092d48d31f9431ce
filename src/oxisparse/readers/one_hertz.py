"""Resample a signal of any rate to 1 Hz, without blending dropouts into it.

There are two steps. `medians` reduces each second that has samples to the median of its valid ones,
and `fill` then fills the seconds between the samples of a slow device. Invalid seconds are NaN. The
samples come in chunks, so a long recording is never in memory at its full rate. A signal's `step`
is the seconds between its samples.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from oxisparse.arrays import Floats, Ints
from oxisparse.errors import InputError
from oxisparse.readers.limits import check_step
from oxisparse.readers.options import ReadOptions

# Digitising and resampling leave a true 100% or 50% a little outside the range.
_SLACK = 0.5  # points allowed under the lower limit
_OVERSHOOT = 2.5  # points allowed over 100
_MAX_USUAL_MOVE = 10  # the largest plausible median change from one value to the next
_PROBE_SAMPLES = 2000  # the most raw samples of a chunk that are kept to check plausibility
_PULSE_RANGE = (25, 250)  # valid samples, in beats a minute
_USUAL_PULSE = (35, 180)  # plausible medians of a night

Chunk = tuple[Floats, Floats]  # seconds from the start, in order; and the samples at them


@dataclass(frozen=True, eq=False)
class Medians:
    """The median of each second that has samples. `probe` is a thinned copy of the raw samples."""

    second: Ints
    value: Floats
    probe: Floats


def medians(chunks: Iterable[Chunk], low: float = -np.inf, high: float = np.inf) -> Medians:
    """Compute each second's median of the samples that lie from `low` to `high`.

    A second is NaN unless most of its samples are in that range. Of two middle samples the lower is
    taken, so the result is always a value that was measured.
    """
    parts = []
    for second, samples in _split_at_seconds(chunks):
        kept = np.where((samples >= low) & (samples <= high), samples, np.nan)
        firsts = np.flatnonzero(np.diff(second, prepend=-1))  # each second's first sample
        n_samples = np.diff(firsts, append=len(second))
        n_valid = np.add.reduceat(~np.isnan(kept), firsts, dtype=np.int64)
        # Sort the samples within each second. The first two cases are shortcuts.
        if len(firsts) == len(second):
            ordered = kept
        elif np.ptp(n_samples) == 0:
            ordered = np.sort(kept.reshape(len(firsts), -1)).ravel()  # NaN sorts last
        else:
            ordered = kept[np.lexsort((kept, second))]
        # A second's valid samples now come first, so their median is (n_valid - 1) // 2 places in.
        value = np.where(2 * n_valid > n_samples, ordered[firsts + (n_valid - 1) // 2], np.nan)
        probe = samples[:: 1 + len(samples) // _PROBE_SAMPLES].copy()
        parts.append((second[firsts], value, probe))
    if not parts:
        raise InputError("it has no samples")
    return Medians(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def _split_at_seconds(chunks: Iterable[Chunk]) -> Iterator[tuple[Ints, Floats]]:
    """Yield each sample's second and value, in chunks that never split a second."""
    second, samples = np.empty(0, dtype=np.int64), np.empty(0)
    for times, values in chunks:
        new = np.floor(times + 1e-4).astype(np.int64)  # 2.99999 is 3 with a rounding error
        second, samples = np.r_[second, new], np.r_[samples, values]
        cut = np.searchsorted(second, second[-1]) if len(second) else 0
        if cut:  # the last second is held back, since the next chunk may continue it
            yield second[:cut], samples[:cut]
            second, samples = second[cut:], samples[cut:]
    if len(second):
        yield second, samples


def spo2_per_second(chunks: Iterable[Chunk], step: float, options: ReadOptions) -> Floats:
    """Return SpO2 at 1 Hz, with NaN where it is invalid. Refuse a signal that cannot be SpO2."""
    check_step(step)
    reduced = medians(chunks, options.min_spo2 - _SLACK, 100 + _OVERSHOOT)
    _check_plausible(reduced, options.min_spo2)
    return fill(reduced.second, np.minimum(reduced.value, 100.0), step, options.upsampling)


def pulse_per_second(chunks: Iterable[Chunk], step: float, spo2: Floats) -> Floats | None:
    """Return the pulse rate at 1 Hz where SpO2 is valid, or None if the samples are implausible."""
    reduced = medians(chunks, *_PULSE_RANGE)
    valid = reduced.value[~np.isnan(reduced.value)]
    if len(valid) < 2 or not _USUAL_PULSE[0] <= np.median(valid) <= _USUAL_PULSE[1]:
        return None
    if np.median(np.abs(np.diff(valid))) > _MAX_USUAL_MOVE:
        return None
    pulse = fill(reduced.second, reduced.value, step)
    pulse = np.r_[pulse, np.full(len(spo2), np.nan)][: len(spo2)]  # pad or cut to the same length
    pulse[np.isnan(spo2)] = np.nan
    return None if np.isnan(pulse).all() else pulse


def fill(second: Ints, value: Floats, step: float, upsampling: str = "hold") -> Floats:
    """Return a value for every second, by holding or interpolating between the given ones.

    A value lasts until the next if that comes in time. Otherwise it lasts for one step, and NaN
    follows. The next value is in time if it is at most 1 s late, which is a clock's jitter. It is
    also in time if the waits before and after are just as long, as when a device changes its step.
    """
    usual_wait = max(1, round(step))
    wait = np.diff(second, append=second[-1] + usual_wait)
    steady = (wait == np.roll(wait, 1)) & (wait == np.roll(wait, -1)) & (wait <= 4 * usual_wait)
    in_time = (wait <= usual_wait + 1) | steady
    # For second = [0, 2] and a step of 2: wait = [2, 2], source = [0, 0, 1, 1], age = [0, 1, 0, 1].
    source = np.repeat(np.arange(len(second)), wait)  # each second's most recent value
    age = np.arange(len(source)) - (second - second[0])[source]
    filled = value[source]
    if upsampling == "linear":
        slope = np.nan_to_num(np.diff(value, append=np.nan)) * in_time / wait
        filled = filled + slope[source] * age
    filled[~in_time[source] & (age >= usual_wait)] = np.nan
    return np.r_[np.full(second[0], np.nan), filled]


def _check_plausible(reduced: Medians, min_spo2: float) -> None:
    """Refuse a signal that has no valid values, or that does not behave like SpO2."""
    probe = reduced.probe[np.isfinite(reduced.probe)]
    valid = reduced.value[~np.isnan(reduced.value)]
    summary = f"run from {probe.min():g} to {probe.max():g}" if len(probe) else "are all missing"
    if not len(valid):
        if len(probe) and np.ptp(probe) == 0:
            summary = f"are all {probe[0]:g}; was an oximeter attached?"
        raise InputError(f"no valid SpO2 from {min_spo2:g} to 100: the values {summary}")
    # A device marks a dropout with a few fixed codes; another kind of signal strays everywhere.
    strays = probe[(probe < -5) | (probe > 105)]
    strays_everywhere = len(strays) > 0.1 * len(probe) and len(np.unique(strays.round())) > 8
    jumps = len(valid) > 20 and np.median(np.abs(np.diff(valid))) > _MAX_USUAL_MOVE
    if strays_everywhere or jumps:
        raise InputError(f"it does not behave like SpO2: the values {summary}")
