"""Turn a scoring's sleep stages into the seconds that a night was asleep."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from oxisparse.arrays import Floats
from oxisparse.night import Events, Night

_EPOCH_SECONDS = 30
_SLEEP, _WAKE = 2, 1  # the states of a second; 0 is a second that no stage covers


class Stage(NamedTuple):
    """A stretch of sleep or wake. One that has no duration lasts until the next begins.

    `is_overlay` is set for a mark, such as a movement, that does not end the stage under it.
    """

    start_s: float
    duration_s: float
    is_sleep: bool
    is_overlay: bool


def with_sleep(night: Night, stages: Sequence[Stage], warnings: list[str]) -> Night:
    """Return the night with its seconds asleep, and append to `warnings`.

    Where stages overlap, the one that begins later holds. Marks of wake alone count only if they
    cover most of a night that has no stages yet.
    """
    if not stages:
        return night
    # Of two stages with one start, sleep is painted last.
    ordered = sorted(stages, key=lambda each: (not each.is_overlay, each.start_s, each.is_sleep))
    starts, durations, is_sleep, is_overlay = np.array(ordered, dtype=float).T
    is_open = ~(durations > 0)
    if is_open.any():
        if not is_sleep.any():  # such as a single note "awake"
            durations[is_open] = 0
        else:
            until_next = _until_next(starts, starts[is_overlay == 0], night.recording_seconds)
            durations[is_open] = until_next[is_open]
            warnings.append("sleep stages with no duration were taken to last until the next")
    # Rounding keeps a second from being claimed by both of two stages that meet within it.
    spans = Events(starts.round(), (starts + durations).round(), is_sleep.astype(np.int64))
    state = spans.paint(np.where(is_sleep, _SLEEP, _WAKE), night.recording_seconds)
    asleep = state == _SLEEP
    if not is_sleep.any() and (night.asleep is not None or (state == _WAKE).mean() <= 0.5):
        return night

    claimed = Events.of(spans.start_s[is_sleep > 0], spans.end_s[is_sleep > 0])
    overruled = int(((claimed.paint(1, night.recording_seconds) > 0) & ~asleep).sum())
    if overruled >= _EPOCH_SECONDS:
        warnings.append(
            f"{overruled} s are scored as both sleep and wake; the stage that begins later was used"
        )
    if not asleep.any():
        warnings.append("the sleep stages give no sleep within the recording")
    staged_share = (state > 0).mean()
    if not is_sleep.all() and staged_share < 0.75:
        warnings.append(f"sleep stages cover only {staged_share:.0%} of the recording")
    return replace(night, asleep=asleep)


def _until_next(starts: Floats, stage_starts: Floats, night_seconds: int) -> Floats:
    """Return the time from each start to that of the next stage, or to the end of the night.

    If most stages follow one another at one interval, they are epochs, and none lasts longer.
    """
    edges = np.unique(stage_starts)
    following = np.r_[edges, night_seconds][np.searchsorted(edges, starts, "right")]
    intervals = np.diff(edges).round()
    longest = np.inf
    if len(intervals) > 2 and (intervals == np.median(intervals)).mean() > 0.9:
        longest = np.median(intervals)
    return np.clip(following - starts, 0, longest)
