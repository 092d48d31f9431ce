"""Which work shares a job. A job's start costs seconds, and a cluster kills one that takes days."""

from collections.abc import Mapping, Sequence
from typing import Any

from oxisparse.detectors.methods import METHODS

_SMALL_RUN = 2000  # nights × repetitions, up to which related methods share their jobs
_GRID_JOB_MINUTES = 60
_RANK = 24  # of the filtered windows, past which the grid's cells are one


def sharing_jobs(
    paper: str, methods: Sequence[str], config: Mapping[str, Any], nights: int
) -> list[str]:
    """Return the methods of this paper if they share their jobs, which they do in a small run."""
    own = [name for name in methods if METHODS[name].paper == paper]
    small = nights * config["training"]["repetitions"] <= _SMALL_RUN
    return own if small and len(own) > 1 else []


def planes_share_a_job(n_planes: int, config: Mapping[str, Any]) -> bool:
    """Return whether all planes of a fold and redundancy can be searched in about an hour."""
    slowest = plane_minutes(config, max(config["grid"]["redundancies"]))
    return 0 < n_planes * slowest <= _GRID_JOB_MINUTES


def plane_minutes(config: Mapping[str, Any], redundancy: float) -> float:
    """An ELM plane's time on one core, fitted to benchmarks/grid_cost.py."""
    grid, seconds = config["grid"], 0.0
    for share in grid["size_shares"]:
        size = share * redundancy * config["windows"]["seconds"]
        cells = len({min(_RANK, round(each * size)) for each in grid["sparsity_shares"]})
        units = config["elm"]["hidden_per_feature"] * size
        repetitions = grid["repetitions"]
        per_window = min(repetitions, 16) * (units**2 / 7e10 + units / 5e8) + repetitions / 1e7
        seconds += cells * 2 * grid["max_windows_per_class"] * per_window
    return seconds / 60
