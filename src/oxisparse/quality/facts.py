"""The summary of signal quality that `Screening`, the JSON output and the tables share."""

from typing import TypedDict

from oxisparse.quality.assessment import Assessment, SignalState
from oxisparse.quality.grading import Quality


class SignalFacts(TypedDict):
    """The signal-quality fields of a result. `Screening` documents each of them."""

    quality: str
    quality_causes: tuple[str, ...]
    dropout_seconds: int
    frozen_seconds: int
    artifact_seconds: int
    suspected_frozen_seconds: int
    excluded_seconds: int
    response_seconds: float | None
    low_oxygen: bool
    t88_minutes: float | None
    t90_percent: float | None


def signal_facts(assessed: Assessment) -> SignalFacts:
    """Return the night's grade, the time lost to each fault, and the time with low oxygen."""
    quality = Quality.of(assessed)
    oxygen = assessed.reported_oxygen
    # The bands of saturation hold seconds, so their sum is all the time that has a level.
    total_seconds = 0 if assessed.is_swapped else sum(oxygen.bands)
    return {
        "quality": quality.grade,
        "quality_causes": quality.labels,
        "dropout_seconds": assessed.seconds(SignalState.DROPOUT),
        "frozen_seconds": assessed.seconds(SignalState.FROZEN),
        "artifact_seconds": assessed.seconds(SignalState.ARTIFACT),
        "suspected_frozen_seconds": assessed.suspected_seconds,
        "excluded_seconds": assessed.seconds(SignalState.EXCLUDED),
        "response_seconds": assessed.response.seconds,
        "low_oxygen": assessed.low_oxygen,
        "t88_minutes": oxygen.t88 / 60 if total_seconds else None,
        "t90_percent": 100 * oxygen.t90 / total_seconds if total_seconds else None,
    }
