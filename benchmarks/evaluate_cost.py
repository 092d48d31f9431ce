"""Times `evaluate` beside the workflow on one core, and compares their peak memory.

Usage: python benchmarks/evaluate_cost.py [NIGHTS]. The nights are simulated.
"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

METHODS = ["dcaf", "odi3"]
FROM_PYTHON = (
    "import oxisparse; cohort = oxisparse.load_cohort(config='config.json'); "
    f"oxisparse.evaluate({METHODS}, cohort)"
)
ARGUMENTS = ["run", "evaluate", "--cores", "1", "--configfile", "config.json"]
WORKFLOW = f"from oxisparse.cli import main; raise SystemExit(main({ARGUMENTS}))"


def cost(code: str, nights: int) -> tuple[float, float]:
    """Run some code, and return its seconds and the megabytes of its largest process."""
    with TemporaryDirectory() as folder:
        config = {"methods": METHODS, "simulation": {"nights": nights}}
        Path(folder, "config.json").write_text(json.dumps(config))
        began = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, "-c", code],
            cwd=folder,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit(f"it failed: {code}")
        return time.perf_counter() - began, usage.ru_maxrss / 1024


def main(nights: int) -> None:
    """Print both, at this many nights and at ten times as many."""
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    for count in (nights, 10 * nights):
        for name, code in {"evaluate": FROM_PYTHON, "workflow": WORKFLOW}.items():
            print(
                "{} nights, {}: {:.0f} s, {:.0f} MB".format(count, name, *cost(code, count)),
                flush=True,
            )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 12)
