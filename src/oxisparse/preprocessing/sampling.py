"""Draws training windows from a stream of nights, without holding the whole cohort in memory.

This is reservoir sampling. Every window gets a random key, and only the windows with the smallest
keys so far are kept. At the end they are a uniform sample without replacement.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from oxisparse.arrays import Bools, Floats, Ints
from oxisparse.errors import InputError
from oxisparse.night import Kind
from oxisparse.preprocessing.windows import Windows


@dataclass(frozen=True, eq=False)
class Sample:
    """Windows as rows in random order, with each one's `Kind`, night number and first second."""

    signals: Floats
    kinds: Ints
    nights: Ints
    starts: Ints

    @property
    def positive(self) -> Bools:
        """Whether each window holds an event."""
        return self.kinds != Kind.NORMAL

    def balanced(self) -> "Sample":
        """Return the sample with the larger class cut down to the size of the smaller one."""
        positives, negatives = np.flatnonzero(self.positive), np.flatnonzero(~self.positive)
        size = min(len(positives), len(negatives))
        rows = np.sort(np.concatenate([positives[:size], negatives[:size]]))
        return Sample(self.signals[rows], self.kinds[rows], self.nights[rows], self.starts[rows])


_Rows = tuple[np.ndarray, ...]  # random keys, then the columns of a Sample


class _Reservoir:
    """A store of the `size` windows with the smallest keys so far, and some not yet pruned."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.parts: list[_Rows] = []
        self.count = 0
        self.worst_key = np.inf

    def add(self, keys: Floats, windows: Windows, night: int, among: Bools | bool = True) -> None:
        """Add those of a night's windows that `among` selects and whose keys are small enough."""
        assert windows.kinds is not None
        rows = among & (keys < self.worst_key)
        nights = np.full(rows.sum(), night)
        self.parts.append(
            (keys[rows], windows.signals[rows], windows.kinds[rows], nights, windows.starts[rows])
        )
        self.count += len(nights)
        if self.count > 1.25 * self.size:  # the slack saves a sort after every night
            kept = self.best(self.size)
            self.parts = [kept]
            self.count = self.size
            self.worst_key = kept[0][-1]

    def best(self, size: int) -> _Rows:
        """Return the `size` rows with the smallest keys, in the order of their keys."""
        columns = [np.concatenate(column) for column in zip(*self.parts, strict=True)]
        order = np.argsort(columns[0])[:size]
        return tuple(column[order] for column in columns)


def sample_classes(
    nights: Iterable[Windows], per_class: int, rng: np.random.Generator, *, balanced: bool
) -> Sample:
    """Draw up to `per_class` windows with an event, and up to as many without.

    With `balanced`, both classes get the same number even if one has too few windows.
    """
    reservoirs = {False: _Reservoir(per_class), True: _Reservoir(per_class)}
    for night, windows in enumerate(nights):
        if windows.kinds is not None:
            keys = rng.random(len(windows.starts))
            for positive, reservoir in reservoirs.items():
                reservoir.add(keys, windows, night, among=windows.positive == positive)
    fewest = min(reservoir.count for reservoir in reservoirs.values())
    if fewest == 0:
        raise InputError("the training nights have scored windows of only one class, or none")
    size = min(fewest, per_class) if balanced else per_class
    return _shuffled([reservoir.best(size) for reservoir in reservoirs.values()], rng)


def sample_windows(nights: Iterable[Windows], size: int, rng: np.random.Generator) -> Sample:
    """Draw up to `size` scored windows, whatever their class."""
    reservoir = _Reservoir(size)
    for night, windows in enumerate(nights):
        if windows.kinds is not None:
            reservoir.add(rng.random(len(windows.starts)), windows, night)
    if reservoir.count == 0:
        raise InputError("these nights have no scored windows")
    return _shuffled([reservoir.best(size)], rng)


def _shuffled(parts: list[_Rows], rng: np.random.Generator) -> Sample:
    """Join the parts into one `Sample`, in random order."""
    keys, *columns = (np.concatenate(column) for column in zip(*parts, strict=True))
    order = rng.permutation(len(keys))
    return Sample(*(column[order] for column in columns))


def sample_for_training(
    nights: Iterable[Windows], per_class: int, rng: np.random.Generator, *, balanced: bool
) -> Sample:
    """Draw up to ``2 * per_class`` training windows.

    With `balanced` the classes are equally large. Otherwise they keep the nights' proportions.
    """
    if balanced:
        return sample_classes(nights, per_class, rng, balanced=True)
    return sample_windows(nights, 2 * per_class, rng)
