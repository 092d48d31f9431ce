"""Compiles hot loops with numba, so that many jobs can share one install."""

import inspect
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba

# A checksum of the processor's features, which becomes part of each cache file's name.
_PROCESSOR = zlib.crc32(llvmlite.binding.get_host_cpu_features().flatten().encode())


def compiled(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """Return a ``numba.njit`` decorator that releases the GIL, and caches the code if it can.

    Numba numbers a function's cached variants without a lock, so two jobs that save different ones
    at once can swap them. Here each kind of processor has its own file, and callers keep to one
    signature, so jobs that race all write the same code.
    """

    def decorate(function: Callable[..., Any]) -> Any:
        # Numba names the cache file after the function, so a new suffix gives a new file.
        function.__qualname__ += f"_{_PROCESSOR ^ _imported_kernels_checksum(function):08x}"
        try:
            kernel = numba.njit(cache=True, nogil=True, **options)(function)
        except RuntimeError:  # neither the install nor the user's cache folder can be written
            return numba.njit(nogil=True, **options)(function)
        if hasattr(kernel, "_cache"):  # numba has no public way to survive a full disk
            kernel._cache.save_overload = partial(_save_if_possible, kernel._cache.save_overload)
        return kernel

    return decorate


def _save_if_possible(save: Callable[..., None], *arguments: Any) -> None:
    with suppress(OSError):
        save(*arguments)


def _imported_kernels_checksum(function: Callable[..., Any]) -> int:
    """Return a checksum of the other files whose compiled code this function's module imports.

    Numba's cache notices an edit only to the function's own file.
    """
    sources = {
        inspect.getfile(inspect.unwrap(value))
        for value in function.__globals__.values()
        if type(value).__module__.startswith("numba.") and hasattr(value, "__wrapped__")
    } - {inspect.getfile(function)}
    return zlib.crc32(b"".join(Path(path).read_bytes() for path in sorted(sources)))
