"""Warnings for a night that differs from the model's training nights."""

from oxisparse.detectors.calibration import Familiar, traits
from oxisparse.detectors.model import Model
from oxisparse.night import Night

_USUAL_STEP_SECONDS = 4.5  # samples that are further apart get a warning
# How far a night may lie outside the range of the training nights without a warning.
_LEVEL_MARGIN = 1.0  # points, for the resting level
_RATIO_MARGIN = 1.5  # a factor, for variation and noise


def model_doubts(night: Night, model: Model) -> list[str]:
    """Return the warnings that the model may not suit this night."""
    doubts = []
    if model.per_sleep_hour:
        doubts.append(
            "This model expects a count per hour of sleep, so any time awake lowers its estimate."
        )
    unlike = _differences(night, model.familiar)
    if night.step_seconds > _USUAL_STEP_SECONDS:
        unlike.append(f"it has a sample only every {night.step_seconds:g} s")
    if unlike:
        doubts.append(
            f"The signal is unlike the model's training nights, so trust the estimate less: "
            f"{'; '.join(unlike)}."
        )
    return doubts


def _differences(night: Night, familiar: Familiar) -> list[str]:
    """Describe each way in which the night lies well outside the range of the training nights."""
    # The 90th percentile of SpO2, its mean absolute change over 4 s, and its mean absolute second
    # difference.
    level, variation, noise = traits(night)
    lowest_level, lowest_variation, _ = familiar.low
    _, highest_variation, highest_noise = familiar.high
    differences = []
    if level < lowest_level - _LEVEL_MARGIN:
        differences.append(f"its resting level, {level:.0f}%, is lower")
    if variation < lowest_variation / _RATIO_MARGIN:
        differences.append("it varies less, as it would with a stuck sensor or heavy averaging")
    if variation > highest_variation * _RATIO_MARGIN:
        differences.append("it varies more")
    if noise > highest_noise * _RATIO_MARGIN:
        differences.append("it is noisier")
    return differences
