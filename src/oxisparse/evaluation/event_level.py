"""Matches the detected events with the scored ones, one to one."""

from collections.abc import Sequence

import numpy as np

from oxisparse.arrays import Floats
from oxisparse.night import Events, Night

# A dip matches a scored event if its lowest point lies within these times of the event's end.
_BEFORE_END_SECONDS = 15
_AFTER_END_SECONDS = 40

EventCounts = tuple[float, float, float]  # matched, detected, scored: means over the repetitions


def count_matches(lowest_s: Floats, ends_s: Floats) -> int:
    """Count the one-to-one pairs of a dip's lowest point with the end of a nearby event.

    The tolerance is the same for all events, so taking the earliest free dip gives the most pairs.
    """
    dips = np.sort(lowest_s)
    free = 0  # the first dip that can still be paired
    matched = 0
    for end in np.sort(ends_s):
        free = max(free, int(np.searchsorted(dips, end - _BEFORE_END_SECONDS)))
        if free < len(dips) and dips[free] <= end + _AFTER_END_SECONDS:
            free += 1
            matched += 1
    return matched


def match_events(detected: Sequence[Events], night: Night) -> EventCounts:
    """Count a night's matched, detected and scored events, averaged over the repetitions.

    `detected` holds the dips that each repetition (one training of the method) found. All three
    counts are zero for a night that has no times of single events, as when it has labelled epochs.
    """
    if night.events is None or night.labelled_seconds is not None:
        return 0, 0, 0
    spo2 = np.nan_to_num(night.spo2.round(), nan=np.inf)  # an invalid second is never the lowest
    matched = []
    for each in detected:
        spans = np.column_stack([each.start_s, each.end_s]).astype(int)
        lowest = [start + np.argmin(spo2[start : end + 1]) for start, end in spans]
        matched.append(count_matches(np.array(lowest, dtype=float), night.events.end_s))
    n_detected = float(np.mean([len(each) for each in detected]))
    return float(np.mean(matched)), n_detected, len(night.events)
