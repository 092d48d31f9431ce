"""The class that trains a built-in method's detectors from the config.

A fold is one choice of training and test subjects. The fold `TEST` is a hold-out, and `ALL` is that
of the final model. A restart repeats the training in a fold with another seed.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from pkgutil import resolve_name
from typing import Any

from oxisparse.arrays import Floats
from oxisparse.detectors.base import Detector, Training
from oxisparse.folds import ALL, TEST
from oxisparse.numerics.seeds import derive_seed
from oxisparse.preprocessing.windows import Windowing


@dataclass(frozen=True, eq=False)
class Restarts:
    """The independent trainings of a method in one fold.

    `dictionaries` holds a dictionary for each of them, if an earlier stage has learned those.
    """

    seed: int
    count: int = 1
    fold: str = ALL
    dictionaries: Sequence[Floats] = ()

    def seeds(self) -> list[int]:
        """Return a seed for each restart."""
        # A hold-out and the final model have the same training nights. They share a seed too, so
        # that the final model is the one that was tested.
        seed = derive_seed(self.seed, "train", ALL if self.fold == TEST else self.fold)
        return [seed, *(derive_seed(seed, i) for i in range(1, self.count))]


@dataclass(frozen=True)
class Method(ABC):
    """A method with its settings. Each field of a subclass holds the config section of its name."""

    windowing: Windowing

    @abstractmethod
    def fit(self, training: Training, restarts: Restarts) -> Iterator[Detector]:
        """Yield a fitted detector for each restart."""


@dataclass(frozen=True)
class SingleStep(Method):
    """A method that needs no earlier stage, because its detector's `fit` learns everything."""

    @abstractmethod
    def build(self, seed: int) -> Detector:
        """Return the unfitted detector."""

    def fit(self, training: Training, restarts: Restarts) -> Iterator[Detector]:
        """Yield a fitted detector for each restart."""
        return (self.build(seed).fit(training) for seed in restarts.seeds())


def load_method(location: str, config: Mapping[str, Any]) -> Method:
    """Import a method by its `BuiltIn.location`, and give it the settings of a checked config."""
    method_class = resolve_name(f"oxisparse.detectors.{location}")
    sections = [config[field.name] for field in fields(method_class)[1:]]  # all but `windowing`
    return method_class(Windowing.from_config(config), *sections)
