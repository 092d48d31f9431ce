"""Converts a model's detections into an estimate of the apnea-hypopnea index (AHI).

`oxisparse screen` and the workflow's evaluation both use it. For the shipped model, each dip gets a
weight, and the estimate is the scaled sum of the weights per valid hour. docs/model-card.md
explains the steps and the constants.

A *rule* is the 3% or the 4% rule for scoring hypopneas. A model has a detector for each
*repetition* of its training, and its *index* is its raw count per hour.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from oxisparse.ahi import DEFAULT_RULE, RULES
from oxisparse.arrays import Floats
from oxisparse.detectors.base import Detection
from oxisparse.detectors.model import Model
from oxisparse.markers.dips import Desaturations
from oxisparse.night import Events, Night
from oxisparse.screening.scatter import LABS, LabScatter, LineScatter

# For each rule, the factor on the odds that a dip follows a scored event. It converts the odds in
# the network's training cohort to those under the rule.
_ODDS = {3: 8.0, 4: 1.0}
# A lab's AHI is per hour of sleep, and includes events with no dip. These are its median ratios to
# a plain count of dips, in Athens (3 points) and in Boston (4 points); see docs/model-card.md.
LAB_PER_COUNT = {3: 1.15, 4: 1.03}
# A slow oximeter misses the tip of some dips. For each second that it skips between samples, this
# share of the dips that seem a point too shallow are in fact deep enough.
_MISSED_PER_SECOND = 0.04


class Count(NamedTuple):
    """An estimated AHI under one rule, and the dips that are most likely to be its events."""

    ahi: float
    events: Events


def count_by_rule(rule: int, dips: Desaturations, chances: Floats, night: Night) -> Count:
    """Estimate the AHI under a scoring rule from a night's dips.

    `chances` holds the network's probability that each dip follows a scored event. A dip's weight
    is the mean of that probability, adjusted to the rule, and of whether the dip is deep enough.
    The 3% rule never gives less than the 4% rule. The night must have a valid second.
    """
    missed = _MISSED_PER_SECOND * max(0.0, night.step_seconds - 1)
    # This is 1 for a dip that is deep enough, `missed` (up to 0.5) if a point short, and else 0.
    deep_enough = np.where(dips.depth == rule - 1, min(missed, 0.5), dips.depth >= rule)
    # This multiplies the odds p / (1 - p) by the rule's factor.
    adjusted = _ODDS[rule] * chances / (1 + (_ODDS[rule] - 1) * chances)
    weights = (deep_enough + adjusted) / 2
    expected_events = float(weights.sum())
    likeliest = np.argsort(-weights, kind="stable")[: round(expected_events)]
    return Count(
        LAB_PER_COUNT[rule] * expected_events / night.valid_hours,
        Events.of(dips.start_s[likeliest], dips.end_s[likeliest]),
    )


@dataclass(frozen=True, eq=False)
class AhiEstimate:
    """A night's estimated AHI, with what is needed to report it.

    Attributes
    ----------
    ahi
        The estimate, or None if the model cannot give one.
    rule
        The rule that `ahi` and `events` follow, if it is known.
    by_rule
        The AHI by each rule that the model can give.
    scatter
        The distribution of a lab's AHI around the estimate.
    events
        The detected events of each of the model's repetitions.
    """

    ahi: float | None
    rule: int | None
    by_rule: dict[int, float]
    scatter: LabScatter | LineScatter
    events: list[Events]


def estimate_ahi(
    model: Model, night: Night, detections: Sequence[Detection], rule: int
) -> AhiEstimate:
    """Estimate a night's AHI from the detections of each of a model's repetitions.

    A model that was fitted to a lab follows that lab's rule, and its own estimate is converted.
    """
    fit = model.lab_fit
    if fit is None or not night.valid_hours:
        return _own_estimate(model, night, detections, rule)
    own, events = unfitted_estimate(model, night, detections, fit.rule)
    ahi = fit.ahi(own)
    scatter = LabScatter(fit.half_width, fit.half_width)
    return AhiEstimate(ahi, fit.rule, {fit.rule: ahi} if fit.rule else {}, scatter, events)


def unfitted_estimate(
    model: Model, night: Night, detections: Sequence[Detection], rule: int | None
) -> tuple[float, list[Events]]:
    """Return the value that a fit to a lab converts, and the detected events.

    It is the model's own estimate, or its index if it gives no estimate.
    """
    own = _own_estimate(model, night, detections, rule or DEFAULT_RULE)
    index = float(np.mean([detection.index for detection in detections]))
    return max(0.0, index if own.ahi is None else own.ahi), own.events


def _own_estimate(
    model: Model, night: Night, detections: Sequence[Detection], rule: int
) -> AhiEstimate:
    """Estimate a night's AHI without any fit to a lab.

    A model with a calibration line converts its index by that line. Otherwise, a model that weighs
    dips counts them by `rule`. For any other model the index is the AHI, provided that it counts
    events.
    """
    events = [detection.events for detection in detections]
    index = float(np.mean([detection.index for detection in detections]))
    if not night.valid_hours:
        return AhiEstimate(ahi=None, rule=None, by_rule={}, scatter=LABS, events=events)
    line = model.calibration.line
    if line is not None:
        ahi = max(0.0, line.intercept + line.slope * index) if index else 0.0
        line_rule = model.calibration.rule
        by_rule = {line_rule: ahi} if line_rule else {}
        return AhiEstimate(ahi, line_rule, by_rule, LineScatter(line.spread), events)
    dips, chances = detections[0].dips, detections[0].chances
    if dips is not None and chances is not None:
        counts = {each: count_by_rule(each, dips, chances, night) for each in RULES}
        by_rule = {each: count.ahi for each, count in counts.items()}
        return AhiEstimate(by_rule[rule], rule, by_rule, LABS, [counts[rule].events])
    # An index of 0 means no events, whatever the scale of the index.
    index_is_ahi = model.repetitions[0].counts_events or index == 0
    return AhiEstimate(
        ahi=index if index_is_ahi else None, rule=None, by_rule={}, scatter=LABS, events=events
    )
