"""A method of our own is one class, which describes itself and trains its detectors."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, ClassVar, Self

from oxisparse.arrays import Floats
from oxisparse.detectors.about import Stored
from oxisparse.detectors.base import Detector, Training
from oxisparse.folds import ALL, TEST
from oxisparse.numerics.seeds import derive_seed
from oxisparse.preprocessing.windows import Windowing


@dataclass(frozen=True)
class Method(ABC):
    """Each further field is the key of the config with its name, and gives that key's type.

    The Snakefile reads the fields and the constants from the source, so those must be literals.

    Attributes
    ----------
    title, paper
        Its display name, and the section of the report for the document that it comes from.
    group
        Where the leaderboard puts it, unless it is from a paper: "ours" or "control".
    stores
        How its detector is kept in a model file.
    restarts
        Whether it depends so much on its seed that it is trained `training.restarts` times.
    seeded
        Whether it depends on its seed at all.
    nocica_kind
        The NOCICA dictionary that it shares with other methods, if any.
    """

    title: ClassVar[str]
    stores: ClassVar[Stored]
    paper: ClassVar[str] = ""
    group: ClassVar[str] = "ours"
    restarts: ClassVar[bool] = False
    seeded: ClassVar[bool] = True
    nocica_kind: ClassVar[str | None] = None

    windowing: Windowing

    @classmethod
    def from_config(cls, config: Mapping[str, Any]) -> Self:
        """Return the method with the settings of a checked config."""
        return cls(Windowing.from_config(config), *(config[each.name] for each in fields(cls)[1:]))

    @abstractmethod
    def fit(self, training: Training, run: "Run") -> Iterator[Detector]:
        """Yield its fitted detectors, one for each repetition."""


@dataclass(frozen=True)
class SingleStep(Method):
    """A method whose detector learns all that it needs in its own `fit`."""

    @abstractmethod
    def build(self, seed: int) -> Detector:
        """Return the unfitted detector."""

    def fit(self, training: Training, run: "Run") -> Iterator[Detector]:
        """Yield a detector for each restart."""
        return (self.build(seed).fit(training) for seed in run.seeds(restarts=self.restarts))


@dataclass(frozen=True, eq=False)
class Run:
    """One training: the config's seed and number of restarts, and the fold.

    `dictionaries` holds a shared dictionary for each restart, if an earlier stage has learned it.
    """

    seed: int
    restarts: int = 1
    fold: str = ALL
    dictionaries: Sequence[Floats] | None = None

    def seeds(self, *, restarts: bool) -> list[int]:
        """Return a seed for each restart, or just the first."""
        # A final model has a hold-out's training nights, so it is the one that was tested.
        seed = derive_seed(self.seed, "train", ALL if self.fold == TEST else self.fold)
        return [seed, *(derive_seed(seed, i) for i in range(1, self.restarts if restarts else 1))]
