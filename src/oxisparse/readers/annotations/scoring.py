"""Lays what a scorer marked onto a night: counted events, sleep, and the names left over."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from oxisparse.errors import InputError
from oxisparse.night import Events, Kind, Night
from oxisparse.readers.channels import squeeze

_CAUSE = "obstructive|obstr|obs|central|mixed|unclassified|o|c|m"
_KINDS = {
    Kind.APNEA: re.compile(rf"({_CAUSE})?(sleep)?apno?ea({_CAUSE})?(event)?|[ocm]a"),
    Kind.HYPOPNEA: re.compile(rf"({_CAUSE})?(hypopno?ea|hyp)({_CAUSE})?(event)?|[ocm]h"),
    Kind.UNTYPED: re.compile("apno?ea(or)?hypopno?ea"),
}
_SLEEP = re.compile(r"(sleep)?stage(n?[1-4]|r|rem)(sleep)?|([ns][1-4]|n?rem)(sleep)?|sleep")
_WAKE = re.compile(r"(sleep)?stage(w|wake|0)?|a?wake|w|movement(time)?|unscored")
_BOOKKEEPING = ("recordingstarttime", "")
_MAPPED = {"apnea": Kind.APNEA, "hypopnea": Kind.HYPOPNEA, "ignore": None}
_MAX_ONSET_SECONDS = 1e8  # more is a Unix time
_USUAL_SECONDS = (2, 900)  # a file's median event; outside this, its unit is another

UNTYPED = "apnea or hypopnea"


class Mark(NamedTuple):
    """Something that was scored, in seconds from the night's first."""

    name: str
    start_s: float
    duration_s: float


@dataclass(frozen=True)
class Scoring:
    """A file's marks.

    Attributes
    ----------
    lists_events
        Whether the file is meant to list events, so that having none means a night with none.
    labelled_seconds
        For a file that labels whole epochs and not single events, the time that it covers.
    """

    marks: Sequence[Mark]
    lists_events: bool = True
    labelled_seconds: float | None = None
    warnings: tuple[str, ...] = ()


def is_known(name: str) -> bool:
    """Whether a name is that of an event that counts, or of a sleep stage."""
    patterns = (*_KINDS.values(), _SLEEP, _WAKE)
    return any(pattern.fullmatch(squeeze(part)) for pattern in patterns for part in name.split("|"))


def apply_scoring(night: Night, scoring: Scoring, event_names: Mapping[str, str]) -> Night:
    """The night with the file's events added to any that it has, and with the file's sleep."""
    mapped = {squeeze(name): _MAPPED[kind] for name, kind in event_names.items()}
    events, sleep, uncounted = [], [], Counter[str]()
    for name, start, duration in scoring.marks:
        keys = [squeeze(part) for part in name.split("|")]  # NSRR gives two names for each
        given = [mapped[key] for key in (*keys, squeeze(name)) if key in mapped]
        known = given or [k for k, pattern in _KINDS.items() if any(map(pattern.fullmatch, keys))]
        if known and known[0] is not None:
            if not abs(start) < _MAX_ONSET_SECONDS:
                raise InputError(
                    f"a {name!r} has the onset {start:g}, which is no time from the start"
                )
            if not 0 <= duration < 86400:
                raise InputError(f"the {name!r} at {start:g} s has the duration {duration:g} s")
            events.append((start, start + duration, known[0]))
        elif _SLEEP.fullmatch(keys[0]) and duration > 0 and abs(start) < _MAX_ONSET_SECONDS:
            sleep.append((start, start + duration, Kind.NORMAL))
        elif not _WAKE.fullmatch(keys[0]) and keys[0] not in _BOOKKEEPING:
            uncounted[name.rpartition("|")[2].strip()[:60]] += 1
    warnings = list(scoring.warnings)
    if uncounted:
        names = ", ".join(f"{name} ({count})" for name, count in uncounted.most_common())
        warnings.append(f"not counted as events: {names}")
    if events and scoring.labelled_seconds is None:
        usual = np.median([end - start for start, end, _ in events])
        if not _USUAL_SECONDS[0] <= usual <= _USUAL_SECONDS[1]:
            raise InputError(f"its events last about {usual:g} s; durations must be in seconds")
    if events or (scoring.lists_events and night.events is None):
        if earlier := night.events:
            events += zip(earlier.start_s, earlier.end_s, earlier.kind, strict=True)
        inside = _within(night, events, warnings)
        night = replace(night, events=inside, labelled_seconds=scoring.labelled_seconds)
    if sleep:
        night = replace(night, asleep=_events(sleep).paint(1, night.recording_seconds) > 0)
    return replace(
        night,
        warnings=(*night.warnings, *warnings),
        uncounted=dict(Counter(night.uncounted) + uncounted),
    )


def _within(night: Night, rows: list[tuple[float, float, Kind]], warnings: list[str]) -> Events:
    distinct = set(rows)
    if len(distinct) < len(rows):
        warnings.append(f"{len(rows) - len(distinct)} repeated event(s) were counted once")
    inside = _events(sorted(r for r in distinct if r[1] > 0 and r[0] < night.recording_seconds))
    if outside := len(distinct) - len(inside):
        problem = f"{outside} of {len(distinct)} events lie outside the recording"
        if not len(inside):
            raise InputError(f"{problem}; is it the right file, and are its times seconds?")
        warnings.append(f"{problem}, and were left out")
    if (inside.start_s[1:] < inside.end_s[:-1] - 1).sum() > max(3, len(inside) / 2):
        raise InputError("most events overlap the next; onsets and durations must be in seconds")
    return inside


def _events(rows: Sequence[tuple[float, float, Kind]]) -> Events:
    return Events.of(*np.reshape(rows, (-1, 3)).T)
