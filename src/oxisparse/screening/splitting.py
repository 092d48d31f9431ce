"""Splits a recording that holds several nights into single nights.

A night ends at a long break in the valid signal. A stretch of over 16 hours with no such break is
cut at each noon, or every 24 hours if the recording has no clock time.
"""

from dataclasses import replace
from datetime import date, datetime, timedelta
from itertools import pairwise

import numpy as np

from oxisparse.arrays import runs
from oxisparse.night import Night

_HOUR, _DAY = 3600, 86400
_ALWAYS_ONE_HOURS = 3  # a shorter break never ends a night
_AT_NIGHT_HOURS = 7  # nor does one shorter than this, if it lies between 21:00 and 9:00
LONGEST_NIGHT_SECONDS = 16 * _HOUR


def evening_of(start: datetime) -> date:
    """Return a night's date. A night that begins before noon belongs to the previous day."""
    return (start - timedelta(hours=12)).date()


def ends_night(gap_s: float, clock_s: float | None) -> bool:
    """Return whether a break of `gap_s` seconds, from this time of day, ends a night."""
    # The break lies at night if it ends within 12 hours of the last 21:00 before it.
    at_night = clock_s is not None and (clock_s - 21 * _HOUR) % _DAY + gap_s <= 12 * _HOUR
    return gap_s >= (_AT_NIGHT_HOURS if at_night else _ALWAYS_ONE_HOURS) * _HOUR


def night_spans(night: Night) -> list[tuple[int, int]]:
    """Return the first second of each night in a recording, and the one past its last."""
    valid = night.valid
    starts, ends = runs(valid)
    if not len(starts):
        return [(0, night.recording_seconds)]
    # The time of day at which each run of valid signal ends, and so a break begins.
    clocks = [None if night.clock_s is None else night.clock_s + end for end in ends]
    gap_seconds = starts[1:] - ends[:-1]
    # The runs of valid signal after which a night ends, and the stretches between those breaks.
    breaks = np.flatnonzero(list(map(ends_night, gap_seconds, clocks)))
    stretches = zip(starts[np.r_[0, breaks + 1]], ends[np.r_[breaks, -1]], strict=True)
    spans = []
    for first, past in stretches:
        # The seconds from the stretch's start to the next noon, which is the first cut.
        to_noon = _DAY if night.clock_s is None else (_DAY / 2 - night.clock_s - first) % _DAY
        cuts = range(int(first + to_noon), past, _DAY)
        edges = [first, *cuts, past] if past - first > LONGEST_NIGHT_SECONDS else [first, past]
        spans += [
            (int(start), int(end)) for start, end in pairwise(edges) if valid[start:end].any()
        ]
    return spans if len(spans) > 1 else [(0, night.recording_seconds)]


def split_nights(night: Night) -> list[Night]:
    """Split a recording into its nights. If there are several, they lose their scoring."""
    spans = night_spans(night)
    if len(spans) == 1:
        return [night]
    # The reader's warning about a long break no longer applies.
    warnings = tuple(text for text in night.warnings if not text.startswith("nothing was recorded"))
    return [
        replace(
            night,
            spo2=night.spo2[first:past],
            pulse=None if night.pulse is None else night.pulse[first:past],
            start=night.start and night.start + timedelta(seconds=first),
            clock_s=None if night.clock_s is None else (night.clock_s + first) % _DAY,
            events=None,
            asleep=None,
            clock=None,
            warnings=warnings,
        )
        for first, past in spans
    ]
