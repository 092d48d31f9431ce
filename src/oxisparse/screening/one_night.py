"""Screens one night for sleep apnea with a trained model.

`screen` checks and repairs the signal, runs the model on it, and converts the detections into an
estimated apnea-hypopnea index (AHI) with a range. It returns these as a `Screening`, together with
the counts of dips and the warnings.
"""

from dataclasses import dataclass, field, replace
from functools import cache
from os import PathLike

import numpy as np

from oxisparse.ahi import DEFAULT_RULE, RULES, SEVERITY_EDGES
from oxisparse.arrays import Floats, span_sums
from oxisparse.detectors.base import Detection
from oxisparse.detectors.model import Model
from oxisparse.detectors.model_file import read_model
from oxisparse.errors import InputError
from oxisparse.markers.dips import find_desaturations
from oxisparse.models import SHIPPED, model_path
from oxisparse.night import Events, Night
from oxisparse.quality import sentences
from oxisparse.quality.assessment import Assessment, assess
from oxisparse.quality.facts import signal_facts
from oxisparse.quality.grading import GOOD, Quality, may_be_frozen, too_coarse
from oxisparse.screening import wording
from oxisparse.screening.estimate import AhiEstimate, estimate_ahi
from oxisparse.screening.familiarity import model_doubts

SHIPPED_MODEL = SHIPPED["shipped"]
EPOCH_SECONDS = 30

_DOUBTFUL_DIPS = 5  # with this many dips an hour, a normal estimate is called borderline
_NEVER_NORMAL_DIPS = 10  # with this many, it is raised to the mild range
_FEWEST_SURE_HOURS = 0.25  # a rate over less time would mean nothing


@dataclass(frozen=True, eq=False)
class Screening:
    """The result of screening one night.

    Counts are per hour of valid recording. A value that cannot be computed is None.

    Attributes
    ----------
    ahi, ahi_low, ahi_high, severity
        The AHI that a sleep lab would report, its 90% range, and its class. `interval_method`
        says where the range comes from. An estimate under 5 has no class unless `quality` is
        "good": the night is then inconclusive.
    index
        The model's raw count per hour, before any rule or calibration.
    odi3, odi4
        The oxygen desaturation indices: the dips of at least 3 and 4 points, per hour.
    t90_percent
        The percentage of the valid time with SpO2 under 90%.
    desaturation_area
        The area of the dips of 3 points or more, in point-minutes per hour.
    warnings
        Sentences about low oxygen, faults of the signal, and limits of the estimate.
    events
        The detected events.
    scores
        The model's score for every 30 s from the first second; NaN where most of them are invalid.
    rule
        The rule, 3 or 4, that `ahi`, its range and class, `p_ahi15` and `events` follow.
    ahi3, ahi4
        The AHI by the 3% rule and by the 4% rule.
    p_ahi15
        The chance that a lab would find an AHI of 15 or more.
    severity_range
        The classes that the range spans, as in "mild to moderate".
    advice
        Sentences that say how to read a low or an inconclusive estimate.
    quality, quality_causes
        "good", "doubtful" or "unusable", and each cause in a few words. `warnings` explains them.
    dropout_seconds, frozen_seconds, artifact_seconds
        The time with no value, with a frozen one, and with a spike. None of it is valid time.
    low_oxygen
        Whether SpO2 was low enough to need a doctor, whatever the count of events. If so, the
        first of `warnings` says so.
    t88_minutes
        The time with SpO2 at or under 88%.
    suspected_frozen_seconds
        The valid time in which the sensor may have been stuck. If it makes the night doubtful, the
        range covers the estimates with and without that time.
    excluded_seconds
        The time outside the hours that were chosen.
    response_seconds
        The time that a typical recovery from a dip would take at its fastest rate, or None if the
        night has few dips. It is about 6 s for a sleep lab's oximeter, and longer for a slow one.

    Examples
    --------
    This synthetic night of five hours has a dip of 5 points every three minutes.

    >>> import numpy as np
    >>> import oxisparse
    >>> cycle = np.interp(np.arange(180), [60, 85, 100], [96, 91, 96])
    >>> result = oxisparse.screen(oxisparse.Night(np.tile(cycle, 100)))
    >>> result.odi3, result.quality, result.low_oxygen
    (20.0, 'good', False)
    >>> result.ahi_low < result.ahi < result.ahi_high
    True
    """

    ahi: float | None
    ahi_low: float | None
    ahi_high: float | None
    severity: str | None
    interval_method: str
    index: float | None
    odi3: float | None
    odi4: float | None
    t90_percent: float | None
    desaturation_area: float | None
    warnings: tuple[str, ...]
    events: Events = field(repr=False)
    scores: Floats = field(repr=False)
    rule: int | None = None
    ahi3: float | None = None
    ahi4: float | None = None
    p_ahi15: float | None = None
    severity_range: str | None = None
    advice: tuple[str, ...] = ()
    quality: str = GOOD
    quality_causes: tuple[str, ...] = ()
    dropout_seconds: int = 0
    frozen_seconds: int = 0
    artifact_seconds: int = 0
    low_oxygen: bool = False
    t88_minutes: float | None = None
    suspected_frozen_seconds: int = 0
    excluded_seconds: int = 0
    response_seconds: float | None = None


@cache
def shipped_model() -> Model:
    """Load the model that comes with the package."""
    return read_model(SHIPPED_MODEL)


def screen(
    night: Night, *, model: str | PathLike[str] | Model | None = None, rule: int = DEFAULT_RULE
) -> Screening:
    """Estimate the AHI that a sleep lab would report for a night, from its SpO2 alone.

    Parameters
    ----------
    night
        The recording, as `read_night` returns it.
    model
        The file of a model that the workflow trained. By default, the shipped model is used.
    rule : {3, 4}
        The rule for scoring hypopneas: the 3% or the 4% rule of the American Academy of Sleep
        Medicine. A model that is calibrated on a cohort's AHI follows that cohort's rule instead.

    Returns
    -------
    Screening
        The estimate with its range, the detected events, the signal's quality and the warnings.
        A night with an unusable signal has an `ahi` of None, and `warnings` says why.

    Raises
    ------
    InputError
        If `rule` is not 3 or 4, or if the model's file cannot be read.

    Examples
    --------
    This synthetic night of five hours has a dip of 5 points every three minutes.

    >>> import numpy as np
    >>> import oxisparse
    >>> cycle = np.interp(np.arange(180), [60, 85, 100], [96, 91, 96])
    >>> result = oxisparse.screen(oxisparse.Night(np.tile(cycle, 100)), rule=3)
    >>> result.severity
    'moderate'
    """
    if not isinstance(night, Night):
        raise TypeError("screen takes a Night, such as read_night(path) gives")
    return screen_assessed(assess(night), model, rule)


def screen_assessed(
    assessed: Assessment, model: str | PathLike[str] | Model | None = None, rule: int = DEFAULT_RULE
) -> Screening:
    """Do the same as `screen`, for a night whose signal quality is already assessed."""
    if rule not in RULES:
        raise InputError(f"rule must be 3 or 4, not {rule!r}")
    if not isinstance(model, Model):
        model = read_model(model_path(model)) if model else shipped_model()
    quality = Quality.of(assessed)
    repaired = assessed.repaired
    # The model gets the signals alone, without any scoring.
    night = Night(repaired.spo2, step_seconds=repaired.step_seconds, pulse=repaired.pulse)
    hours = night.valid_hours
    detections = model.detections(night)
    estimate = estimate_ahi(model, night, detections, rule)
    dips = find_desaturations(night, 3) if detections[0].dips is None else detections[0].dips
    dips = dips.where(dips.depth >= 3)
    # `_with_estimate` fills in the estimate, if the signal allows one.
    result = Screening(
        ahi=None,
        ahi_low=None,
        ahi_high=None,
        severity=None,
        interval_method="",
        index=float(np.mean([each.index for each in detections])) if hours else None,
        odi3=len(dips) / hours if hours else None,
        odi4=int((dips.depth >= 4).sum()) / hours if hours else None,
        desaturation_area=float(dips.area.sum()) / 60 / hours if hours else None,
        warnings=(),
        events=estimate.events[0],
        scores=np.mean([_epoch_scores(each, assessed.measured) for each in detections], axis=0),
        rule=estimate.rule if hours else rule,
        **signal_facts(assessed),
    )
    if too_coarse(night) or assessed.is_swapped:
        result = replace(result, odi3=None, odi4=None, desaturation_area=None)
    low_oxygen = sentences.low_oxygen(assessed)
    warnings = [low_oxygen] if low_oxygen else []
    if quality.obstacles:
        warnings.append(f"No estimate: {quality.obstacles[0].clause}.")
    warnings += [sentences.capitalised(cause.clause) for cause in quality.doubts]
    if quality.obstacles:
        return replace(result, warnings=tuple(warnings))
    warnings += [*sentences.notes(assessed), *model_doubts(night, model)]
    result = _with_estimate(replace(result, warnings=tuple(warnings)), estimate, model, rule)
    return _with_both_readings(result, estimate, hours) if may_be_frozen(assessed) else result


def _with_both_readings(result: Screening, estimate: AhiEstimate, hours: float) -> Screening:
    """Widen the range to cover the estimate without the time that may be frozen."""
    if not result.ahi or result.ahi_low is None:
        return result
    sure_hours = max(hours - result.suspected_frozen_seconds / 3600, _FEWEST_SURE_HOURS)
    other = result.ahi * hours / sure_hours  # the suspected time holds no dips
    _, high = estimate.scatter.range(other)
    warning = f"Without the time that may be frozen, the estimate would be {other:.1f} an hour."
    severity_range = wording.severity_span(result.ahi_low, high, result.quality)
    return replace(
        result,
        ahi_high=high,
        p_ahi15=float(np.mean([estimate.scatter.chance(ahi, 15) for ahi in (result.ahi, other)])),
        severity_range=severity_range if result.severity else None,
        warnings=(*result.warnings, warning),
    )


def _with_estimate(result: Screening, estimate: AhiEstimate, model: Model, rule: int) -> Screening:
    """Add the estimate. A night with many dips or a doubtful signal is not called normal."""
    ahi = estimate.ahi
    # A calibrated model follows its own cohort's rule, whichever was asked for.
    followed = estimate.rule or rule
    warnings = list(result.warnings)
    if ahi is None:
        warnings.append(
            "No estimate: this model's index is not a count of events, and its training nights "
            "had no apnea-hypopnea index (AHI) from which to learn a conversion."
        )
        return replace(result, warnings=tuple(warnings))
    if followed != rule:
        warnings.append(f"This model follows the {followed}% rule, and gives no {rule}% result.")
    if estimate.rule is None and rule != DEFAULT_RULE:
        warnings.append(f"This model's scoring rule is not known, so it gives no {rule}% result.")
    odi = result.odi3 if followed == 3 else result.odi4
    odi = round(odi or 0, 1)
    if wording.severity(ahi) == "normal" and odi >= _DOUBTFUL_DIPS:
        evidence = f"Blood oxygen dipped by {followed} points or more {odi:.1f} times an hour"
        if odi >= _NEVER_NORMAL_DIPS:
            warnings.append(
                f"{evidence}, so the estimate of {ahi:.1f} was raised to the mild range."
            )
            ahi = SEVERITY_EDGES[0]
        elif result.quality == GOOD:
            warnings.append(f"{evidence}, so take this normal result as borderline.")
    by_rule = estimate.by_rule | ({estimate.rule: ahi} if estimate.rule else {})
    low, high = estimate.scatter.range(ahi)
    is_inconclusive = wording.verdict(ahi, result.quality) == wording.INCONCLUSIVE
    severity_range = wording.severity_span(low, high, result.quality)
    return replace(
        result,
        ahi=ahi,
        ahi_low=low,
        ahi_high=high,
        severity=None if is_inconclusive else wording.severity(ahi),
        interval_method=wording.range_method(model),
        warnings=tuple(warnings),
        ahi3=by_rule.get(3),
        ahi4=by_rule.get(4),
        p_ahi15=estimate.scatter.chance(ahi, 15),
        severity_range=None if is_inconclusive else severity_range,
        advice=wording.advice(ahi, estimate.rule, result.quality),
    )


def _epoch_scores(detection: Detection, night: Night) -> Floats:
    """Return the model's score for each 30 s epoch, or NaN unless most of it is valid."""
    starts = np.arange(0, night.recording_seconds, EPOCH_SECONDS)
    valid_seconds = span_sums(np.r_[night.valid, np.zeros(EPOCH_SECONDS)], starts, EPOCH_SECONDS)
    lengths = np.minimum(EPOCH_SECONDS, night.recording_seconds - starts)
    return np.where(2 * valid_seconds > lengths, detection.over(starts, EPOCH_SECONDS), np.nan)
