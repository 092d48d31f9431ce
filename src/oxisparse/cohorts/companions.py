"""Finds the files that a study does not list, but that its readers open.

The study's results depend on these companion files, so the workflow has to track them too.
"""

from contextlib import suppress
from pathlib import Path

from oxisparse.cohorts.study import Study

_SELF_CONTAINED = (".edf", ".xml", ".csv", ".txt")  # formats that need no second file
_MAX_HEADER_BYTES = 100_000
_NAME_LIMIT = 80  # a word of this length is not taken for a file's name


def companions(study: Study) -> list[str]:
    """Return the paths of the study's companion files that exist.

    They are a WFDB record's header and signal files, a BIDS sidecar, and HuGCDN's heartbeats.
    """
    candidates = []
    if not study.signal.endswith(_SELF_CONTAINED):
        signal = Path(study.signal)
        for header in (Path(f"{signal}.hea"), signal.with_suffix(".hea")):
            candidates += [header, *_signal_files(header)]
        table = signal.name.removesuffix(".gz")
        if table.endswith(".tsv"):  # BIDS describes x.tsv.gz in x.json
            candidates.append(signal.with_name(table).with_suffix(".json"))
        if signal.suffix == ".mat":  # HuGCDN has the heartbeats of SAT/x.mat in RR/x.mat
            candidates.append(signal.absolute().parents[1] / "RR" / signal.name)
    candidates += [
        Path(path).with_suffix(".hea")
        for path in study.annotations
        if not path.endswith(_SELF_CONTAINED)
    ]
    existing = {path.absolute(): str(path) for path in candidates if path.is_file()}
    listed = {Path(path).absolute() for path in study.files} if existing else set()
    return [path for absolute, path in existing.items() if absolute not in listed]


def _signal_files(header: Path) -> list[Path]:
    """Return the signal files that a WFDB header names, or none if it cannot be read.

    Each line after the first begins with the name of a signal's file.
    """
    with suppress(OSError), header.open(errors="replace") as file:
        lines = [line.split() for line in file.read(_MAX_HEADER_BYTES).splitlines()]
        names = [words[0] for words in lines if words and not words[0].startswith("#")]
        return [
            header.parent / name
            for name in names[1:]
            if name.isprintable() and len(name) < _NAME_LIMIT
        ]
    return []
