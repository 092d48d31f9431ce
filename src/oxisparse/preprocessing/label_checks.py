"""Whether a night's scoring can be believed, by its own dips and by the cohort's table."""

from dataclasses import replace

import numpy as np

from oxisparse.cohorts.loading import counted_ahi
from oxisparse.cohorts.study import COUNTED, Study
from oxisparse.errors import InputError
from oxisparse.markers.dips import find_desaturations
from oxisparse.night import Events, Night

# A count is flagged if it is this far from the table's, and refused if under it by the latter two.
_CLOSE_EVENTS, _CLOSE_SHARE = 2.0, 0.2
_FACTOR, _MARGIN = 2.0, 5.0
# No scorer leaves so many 4-point dips in sleep, at such a rate, without a single event.
_UNSCORED_DIPS, _UNSCORED_PER_HOUR = 40, 15
_MIN_EVENTS = 10  # for a share of them to mean anything
_LONG_SECONDS = 120  # a single event is rarely longer
_EPOCHS = (
    "its events look like runs of marked epochs, each of which is counted as one event, so a "
    "counted AHI is too low; if they are such runs, write `epochs` in the sheet's column `labels`"
)


def checked_scoring(night: Night, study: Study) -> Night:
    """The night, flagged with any doubt. A scoring that is wrong beyond doubt is not used.

    The study is then refused, unless its AHI is stated: it still counts at night level.
    """
    if night.events is None and night.reference is None:
        raise InputError(
            "; ".join(["the study has neither scored events nor an AHI", *night.warnings])
        )
    if night.events is None or night.labelled_seconds is not None:
        return night
    epochs = [_EPOCHS] if _seem_to_be_epochs(night.events) else []
    fault = _fault(night, study)
    if fault is None:
        return replace(night, warnings=(*night.warnings, *epochs, *_doubts(night, study)))
    fault = "; ".join([fault, *epochs])
    if study.ahi_source == COUNTED or night.reference is None:
        raise InputError(fault)
    warning = f"{fault}; so only its stated AHI is used"
    return replace(night, events=None, asleep=None, warnings=(*night.warnings, warning))


def _seem_to_be_epochs(events: Events) -> bool:
    """Return whether many events are too long for one, or all last whole epochs and some are."""
    lengths = events.end_s - events.start_s
    is_long = lengths >= _LONG_SECONDS
    in_epochs = len(events) >= 3 and np.allclose(lengths, 30 * np.round(lengths / 30), atol=1)
    return bool(in_epochs and lengths.max() >= 90) or is_long.sum() >= max(3, len(events) / 10)


def _fault(night: Night, study: Study) -> str | None:
    assert night.events is not None
    if (counted := counted_ahi(night)) is None:
        return "its scoring has no sleep"
    scored, stated = len(night.events), study.table_ahi
    if stated is not None and (
        stated > _FACTOR * counted.low + _MARGIN or (stated >= 1 and not scored)
    ):
        return (
            f"its scoring is {'partial' if scored else 'empty'}: it has {counted.low:.1f} events "
            f"an hour, and the cohort's table has {stated:.1f}"
        )
    if not scored and stated is None and night.asleep is None and not night.uncounted:
        return "its scoring is empty: it has no events, sleep stages or other marks"
    if 2 * (awake := _events_in_wake(night)) > scored >= _MIN_EVENTS:
        return f"{awake} of its {scored} events lie outside sleep, so its stages do not fit them"
    return _unscored_end(night)


def _unscored_end(night: Night) -> str | None:
    """A scoring that starts late or stops early leaves a long run of deep dips at one end."""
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
        count = int((dips & asleep)[part].sum())
        hours = asleep[part].sum() / 3600
        enough = _UNSCORED_DIPS if len(night.events) else 1
        if count >= max(enough, _UNSCORED_PER_HOUR * hours):
            what = f"partial: {where} event" if len(night.events) else "empty: with no event,"
            return f"its scoring is {what} SpO2 dips by 4 points {count} times in {hours:.1f} h"
    return None


def _doubts(night: Night, study: Study) -> list[str]:
    counted, stated, doubts = counted_ahi(night), study.table_ahi, []
    assert night.events is not None
    assert counted is not None
    if not len(night.events) and stated is None:
        doubts.append("its scoring has no events, and no table says whether that is right")
    if stated is not None:
        # Without a hypnogram the count is per hour of recording, and so lower than the table's.
        slack = max(_CLOSE_EVENTS, _CLOSE_SHARE * stated)
        too_few = night.asleep is not None and counted.low < stated - slack
        if too_few or (study.table_counts_all and counted.low > stated + slack):
            doubts.append(
                f"it has {counted.low:.1f} events an hour, but the table has {stated:.1f}"
            )
    if 4 * (awake := _events_in_wake(night)) > len(night.events) >= _MIN_EVENTS:
        doubts.append(f"{awake} of its {len(night.events)} events lie outside sleep")
    return doubts


def _events_in_wake(night: Night) -> int:
    return len(night.events or ()) - len(night.events_in_sleep() or ())
