"""The sections of the config that Rolón 2018 reads. ``config/config.yaml`` describes each key."""

from dataclasses import dataclass
from typing import TypedDict


@dataclass(frozen=True)
class Place:
    """Which of a run's dictionaries a step works on. With the seed, it fixes the step's draws."""

    seed: int
    fold: str
    redundancy: float
    restart: int


class DictionarySettings(TypedDict):
    """The section ``dictionary``."""

    learner: str
    max_windows_per_class: int
    iterations: int
    sparsity_share: float


class CodingSettings(TypedDict):
    """The section ``coding``."""

    coder: str
    sparsity_share: float
    max_windows: int


class RankingSettings(TypedDict):
    """The section ``ranking``."""

    bin_width: float
    pseudocount: float
    random_draws: int


class GridSettings(TypedDict):
    """The section ``grid``."""

    redundancies: list[float]
    size_shares: list[float]
    sparsity_shares: list[float]
    max_windows_per_class: int
    repetitions: int
    select_by: str


class ReadoutSettings(TypedDict):
    """The section ``readout``."""

    magnitudes: bool
    context_seconds: int


class TrainingSettings(TypedDict):
    """The section ``training``."""

    max_windows_per_class: int
    repetitions: int
    balanced: bool
    cell: list[int] | None
    restarts: int
