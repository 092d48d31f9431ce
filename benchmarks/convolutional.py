"""Times convolutional matching pursuit beside sporco, on real nights and one thread.

Usage: python benchmarks/convolutional.py RESULTS, for a run with conv-sparse. It needs sporco.
"""

import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from sporco.admm import cbpdn
from threadpoolctl import threadpool_limits

from oxisparse.detectors.conv_sparse.parts import falls
from oxisparse.detectors.model_file import read_model
from oxisparse.evaluation.roster import read_roster
from oxisparse.sparse.shift_pursuit import shift_pursuit

LENGTH = 12_288  # steps, or nearly 7 hours; its small factors suit sporco's FFT


def best_seconds(work: Callable[[], object], repeats: int) -> float:
    """Return the least CPU time of several calls."""
    times = []
    for _ in range(repeats):
        began = time.process_time()
        work()
        times.append(time.process_time() - began)
    return min(times)


def peer(signal: np.ndarray, atoms: np.ndarray, penalty: float, steps: int) -> tuple[float, int]:
    """Return the residual's norm and the count of nonzero coefficients, by sporco's ADMM."""
    options = cbpdn.ConvBPDN.Options(
        {"MaxMainIter": steps, "RelStopTol": 5e-3, "NonNegCoef": True, "AuxVarObj": True}
    )
    solver = cbpdn.ConvBPDN(atoms.T, signal, penalty, options, dimN=1)
    codes = solver.solve()
    return np.linalg.norm(signal - solver.reconstruct().ravel()), np.count_nonzero(codes)


def main(folder: Path) -> None:
    """For every tenth night, take the largest penalty at which sporco's residual reaches ours."""
    detector = read_model(next(folder.glob("models/*/conv-sparse.h5"))).repetitions[0]
    atoms, ratios = detector.atoms, []
    for night in read_roster(folder / "work/roster.h5").used[::10]:
        signal = np.pad(np.resize(falls(night)[0], LENGTH - 64), 32)
        ours = partial(shift_pursuit, atoms=atoms, threshold=detector.settings["threshold"])
        residual = np.linalg.norm(signal - (uses := ours(signal)).rebuilt(atoms, LENGTH))
        penalty = 2.0
        while (found := peer(signal, atoms, penalty, 200))[0] > residual:
            penalty *= 0.8
        theirs = best_seconds(partial(peer, signal, atoms, penalty, 200), 2)
        one, ten = (best_seconds(partial(ours, np.tile(signal, n)), 7) for n in (1, 10))
        ratios.append((theirs / one, ten / one, one, theirs))
        print(f"{len(uses.atoms)} uses against {found[1]} coefficients; {theirs / one:.0f} times")
    ratio, growth, one, theirs = np.median(ratios, axis=0)
    print(f"Medians: {one:.4f} s against {theirs:.2f} s, or {ratio:.0f} times as fast.")
    print(f"Ten times the length takes {growth:.1f} times the time.")


if __name__ == "__main__":
    with threadpool_limits(1):
        main(Path(sys.argv[1]))
