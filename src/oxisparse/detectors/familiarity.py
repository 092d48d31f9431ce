"""Whether a night is like those that a model was trained on."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from oxisparse.arrays import Floats
from oxisparse.night import Night

_LEVEL_MARGIN = 1.0  # points
_RATIO_MARGIN = 1.5


def traits(night: Night) -> Floats:
    """The resting SpO2 (its 90th percentile), its mean move in 4 s, and its mean bend in 1 s."""
    spo2 = night.spo2[night.valid].round()
    move, bend = np.abs(spo2[4:] - spo2[:-4]), np.abs(np.diff(spo2, 2))
    return np.array([np.percentile(spo2, 90), move.mean(), bend.mean()])


@dataclass(frozen=True, eq=False)
class Familiar:
    """The lowest and the highest of each of the `traits` among the training nights."""

    low: Floats
    high: Floats

    @classmethod
    def of(cls, training_traits: Sequence[Floats]) -> Self:
        """From each training night's traits."""
        return cls(np.min(training_traits, axis=0), np.max(training_traits, axis=0))

    def differences(self, night: Night) -> list[str]:
        """In plain words, each way in which the night lies well outside that range."""
        level, move, bend = traits(night)
        found = {
            f"its resting level, {level:.0f}%, is lower": level < self.low[0] - _LEVEL_MARGIN,
            "it varies less, as a stuck sensor or heavy averaging would": move
            < self.low[1] / _RATIO_MARGIN,
            "it varies more": move > self.high[1] * _RATIO_MARGIN,
            "it is noisier": bend > self.high[2] * _RATIO_MARGIN,
        }
        return [words for words, applies in found.items() if applies]
