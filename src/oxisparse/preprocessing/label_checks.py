"""Checks a night's scored events against its SpO2 dips, its sleep stages and the cohort's table.

A fault, such as a scoring that is shifted or covers only part of the night, makes it unusable. A
doubt, such as a count that differs somewhat from the table's AHI, only adds a warning.

The counted AHI comes from the scored events, and is exact, so `counted.low` is its value. A stated
AHI is one that the cohort gives, as in its table of subjects.
"""

from dataclasses import replace

import numpy as np

from oxisparse.cohorts.loading import counted_ahi
from oxisparse.cohorts.study import COUNTED, Study
from oxisparse.errors import InputError
from oxisparse.markers.dips import find_desaturations
from oxisparse.night import Events, Night
from oxisparse.quality.label_fit import LabelFit

# It is a doubt if the counted AHI differs from the table's by more than both of these.
_DOUBT_PER_HOUR = 2.0
_DOUBT_SHARE = 0.2
# It is a fault if the table's AHI exceeds the counted one times this factor, plus this margin.
_FAULT_FACTOR = 2.0
_FAULT_MARGIN = 5.0
# A stretch without events is unscored if it has this many 4-point dips in sleep, at this rate.
_UNSCORED_DIPS = 40
_UNSCORED_PER_HOUR = 15
_MIN_EVENTS = 10  # with fewer events, the share that lies outside sleep is not checked
_LONG_SECONDS = 120  # a single event is rarely longer
_EPOCHS_WARNING = (
    "its events look like runs of marked epochs, each of which is counted as one event, so a "
    "counted AHI is too low; if they are such runs, write `epochs` in the sheet's column `labels`, "
    "or set `labelled_seconds` of a night in memory"
)


def check_scoring(night: Night, study: Study) -> Night:
    """Check a night's scoring, and return the night with a warning for each doubt.

    If the scoring has a fault but the study has a stated AHI, the night is returned without its
    events and sleep stages, so that it still counts at night level.

    Raises
    ------
    InputError
        If the study has no stated AHI, and its scoring is missing or has a fault.
    """
    if night.events is None and night.reference is None:
        raise InputError(
            "; ".join(["the study has neither scored events nor an AHI", *night.warnings])
        )
    if night.events is None:
        return night
    fault = LabelFit.of(night, study.events_offset).doubt
    epoch_warnings = []
    # `labelled_seconds` is set if the scoring marks whole epochs, which give no count to check.
    if night.labelled_seconds is None:
        epoch_warnings = [_EPOCHS_WARNING] if _seem_to_be_epochs(night.events) else []
        fault = fault or _fault(night, study)
    if fault is None:
        doubts = _doubts(night, study) if night.labelled_seconds is None else []
        return replace(night, warnings=(*night.warnings, *epoch_warnings, *doubts))
    fault = "; ".join([fault, *epoch_warnings])
    if study.ahi_source == COUNTED or night.reference is None:
        raise InputError(fault)
    warning = f"{fault}; so only its stated AHI is used"
    return replace(
        night, events=None, asleep=None, labelled_seconds=None, warnings=(*night.warnings, warning)
    )


def _seem_to_be_epochs(events: Events) -> bool:
    """Return whether the events look like runs of marked 30-second epochs, not single events.

    They do if all last a whole number of epochs and one lasts three or more, or if many are too
    long for a single event.
    """
    lengths = events.end_s - events.start_s
    is_long = lengths >= _LONG_SECONDS
    in_epochs = len(events) >= 3 and np.allclose(lengths, 30 * np.round(lengths / 30), atol=1)
    return bool(in_epochs and lengths.max() >= 90) or is_long.sum() >= max(3, len(events) / 10)


def _fault(night: Night, study: Study) -> str | None:
    """Return the reason why the scoring cannot be used, or None if it can."""
    assert night.events is not None
    counted = counted_ahi(night)
    if counted is None:
        return "its scoring has no sleep"
    scored = len(night.events)
    stated = study.table_ahi
    if stated is not None and (
        stated > _FAULT_FACTOR * counted.low + _FAULT_MARGIN or (stated >= 1 and not scored)
    ):
        return (
            f"its scoring is {'partial' if scored else 'empty'}: it has {counted.low:.1f} events "
            f"an hour, and the cohort's table has {stated:.1f}"
        )
    if not scored and stated is None and night.asleep is None and not night.uncounted:
        return "its scoring is empty: it has no events, sleep stages or other marks"
    awake = _events_in_wake(night)
    if scored >= _MIN_EVENTS and awake > scored / 2:
        return f"{awake} of its {scored} events lie outside sleep, so its stages do not fit them"
    return _unscored_end(night)


def _unscored_end(night: Night) -> str | None:
    """Return a fault if many deep dips lie before the first event or after the last, else None.

    A scoring that starts late or stops early leaves such a run of dips.
    """
    assert night.events is not None
    asleep = night.valid if night.asleep is None else night.valid & night.asleep
    dips = np.zeros(night.recording_seconds, dtype=bool)
    dips[find_desaturations(night, 4).nadir_s] = True
    first = int(night.events.start_s.min(initial=night.recording_seconds))
    last = int(night.events.end_s.max(initial=0))
    for where, part in (
        ("before its first", slice(max(0, first))),
        ("after its last", slice(last, None)),
    ):
        n_dips = int((dips & asleep)[part].sum())
        hours = asleep[part].sum() / 3600
        min_dips = _UNSCORED_DIPS if len(night.events) else 1
        if n_dips >= max(min_dips, _UNSCORED_PER_HOUR * hours):
            what = f"partial: {where} event" if len(night.events) else "empty: with no event,"
            return f"its scoring is {what} SpO2 dips by 4 points {n_dips} times in {hours:.1f} h"
    return None


def _doubts(night: Night, study: Study) -> list[str]:
    """Return the warnings about a scoring that has no fault."""
    counted = counted_ahi(night)
    stated = study.table_ahi
    assert night.events is not None
    assert counted is not None
    doubts = []
    if not len(night.events) and stated is None:
        doubts.append("its scoring has no events, and no table says whether that is right")
    low, high = (study.ahi_low, study.ahi_high) if stated is None else (stated, stated)
    if low is not None and high is not None:
        # Without a hypnogram the count is per hour of recording, and so lower than the table's.
        too_few = night.asleep is not None and counted.low < low - _slack(low)
        too_many = study.table_counts_all and counted.low > high + _slack(high)
        if too_few or too_many:
            table = _worded(low, high)
            doubts.append(f"it has {counted.low:.1f} events an hour, but the table has {table}")
    awake = _events_in_wake(night)
    if len(night.events) >= _MIN_EVENTS and awake > len(night.events) / 4:
        doubts.append(f"{awake} of its {len(night.events)} events lie outside sleep")
    return doubts


def _worded(low: float, high: float) -> str:
    """Word an exact AHI, or a range."""
    if low == high:
        return f"{low:.1f}"
    return f"{low:g} or more" if np.isinf(high) else f"{low:g} to {high:g}"


def _slack(ahi: float) -> float:
    """Return how far a count of events may lie from a stated AHI without a warning."""
    return max(_DOUBT_PER_HOUR, _DOUBT_SHARE * ahi)


def _events_in_wake(night: Night) -> int:
    return len(night.events or ()) - len(night.events_in_sleep() or ())
