"""Runs a user's own code in a new process, so that nothing of one fold can reach another.

The call is pickled into a temporary file, which `serve` reads in the new process. An `InputError`
comes back as a text file beside it. A forked process would be quicker to start, but can hang if
this one has used OpenMP or joblib.
"""

import logging
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import cloudpickle

from oxisparse.errors import InputError
from oxisparse.outside.extras import Extra
from oxisparse.source_text import is_the_users

_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
# The new process runs this. Its arguments are the pickled call's file, and then our `sys.path`.
_START = (
    "import sys; sys.path[:] = sys.argv[2:]; import oxisparse.interface.isolation as i; i.serve()"
)


def call_in_new_process(call: Callable[[], None], extra: Extra) -> None:
    """Run a job of the user's method in a new process, or in this one if it cannot be pickled.

    `extra` describes that method. A measure, which ranks atoms, gets one thread. Any other kind
    gets the threads that it asks for, or else all.
    """
    pickled = _pickled(call)
    if pickled is None:
        logging.getLogger(__name__).warning(
            "warning: %s cannot be pickled, so all its folds run in this process. Whatever it "
            "keeps outside its own object can leak from one fold into the next.",
            extra.name,
        )
        return call()
    threads = 1 if extra.kind == "measure" else extra.resources.get("threads")
    limits = dict.fromkeys(_THREAD_LIMITS, str(threads)) if threads else {}
    with TemporaryDirectory(prefix="oxisparse-") as folder:
        call_file = Path(folder, "message")
        call_file.write_bytes(pickled)
        status = _run_python(["-c", _START, str(call_file), *sys.path], limits)
        if status == 0:
            return None
        refusal = call_file.with_suffix(".refusal")
        if refusal.exists():
            raise InputError(refusal.read_text(encoding="utf-8"))
    raise InputError(f"{extra.name}: its process ended with the status {status}")


def serve() -> None:
    """Run the pickled call that the command line names, and write any `InputError` to a file."""
    call_file = Path(sys.argv[1])
    del sys.argv[1:]
    try:
        pickle.loads(call_file.read_bytes())()
    except InputError as error:
        call_file.with_suffix(".refusal").write_text(str(error), encoding="utf-8", errors="replace")
        sys.exit(1)


def _run_python(arguments: list[str], variables: dict[str, str]) -> int:
    return subprocess.run([sys.executable, *arguments], env=os.environ | variables).returncode


def _pickled(call: Callable[[], None]) -> bytes | None:
    """Pickle a call, or return None if that is impossible.

    The user's classes are pickled by value, as they are in memory, or failing that by their names.
    """
    registered = cloudpickle.list_registry_pickle_by_value()
    # The user's own modules that are loaded, and not yet registered to be pickled by value.
    modules = [
        module
        for name, module in list(sys.modules.items())
        if name == getattr(module, "__name__", None)
        and name not in registered
        and is_the_users(getattr(module, "__dict__", {}).get("__file__") or "<none>")
    ]
    try:
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        with suppress(Exception):  # pickling runs the user's code, which may raise anything
            return cloudpickle.dumps(call)
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
    with suppress(Exception):
        return cloudpickle.dumps(call)
    return None
