"""Defines `Stream`, which scores SpO2 while it is being recorded.

It keeps only the last minutes of the signal, and gives them to the detector's own filter and
classifier. Times within this module count from the first valid second, where the windows begin.
"""

from collections import deque
from os import PathLike
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from oxisparse.arrays import Bools, Floats, span_sums
from oxisparse.detectors.model import Model
from oxisparse.errors import InputError
from oxisparse.preprocessing.windows import Windows
from oxisparse.realtime.served import VALID_SPO2, open_model

_CHUNK_SECONDS = 8192  # a long piece or gap is worked through in parts of this length


class Window(NamedTuple):
    """A window's first second since the stream began, its score, and whether that is an event."""

    start_s: int
    score: float
    positive: bool


class Stream:
    """A sparse detector that takes SpO2 as it is recorded, and returns each score once it is final.

    It gives the windows and the scores that the model's first training gives for the whole night,
    and its memory does not grow. It does not repair the signal as `screen` does, since that needs
    the whole night. It is research software, and must not be used as an alarm.

    Parameters
    ----------
    model : Model, str or path, optional
        A model of Rolón 2017 or 2018 that codes by OMP and classifies by the ELM or the MLP, or its
        file. By default, the shipped sparse model is used.

    Raises
    ------
    InputError
        If the model cannot run in real time. The message gives the reason.

    Examples
    --------
    Push half an hour with a dip of 5 points every minute:

    >>> import numpy as np
    >>> import oxisparse
    >>> minute = np.interp(np.arange(60), [10, 35, 50], [96, 91, 96]).round()
    >>> stream = oxisparse.Stream()
    >>> windows = stream.push(np.tile(minute, 30)) + stream.close()
    >>> len(windows), windows[1].start_s, windows[1].positive
    (53, 32, True)
    >>> stream.index
    106.0
    """

    def __init__(self, model: Model | str | PathLike[str] | None = None) -> None:
        _, self._detector = open_model(model)
        self._windowing = self._detector.windowing
        self._block_hop = self._windowing.filter.block_hop_seconds
        self._reach = 2**self._windowing.filter.levels - self._block_hop  # of the filter, each way
        # The recent signal up to the last valid second, with its gaps interpolated.
        self._signal: Floats = np.empty(0)
        self._is_gap: Bools = np.empty(0, dtype=bool)
        self._kept_from = 0  # the time of its first value
        self._lead = 0  # the invalid seconds before the first valid one
        self._gap = 0  # the invalid seconds since the last valid one
        self._next_start = 0  # of the first window that has been neither scored nor dropped
        self._scored = deque[tuple[int, float]]()  # the windows that wait, or are context to one
        self._returned_until = 0  # the windows that start before this have been returned
        self._valid_seconds = self._scored_windows = self._positive_windows = 0
        self._is_closed = False

    @property
    def index(self) -> float:
        """The positive windows per valid hour so far, or NaN before the first valid second.

        It is too low if `scored_share` is well under 1.
        """
        hours = self._valid_seconds / 3600
        return self._positive_windows / hours if hours else np.nan

    @property
    def scored_share(self) -> float:
        """The share of the valid time that the returned windows stand for, at one hop each.

        One invalid second takes out every window that holds it, so brief gaps can hide a night.
        """
        return self._scored_windows * self._windowing.hop_seconds / max(self._valid_seconds, 1)

    def push(self, values: ArrayLike) -> list[Window]:
        """Take the next seconds of SpO2, and return the windows whose scores are now final.

        `values` is one value or any number of them, in percent at 1 Hz. NaN is invalid, and so is a
        value that SpO2 cannot have. The windows just before a gap are returned when it ends.
        """
        if self._is_closed:
            raise InputError("this stream is closed; make a new one for the next night")
        piece = np.atleast_1d(np.asarray(values, dtype=float))
        if piece.ndim != 1:
            raise InputError(
                f"push takes one value for each second, and not the shape {piece.shape}"
            )
        seconds = np.flatnonzero((piece >= VALID_SPO2[0]) & (piece <= VALID_SPO2[1]))
        if not len(seconds):
            self._gap += len(piece)
            return []
        # The valid values, at their times after the last second that is already in the signal.
        times, levels = self._gap + 1 + seconds, piece[seconds]
        if self._valid_seconds:
            times, levels = np.r_[0, times], np.r_[self._signal[-1], levels]
        else:
            self._lead, times = int(times[0]) - 1, times - times[0] + 1
        self._gap = len(piece) - 1 - int(seconds[-1])
        self._valid_seconds += len(seconds)
        windows = []
        for first in range(1, times[-1] + 1, _CHUNK_SECONDS):
            part = np.arange(first, min(first + _CHUNK_SECONDS, times[-1] + 1))
            self._signal = np.concatenate([self._signal, np.interp(part, times, levels)])
            self._is_gap = np.concatenate([self._is_gap, times[times.searchsorted(part)] != part])
            # The filter's output is final up to a reach before the last whole hop.
            end = self._kept_from + len(self._signal)
            self._score_until(end - end % self._block_hop - self._reach)
            windows += self._finished(self._next_start - self._detector.context_seconds)
        return windows

    def close(self) -> list[Window]:
        """End the night, and return its last windows."""
        self._is_closed = True
        self._score_until(self._kept_from + len(self._signal))
        return self._finished(self._next_start)

    def _score_until(self, end: int) -> None:
        """Score the windows that end by this time, and forget the signal that no other needs."""
        seconds, hop = self._windowing.seconds, self._windowing.hop_seconds
        if self._next_start + seconds > end:
            return
        starts = np.arange(self._next_start, end - seconds + 1, hop) - self._kept_from
        self._next_start += hop * len(starts)
        starts = starts[span_sums(self._is_gap, starts, seconds) == 0]
        if len(starts):
            windows = Windows(self._windowing.filter(self._signal), starts, seconds, None)
            scores = self._detector.score_windows(windows.signals)
            self._scored += zip((starts + self._kept_from).tolist(), scores.tolist(), strict=True)
        # Keep a whole block more than the next window needs, in step with the filter's hops.
        needed_from = self._next_start - self._next_start % self._block_hop - self._reach
        dropped = max(0, needed_from - self._block_hop - self._kept_from)
        self._signal, self._is_gap = self._signal[dropped:].copy(), self._is_gap[dropped:].copy()
        self._kept_from += dropped

    def _finished(self, until: int) -> list[Window]:
        """Return the waiting windows that start before this time, averaged with their context."""
        if until <= self._returned_until:
            return []
        context = self._detector.context_seconds
        starts, scores = np.reshape(self._scored, (-1, 2)).T
        windows = []
        for start in starts[(starts >= self._returned_until) & (starts < until)]:
            score = float(scores[np.abs(starts - start) <= context].mean())
            is_positive = score >= self._detector.threshold
            windows.append(Window(self._lead + int(start), score, is_positive))
            self._positive_windows += is_positive
        self._returned_until = until
        self._scored_windows += len(windows)
        while self._scored and self._scored[0][0] < until - context:
            self._scored.popleft()
        return windows
