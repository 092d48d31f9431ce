"""Counts the scored events that a method finds, by the depth of their dip and by their type."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from oxisparse.arrays import Floats, Ints, runs, span_sums
from oxisparse.night import Events, Kind, Night

_DELAY_SECONDS = 40  # an event's dip is lowest within this time after its end
_EPOCH_SECONDS = 30
_DEPTH_EDGES = (2, 3, 4, 6)  # in points
_GROUPS = (
    *(("depth", name) for name in ("under 2", "2", "3", "4 or 5", "6 or more")),
    *(("type", name) for name in ("apnea", "hypopnea", "untyped", "marked epoch")),
    ("control", "no event"),
)
_FIRST_TYPE, _MARKED_EPOCH, _NO_EVENT = 5, 8, 9  # places in `_GROUPS`


def count_found(detected: Sequence[Events], night: Night) -> Floats | None:
    """Return the number of a night's events in each group, and under it the number that are found.

    An event is found if a detection overlaps it or the 40 s after it. `detected` has the detections
    of each repetition, over which the counts are averaged. As a control, the same is asked of
    stretches of 30 s that lie far from any event. The result is None for a night with no scoring.
    """
    if night.events is None:
        return None
    length = night.recording_seconds
    marked = night.events.paint(1, length) > 0
    epochs = np.arange(0, length - _EPOCH_SECONDS, _EPOCH_SECONDS)
    if night.labelled_seconds is None:
        starts = night.events.start_s.clip(0, length - 1).astype(int)
        ends = np.ceil(night.events.end_s).astype(int)
        types = _FIRST_TYPE + night.events.kind - Kind.APNEA
    else:
        firsts, pasts = runs(marked)
        pieces = [np.arange(*run, _EPOCH_SECONDS) for run in zip(firsts, pasts, strict=True)]
        starts = np.concatenate([epochs[:0], *pieces])
        ends, types = starts + _EPOCH_SECONDS, np.full(len(starts), _MARKED_EPOCH)
    # A control has no event from 60 s before its start to 90 s after it.
    quiet = epochs[span_sums(np.pad(marked, 90), epochs + 30, 150) == 0]
    starts, ends = np.r_[starts, quiet], np.r_[ends, quiet + _EPOCH_SECONDS]
    types = np.r_[types, np.full(len(quiet), _NO_EVENT)]
    lengths = np.minimum(ends + _DELAY_SECONDS, length) - starts
    kept = night.labelled[starts] & (span_sums(~night.valid, starts, lengths) == 0)
    starts, lengths, types = starts[kept], lengths[kept], types[kept]

    hits = [span_sums(each.paint(1, length), starts, lengths) > 0 for each in detected]
    found = np.mean(hits, axis=0)
    is_event = types != _NO_EVENT
    depths = _depths(night.spo2.round(), starts[is_event], lengths[is_event])
    groups = np.r_[types, np.searchsorted(_DEPTH_EDGES, depths, "right")]
    weights = (None, np.r_[found, found[is_event]])
    return np.array([np.bincount(groups, each, len(_GROUPS)) for each in weights], dtype=float)


def found_rows(counts: Sequence[Floats | None]) -> Iterator[dict[str, Any]]:
    """Yield a row for each group of events, from the `count_found` of each night."""
    total = sum((each for each in counts if each is not None), np.zeros((2, len(_GROUPS))))
    for (by, group), events, found in zip(_GROUPS, *total, strict=True):
        if events:
            yield {"by": by, "group": group, "events": int(events), "found_share": found / events}


def _depths(spo2: Floats, starts: Ints, lengths: Ints) -> list[float]:
    """Return the largest fall of SpO2 within each span."""
    spans = (spo2[start : start + length] for start, length in zip(starts, lengths, strict=True))
    return [(np.maximum.accumulate(span) - span).max() for span in spans]
