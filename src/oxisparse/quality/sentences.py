"""Sentences about signal quality and low oxygen, for the terminal, the pages and the tables."""

from collections.abc import Iterator

import numpy as np

from oxisparse.arrays import Floats, runs
from oxisparse.night import Night, hours_and_minutes
from oxisparse.quality.assessment import Assessment
from oxisparse.quality.falls import count_falls, fall
from oxisparse.quality.grading import Quality, may_be_frozen, somewhat_short
from oxisparse.quality.oxygen import Oxygen

LOW_OXYGEN = "Blood oxygen was low"
# A recording was made by day if over this share of its valid time lies between these hours.
_DAY_SHARE = 0.75
_DAY_START, _DAY_END = 9, 21
_UNCHANGED_SECONDS = 2 * 3600  # no real night of ours keeps one value for over 35 minutes
_MANY_DIPS = 15  # in all, and also in an hour


def capitalised(clause: str) -> str:
    """Turn a clause into a sentence, with a capital letter and a full stop."""
    return f"{clause[0].upper()}{clause[1:]}."


def duration(seconds: int) -> str:
    """Format a duration in seconds, minutes or hours, whichever suits its length."""
    if seconds < 120:
        return f"{seconds} s"
    return f"{round(seconds / 60)} min" if seconds < 3600 else hours_and_minutes(seconds)


def low_oxygen(assessed: Assessment) -> str | None:
    """Return the low-oxygen warning, which says how low and for how long, or None."""
    if not assessed.low_oxygen:
        return None
    oxygen = assessed.reported_oxygen
    times = []
    if oxygen.t90 > 2 * oxygen.t88:  # otherwise it adds little to the time at or under 88%
        times.append(f"under 90% for {duration(oxygen.t90)}")
    if oxygen.t88:
        times.append(f"at or under 88% for {duration(oxygen.t88)}")
    if oxygen.t80:
        times.append(f"at or under 80% for {duration(oxygen.t80)}")
    sentences = [
        f"{LOW_OXYGEN}: {', and '.join(times)}.",
        "That needs a doctor's attention soon, whatever the count of events.",
    ]
    if assessed.gaps.is_under_range.any():
        sentences.append("At times it may have been lower than the oximeter can show.")
    if not assessed.oxygen.is_low or 2 * assessed.suspected_seconds > sum(oxygen.bands):
        sentences.append(
            "The low readings barely change, so a stuck sensor could also explain them."
        )
    return " ".join(sentences)


def notes(assessed: Assessment) -> list[str]:
    """Return warnings about circumstances that can lower the estimate of a sound signal."""
    too_short = somewhat_short(assessed)
    warnings = [capitalised(too_short)] if too_short else []
    if assessed.oxygen.is_saturated:
        warnings.append(
            "SpO2 is 99% or more nearly throughout, as it is on added oxygen. "
            "Added oxygen hides the dips that this estimate counts."
        )
    starts, ends = runs(np.diff(assessed.repaired.spo2[assessed.repaired.valid]) == 0)
    unchanged = int((ends - starts).max(initial=0)) + 1  # n equal steps join n + 1 seconds
    if unchanged >= _UNCHANGED_SECONDS and not may_be_frozen(assessed):
        warnings.append(
            f"SpO2 keeps exactly one value for {duration(unchanged)}, which is unusual. That time "
            "is counted, so if the reading was stuck, the estimate is too low."
        )
    if assessed.excluded_spo2 is not None:
        warnings += _on_chosen_hours(assessed.recorded, assessed.excluded_spo2)
    if _is_by_day(assessed.recorded):
        warnings.append(
            "The recording was made by day, if its clock is right. "
            "It says nothing about sleep apnea unless the person was asleep."
        )
    return warnings


def sensor_faults(assessed: Assessment) -> list[str]:
    """Return the low-oxygen and sensor warnings, for a command that makes no estimate."""
    warning = low_oxygen(assessed)
    causes = [cause.clause for cause in Quality.of(assessed).faults]
    return [warning, *causes] if warning else causes


def _on_chosen_hours(chosen: Night, left_out: Floats) -> Iterator[str]:
    """Yield warnings about the SpO2 that the user left out, and about the clock that chose it."""
    if Oxygen.of(left_out).is_low:
        yield (
            "Blood oxygen reads low in the time that was left out. Unless the sensor was loose "
            "then, that needs a doctor's attention."
        )
    hours = (~np.isnan(left_out)).sum() / 3600
    dips, chosen_dips = (count_falls(fall(each.round()) >= 3) for each in (left_out, chosen.spo2))
    if dips >= _MANY_DIPS * max(1, hours) and dips / hours > 2 * chosen_dips / chosen.valid_hours:
        yield (
            "The time that was left out has far more dips than the chosen time. If the person "
            "slept then, the estimate is too low."
        )
    if chosen.clock_s == 0:
        yield (
            "The recording starts at exactly midnight, as anonymised files do. If that is not its "
            "true start, the wrong hours were chosen."
        )


def _is_by_day(night: Night) -> bool:
    if night.clock_s is None or not night.valid_hours:
        return False
    hour = (night.clock_s + np.flatnonzero(night.valid)) / 3600 % 24
    return bool(((hour >= _DAY_START) & (hour < _DAY_END)).mean() > _DAY_SHARE)
