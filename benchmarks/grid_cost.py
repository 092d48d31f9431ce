"""Extrapolates the core-hours of the paper's full grid, from each cell on two small samples.

With --error it measures how much the pooling of a cell's 60 ELMs adds to the error of their mean.
"""

import argparse
import time
from collections.abc import Mapping
from typing import Any
from unittest.mock import patch

import numpy as np
from threadpoolctl import threadpool_limits

from oxisparse.arrays import Floats
from oxisparse.classifiers.choice import make_classifier
from oxisparse.classifiers.random_layer import RandomLayer
from oxisparse.cohorts.simulator import simulate_night
from oxisparse.detectors.methods import MEASURED
from oxisparse.detectors.rolon2018.class_dictionaries import learn_class_dictionaries
from oxisparse.detectors.rolon2018.grid_search import fitted_outputs, search_plane
from oxisparse.preprocessing.sampling import Sample, sample_classes
from oxisparse.preprocessing.windows import Windowing
from oxisparse.sparse import omp
from oxisparse.sparse.joint import joint_order
from oxisparse.stages.plumbing.config import over_defaults, read_settings
from oxisparse.stages.plumbing.plan import plane_minutes

PER_CLASS = (2000, 6000)
Config = Mapping[str, Any]


def plane_cost(atoms: Floats, sizes: list[float], sample: Sample, config: Config) -> list[float]:
    """Return the CPU seconds of one plane, and the operations of its products HᵀH."""
    order = np.random.default_rng(0).permutation(len(atoms))[None]
    grid, operations = config["grid"], []
    elms = [make_classifier("elm", config, seed) for seed in range(grid["repetitions"])]
    normal_equations = RandomLayer.normal_equations

    def counted(layer: RandomLayer, features: Any, targets: Floats) -> Any:
        operations.append(len(targets) * len(layer.biases) ** 2)
        return normal_equations(layer, features, targets)

    began = time.process_time()
    with patch.object(RandomLayer, "normal_equations", counted):
        shares = grid["sparsity_shares"]
        list(search_plane(atoms, order, "omp", sizes, shares, sample, sample, lambda _: elms))
    return [time.process_time() - began, sum(operations)]


def peak_speed() -> float:
    """Return the operations per second of a large matrix product in single precision."""
    matrix, times = np.ones((2000, 2000), np.float32), []
    for _ in range(5):
        began = time.process_time()
        matrix @ matrix.copy()
        times.append(time.process_time() - began)
    return 2 * 2000**3 / min(times)


def print_costs(samples: list[Sample], config: Config) -> None:
    """Print each redundancy's hours. A plane's cost is taken as linear in its windows."""
    grid, total = config["grid"], np.zeros(2)
    per_class = [len(sample.kinds) / 2 for sample in samples]
    n_planes = len(MEASURED) + config["ranking"]["random_draws"]
    for redundancy in grid["redundancies"]:
        atoms = learn_class_dictionaries(samples[0], redundancy, config["dictionary"], 0)
        plane_cost(atoms, [0.1], samples[0], config)  # to compile
        costs = []
        for sizes in (grid["size_shares"], [1.0]):
            measured = [plane_cost(atoms, sizes, sample, config) for sample in samples]
            slope, intercept = np.polyfit(per_class, measured, 1)
            costs.append(intercept + slope * grid["max_windows_per_class"])
        plane, full_dictionary = costs
        total += n_planes * plane + full_dictionary
        print(
            f"×{redundancy}: {(n_planes * plane + full_dictionary)[0] / 3600:.1f} core-hours; a "
            f"plane takes {plane[0] / 60:.0f} min, and is planned at "
            f"{plane_minutes(config, redundancy):.0f}",
            flush=True,
        )
    seconds, operations = total
    share = operations / seconds / peak_speed()
    print(f"In all: {seconds / 3600:.1f} core-hours, at {share:.0%} of the core's peak speed")


def print_errors(samples: list[Sample], config: Config) -> None:
    """Print a wide cell's mean accuracy and its SD over seeds, pooled and with separate ELMs."""
    unseen, seen = samples
    atoms = learn_class_dictionaries(unseen, 1, config["dictionary"], 0)[:76]
    for n_nonzero in (4, 15):
        codes, others = omp(seen.signals, atoms, n_nonzero), omp(unseen.signals, atoms, n_nonzero)
        pooled, separate = [], []
        for seed in range(12):
            elms = [make_classifier("elm", config, 60 * seed + i) for i in range(60)]
            for accuracies, chosen in ((pooled, elms), (separate, elms[:10])):
                outputs = np.array(list(fitted_outputs(chosen, codes, seen.positive, others)))
                accuracies.append(100 * ((outputs > 0) == unseen.positive).mean())
        print(
            f"76 atoms, sparsity {n_nonzero}: pooled {np.mean(pooled):.2f} ± {np.std(pooled):.2f}, "
            f"separate {np.mean(separate):.2f} ± {np.std(separate) / np.sqrt(6):.2f} (%)"
        )


def print_joint(sample: Sample, config: Config) -> None:
    """Print the time of joint selection from 512 atoms, beside that of learning them."""
    for _ in range(2):  # the first pass compiles
        began = time.process_time()
        atoms = learn_class_dictionaries(sample, 4, config["dictionary"], 0)
        learned = time.process_time()
        joint_order(sample.signals, atoms, sample.positive)
    ratio = (time.process_time() - learned) / (learned - began)
    print(f"Ordering all 512 atoms jointly takes {ratio:.2f} of the time of learning them")


def main() -> None:
    """Measure on simulated windows."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--error", action="store_true")
    config, rng = over_defaults(read_settings("rolon2018")), np.random.default_rng(0)
    windowing = Windowing.from_config(config)
    nights = [windowing.cut(simulate_night("moderate", 8, rng)) for _ in range(20)]
    samples = [sample_classes(nights, size, rng, balanced=True) for size in PER_CLASS]
    if parser.parse_args().error:
        print_errors(samples, config)
    else:
        print_joint(samples[-1], config)
        print_costs(samples, config)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
