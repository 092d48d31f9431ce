"""Lets one run at a time own a results folder.

Each run writes a lock file of its own at the top of the folder, and then looks for any other. This
needs no locks from the file system, which a shared one may lack.
"""

import json
import os
import socket
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from oxisparse.errors import InputError

_LOCK = ".oxisparse-lock-{}"


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Own the folder for the duration of the block, or raise an error that names its owner."""
    path, is_new = folder / _LOCK.format(uuid.uuid4().hex), not folder.exists()
    try:
        _write_lock(path)
        for other in folder.glob(_LOCK.format("*")):
            owner = _owner(other) if other != path else None
            if owner is not None:
                raise InputError(_refusal(other, owner))
        yield
    finally:
        with suppress(OSError):
            path.unlink()
            if is_new:
                folder.rmdir()  # which fails unless nothing was written


def unlock(folder: Path) -> None:
    """Remove the folder's locks, unless this machine shows that a lock's run is still going."""
    for path in folder.glob(_LOCK.format("*")):
        owner = _owner(path)
        if owner and owner["machine"] == _machine():
            raise InputError(_refusal(path, owner))
        path.unlink(missing_ok=True)


def _write_lock(path: Path) -> None:
    """Create a lock file that names this machine and process, the time, and its own place."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("x") as file:
            owner = {
                "machine": _machine(),
                "process": os.getpid(),
                "since": time.strftime("%Y-%m-%d %H:%M"),
                "place": _place(path),
            }
            json.dump(owner, file)
    except OSError as error:
        raise InputError(
            f"{path.parent}: the results folder cannot be written: {error.strerror}"
        ) from None


def _owner(path: Path) -> dict[str, Any] | None:
    """Return the run that may hold a lock, None if none does, or {} if the lock is unreadable.

    A lock whose run has died, or that came with a copy of the folder, is removed.
    """
    try:
        owner = json.loads(path.read_bytes())
        is_copy = all(a != b for a, b in zip(owner["place"], _place(path), strict=True))
        has_died = owner["machine"] == _machine() and not _is_running(owner["process"])
    except FileNotFoundError:
        return None
    except (KeyError, OSError, TypeError, ValueError):
        return {}  # its run may be writing it just now
    if is_copy or has_died:
        path.unlink(missing_ok=True)
        return None
    return owner


def _refusal(path: Path, owner: dict[str, Any]) -> str:
    """Return the message that says who holds a lock, and how to lift it."""
    start = f"{path.parent}: another run is using this results folder"
    advice = "Wait for it to end, or choose another folder as `results`"
    if not owner:
        return f"{start}. {advice}. If it was killed, give your command once with --unlock"
    lift = "give your command once with --unlock"
    if owner["machine"] == _machine():
        lift = f"delete {path}"
    who = f"process {owner['process']} on {owner['machine'][0]}, since {owner['since']}"
    return f"{start} ({who}). {advice}. If you know that it has ended, {lift}"


def _place(path: Path) -> list[Any]:
    """Return a lock's path and inode. A move or another mount changes one, and a copy both."""
    return [str(path.resolve()), path.stat().st_ino]


def _machine() -> list[str]:
    """Return the host's name and its process namespace, which tells containers apart."""
    with suppress(OSError):
        return [socket.gethostname(), str(Path("/proc/self/ns/pid").readlink())]
    return [socket.gethostname()]


def _is_running(process: int) -> bool:
    import psutil  # it is needed only where a lock is found

    try:
        return bool(psutil.Process(process).status() != psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return False
    except psutil.AccessDenied:
        return True
