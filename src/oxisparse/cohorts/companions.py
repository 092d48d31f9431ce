"""The files beside a study's own that its readers open, and that its results depend on."""

from contextlib import suppress
from pathlib import Path

from oxisparse.cohorts.study import Study

_SELF_CONTAINED = (".edf", ".xml", ".csv", ".txt")
_MAX_HEADER_BYTES = 100_000


def companions(study: Study) -> list[str]:
    """Return such files as exist: a WFDB record's other parts, a BIDS sidecar, HuGCDN's beats."""
    found = []
    if not study.signal.endswith(_SELF_CONTAINED):
        signal = Path(study.signal)
        for header in (Path(f"{signal}.hea"), signal.with_suffix(".hea")):
            found += [header, *_signal_files(header)]
        if (table := signal.name.removesuffix(".gz")).endswith(".tsv"):
            found.append(signal.with_name(table).with_suffix(".json"))
        if signal.suffix == ".mat":
            found.append(signal.absolute().parents[1] / "RR" / signal.name)
    found += [
        Path(path).with_suffix(".hea")
        for path in study.annotations
        if not path.endswith(_SELF_CONTAINED)
    ]
    existing = {path.absolute(): str(path) for path in found if path.is_file()}
    listed = {Path(path).absolute() for path in study.files} if existing else set()
    return [path for whole, path in existing.items() if whole not in listed]


def _signal_files(header: Path) -> list[Path]:
    """In a WFDB header, each line after the first begins with the name of a signal's file."""
    with suppress(OSError), header.open(errors="replace") as file:
        lines = [line.split() for line in file.read(_MAX_HEADER_BYTES).splitlines()]
        names = [words[0] for words in lines if words and not words[0].startswith("#")]
        return [header.parent / name for name in names[1:] if name.isprintable() and len(name) < 80]
    return []
