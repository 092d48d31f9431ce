"""The sections of the config that Rolón 2018 reads. ``config/config.yaml`` describes each key."""

from dataclasses import dataclass
from typing import TypedDict


@dataclass(frozen=True)
class DictionaryKey:
    """The identity of one dictionary in a run, from which its stages derive their seeds."""

    seed: int
    fold: str
    redundancy: float  # atoms divided by the samples in a window
    restart: int  # numbers the dictionaries that differ only in their seed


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
