"""Measures how low oxygen was and for how long, independently of the count of events."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from oxisparse.arrays import Floats

# The lowest whole value of each band of saturation, from the highest band down.
BANDS = (95, 90, 85, 80, 70, 0)
# Five minutes at or under 88% is the usual criterion for sleep-related hypoxemia.
_LOW, _LOW_SECONDS = 88, 300
_DEEP, _DEEP_SECONDS = 80, 60  # one minute at or under 80% also counts as low oxygen
_LONG_T90_SHARE = 0.3  # and so does this share of the time under 90%
_SATURATED = 99  # percent; see `Oxygen.is_saturated`


@dataclass(frozen=True)
class Oxygen:
    """The time that SpO2 spent at each level, in seconds, after rounding to whole points.

    Attributes
    ----------
    bands
        The time in each of `BANDS`.
    t88, t80
        The time at or under 88% and 80%.
    is_saturated
        Whether SpO2 was 99% or more for over 80% of the time, which is rare on room air.
    """

    bands: tuple[int, ...]
    t88: int
    t80: int
    is_saturated: bool

    @classmethod
    def of(cls, spo2: Floats) -> Self:
        """Count the seconds at each level of a 1 Hz signal, ignoring NaN."""
        rounded = spo2[~np.isnan(spo2)].round()
        at_least = [int((rounded >= lowest).sum()) for lowest in BANDS]
        return cls(
            bands=tuple(np.diff(at_least, prepend=0).tolist()),
            t88=int((rounded <= _LOW).sum()),
            t80=int((rounded <= _DEEP).sum()),
            is_saturated=bool((rounded >= _SATURATED).sum() > 0.8 * len(rounded)),
        )

    @property
    def t90(self) -> int:
        """The time under 90%."""
        return sum(self.bands[BANDS.index(90) + 1 :])

    @property
    def is_low(self) -> bool:
        """Whether SpO2 was low enough, for long enough, to need a doctor's attention."""
        mostly_low = self.t90 > max(_LOW_SECONDS, _LONG_T90_SHARE * sum(self.bands))
        return self.t88 >= _LOW_SECONDS or self.t80 >= _DEEP_SECONDS or mostly_low
