"""How much input is accepted. Each limit is far above real use, and is checked before the work."""

from pathlib import Path

from oxisparse.errors import InputError

MAX_DAYS = 31
MAX_STEP_SECONDS = 60
MAX_TABLE_MB = 250  # a week at 1 Hz is about 25 MB. EDF and WFDB files may have any size.
MAX_ANNOTATION_MB = 50


def check_length(seconds: float, hint: str = "") -> None:
    """Refuse a recording that is, or claims to be, too long."""
    if not seconds <= MAX_DAYS * 86400:
        raise InputError(
            f"the recording would last {seconds / 86400:,.0f} days, over the limit of "
            f"{MAX_DAYS}{hint}"
        )


def check_size(size: Path | int, limit_mb: int) -> None:
    """Refuse a file, or a count of bytes, that is too large."""
    megabytes = (size if isinstance(size, int) else size.stat().st_size) / 1e6
    if megabytes > limit_mb:
        raise InputError(f"it holds {megabytes:,.0f} MB, over the limit of {limit_mb} MB")
