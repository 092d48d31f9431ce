"""What a model's findings say of the AHI. The command and the workflow's evaluation share this."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from oxisparse.ahi import RULES
from oxisparse.arrays import Floats
from oxisparse.detectors.base import Detection
from oxisparse.detectors.model import Model
from oxisparse.markers.dips import Desaturations
from oxisparse.night import Events, Night
from oxisparse.screening.scatter import LABS, LabScatter, LineScatter

# The odds that a dip follows a scored event, against those in the network's own cohort.
_ODDS = {3: 8.0, 4: 1.0}
# A lab's AHI is per hour of sleep, and has events with no dip. These are its median ratios to a
# plain count of dips, in Athens (3 points) and in Boston (4 points).
LAB_PER_COUNT = {3: 1.15, 4: 1.03}
# A slow oximeter misses the tip of some dips. For each second between its samples that it skips,
# this share of the dips that seem a point too shallow are deep enough.
_MISSED_PER_SECOND = 0.04


class Count(NamedTuple):
    """A lab's AHI, and the likeliest dips: as many as are expected to be events."""

    ahi: float
    events: Events


def count_by_rule(rule: int, dips: Desaturations, chances: Floats, night: Night) -> Count:
    """The night must have a valid second. The 3% rule never gives less than the 4% rule."""
    missed = _MISSED_PER_SECOND * max(0.0, night.step_seconds - 1)
    deep = np.where(dips.depth == rule - 1, min(missed, 0.5), dips.depth >= rule)
    weights = (deep + _ODDS[rule] * chances / (1 + (_ODDS[rule] - 1) * chances)) / 2
    expected = float(weights.sum())
    likeliest = np.argsort(-weights, kind="stable")[: round(expected)]
    return Count(
        LAB_PER_COUNT[rule] * expected / night.valid_hours,
        Events.of(dips.start_s[likeliest], dips.end_s[likeliest]),
    )


@dataclass(frozen=True, eq=False)
class AhiEstimate:
    """A night's AHI, or None from a model that cannot give one.

    Attributes
    ----------
    rule
        The rule that `ahi` and `events` follow, if it is known.
    by_rule
        The AHI by each rule that the model can give.
    events
        Those of each of the model's repetitions.
    """

    ahi: float | None
    rule: int | None
    by_rule: dict[int, float]
    scatter: LabScatter | LineScatter
    events: list[Events]


def estimate_ahi(model: Model, night: Night, found: Sequence[Detection], rule: int) -> AhiEstimate:
    """By the model's own line if it has one; else by the wanted rule; else by its plain count."""
    events = [each.events for each in found]
    index = float(np.mean([f.index for f in found]))
    if not night.valid_hours:
        return AhiEstimate(None, None, {}, LABS, events)
    if (line := model.calibration.line) is not None:
        ahi = max(0.0, line.intercept + line.slope * index) if index else 0.0
        own = model.calibration.rule
        return AhiEstimate(ahi, own, {own: ahi} if own else {}, LineScatter(line.spread), events)
    dips, chances = found[0].dips, found[0].chances
    if dips is not None and chances is not None:
        counts = {each: count_by_rule(each, dips, chances, night) for each in RULES}
        by_rule = {each: count.ahi for each, count in counts.items()}
        return AhiEstimate(by_rule[rule], rule, by_rule, LABS, [counts[rule].events])
    on_scale = model.repetitions[0].counts_events or index == 0  # nothing is nothing on any scale
    return AhiEstimate(index if on_scale else None, None, {}, LABS, events)
