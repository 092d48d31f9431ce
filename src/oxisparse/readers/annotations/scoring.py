"""Add the marks of an annotation file to a night, as events and as time asleep.

A mark is a name, an onset and a duration. The name decides whether it is an apnea or a hypopnea, a
sleep stage, or an artifact of SpO2, and the user's `event_names` take precedence over the patterns
here. Marks with any other name are tallied in a warning.
"""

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
from oxisparse.readers.annotations.sleep_time import Stage, with_sleep
from oxisparse.readers.channels import normalise_name
from oxisparse.readers.options import ReadOptions

# English, and the names in the French, German, Spanish, Italian and Dutch exports of sleep labs.
_CAUSE = (
    "(?:o[bs]*tru[ckt]+[ie]+[vf]|[cz]entra+l|gemischt|mixt|mist)[aeo]?|gemengde?"
    "|obstr|obs|mixed|unclassified|unklassifizierte?|nonclassificata|o|c|m"
)
_APNEA = "apno?e[aeu]?"
_HYPOPNEA = "h?[yi]popno?e[aeu]?"
# These match normalised names, such as those of "Obstructive Apnea", "Apnée centrale", "OA" and
# "A. Mixed". After a bare A or H, the cause needs three letters or more.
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
    r"(sleep)?stage(w|wake|0)?|(sleep)?(a?wake|wk?|s0|mt|movement(time)?|unscored)|notscored"
    r"|eveil|wach|vigilia|despierto|veglia|wakker"
)
_MOVEMENT = re.compile("(sleep)?movement")  # may be marked on top of a stage
_ARTIFACT = re.compile("s[ap]o2art[ei]fact|art([ei]fact)?s[ap]o2")
_BOOKKEEPING = ("recordingstarttime", "recordingstarts", "")  # skipped with no warning
_KIND_OF_MEANING = {"apnea": Kind.APNEA, "hypopnea": Kind.HYPOPNEA}
_NUMBER = re.compile(r"-?\d+(\.\d*)?(e\+00)?")
_MAX_ONSET_SECONDS = 1e8  # a larger onset is a Unix time
_LONGEST_SECONDS = 600  # a longer event is probably mistyped, and swallows no others
_MAX_LISTINGS = 4  # on average, an event is listed under no more channels than this
_USUAL_SECONDS = (2, 900)  # a median duration outside this range cannot be in seconds

SHORTEST_SECONDS = 10  # of an event, by the scoring rules
UNTYPED = "apnea or hypopnea"
STAGE_MEANINGS = ("sleep", "wake")
MEANINGS = (*_KIND_OF_MEANING, "ignore", *STAGE_MEANINGS)  # what a user may map a name to

_Span = tuple[float, float, Kind]  # start and end in seconds, and kind


class Mark(NamedTuple):
    """A scored event, stage or note, with its onset in seconds from the start of the night."""

    name: str
    start_s: float
    duration_s: float


@dataclass(frozen=True)
class Scoring:
    """The marks of one annotation file.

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


class _SortedMarks(NamedTuple):
    """The spans of a scoring by what they mean, and a tally of the names that do not count."""

    events: list[_Span]
    stages: list[Stage]
    artifacts: list[_Span]
    uncounted: Counter[str]


def names_event(name: str) -> bool:
    """Return whether a name is that of an apnea or a hypopnea."""
    return _kind(name, {}) is not None


def names_stage(name: str) -> bool:
    """Return whether a name is that of a sleep stage or of wake."""
    return any(pattern.fullmatch(_keys(name)[0]) for pattern in (_SLEEP, _WAKE))


def name_key(name: str) -> str:
    """Normalise a name for comparison. A number keeps its sign, and 2.0 becomes 2."""
    return f"{float(name):g}" if _NUMBER.fullmatch(name) else normalise_name(name)


def apply_scoring(night: Night, scoring: Scoring, options: ReadOptions) -> Night:
    """Return the night with the scoring's events added to any that it has, and with its sleep.

    Seconds that the scorers marked as an artifact of SpO2 become invalid.
    """
    if options.marks_epochs and scoring.labelled_seconds is None:
        scoring = replace(scoring, labelled_seconds=night.recording_seconds)
    events, stages, artifacts, uncounted = _sort_marks(scoring.marks, options)
    warnings = list(scoring.warnings)
    if uncounted:
        names = ", ".join(f"{name} ({count})" for name, count in uncounted.most_common())
        warnings.append(f"not counted as events: {names}")

    if scoring.labelled_seconds is None:
        if scoring.lists_events and not (events or uncounted or stages or artifacts):
            warnings.append(
                "the events file lists nothing, so it counts as a night with no events; "
                "check that it is the right file and that it is complete"
            )
        events = _with_durations(events, warnings)
    if events or (scoring.lists_events and night.events is None):
        earlier = night.events
        if earlier:
            events += zip(earlier.start_s, earlier.end_s, earlier.kind, strict=True)
        inside = _events_within(night, events, warnings)
        if scoring.labelled_seconds is None:
            inside = _merged(inside, warnings)
        night = replace(night, events=inside, labelled_seconds=scoring.labelled_seconds)

    if _moves_out(stages, options.events_offset, night.recording_seconds):
        warnings.append(
            "events_offset moves the sleep stages too, and some now lie outside the recording; if "
            "they were on its clock already, correct the times in the events' file instead"
        )
    night = with_sleep(night, stages, warnings)
    return replace(
        night,
        spo2=np.where(_events(artifacts).paint(1, night.recording_seconds) > 0, np.nan, night.spo2),
        warnings=(*night.warnings, *warnings),
        uncounted=dict(Counter(night.uncounted) + uncounted),
    )


def _moves_out(stages: Sequence[Stage], offset_s: float, length: int) -> bool:
    """Return whether an offset has left clearly fewer stages in the recording than there were."""
    starts = np.array([stage.start_s for stage in stages])
    now, before = (((each > -60) & (each < length)).sum() for each in (starts, starts - offset_s))
    return bool(now < before - 2)


def _sort_marks(marks: Sequence[Mark], options: ReadOptions) -> _SortedMarks:
    """Sort the marks into events, stages, artifacts and names that do not count."""
    mapped = {name_key(name): meaning for name, meaning in options.event_names.items()}
    events, stages, artifacts = [], [], []
    uncounted = Counter[str]()
    for name, onset, duration in marks:
        start = onset + options.events_offset
        meaning = _meaning(name, mapped)
        # The text for the patterns: the user's "sleep" or "wake", or else the name itself.
        key = meaning if meaning in STAGE_MEANINGS else _keys(name)[0]
        kind = _kind(name, mapped)
        if kind is not None:
            _check_event(name, start, duration, may_be_arousal=key == "ma" and key not in mapped)
            events.append((start, start + duration, kind))
        elif not any(pattern.fullmatch(key) for pattern in (_SLEEP, _WAKE, _ARTIFACT)):
            if key not in _BOOKKEEPING:
                uncounted[_shown(name)] += 1
        elif not abs(start) < _MAX_ONSET_SECONDS or (_ARTIFACT.fullmatch(key) and not duration > 0):
            uncounted[f"{_shown(name)} with no time"] += 1
        elif _ARTIFACT.fullmatch(key):
            artifacts.append((start, start + duration, Kind.NORMAL))
        elif duration > 0 or not _MOVEMENT.fullmatch(key):
            is_sleep = bool(_SLEEP.fullmatch(key))
            stages.append(Stage(start, duration, is_sleep, bool(_MOVEMENT.fullmatch(key))))
    return _SortedMarks(events, stages, artifacts, uncounted)


def _check_event(name: str, start: float, duration: float, *, may_be_arousal: bool) -> None:
    """Refuse an event with impossible times, or an "MA" that is too short for a mixed apnea."""
    if not abs(start) < _MAX_ONSET_SECONDS:
        raise InputError(f"a {name!r} has the onset {start:g}, which is not a time from the start")
    if not 0 <= duration < 86400:
        raise InputError(f"the {name!r} at {start:g} s has the duration {duration:g} s")
    if may_be_arousal and 0 < duration < SHORTEST_SECONDS - 1:
        raise InputError(
            f"the {name!r} at {start:g} s lasts {duration:g} s, so it may be a "
            "micro-arousal, not a mixed apnea; write the name out, or map it in event_names"
        )


def _shown(name: str) -> str:
    """Shorten a mark's name for a warning."""
    return name.rpartition("|")[2].strip()[:60]


@lru_cache(maxsize=1024)
def _keys(name: str) -> tuple[str, ...]:
    """Return the normalised names under which a mark is looked up.

    NSRR joins two names with "|", and EDF+ may add a channel after "@@".
    """
    plain = name.partition("@@")[0]
    return (*map(name_key, plain.split("|")), name_key(plain))


def _meaning(name: str, mapped: Mapping[str, str]) -> str:
    """Return the meaning that the user mapped a name to, or "" if there is none."""
    return next((mapped[key] for key in _keys(name) if key in mapped), "")


def _kind(name: str, mapped: Mapping[str, str]) -> Kind | None:
    """Return the kind of event that a name stands for, or None if it is not an event."""
    meaning = _meaning(name, mapped)
    if meaning:
        return _KIND_OF_MEANING.get(meaning)
    for kind, pattern in _KINDS.items():
        if any(map(pattern.fullmatch, _keys(name))):
            return kind
    return None


def _with_durations(events: list[_Span], warnings: list[str]) -> list[_Span]:
    """Give events with no duration the shortest one, and refuse durations in another unit.

    Some devices mark only the moment of a hypopnea.
    """
    durations = [end - start for start, end, _ in events if end > start]
    if durations:
        usual = np.median(durations)
        if not _USUAL_SECONDS[0] <= usual <= _USUAL_SECONDS[1]:
            raise InputError(f"its events last about {usual:g} s; durations must be in seconds")
    n_missing = len(events) - len(durations)
    if n_missing:
        warnings.append(
            f"{SHORTEST_SECONDS} s was assumed for {counted(n_missing, 'event')} with no duration"
        )
    return [
        (start, end if end > start else start + SHORTEST_SECONDS, kind)
        for start, end, kind in events
    ]


def _events_within(night: Night, rows: list[_Span], warnings: list[str]) -> Events:
    """Return the distinct events that overlap the recording, and append to `warnings`."""
    distinct = set(rows)
    repeats = len(rows) - len(distinct)
    if repeats:
        warnings.append(f"each event was counted once, which drops {counted(repeats, 'repeat')}")
    length = night.recording_seconds
    inside = _events(
        [(start, end, kind) for start, end, kind in sorted(distinct) if end > 0 and start < length]
    )
    outside = len(distinct) - len(inside)
    if outside:
        problem = f"{outside} of {len(distinct)} events lie outside the recording"
        if not len(inside):
            raise InputError(f"{problem}; is it the right file, and are its times seconds?")
        warnings.append(f"{problem}, and were left out")
    return inside


def _merged(events: Events, warnings: list[str]) -> Events:
    """Join the events that share over half of the shorter one's time, and append to `warnings`.

    An export may list one event under each channel that shows it. The joined event spans all of its
    rows, and is an apnea if any of them is.
    """
    groups: list[list[_Span]] = []
    for start, end, kind in zip(events.start_s, events.end_s, events.kind, strict=True):
        if groups and _are_one_event(groups[-1][0], (start, end, kind)):
            groups[-1].append((start, end, kind))
        else:
            groups.append([(start, end, kind)])
    spans = []
    for group in groups:
        starts, ends, kinds = zip(*group, strict=True)
        spans.append((min(starts), max(ends), min(kinds)))
    merged = _events(spans)
    n_overlapping = (merged.start_s[1:] < merged.end_s[:-1] - 1).sum()
    if n_overlapping > max(3, len(merged) / 2) or len(events) > _MAX_LISTINGS * len(merged):
        raise InputError("most events overlap the next; onsets and durations must be in seconds")
    too_long = merged.start_s[merged.end_s - merged.start_s > _LONGEST_SECONDS]
    if len(too_long):
        warnings.append(f"the event at {too_long[0]:g} s lasts over 10 minutes; check its duration")
    if len(merged) < len(events):
        warnings.append(
            f"events that mostly overlap were counted as one, so {len(events)} became {len(merged)}"
        )
    return merged


def _are_one_event(first: _Span, later: _Span) -> bool:
    """Return whether two rows share over half of the shorter one, and neither is too long."""
    (first_start, first_end, _), (start, end, _) = first, later
    shorter, longer = sorted((first_end - first_start, end - start))
    return min(end, first_end) - start > shorter / 2 and longer <= _LONGEST_SECONDS


def _events(rows: Sequence[_Span]) -> Events:
    return Events.of(*np.reshape(rows, (-1, 3)).T)
