"""Cuts a night into filtered, labelled windows."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from oxisparse.arrays import Bools, Floats, Ints, span_sums
from oxisparse.night import Kind, Night
from oxisparse.preprocessing.wavelet import WaveletFilter

_ROUND_OFF = 1e-9  # smaller values count as zero; a flat stretch is filtered to about 1e-13


@dataclass(frozen=True)
class Windowing:
    """The settings that turn a night into windows: the filter, and the windows' length and hop."""

    filter: WaveletFilter
    seconds: int
    hop_seconds: int

    @classmethod
    def from_config(cls, settings: Mapping[str, Any]) -> Self:
        """Build a windowing from the config's ``filter`` and ``windows`` sections."""
        return cls(WaveletFilter(**settings["filter"]), **settings["windows"])

    def cut(self, night: Night) -> "Windows":
        """Return all of the night's valid windows."""
        return cut_windows(night, self)

    def labelled(self, night: Night) -> "Windows":
        """Return the windows for training and evaluation.

        More than half of such a window is labelled, which can exclude time awake, and none of it
        lies in a gap that a repair filled in. A night that was not scored keeps all of its windows.
        """
        windows = cut_windows(night, self)
        kept = 2 * span_sums(night.labelled, windows.starts, self.seconds) > self.seconds
        if night.bridged is not None:
            kept &= span_sums(night.bridged, windows.starts, self.seconds) == 0
        if windows.kinds is None or kept.all():
            return windows
        return replace(windows, starts=windows.starts[kept], kinds=windows.kinds[kept])

    def middles(self, starts: Ints, n_seconds: int) -> Bools:
        """Return a mask of the seconds that lie in the central `hop_seconds` of these windows."""
        firsts = starts + (self.seconds - self.hop_seconds) // 2
        marked = np.zeros(n_seconds, dtype=bool)
        marked[firsts[:, None] + np.arange(self.hop_seconds)] = True
        return marked


@dataclass(frozen=True, eq=False)
class Windows:
    """The windows of one night that touch no invalid second.

    Attributes
    ----------
    filtered
        The filtered night, a value a second; NaN before the first valid second and after the last.
    starts
        Each window's first second.
    kinds
        Each window's `Kind`, or None for a night that was not scored.
    """

    filtered: Floats
    starts: Ints
    seconds: int
    kinds: Ints | None

    @cached_property
    def signals(self) -> Floats:
        """The windows as rows. A flat stretch gives a row of exact zeros."""
        if not len(self.starts):
            return np.empty((0, self.seconds))
        rows = sliding_window_view(self.filtered, self.seconds)[self.starts]
        rows[span_sums(np.abs(self.filtered) >= _ROUND_OFF, self.starts, self.seconds) == 0] = 0.0
        return rows

    @property
    def positive(self) -> Bools:
        """Whether any second of each window lies in an event."""
        if self.kinds is None:
            raise ValueError("the night was not scored")
        return self.kinds != Kind.NORMAL


@lru_cache(maxsize=2)  # a model's repetitions all cut the same night in turn
def cut_windows(night: Night, windowing: Windowing) -> Windows:
    """Filter a night, and return the windows that contain no invalid second.

    Invalid ends are trimmed before filtering. Inner gaps are interpolated, only for the filter.
    """
    filtered = np.full(night.recording_seconds, np.nan)
    starts = np.empty(0, dtype=np.int64)
    valid = np.flatnonzero(night.valid)
    if len(valid):
        span = np.arange(valid[0], valid[-1] + 1)
        filtered[span] = windowing.filter(np.interp(span, valid, night.spo2[valid]))
        # Windows start where the filter does. In step with it, they span few dimensions.
        starts = np.arange(valid[0], valid[-1] + 2 - windowing.seconds, windowing.hop_seconds)
        starts = starts[span_sums(~night.valid, starts, windowing.seconds) == 0]
    kinds = label_spans(night, starts, windowing.seconds)
    return Windows(filtered, starts, windowing.seconds, kinds)


def label_spans(night: Night, starts: Ints, seconds: int) -> Ints | None:
    """Return each span's `Kind`, or None if the night was not scored.

    A span takes the kind of event that covers most of its seconds, and apnea wins a tie. It is
    normal only if no event touches it.
    """
    scored = night.scored_kinds()
    if scored is None:
        return None
    counts = np.array([span_sums(scored == kind, starts, seconds) for kind in Kind])
    counts[Kind.NORMAL] = 0
    return counts.argmax(axis=0)
