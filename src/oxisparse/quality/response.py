"""Measures how fast an oximeter responds, from its signal and whatever its file says.

A device may repeat each sample for many rows, interpolate between distant samples, or average over
a long time. All three flatten short dips. docs/signal-quality.md describes the tests.
"""

from typing import NamedTuple

import numpy as np

from oxisparse.arrays import Floats, Ints, swings

_TRUE_STEPS = (6, 60)  # the shortest and the longest step that repeated samples are tested for
_CHANGES_IN_A_BLOCK = 30  # a clock may drift, so the changes are tested in blocks
_ON_THE_GRID = 0.9  # real nights stay under 0.3

_SHORTEST_HOLD = 8  # seconds; a fiftieth of the holds of a real night last 4 s or less
_ENOUGH_JUMPS = 5

_RISE_SECONDS = 4
_DEEP = 4  # points; a smaller recovery is shallow
_ENOUGH_DIPS = 8
# Flattened dips leave shallow swings behind. The more of them a night has, the less slow its
# recoveries have to be. Each row is a time of recovery, the dips, and the shallow swings an hour
# that together show a slow oximeter.
_SLOW = ((16, _ENOUGH_DIPS, 0), (11, 20, 4.5), (9, _ENOUGH_DIPS, 10))
_SUSPECT_SECONDS, _, _SHALLOW_AN_HOUR = _SLOW[-1]
_QUICK_TURN_SECONDS, _QUICK_TURN_SHARE = 8, 0.25


class Response(NamedTuple):
    """How fast SpO2 recovers in a night.

    `seconds` is the time that a typical recovery would take at its fastest rate. It is None for a
    night with too few dips, or with held values.
    """

    seconds: float | None = None
    is_slow: bool = False


def true_step(spo2: Floats) -> int | None:
    """Return the seconds for which each sample is repeated, if it is 6 to 60, and otherwise None.

    With a step of p seconds, all changes of the value share one phase in a cycle of p seconds.
    """
    changes = np.flatnonzero(np.abs(np.diff(spo2)) > 0)
    if not _shows_sampling(spo2, changes):
        return None
    intervals = np.diff(changes)
    shortest = int(np.percentile(intervals, 2))
    blocks = np.array_split(changes, len(changes) // _CHANGES_IN_A_BLOCK)
    for step in range(max(shortest, _TRUE_STEPS[0]), min(shortest + 1, _TRUE_STEPS[1]) + 1):
        alignment = np.mean([abs(np.exp(2j * np.pi * block / step).mean()) for block in blocks])
        if alignment >= _ON_THE_GRID and (intervals == step).sum() >= max(5, len(intervals) / 10):
            return step
    return None


def measure_response(spo2: Floats) -> Response:
    """Measure the speed of the recoveries from a night's dips, and judge whether it is slow."""
    values = spo2[~np.isnan(spo2)].round()
    if _is_held(values):
        return Response(None, is_slow=True)
    hours = len(values) / 3600
    recoveries = [(trough, peak) for _, trough, peak in swings(values, 2)]
    deep = [(trough, peak) for trough, peak in recoveries if values[peak] - values[trough] >= _DEEP]
    n_shallow = sum(values[peak] - values[trough] == 2 for trough, peak in recoveries)
    lacks_quick_turns = _quick_turn_share(values) < _QUICK_TURN_SHARE
    if not deep:
        return Response(None, lacks_quick_turns and n_shallow >= _SHALLOW_AN_HOUR * hours > 0)
    # The rise over the last 4 s, at each second.
    rises = values - np.r_[np.full(_RISE_SECONDS, values[0]), values][: len(values)]
    shares = [
        min(1, rises[trough : peak + 1].max() / (values[peak] - values[trough]))
        for trough, peak in deep
    ]
    seconds = float(_RISE_SECONDS / np.mean(shares))
    is_slow = any(
        seconds > limit and len(deep) >= dips and n_shallow >= per_hour * hours
        for limit, dips, per_hour in _SLOW
    )
    # A night can be flattened until it has few deep dips. SpO2 then also lingers at its peaks.
    is_flattened = lacks_quick_turns and n_shallow >= max(hours, len(deep) / 2)
    is_slow |= is_flattened and seconds > _SUSPECT_SECONDS
    return Response(seconds if len(deep) >= _ENOUGH_DIPS else None, bool(is_slow))


def _is_held(values: Floats) -> bool:
    """Return whether SpO2 always waits before it changes, and then sometimes jumps.

    This finds repeated samples whose step is irregular, or too long for `true_step`.
    """
    moves = np.diff(values)
    changes = np.flatnonzero(moves)
    if not _shows_sampling(values, changes):
        return False
    has_jumps = (np.abs(moves) >= 2).sum() >= _ENOUGH_JUMPS
    return bool(has_jumps and np.percentile(np.diff(changes), 2) > _SHORTEST_HOLD)


def _shows_sampling(values: Floats, changes: Ints) -> bool:
    """Return whether a signal changes often enough to judge, and is no regular test pattern."""
    is_varied = len(np.unique(np.diff(changes))) >= 3 and len(np.unique(values[changes])) >= 4
    return len(changes) >= _CHANGES_IN_A_BLOCK and is_varied


def _quick_turn_share(values: Floats) -> float:
    """Return the share of the turns from rising to falling that take at most 8 s."""
    changes = np.flatnonzero(np.diff(values))
    is_up = values[changes + 1] > values[changes]
    waits = np.diff(changes)[is_up[:-1] & ~is_up[1:]]
    return float((waits <= _QUICK_TURN_SECONDS).mean()) if len(waits) else 1.0
