"""Set limits on the size of the input. Each is far above real use, and is checked early."""

from pathlib import Path

from oxisparse.errors import InputError

MAX_DAYS = 31
MAX_STEP_SECONDS = 60
MAX_TABLE_MB = 250  # a week at 1 Hz is about 25 MB. EDF and WFDB files may have any size.
MAX_TABLE_ROWS = 10_000_000  # a night at 256 Hz has about 8 million
MAX_SHEET_ROWS = 1 << 20  # all that a spreadsheet can hold
MAX_SKIPPED_ROWS = 50_000  # empty rows above a sheet's values, which must all be parsed
MAX_EMPTY_CELLS = 3_000_000
MAX_ANNOTATION_MB = 50
MAX_ANNOTATION_ROWS = 250_000  # a day has 86,400 seconds
MAX_DEVICE_MB = 30
MAX_UNPACKED_MB = 2000

IN_PARTS = f"save it in parts of at most {MAX_DAYS} days"


def check_length(seconds: float, hint: str = "") -> None:
    """Refuse a recording that is, or claims to be, too long."""
    if not seconds <= MAX_DAYS * 86400:
        days = max(seconds / 86400, MAX_DAYS + 1)
        raise InputError(
            f"the recording would last {days:,.0f} days, over the limit of {MAX_DAYS}{hint}"
        )


def check_size(size: Path | int, limit_mb: int) -> None:
    """Refuse a file, or a count of bytes, that is too large."""
    megabytes = (size if isinstance(size, int) else size.stat().st_size) / 1e6
    if megabytes > limit_mb:
        raise InputError(f"it holds {megabytes:,.0f} MB, over the limit of {limit_mb} MB")


def check_step(seconds: float) -> None:
    """Refuse samples that are too far apart to show dips, such as spot checks and summaries."""
    if seconds > MAX_STEP_SECONDS:
        raise InputError(
            f"too sparse to show dips: it has a sample every {seconds:g} s, and the limit is "
            f"{MAX_STEP_SECONDS} s. Export an oximeter's whole recording, with a sample every 1 to "
            "4 s; or if these times are in milliseconds, name their column time_ms"
        )
