"""The oxygen level itself: how low it was and for how long, whatever the count of events."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from oxisparse.arrays import Floats

# The lowest whole value of each band of saturation, from the highest band down.
BANDS = (95, 90, 85, 80, 70, 0)
# Five minutes at or under 88% is the usual criterion for sleep-related hypoxemia.
_LOW, _LOW_SECONDS = 88, 300
_DEEP, _DEEP_SECONDS = 80, 60
_LONG_T90_SHARE = 0.3
_SATURATED = 99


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
        Whether most of it was at 99% or more, which is rare on room air.
    """

    bands: tuple[int, ...]
    t88: int
    t80: int
    is_saturated: bool

    @classmethod
    def of(cls, spo2: Floats) -> Self:
        """From the values that are not NaN."""
        whole = spo2[~np.isnan(spo2)].round()
        at_least = [int((whole >= lowest).sum()) for lowest in BANDS]
        return cls(
            tuple(np.diff(at_least, prepend=0).tolist()),
            int((whole <= _LOW).sum()),
            int((whole <= _DEEP).sum()),
            bool((whole >= _SATURATED).sum() > 0.8 * len(whole)),
        )

    @property
    def t90(self) -> int:
        """The time under 90%."""
        return sum(self.bands[2:])

    @property
    def is_low(self) -> bool:
        """Whether it was low for long enough, or deep enough, to need a doctor."""
        mostly_low = self.t90 > max(_LOW_SECONDS, _LONG_T90_SHARE * sum(self.bands))
        return self.t88 >= _LOW_SECONDS or self.t80 >= _DEEP_SECONDS or mostly_low
