"""The severity-balanced training sets of Lestussi and of Schlotthauer 2014."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from statistics import median_low

import numpy as np

from oxisparse.detectors.base import Training
from oxisparse.night import Night

_GROUP_EDGES = (5, 10, 15)
_UNKNOWN_GROUP = -1


def balanced_nights(
    training: Training, usable: Callable[[Night], bool], per_group: int, rng: np.random.Generator
) -> Iterator[Night]:
    """Draw equally many usable nights from each AHI group: under 5, 5 to 10, 10 to 15, and over.

    Each group gives `per_group` nights, or as many as the median group has if that is fewer. A
    smaller group gives all its nights, so that it does not shrink the whole set. Nights of unknown
    AHI form one more group.
    """
    groups = defaultdict(list)
    for i, night in enumerate(training):
        if usable(night):
            ahi = night.reference
            group = sum(ahi.low >= edge for edge in _GROUP_EDGES) if ahi else _UNKNOWN_GROUP
            groups[group].append(i)
    sizes = [len(members) for members in groups.values()] or [0]
    count = min(per_group, median_low(sizes))
    chosen = {i for members in groups.values() for i in rng.permutation(members)[:count]}
    return (night for i, night in enumerate(training) if i in chosen)
