"""What the commands that take many recordings share."""

import json
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from tqdm import tqdm

from oxisparse.errors import InputError
from oxisparse.night import Night

Facts = dict[str, Any]

_RECORDINGS = (".edf", ".bdf", ".rec", ".hea", ".csv", ".tsv", ".txt", ".xlsx", ".mat")
_NOT_RECORDINGS = (
    ".events.csv",
    ".events.edf",
    ".scores.csv",
    "_respevt.txt",
    "_stage.txt",
    "_lifecard.edf",
)


def recordings(paths: Iterable[Path]) -> list[Path]:
    """The files, with each folder replaced by the recordings in it and under it."""
    found = []
    for path in paths:
        inside = [
            each
            for each in (sorted(path.rglob("[!.~]*")) if path.is_dir() else ())
            if each.suffix.lower() in _RECORDINGS
            and not each.name.endswith(_NOT_RECORDINGS)
            and each.is_file()
        ]
        found += inside or [path]
    return list(dict.fromkeys(found))


def for_each(
    paths: Sequence[Path],
    work: Callable[[Path], Facts],
    show: Callable[[Facts], list[str]],
    *,
    as_json: bool,
) -> int:
    """Print each file's facts. One that is refused stops no other, and makes the status 1."""
    status = 0
    for path in tqdm(paths, unit="file", leave=False, disable=True if len(paths) < 2 else None):
        try:
            if path.is_dir():
                raise InputError(
                    f"{path}: the folder has no file that ends in {', '.join(_RECORDINGS)}"
                )
            facts = {"file": str(path), **work(path)}
        except (InputError, OSError) as error:
            status = 1
            tqdm.write(_printable(f"error: {error}"), file=sys.stderr)
            continue
        lines = [facts["file"], *(f"  {line}" for line in show(facts))]
        lines += [f"  Warning: {warning}" for warning in facts["warnings"]]
        tqdm.write(
            json.dumps(facts, allow_nan=False) if as_json else "\n".join(map(_printable, lines))
        )
    return status


def describe(night: Night) -> Facts:
    """What was understood of a file."""
    valid = night.spo2[night.valid]
    return {
        "format": night.format,
        "channel": night.channel,
        "start": night.start.isoformat(timespec="seconds") if night.start else None,
        "step_seconds": round(night.step_seconds, 6),
        "recording_seconds": night.recording_seconds,
        "valid_seconds": len(valid),
        "mean_spo2": round(float(np.mean(valid)), 3) if len(valid) else None,
        "min_spo2": round(float(np.min(valid)), 3) if len(valid) else None,
        "events": None if night.events is None else len(night.events),
        "sleep_seconds": None if night.asleep is None else int(night.asleep.sum()),
        "warnings": list(night.warnings),
    }


def labelled(rows: Mapping[str, str]) -> list[str]:
    """Lines of a label and a value, aligned."""
    return [f"{label:<{max(map(len, rows)) + 2}}{value}" for label, value in rows.items()]


def _printable(text: str) -> str:
    """A file's text must not steer the terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)
