"""The exception for input that cannot be used, which is shown to users without a traceback."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


class InputError(ValueError):
    """The error for a file, setting or cohort that cannot be used.

    Its message says which input is wrong, and why.

    Examples
    --------
    >>> import oxisparse
    >>> try:
    ...     oxisparse.read_night("missing.edf")
    ... except oxisparse.InputError as error:
    ...     print(error)
    missing.edf: ...
    """


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Re-raise an `InputError` or `OSError` as an `InputError` that begins with the path."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from None
