"""Runs models on an emulated Cortex-M4, and prints the cost of each.

Usage: python benchmarks/microcontroller.py [MODEL.h5 ...]

It needs Debian's gcc-arm-none-eabi, libnewlib-arm-none-eabi and qemu-system-arm. With no model, it
takes the shipped sparse one.
"""

import argparse
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from oxisparse.cohorts.simulator import simulate_night
from oxisparse.errors import InputError
from oxisparse.models import model_path
from oxisparse.realtime.served import delay_seconds, open_model

HOURS = 4
HARNESS = Path(__file__).parent / "cortex_m4/measure.c"
GCC = "arm-none-eabi-gcc -std=c99 -O2 -mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16"
QEMU = "qemu-system-arm -M mps2-an386 -nographic -semihosting -nic none -icount shift=0 -kernel"
INTERFACE = ("init", "push", "close", "index", "result")


def run(folder: Path, command: str, *more: str | Path) -> str:
    """Run a command in a folder, and return what it printed."""
    done = subprocess.run(
        [*command.split(), *more],
        cwd=folder,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        check=False,
        timeout=300,
    )
    if done.returncode:
        sys.exit(done.stderr)
    return done.stdout


def flash_bytes(folder: Path) -> int:
    """Return the size of the model's code and constants, and of the library code that it calls."""
    kept = [f"-Wl,--undefined=oxisparse_{name}" for name in INTERFACE]
    link = "-nostartfiles --specs=nano.specs -Wl,--entry=oxisparse_push,--gc-sections"
    run(folder, f"{GCC} {link} oxisparse_model.c -lm -o alone.elf", *kept)
    text, data, *_ = run(folder, "arm-none-eabi-size alone.elf").splitlines()[1].split()
    return int(text) + int(data)


def measure(model: Path, folder: Path) -> dict[str, int]:
    """Embed a model, and run it on a simulated night with no dropout, so every window is scored."""
    run(folder, f"{sys.executable} -m oxisparse.cli embed --out .", model.absolute())
    spo2 = simulate_night("severe", HOURS, np.random.default_rng(1)).spo2
    values = ",".join(map(str, np.nan_to_num(spo2, nan=95).round().astype(int)))
    (folder / "night.h").write_text(f"static const unsigned char NIGHT[] = {{{values}}};\n")
    link = "--specs=rdimon.specs -Wl,--section-start=.vectors=0"
    run(folder, f"{GCC} {link} -I. -o measure.elf oxisparse_model.c", HARNESS, "-lm")
    printed = dict(line.split() for line in run(folder, f"{QEMU} measure.elf").splitlines())
    return {name: int(value) for name, value in printed.items()} | {"flash": flash_bytes(folder)}


def main(models: list[Path]) -> None:
    """Print a row for each model."""
    for program in (GCC.split()[0], QEMU.split()[0]):
        if not shutil.which(program):
            sys.exit(f"error: {program} is not installed; docs/real-time.md names its package")
    opened = {path: open_model(path) for path in models}
    print(
        "| Model | Self-test | Delay (s) | State (B) | Stack (B) | Flash (B) | Instructions an "
        "hour | Instructions in the longest call |\n|---|---|--:|--:|--:|--:|--:|--:|"
    )
    for path, (model, detector) in opened.items():
        with TemporaryDirectory() as folder:
            cost = measure(path, Path(folder))
        numbers = (
            delay_seconds(detector),
            *(cost[name] for name in ("state", "stack", "flash")),
            cost["instructions"] // HOURS,
            cost["longest"],
        )
        outcome = "passed" if cost["passed"] else "FAILED"
        print(f"| {model.method} | {outcome} | {' | '.join(f'{each:,}' for each in numbers)} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "models", nargs="*", type=model_path, default=[model_path("shipped-sparse")]
    )
    try:
        main(parser.parse_args().models)
    except InputError as error:
        sys.exit(f"error: {error}")
