"""Lays what a scorer marked onto a night: counted events, sleep, and the names left over."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from oxisparse.errors import InputError
from oxisparse.night import Events, Kind, Night
from oxisparse.phrases import counted
from oxisparse.readers.channels import squeeze
from oxisparse.readers.options import ReadOptions

# English, and the names in the French, German, Spanish, Italian and Dutch exports of sleep labs.
_CAUSE = (
    "(?:o[bs]*tru[ckt]+[ie]+[vf]|[cz]entra+l|gemischt|mixt|mist)[aeo]?|gemengde?"
    "|obstr|obs|mixed|unclassified|unklassifizierte?|nonclassificata|o|c|m"
)
_APNEA, _HYPOPNEA = "apno?e[aeu]?", "h?[yi]popno?e[aeu]?"
_KINDS = {
    Kind.APNEA: re.compile(
        rf"({_CAUSE})?(sleep)?{_APNEA}({_CAUSE})?(event)?|[ocm]a|a(?=...)({_CAUSE})"
    ),
    Kind.HYPOPNEA: re.compile(
        rf"({_CAUSE})?({_HYPOPNEA}|hyp)({_CAUSE})?(event)?|[ocm]h|h(?=...)({_CAUSE})"
    ),
    Kind.UNTYPED: re.compile("apno?ea(or)?hypopno?ea"),
}
_SLEEP = re.compile(
    r"(sleep)?sta(ge|dium|de)(n?[1-4]|r|rem)(sleep)?|(sleep)?([ns][1-4]|r|n?rem|nonrem[1-4]?)(sleep)?|sleep"
)
_WAKE = re.compile(
    r"(sleep)?stage(w|wake|0)?|(sleep)?(a?wake|w|s0|mt|movement(time)?|unscored)|notscored"
    r"|eveil|wach|vigilia|despierto|veglia|wakker"
)
_DISTRUSTED = re.compile("s[ap]o2art[ei]fact")
_BOOKKEEPING = ("recordingstarttime", "recordingstarts", "")
_MAPPED = {"apnea": Kind.APNEA, "hypopnea": Kind.HYPOPNEA}
_NUMBER = re.compile(r"-?\d+(\.\d*)?(e\+00)?")
_MAX_ONSET_SECONDS = 1e8  # more is a Unix time
_USUAL_SECONDS = (2, 900)  # a file's median event; outside this, its unit is another

SHORTEST_SECONDS = 10  # of an event, by the scoring rules
UNTYPED = "apnea or hypopnea"
STAGE_MEANINGS = ("sleep", "wake")
MEANINGS = (*_MAPPED, "ignore", *STAGE_MEANINGS)  # what a user may map a name to

_Row = tuple[float, float, Kind]  # start and end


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


def names_event(name: str) -> bool:
    """Whether a name is that of an event that counts."""
    return _kind(name, {}) is not None


def names_stage(name: str) -> bool:
    """Whether a name is that of sleep or of wake."""
    return any(pattern.fullmatch(_keys(name)[0]) for pattern in (_SLEEP, _WAKE))


def name_key(name: str) -> str:
    """What two spellings of a name share. A number keeps its sign, and 2.0 is 2."""
    return f"{float(name):g}" if _NUMBER.fullmatch(name) else squeeze(name)


def apply_scoring(night: Night, scoring: Scoring, options: ReadOptions) -> Night:
    """The night with the file's events added to any that it has, and with the file's sleep.

    Seconds that the scorers marked as an artifact of SpO2 become invalid.
    """
    if options.marks_epochs and scoring.labelled_seconds is None:
        scoring = replace(scoring, labelled_seconds=night.recording_seconds)
    mapped = {name_key(name): meaning for name, meaning in options.event_names.items()}
    events = []
    uncounted = Counter[str]()
    warnings = list(scoring.warnings)
    spans: dict[re.Pattern[str], list[_Row]] = {_SLEEP: [], _WAKE: [], _DISTRUSTED: []}
    for name, onset, duration in scoring.marks:
        start = onset + options.events_offset
        meaning = _meaning(name, mapped)
        key = meaning if meaning in STAGE_MEANINGS else _keys(name)[0]
        if (kind := _kind(name, mapped)) is not None:
            if not abs(start) < _MAX_ONSET_SECONDS:
                raise InputError(
                    f"a {name!r} has the onset {start:g}, which is not a time from the start"
                )
            if not 0 <= duration < 86400:
                raise InputError(f"the {name!r} at {start:g} s has the duration {duration:g} s")
            events.append((start, start + duration, kind))
            if key == "ma" and key not in mapped and 0 < duration < SHORTEST_SECONDS - 1:
                raise InputError(
                    f"the {name!r} at {start:g} s lasts {duration:g} s, so it may be a "
                    "micro-arousal, not a mixed apnea; write the name out, or map it in event_names"
                )
        elif pattern := next((each for each in spans if each.fullmatch(key)), None):
            if duration > 0 and abs(start) < _MAX_ONSET_SECONDS:
                spans[pattern].append((start, start + duration, Kind.NORMAL))
            elif pattern is not _WAKE:
                uncounted[f"{name.rpartition('|')[2].strip()[:60]} with no time"] += 1
        elif key not in _BOOKKEEPING:
            uncounted[name.rpartition("|")[2].strip()[:60]] += 1
    if uncounted:
        names = ", ".join(f"{name} ({count})" for name, count in uncounted.most_common())
        warnings.append(f"not counted as events: {names}")
    if scoring.labelled_seconds is None:
        if scoring.lists_events and not (events or uncounted or any(spans.values())):
            warnings.append(
                "the events file lists nothing, so it counts as a night with no events; "
                "check that it is the right file and that it is complete"
            )
        events = _with_lengths(events, warnings)
    if events or (scoring.lists_events and night.events is None):
        if earlier := night.events:
            events += zip(earlier.start_s, earlier.end_s, earlier.kind, strict=True)
        inside = _within(night, events, warnings)
        night = replace(night, events=inside, labelled_seconds=scoring.labelled_seconds)
    asleep, awake, distrusted = (
        _events(rows).paint(1, night.recording_seconds) > 0 for rows in spans.values()
    )
    if spans[_SLEEP] or (night.asleep is None and awake.mean() > 0.5):
        night = replace(night, asleep=asleep)
        if not asleep.any():
            warnings.append("the sleep stages give no sleep within the recording")
        if spans[_WAKE] and (staged := (asleep | awake).mean()) < 0.75:
            warnings.append(f"sleep stages cover only {staged:.0%} of the recording")
    return replace(
        night,
        spo2=np.where(distrusted, np.nan, night.spo2),
        warnings=(*night.warnings, *warnings),
        uncounted=dict(Counter(night.uncounted) + uncounted),
    )


@lru_cache(maxsize=1024)
def _keys(name: str) -> tuple[str, ...]:
    """NSRR gives two names for each mark, and EDF+ may add a channel after @@."""
    plain = name.partition("@@")[0]
    return (*map(name_key, plain.split("|")), name_key(plain))


def _meaning(name: str, mapped: Mapping[str, str]) -> str:
    return next((mapped[key] for key in _keys(name) if key in mapped), "")


def _kind(name: str, mapped: Mapping[str, str]) -> Kind | None:
    if meaning := _meaning(name, mapped):
        return _MAPPED.get(meaning)
    return next(
        (k for k, pattern in _KINDS.items() if any(map(pattern.fullmatch, _keys(name)))), None
    )


def _with_lengths(events: list[_Row], warnings: list[str]) -> list[_Row]:
    """Some devices mark only the moment of a hypopnea."""
    lengths = [end - start for start, end, _ in events if end > start]
    if lengths and not _USUAL_SECONDS[0] <= (usual := np.median(lengths)) <= _USUAL_SECONDS[1]:
        raise InputError(f"its events last about {usual:g} s; durations must be in seconds")
    if bare := len(events) - len(lengths):
        warnings.append(
            f"{SHORTEST_SECONDS} s was assumed for {counted(bare, 'event')} with no duration"
        )
    return [(a, b if b > a else a + SHORTEST_SECONDS, kind) for a, b, kind in events]


def _within(night: Night, rows: list[_Row], warnings: list[str]) -> Events:
    distinct = set(rows)
    if repeats := len(rows) - len(distinct):
        warnings.append(f"each event was counted once, which drops {counted(repeats, 'repeat')}")
    inside = _events(sorted(r for r in distinct if r[1] > 0 and r[0] < night.recording_seconds))
    if outside := len(distinct) - len(inside):
        problem = f"{outside} of {len(distinct)} events lie outside the recording"
        if not len(inside):
            raise InputError(f"{problem}; is it the right file, and are its times seconds?")
        warnings.append(f"{problem}, and were left out")
    if (inside.start_s[1:] < inside.end_s[:-1] - 1).sum() > max(3, len(inside) / 2):
        raise InputError("most events overlap the next; onsets and durations must be in seconds")
    return inside


def _events(rows: Sequence[_Row]) -> Events:
    return Events.of(*np.reshape(rows, (-1, 3)).T)
