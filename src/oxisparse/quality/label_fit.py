"""Checks whether the dips in SpO2 follow the scored events, as they do if both share a clock.

The marked seconds are correlated with the fall of SpO2 at every lag. A dip follows its event by
about half a minute, so the correlation should have its peak there. A clear peak elsewhere means
that the events are shifted. docs/cohorts.md gives the measured accuracy.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from oxisparse.arrays import Bools, Floats
from oxisparse.night import Night

FITS, SHIFTED, UNCLEAR = "fits", "shifted", "unclear"
AROUND_END_S = np.arange(-60, 91, 5)  # the times after an event's end at which SpO2 is averaged

_SMOOTHING_SECONDS = 20  # changes that are slower than this Gaussian are removed from both signals
_FULL_FALL = 2  # points; a deeper fall counts little more, so that no single dip decides
# The usual lag, and how far from it a peak still fits. A marked epoch often holds its own dip.
_EVENT_LAG, _EVENT_SLACK = 26, 45
_EPOCH_LAG, _EPOCH_SLACK = 5, 150
_PEAK_SECONDS = 300  # events recur, so the lags this near to a peak are a part of it
_CLEAR_RATIO = 1.5  # a clear peak is this many times as high as any other
_BETTER_RATIO = 1.25  # and a shift must fit this many times as well as no shift
_FEWEST_TO_FIT, _FEWEST_TO_REJECT = 5, 15  # events
_HOUR, _QUARTER_HOUR, _ACCURACY_SECONDS = 3600, 900, 10


@dataclass(frozen=True)
class LabelFit:
    """How well a night's events line up with its SpO2.

    Attributes
    ----------
    outcome
        `FITS`, `SHIFTED` or `UNCLEAR`. It is None for a night that was not scored.
    offset_s
        For shifted events, the ``events_offset`` with which they would fit.
    is_partial
        Whether only a part of the night is shifted, by one hour.
    """

    outcome: str | None
    offset_s: float | None = None
    is_partial: bool = False

    @classmethod
    def of(cls, night: Night, stated_offset: float = 0.0) -> Self:
        """Check a night, whose events have already been moved by `stated_offset` seconds."""
        if night.events is None:
            return cls(None)
        if len(night.events) < _FEWEST_TO_FIT or not night.valid.any():
            return cls(UNCLEAR)
        is_epochs = night.labelled_seconds is not None
        lag, slack = (_EPOCH_LAG, _EPOCH_SLACK) if is_epochs else (_EVENT_LAG, _EVENT_SLACK)
        lags, correlation = _correlation(night)
        offsets = lags - lag

        def near(offset: float, seconds: float) -> Bools:
            return np.abs(offsets - offset) <= seconds

        def highest(among: Bools) -> float:
            return float(correlation[among].max(initial=1e-9))

        best, peak = offsets[correlation.argmax()], correlation.max()
        can_reject = len(night.events) >= _FEWEST_TO_REJECT
        others = ~near(best, _PEAK_SECONDS)
        # If a clock changed in only one of the files, there are two peaks that lie an hour apart.
        for partner in (best - _HOUR, best + _HOUR):
            rest = highest(others & ~near(partner, _PEAK_SECONDS))
            if can_reject and highest(near(partner, _ACCURACY_SECONDS)) >= _CLEAR_RATIO * rest:
                return cls(SHIFTED, stated_offset + _rounded(max(best, partner, key=abs)), True)
        if peak < _CLEAR_RATIO * highest(others):
            return cls(UNCLEAR)
        if abs(best) <= slack:
            return cls(FITS)
        if can_reject and peak >= _BETTER_RATIO * highest(near(0, _ACCURACY_SECONDS)):
            return cls(SHIFTED, stated_offset + _rounded(best))
        return cls(UNCLEAR)

    @property
    def doubt(self) -> str | None:
        """A clause that names the offset of shifted events, and None for any other outcome."""
        if self.offset_s is None:
            return None
        if self.is_partial:
            return (
                "its events are shifted by an hour in a part of the night, where they fit the dips "
                f"in SpO2 at an offset of {self.offset_s:+.0f} s. If the clocks changed that "
                "night, give the events in seconds from the start, or with their time zone"
            )
        return (
            "its events do not line up with the dips in SpO2, and fit clearly better at an offset "
            f"of {self.offset_s:+.0f} s. Check the start times of both files; if the offset is "
            f"right, give {self.offset_s:.0f} as events_offset"
        )


def mean_around_events(night: Night) -> Floats | None:
    """Return the mean SpO2 at `AROUND_END_S` after the events' ends, less the mean of those values.

    The result is None if no event has a valid signal all around it.
    """
    if night.events is None:
        return None
    seconds = night.events.end_s.round().astype(int)[:, None] + AROUND_END_S
    seconds = seconds[(seconds[:, 0] >= 0) & (seconds[:, -1] < night.recording_seconds)]
    values = night.spo2[seconds]  # (events, times)
    values = values[~np.isnan(values).any(axis=1)]
    return values.mean(axis=0) - values.mean() if len(values) else None


def _correlation(night: Night) -> tuple[Floats, Floats]:
    """Return every lag in seconds, and how well the falls of SpO2 follow the events at that lag."""
    assert night.events is not None
    length, valid = night.recording_seconds, night.valid
    spo2 = np.interp(np.arange(length), np.flatnonzero(valid), night.spo2[valid])
    falls = np.tanh(-_quick_changes(spo2) / _FULL_FALL) * valid
    marked = _quick_changes(night.events.paint(1, length))
    size = 1 << (2 * length).bit_length()  # padding keeps the correlation from wrapping around
    correlation = np.fft.irfft(np.fft.rfft(falls, size) * np.fft.rfft(marked, size).conj())
    return np.fft.fftfreq(size, 1 / size).astype(float), correlation


def _quick_changes(signal: Floats) -> Floats:
    """Return a signal less its Gaussian mean."""
    reach = 4 * _SMOOTHING_SECONDS
    weights = np.exp(-0.5 * (np.arange(-reach, reach + 1) / _SMOOTHING_SECONDS) ** 2)
    return signal - np.convolve(np.pad(signal, reach, "edge"), weights / weights.sum(), "valid")


def _rounded(offset: float) -> float:
    """Round an offset to a quarter of an hour if it is as near as we can measure, or to 5 s."""
    quarters = _QUARTER_HOUR * round(offset / _QUARTER_HOUR)
    return float(quarters if abs(offset - quarters) <= _ACCURACY_SECONDS else 5 * round(offset / 5))
