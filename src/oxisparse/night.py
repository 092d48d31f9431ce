"""The `Night` class, which holds one SpO2 recording and what a sleep lab scored in it.

Every reader returns a `Night`, and every detector and biomarker takes one. Its signals have one
value per second, and its times are in seconds from the first sample.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime, time
from enum import IntEnum
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from oxisparse.ahi import SEVERITY_EDGES
from oxisparse.arrays import Bools, Floats, Ints


def estimated_class(ahi: float) -> int:
    """Return the severity class of an estimated AHI, rounded to one decimal as it is printed."""
    return int(severity_class(round(ahi, 1)))


def severity_class(ahi: ArrayLike) -> Ints:
    """Return each AHI's index into `SEVERITIES`: [0, 5), [5, 15), [15, 30) or [30, ∞)."""
    return np.searchsorted(SEVERITY_EDGES, np.asarray(ahi), side="right")


def clock_seconds(clock: time) -> int:
    """Convert a time of day to whole seconds since midnight, the unit of `Night.clock_s`."""
    return 3600 * clock.hour + 60 * clock.minute + clock.second


def hours_and_minutes(seconds: float) -> str:
    """Format a duration to the nearest minute, such as "7 h 05 min" or "40 min"."""
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"


class Kind(IntEnum):
    """The class of a second, a window or an event."""

    NORMAL = 0
    APNEA = 1
    HYPOPNEA = 2
    UNTYPED = 3  # an apnea or a hypopnea, for marked epochs and detections that do not say which

    @property
    def label(self) -> str:
        """The kind's name, as it is shown to users."""
        return "event" if self is Kind.UNTYPED else self.name.lower()


@dataclass(frozen=True, eq=False)
class Events:
    """A night's events, as parallel arrays.

    Attributes
    ----------
    start_s, end_s
        Each event's start and end, in seconds from the first sample.
    kind
        1 for an apnea, 2 for a hypopnea, and 3 for an event that may be either.

    Examples
    --------
    >>> from oxisparse import Events
    >>> Events.of(start_s=[300, 100], end_s=[325, 120]).start_s
    array([100., 300.])
    """

    start_s: Floats
    end_s: Floats
    kind: Ints

    @classmethod
    def of(cls, start_s: ArrayLike, end_s: ArrayLike, kind: ArrayLike = Kind.UNTYPED) -> Self:
        """Create events sorted by their start. `kind` is one value for all, or one for each."""
        starts = np.asarray(start_s, dtype=float)
        ends = np.asarray(end_s, dtype=float)
        kinds = np.broadcast_to(np.asarray(kind, dtype=np.int64), starts.shape)
        order = np.argsort(starts, kind="stable")
        return cls(starts[order], ends[order], kinds[order])

    def __len__(self) -> int:
        return len(self.start_s)

    def paint(self, values: ArrayLike, n_seconds: int) -> Floats:
        """Return a signal with each event's value in the seconds that it touches, else 0."""
        painted = np.zeros(n_seconds)
        firsts = np.clip(np.floor(self.start_s), 0, n_seconds).astype(int)
        lasts = np.clip(np.ceil(self.end_s), 0, n_seconds).astype(int)
        event_values = np.broadcast_to(np.asarray(values), firsts.shape)
        for first, last, value in zip(firsts, lasts, event_values, strict=True):
            painted[first:last] = value
        return painted


@dataclass(frozen=True)
class ReferenceAhi:
    """A night's reference AHI: an exact value (``low == high``), or the bounds low ≤ AHI < high.

    Attributes
    ----------
    low, high
        The bounds, in events an hour.
    source
        Where it comes from.
    rule
        The lab's scoring rule (3 or 4), if it is known.

    Examples
    --------
    >>> from oxisparse import ReferenceAhi
    >>> ReferenceAhi(23.5, 23.5, "our lab", rule=3).reaches(15)
    True
    """

    low: float
    high: float
    source: str
    rule: int | None = None

    @property
    def value(self) -> float | None:
        """The AHI if it is known exactly, and otherwise None."""
        return self.low if self.low == self.high else None

    def reaches(self, threshold: float) -> bool | None:
        """Return whether the AHI is at least the threshold, or None if the bounds do not tell."""
        if self.low >= threshold:
            return True
        return False if self.high <= threshold else None


@dataclass(frozen=True)
class Clock:
    """What a recording's file says about its clock, for placing annotations on the signal.

    Attributes
    ----------
    zone_s
        The offset from UTC of the night's `start`, in seconds, if the file names its time zone.
    changes
        For each change of the local clock, such as that of summer time, the second of the night at
        which it happened and the seconds by which the clock jumped.
    origin_s
        The time of the first sample on the axis of a BIDS events file, which is its ``StartTime``.
    """

    zone_s: float | None = None
    changes: tuple[tuple[float, float], ...] = ()
    origin_s: float = 0.0


@dataclass(frozen=True, eq=False)
class Night:
    """One overnight recording at 1 Hz, with any events and sleep stages that were scored.

    Attributes
    ----------
    spo2
        The oxygen saturation in percent for each second; NaN where it is invalid.
    start
        Local clock time of the first second, if the file gives a date.
    events
        Scored apneas and hypopneas, or None if the night was not scored.
    asleep
        Whether each second was scored as sleep, or None without a hypnogram.
    reference
        The reference AHI, if there is one. Without it, `evaluate` counts the events.
    format, channel, warnings
        The file's format, the channel or column that SpO2 was read from, and the reader's warnings.
    clock_s
        The time of day of the first second, in seconds since midnight, if the file gives it.
    step_seconds
        The time between samples in the file, before they were resampled to 1 Hz.
    labelled_seconds
        The time that has labels, if `events` are runs of marked epochs. None for single events.
    uncounted
        The count, by name, of the annotations that are neither a counted event nor a sleep stage.
    pulse
        Beats a minute for each second, with NaN where it is invalid. None if the file has no pulse.
    wake_labelled
        Whether time that was scored as wake is used in training and evaluation.
    bridged
        In a repaired night, whether each second's value was filled in across a gap.
    name
        The study's name, if the night comes from a cohort.
    covariates
        The subject's site, age, sex and the like. A detector gets only those that it asks for.
    clock
        The time zone and the changes of the clock, if the file gives any.
    subject
        The person's id. Nights of one subject are never on both sides of a split. By default each
        name is a subject.
    listing
        What `load_cohort` knows of the night's place in its cohort, such as a given fold. It lets
        `evaluate` treat the night as it would the file. A night of your own may leave it empty,
        or give ``{"split": "test"}`` as a sample sheet would.

    Examples
    --------
    `read_night` reads a night from a file. A night can also be made from an array:

    >>> import numpy as np
    >>> import oxisparse
    >>> spo2 = np.full(7200, 96.0)
    >>> spo2[:1800] = np.nan
    >>> night = oxisparse.Night(spo2)
    >>> night.recording_seconds, night.valid_hours
    (7200, 1.5)

    `evaluate` and `train` take any sequence of nights. Give each its events and its subject, and
    alter one with `dataclasses.replace`:

    >>> from dataclasses import replace
    >>> events = oxisparse.Events.of(start_s=[2000, 2600], end_s=[2020, 2630])
    >>> night = oxisparse.Night(spo2, events=events, subject="p1", covariates={"site": "A"})
    >>> rounded = replace(night, spo2=night.spo2.round())
    >>> rounded.subject, len(rounded.events)
    ('p1', 2)
    """

    spo2: Floats
    start: datetime | None = None
    events: Events | None = None
    asleep: Bools | None = None
    reference: ReferenceAhi | None = None
    format: str = ""
    channel: str = ""
    warnings: tuple[str, ...] = ()
    clock_s: float | None = None
    step_seconds: float = 1.0
    labelled_seconds: float | None = None
    uncounted: Mapping[str, int] = field(default_factory=dict)
    pulse: Floats | None = None
    wake_labelled: bool = True
    bridged: Bools | None = None
    name: str = ""
    covariates: Mapping[str, float | str | None] = field(default_factory=dict)
    clock: Clock | None = None
    subject: str = ""
    listing: Mapping[str, Any] = field(default_factory=dict, repr=False)

    @cached_property
    def signals_only(self) -> "Night":
        """A copy without the events, the sleep stages and every field that could reveal them."""
        kept = ("start", "format", "channel", "clock_s", "step_seconds", "pulse", "name")
        fields = {name: getattr(self, name) for name in kept}
        return Night(self.spo2, covariates=self.covariates, **fields)

    @property
    def valid(self) -> Bools:
        """A mask of the seconds that have a valid SpO2 value."""
        return ~np.isnan(self.spo2)

    @property
    def recording_seconds(self) -> int:
        """The night's length, dropouts included."""
        return len(self.spo2)

    @property
    def valid_hours(self) -> float:
        """The time with valid SpO2, in hours."""
        return int(self.valid.sum()) / 3600

    @property
    def sleep_hours(self) -> float | None:
        """Scored sleep time, or None without a hypnogram."""
        return None if self.asleep is None else int(self.asleep.sum()) / 3600

    @property
    def pulse_rates(self) -> Floats:
        """The pulse's valid values."""
        return np.empty(0) if self.pulse is None else self.pulse[~np.isnan(self.pulse)]

    @property
    def labelled(self) -> Bools:
        """A mask of the seconds whose labels are used in training and evaluation."""
        if self.wake_labelled or self.asleep is None:
            return np.ones(self.recording_seconds, dtype=bool)
        return self.asleep

    def events_in_sleep(self) -> Events | None:
        """Return the events that count towards the AHI, which begin or end in sleep.

        All events count if there is no hypnogram. The result is None if the night was not scored.
        """
        if self.events is None or self.asleep is None:
            return self.events
        # Each event's first and last second, with the shape (2, events).
        edges = np.array([self.events.start_s, np.ceil(self.events.end_s) - 1])
        kept = self.asleep[edges.clip(0, self.recording_seconds - 1).astype(int)].any(axis=0)
        return Events(self.events.start_s[kept], self.events.end_s[kept], self.events.kind[kept])

    def scored_kinds(self) -> Floats | None:
        """Return the scored `Kind` of each second, or None if the night was not scored."""
        if self.events is None:
            return None
        return self.events.paint(self.events.kind, self.recording_seconds)
