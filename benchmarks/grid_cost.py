"""Extrapolates the core-hours of the papers' full grid, from each cell on two small samples."""

import time
from collections.abc import Mapping
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from oxisparse.arrays import Floats
from oxisparse.classifiers.choice import make_classifier
from oxisparse.cohorts.simulator import simulate_night
from oxisparse.detectors.methods import SELECTIONS
from oxisparse.detectors.rolon2018.class_dictionaries import learn_class_dictionaries
from oxisparse.detectors.rolon2018.grid_search import search_plane
from oxisparse.preprocessing.sampling import Sample, sample_classes
from oxisparse.preprocessing.windows import Windowing
from oxisparse.stages.plumbing.config import over_defaults, read_settings
from oxisparse.stages.plumbing.pipeline_files import config_file
from oxisparse.stages.plumbing.plan import plane_minutes

PER_CLASS = (2000, 6000)


def seconds(atoms: Floats, sizes: list[float], sample: Sample, config: Mapping[str, Any]) -> float:
    """Of one plane, with all its repetitions."""
    order = np.random.default_rng(0).permutation(len(atoms))[None]
    grid = config["grid"]
    elms = [make_classifier("elm", config, seed) for seed in range(grid["repetitions"])]
    began = time.process_time()
    list(
        search_plane(
            atoms, order, "omp", sizes, grid["sparsity_shares"], sample, sample, lambda _: elms
        )
    )
    return time.process_time() - began


def main() -> None:
    """Print each redundancy's hours. A plane's time is taken as linear in its windows."""
    config = over_defaults(read_settings(config_file("papers")))
    grid, rng = config["grid"], np.random.default_rng(0)
    nights = [
        Windowing.from_config(config).cut(simulate_night("moderate", 8, rng)) for _ in range(20)
    ]
    samples = [sample_classes(nights, size, rng, balanced=True) for size in PER_CLASS]
    for redundancy in grid["redundancies"]:
        atoms = learn_class_dictionaries(samples[0], redundancy, config["dictionary"], 0)
        hours = []
        seconds(atoms, [0.1], samples[0], config)  # to compile
        for sizes in (grid["size_shares"], [1.0]):
            line = np.polyfit(
                [len(s.kinds) / 2 for s in samples],
                [seconds(atoms, sizes, s, config) for s in samples],
                1,
            )
            hours.append(np.polyval(line, grid["max_windows_per_class"]) / 3600)
        planes = len(SELECTIONS) - 2 + config["ranking"]["random_draws"]  # beside that of `full`
        print(
            f"×{redundancy}: {planes * hours[0] + hours[1]:.1f} core-hours; a plane takes "
            f"{60 * hours[0]:.0f} min, and is planned at {plane_minutes(config, redundancy):.0f}",
            flush=True,
        )


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
