"""Times oxisparse beside its peers, on the same real input, and checks each result.

Both sides use float64 and one thread, and take turns; each time is the best of its repeats.
"""

import argparse
import platform
import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
import spams
import yaml
from dictlearn import DictionaryLearning
from PyEMD import EMD
from scipy.sparse import csr_array
from scipy.special import expit
from sklearn.linear_model import Ridge, orthogonal_mp
from sklearn.metrics import roc_auc_score
from threadpoolctl import threadpool_limits

from oxisparse.arrays import Floats
from oxisparse.classifiers import ELMClassifier
from oxisparse.cohorts.layouts import list_cohort
from oxisparse.cohorts.loading import load_study
from oxisparse.detectors.rolon2018.class_dictionaries import learn_class_dictionaries
from oxisparse.detectors.rolon2018.grid_search import search_plane, sparsity, subdictionary_size
from oxisparse.errors import InputError
from oxisparse.night import Night
from oxisparse.numerics.emd import emd
from oxisparse.preprocessing.sampling import Sample, sample_classes, sample_windows
from oxisparse.preprocessing.windows import Windowing
from oxisparse.readers.options import ReadOptions
from oxisparse.screening.one_night import screen
from oxisparse.sparse import KSVD, omp
from oxisparse.sparse.subspace import row_space
from oxisparse.stages.plumbing.pipeline_files import config_file

CONFIG = yaml.safe_load(config_file(None).read_text(encoding="utf-8"))
WINDOWING = Windowing.from_config(CONFIG)

Line = tuple[str, str, float, float, str]  # the work, the peer, our seconds, theirs, the check


def race(*runners: Callable[[], Any], repeats: int) -> list[tuple[float, Any]]:
    """Each one's best time, and its result."""
    best: list[tuple[float, Any]] = [(np.inf, None)] * len(runners)
    for _ in range(repeats):
        for i, runner in enumerate(runners):
            began = time.perf_counter()
            result = runner()
            best[i] = (min(best[i][0], time.perf_counter() - began), result)
    return best


def require(holds: bool, check: str) -> str:
    """Return the check's text, or stop the benchmark if the result is wrong."""
    if not holds:
        raise SystemExit(f"check failed: {check}")
    return check


def relative_error(signals: Floats, rebuilt: Floats) -> float:
    """Return the residual's share of the signals' norm."""
    return float(np.linalg.norm(signals - rebuilt) / np.linalg.norm(signals))


@cache
def peak_flops() -> float:
    """Measure the speed of this core in a large product of matrices, in double precision."""
    square = np.ones((1500, 1500))
    return 2 * 1500**3 / race(lambda: square @ square, repeats=5)[0][0]


def flops(codes: csr_array, atoms: Floats) -> float:
    """Count the kernel's operations: the first matches, and k + 1 passes in step k."""
    rank, steps = len(row_space(atoms)), np.diff(codes.indptr)
    into_span = atoms.shape[1] * rank * (rank < atoms.shape[1])
    return float(2 * (into_span + len(atoms) * (rank + steps * (steps - 1) / 2)).sum())


def omp_line(sample: Sample, signals: Floats, n_atoms: int, label: str) -> Line:
    """Time the public `omp` against SPAMS's, with scikit-learn's as the oracle."""
    atoms = learn_class_dictionaries(sample, n_atoms // 128, CONFIG["dictionary"], 0)
    q = n_atoms // 8
    columns = (np.asfortranarray(signals.T), np.asfortranarray(atoms.T))
    (ours, codes), (theirs, _) = race(
        lambda: omp(signals, atoms, q), lambda: spams.omp(*columns, L=q, numThreads=1), repeats=5
    )
    # Past the windows' rank scikit-learn's codes are round-off, so the oracle stops short of it.
    some = signals[signals.any(axis=1)][:300]
    gap = np.abs(
        omp(some, atoms, 16).toarray() - orthogonal_mp(atoms.T, some.T, n_nonzero_coefs=16).T
    ).max()
    check = f"residual {relative_error(signals, codes @ atoms):.1e}; {gap:.0e} from scikit-learn"
    check += f"; {flops(codes, atoms) / ours / peak_flops():.0%} of the peak"
    return f"OMP {n_atoms} × {q}{label}", "SPAMS omp", ours, theirs, require(gap < 1e-6, check)


def omp_lines(sample: Sample) -> Iterator[Line]:
    """Time OMP at the papers' three sizes, on full-rank input, and on two threads."""
    for n_atoms in (128, 256, 512):
        yield omp_line(sample, sample.signals, n_atoms, "")
    noisy = sample.signals + np.random.default_rng(0).normal(0, 0.3, sample.signals.shape)
    yield omp_line(replace(sample, signals=noisy), noisy[:10000], 256, ", noise added")
    if numba.config.NUMBA_NUM_THREADS > 1:
        atoms = learn_class_dictionaries(sample, 2, CONFIG["dictionary"], 0)

        def on(threads: int) -> Any:
            numba.set_num_threads(threads)
            return omp(sample.signals, atoms, 32)

        (two, first), (one, second) = race(lambda: on(2), lambda: on(1), repeats=7)
        yield (
            "OMP 256 × 32, two threads",
            "one thread",
            two,
            one,
            require((first != second).nnz == 0, "equal codes"),
        )


def ksvd_lines(sample: Sample) -> Iterator[Line]:
    """64 atoms × 8 for 30 passes. Every dictionary is judged by the same coder."""
    signals = sample.signals[sample.signals.any(axis=1)][:10000]
    columns, batch = np.asfortranarray(signals.T), 512
    steps = 30 * len(signals) // batch
    peer = DictionaryLearning(
        64, transform_algorithm="batch_omp", n_nonzero_coefs=8, max_iter=30, random_state=0
    )
    timed = race(
        lambda: KSVD(64, n_nonzero=8, max_iter=30, random_state=0).fit(signals).components_,
        lambda: (
            spams.trainDL(
                columns,
                K=64,
                mode=3,
                lambda1=8,
                iter=steps,
                batchsize=batch,
                numThreads=1,
                verbose=False,
            ).T
        ),
        repeats=3,
    ) + race(lambda: peer.fit(signals).components_, repeats=1)
    ours, *errors = (relative_error(signals, omp(signals, atoms, 8) @ atoms) for _, atoms in timed)
    for name, (seconds, _), error in zip(
        ("SPAMS trainDL", "dictlearn"), timed[1:], errors, strict=True
    ):
        check = require(ours <= 1.02 * error, f"error {ours:.4f} against {error:.4f}")
        yield "K-SVD 64 × 8, 30 passes", name, timed[0][0], seconds, check


def emd_line(signal: Floats) -> Line:
    """Six modes of ten siftings each."""
    # A little noise parts equal neighbours, at which the two find their extrema differently.
    signal = signal + np.random.default_rng(0).normal(0, 0.01, len(signal))
    (ours, modes), (theirs, expected) = race(
        lambda: emd(signal, 6, 10, (0, 0, 0)),
        lambda: EMD(FIXE=10).emd(signal, max_imf=6),
        repeats=3,
    )
    gap = np.abs(modes[:6] - expected[:6])[:, 7200:-7200].max()
    check = require(gap < 1e-6, f"{gap:.0e} apart, away from the ends")
    return "EMD of 8 hours", "EMD-signal", ours, theirs, check


def plane_line(fitting: Sample, validation: Sample) -> Line:
    """Time the paper's 9 sizes × 10 sparsities at redundancy 1, with one ELM in each cell."""
    atoms = learn_class_dictionaries(fitting, 1, CONFIG["dictionary"], 0)
    order = np.random.default_rng(0).permutation(128)
    sizes, shares = np.arange(1, 10) / 10, np.arange(1, 11) / 20

    def cell(size_share: float, share: float) -> float:
        chosen = atoms[order[: subdictionary_size(size_share, 128)]]
        q = min(24, sparsity(share, len(chosen)))
        rng = np.random.RandomState(0)
        weights = rng.uniform(-1, 1, (len(chosen), 4 * len(chosen)))
        biases = rng.uniform(0, 1, 4 * len(chosen))
        train, test = (
            expit(
                orthogonal_mp(chosen.T, part.signals.T, n_nonzero_coefs=q, precompute=True).T
                @ weights
                + biases
            )
            for part in (fitting, validation)
        )
        ridge = Ridge(1e-6 * len(train), fit_intercept=False).fit(train, 2.0 * fitting.positive - 1)
        return roc_auc_score(validation.positive, ridge.predict(test))

    def plane() -> list[float]:
        cells = search_plane(
            atoms,
            order[None],
            "omp",
            list(sizes),
            list(shares),
            fitting,
            validation,
            lambda _: [ELMClassifier(random_state=0)],
        )
        return [found.auc for found, _ in cells]

    (ours, aucs), (theirs, expected) = race(
        plane, lambda: [cell(a, b) for a in sizes for b in shares], repeats=1
    )
    gap = float(np.median(np.abs(np.subtract(aucs, expected))))
    check = require(gap < 1e-6, f"AUCs a median {gap:.0e} apart")
    return "A plane of 90 cells", "scikit-learn", ours, theirs, check


def read_nights(data: Path) -> Iterator[Night]:
    """Read the cohort's usable nights."""
    for study in list_cohort(CONFIG | {"data": str(data)}).studies:
        try:
            yield load_study(study, ReadOptions())
        except InputError:
            continue


def main() -> None:
    """Print a line for each comparison."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="a cohort's folder or sample sheet")
    parser.add_argument("--only", choices=["omp", "ksvd", "emd", "plane"])
    arguments, rng = parser.parse_args(), np.random.default_rng(0)
    try:
        nights = list(read_nights(arguments.data))
    except InputError as error:
        raise SystemExit(f"error: {error}") from None
    windows = [WINDOWING.cut(night) for night in nights]
    sample = sample_windows(windows, 40000, rng)
    hours = np.concatenate([night.spo2[night.valid] for night in nights])[: 8 * 3600]
    groups: dict[str, Callable[[], Any]] = {
        "omp": lambda: omp_lines(sample),
        "ksvd": lambda: ksvd_lines(sample),
        "emd": lambda: [emd_line(hours)],
        "plane": lambda: [
            plane_line(
                sample_classes(windows[::2], 1000, rng, balanced=True),
                sample_windows(windows[1::2], 2000, rng),
            )
        ],
    }
    print(f"{len(sample.signals):,} windows of {len(nights)} nights, on {platform.machine()}")
    numba.set_num_threads(1)
    with threadpool_limits(1), warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        for name, lines in groups.items():
            for work, peer, ours, theirs, check in (
                lines() if arguments.only in (None, name) else ()
            ):
                print(
                    f"{work:<27}{theirs / ours:5.1f}× {peer:<14}",
                    f"{ours:7.3f} s against {theirs:7.3f} s ",
                    check,
                    flush=True,
                )
        if not arguments.only:
            [(seconds, _)] = race(lambda: screen(Night(hours)), repeats=5)
            print(f"Screening 8 hours, warm: {seconds:.3f} s")


if __name__ == "__main__":
    main()
