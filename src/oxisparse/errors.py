"""The one error that users are meant to see."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


class InputError(ValueError):
    """A file, setting or cohort that cannot be used. The message says which, and why."""


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put a file's name before the message of any refusal, or of any failure to read it."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from None
