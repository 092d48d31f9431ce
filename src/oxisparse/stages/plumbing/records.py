"""A results folder's own record of what made each of its files.

``record/<file>.json`` holds the file's checksum, and a key: a hash of the settings, the code and
the inputs that made it. An input that the workflow made counts by its own key, and any other by its
content. No key depends on a time or on a folder's name, so a copy has the keys of its original.
What an input counts by is its *identity*.
"""

import hashlib
import json
import os
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from oxisparse.source_text import bare_code
from oxisparse.stages.plumbing.layout import RECORD, REPORT

UNFINISHED = ""  # the checksum of a file whose job has begun
UNREADABLE = "unreadable"  # the checksum of a file that is absent
USED = "used"  # among a record's inputs, the files that the user's own code opened
Files = Mapping[str, Any]  # by name, a path or a list of paths
Identities = dict[str, list[list[str]]]  # by the input's name, each file's name and identity


@dataclass(frozen=True)
class Recipe:
    """The outputs of a job, and all that they are made from.

    Some params have a meaning here. `code` is a hash of the source, which only a rule with
    ``download=True`` may lack. `paths` tells a stage where the user's files are. `parts` names the
    outputs, by their stems, of a job that can make each of them on its own. Neither of the last
    two is part of a key.
    """

    inputs: Files
    outputs: Files
    params: Mapping[str, Any]

    @classmethod
    def of(cls, job: Any) -> Self:
        """Return the recipe of a Snakemake job. An item with no name counts too."""
        params = dict(job.params.items())
        # `items` gives only the named params, and those without a name come first.
        if len(params) < len(job.params):
            params["unnamed"] = list(job.params)[: len(job.params) - len(params)]
        return cls(_files_by_name(job.input), _files_by_name(job.output), params)

    @property
    def is_download(self) -> bool:
        """Whether the publisher's checksum fixes the outputs, so that they need no record."""
        return bool(self.params.get("download"))

    @cached_property
    def settings(self) -> dict[str, Any]:
        """The params that the result depends on, as JSON gives them back."""
        params = {key: value for key, value in self.params.items() if key not in ("paths", "parts")}
        return json.loads(json.dumps(params, default=_as_json))

    def identities(self, identity: Callable[[Path], str]) -> Identities:
        """Return each input's name and identity."""
        return {
            name: [[path.name, identity(path)] for path in each_path({name: files})]
            for name, files in self.inputs.items()
        }

    def outputs_by_part(self) -> dict[str, list[Path]]:
        """Return the outputs by their stems."""
        parts = defaultdict(list)
        for path in each_path(self.outputs):
            parts[path.stem].append(path)
        return dict(parts)


@dataclass(frozen=True)
class FileRecord:
    """What made one file.

    Attributes
    ----------
    versions
        Those of Python and of the libraries that the job loaded.
    stamps
        The checksums of the user's files by their stamps (inode, size and times), so that they need
        not be read again.
    """

    key: str
    sha256: str
    rule: str = ""
    settings: dict[str, Any] = field(default_factory=dict)
    inputs: Identities = field(default_factory=dict)
    versions: dict[str, str] = field(default_factory=dict)
    stamps: dict[str, str] = field(default_factory=dict)


class Checksums:
    """A cache of files' SHA-256. A file is read again only if its `stamp` has changed."""

    def __init__(self) -> None:
        self.known: dict[str, str] = {}  # checksums by stamp
        self._used: dict[str, str] = {}  # those of them that were asked for

    def of(self, path: Path) -> str:
        """Return the checksum of a file or of a folder's files, or `UNREADABLE`."""
        try:
            mark = stamp(path)
            if mark not in self.known:
                with path.open("rb") as file:
                    self.known[mark] = hashlib.file_digest(file, "sha256").hexdigest()
        except IsADirectoryError:
            return digest([[each.name, self.of(each)] for each in sorted(path.iterdir())])
        except OSError:
            return UNREADABLE
        self._used[mark] = self.known[mark]
        return self.known[mark]

    def of_used(self, path: Path) -> str:
        """Return the checksum of a file that a user's code used. Comments in code do not count."""
        if path.suffix == ".py":
            with suppress(OSError, UnicodeError):
                return digest(bare_code(path.read_text(encoding="utf-8")))
        return self.of(path)

    def load(self, path: Path) -> None:
        """Add the checksums that `save` wrote, if they can be read."""
        with suppress(OSError, TypeError, ValueError):
            self.known |= json.loads(path.read_bytes())

    def save(self, path: Path) -> None:
        """Write the checksums that were asked for. A failure to do so loses nothing but time."""
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(json.dumps(self._used))


def stamp(path: Path) -> str:
    """Return what identifies a version of a file. Even a backdated edit changes it."""
    status = path.stat()
    return f"{status.st_ino}:{status.st_size}:{status.st_mtime_ns}:{status.st_ctime_ns}"


def digest(value: Any) -> str:
    """Return the SHA-256 of a value that JSON can hold."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def key_of(name: str, settings: Mapping[str, Any], inputs: Identities) -> str:
    """Return the key of the file that has this name within its results folder."""
    return digest([name, settings, inputs])


def identity(folder: Path, path: Path, checksums: Checksums) -> str:
    """Return what a file counts as in a key: its own key if it has one, or else its checksum."""
    name, checksum = name_within(folder, path), checksums.of(path)
    record = read_record(folder, name) if name else None
    return record.key if record and record.sha256 == checksum else checksum


def name_within(folder: Path, path: Path | str) -> str:
    """Return a path relative to the results folder, or an empty name if it lies outside."""
    prefix = os.path.join(os.path.abspath(folder), "")  # noqa: PTH100, PTH118 - links stay links
    whole = os.path.abspath(path)  # noqa: PTH100
    return whole.removeprefix(prefix) if whole.startswith(prefix) else ""


def record_path(folder: Path, name: str) -> Path:
    """Return where the record of a file is kept."""
    return folder / f"{RECORD}/{name}.json"


def read_record(folder: Path, name: str) -> FileRecord | None:
    """Return a file's record, or None if there is none that can be read."""
    try:
        return FileRecord(**json.loads(record_path(folder, name).read_bytes()))
    except (OSError, TypeError, ValueError):
        return None


def recorded_names(folder: Path, *patterns: str) -> list[str]:
    """Return the names of the files that have a record, and that match one of these globs."""
    paths = (path for each in patterns for path in (folder / RECORD).glob(f"{each}.json"))
    names = (name_within(folder / RECORD, path).removesuffix(".json") for path in paths)
    return sorted(name for name in names if not Path(name).name.startswith("."))


def records_behind(folder: Path) -> Iterator[tuple[str, FileRecord]]:
    """Yield by name the records of the tables, figures and report, and of all that made them."""
    records = ((name, read_record(folder, name)) for name in recorded_names(folder, "**/*.*"))
    by_key = {record.key: (name, record) for name, record in records if record}
    shown = ("tables/", "figures/", REPORT)
    pending = [key for key, (name, _) in by_key.items() if name.startswith(shown)]
    # Walk from each result to its inputs. Popping a key keeps it from being yielded twice.
    while pending:
        key = pending.pop()
        if key in by_key:
            name, record = by_key.pop(key)
            yield name, record
            pending += (key for files in record.inputs.values() for _, key in files)


def results_folder(job: Any) -> Path:
    """Return the folder that a job or a rule writes to, which is the one above its ``logs``."""
    return next(each.parent for each in Path(job.log[0]).parents if each.name == "logs")


def each_path(files: Files) -> Iterator[Path]:
    """Yield every path of a recipe's inputs or outputs."""
    for value in files.values():
        yield from value if isinstance(value, list) else [value]


def located(files: Files, folder: Path = Path()) -> dict[str, Any]:
    """Return each name's path, or its list of paths, within a folder."""
    return {
        name: [folder / each for each in value] if isinstance(value, list) else folder / value
        for name, value in files.items()
    }


def _files_by_name(files: Any) -> dict[str, Any]:
    """Return a job's inputs or outputs by name. Those without one are listed as ``unnamed``."""
    named = located(dict(files.items()))
    if sum(1 for _ in each_path(named)) == len(files):
        return named
    known = set(each_path(named))
    return named | {"unnamed": [path for path in map(Path, files) if path not in known]}


def _as_json(value: Any) -> Any:
    """Return the stand-in, in a key, for a param that JSON cannot hold."""
    if isinstance(value, set):
        return sorted(value)
    return getattr(value, "identity", None) or str(value)
