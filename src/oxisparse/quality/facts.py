"""What the pass found, under the names that `Screening`, the JSON and the tables share."""

from typing import TypedDict

from oxisparse.quality.assessment import Assessment, SignalState
from oxisparse.quality.grading import Quality


class SignalFacts(TypedDict):
    """See `Screening` for their meanings."""

    quality: str
    quality_causes: tuple[str, ...]
    dropout_seconds: int
    frozen_seconds: int
    artifact_seconds: int
    low_oxygen: bool
    t88_minutes: float | None
    t90_percent: float | None


def signal_facts(found: Assessment) -> SignalFacts:
    """The night's grade, the time that it lost to each cause, and its time at low levels."""
    quality, oxygen = Quality.of(found), found.reported_oxygen
    seconds = 0 if found.is_swapped else sum(oxygen.bands)
    return {
        "quality": quality.grade,
        "quality_causes": quality.labels,
        "dropout_seconds": found.seconds(SignalState.DROPOUT),
        "frozen_seconds": found.seconds(SignalState.FROZEN),
        "artifact_seconds": found.seconds(SignalState.ARTIFACT),
        "low_oxygen": found.low_oxygen,
        "t88_minutes": oxygen.t88 / 60 if seconds else None,
        "t90_percent": 100 * oxygen.t90 / seconds if seconds else None,
    }
