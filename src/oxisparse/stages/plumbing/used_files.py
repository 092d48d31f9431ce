"""Finds the files that a user's own code imports or opens while it runs."""

import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from oxisparse.source_text import is_the_users
from oxisparse.stages.plumbing.records import UNREADABLE, Checksums, name_within, stamp

_SYSTEM_FOLDERS = ("/dev/", "/proc/", "/sys/", "/etc/", "/run/", "/usr/share/", "/usr/lib/")
_CACHES = {"__pycache__", ".cache", ".config", ".snakemake", ".matplotlib"}


@contextmanager
def files_used(settings: Mapping[str, Any]) -> Iterator[list[list[str]]]:
    """Yield a list that holds each such file's path and checksum once the block has ended.

    A file that the `settings` name counts too, since a compiled library may open it unseen. A file
    that the code writes does not count. An audit hook cannot be removed, so a process should do
    this only once.
    """
    # A stamp is a file's inode, size and times. It shows whether the file changes meanwhile.
    stamps, written = {path: _stamp(path) for path in _named_files(settings)}, set()
    modules, is_watching = set(sys.modules), True

    def watch(event: str, arguments: tuple[Any, ...]) -> None:
        # The arguments of "open" are the path (or a descriptor), the mode and the flags.
        if is_watching and event == "open" and not isinstance(arguments[0], int):
            path = Path(os.fsdecode(arguments[0])).absolute()
            if arguments[2] & (os.O_WRONLY | os.O_RDWR):
                written.add(path)
            elif path not in stamps:
                stamps[path] = _stamp(path)

    sys.addaudithook(watch)
    sys.dont_write_bytecode = True  # cached bytecode misses an edit within the same second
    used: list[list[str]] = []
    try:
        yield used
    finally:
        is_watching = False
    for name in sys.modules.keys() - modules:  # the modules that the block imported
        file = getattr(sys.modules[name], "__dict__", {}).get("__file__")
        if isinstance(file, str):
            stamps.setdefault(Path(file).absolute(), _stamp(Path(file)))
    for path in sorted(filter(_matters, stamps.keys() - written)):
        is_unchanged = stamps[path] == _stamp(path)
        checksum = Checksums().of_used(path) if is_unchanged else "it changed during the job"
        used.append([name_within(Path.cwd(), path) or str(path), checksum])


def _named_files(setting: Any) -> Iterator[Path]:
    if isinstance(setting, Mapping | list | tuple):
        for value in setting.values() if isinstance(setting, Mapping) else setting:
            yield from _named_files(value)
    elif isinstance(setting, str | Path):
        path = os.path.expanduser(setting)  # noqa: PTH111 - unlike Path, it takes any text
        if os.path.isfile(path):  # noqa: PTH113
            yield Path(path).absolute()


def _stamp(path: Path) -> str:
    try:
        return stamp(path)
    except (OSError, ValueError):
        return UNREADABLE


def _matters(path: Path) -> bool:
    """Return whether a file is the user's, and not part of a library, a cache or the system."""
    in_project = name_within(Path.cwd(), path)
    if _CACHES & set(Path(in_project or path).parts) or path.is_dir():
        return False
    return is_the_users(str(path)) and not str(path).startswith(_SYSTEM_FOLDERS)
