"""Read the cells of an xlsx workbook as text."""

import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import IO, Any
from warnings import catch_warnings

from oxisparse.errors import InputError
from oxisparse.readers.limits import MAX_TABLE_MB, check_size
from oxisparse.readers.tables.row_counts import check_sheet_rows, filled_rows

_SHEET = re.compile(r"xl/worksheets/[^/]+")


def filled_sheet_rows(path: Path) -> int:
    """Count the rows with a value in the fullest sheet. Refuse a workbook over the limits."""
    with _refusing_damage(), zipfile.ZipFile(path) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError("it is a zip archive, not an .xlsx workbook; unpack it first")
        check_size(sum(each.file_size for each in archive.infolist()), 2 * MAX_TABLE_MB)
        most = 0
        for name in filter(_SHEET.fullmatch, archive.namelist()):
            with archive.open(name) as xml:
                most = max(most, filled_rows(xml))
    return most


def workbook_rows(path: Path, n_filled: int) -> Iterator[tuple[int, list[str]]]:
    """Yield the numbered rows of the longest sheet that have a value, at most `n_filled`."""
    with _refusing_damage(), path.open("rb") as file, catch_warnings(action="ignore"):
        for number, row in enumerate(_longest_sheet(file).iter_rows(), 1):
            check_sheet_rows(number)
            cells = [_as_text(cell) for cell in row]
            if any(cells):
                yield number, cells
                n_filled -= 1
                if not n_filled:
                    return


def _longest_sheet(file: IO[bytes]) -> Any:
    """Open the worksheet with the largest XML file, for reading only.

    This follows `openpyxl.load_workbook`, but never asks for a sheet's dimensions. Some programs
    write wrong ones, and where there are none, openpyxl parses the whole sheet.
    """
    from openpyxl.reader.excel import ExcelReader  # slow to import, and rarely needed
    from openpyxl.styles.stylesheet import apply_stylesheet
    from openpyxl.worksheet._read_only import ReadOnlyWorksheet

    class Unmeasured(ReadOnlyWorksheet):
        def _get_size(self) -> None:
            pass

    reader = ExcelReader(file, read_only=True, data_only=True)
    reader.read_manifest()
    reader.read_strings()
    reader.read_workbook()
    apply_stylesheet(reader.archive, reader.wb)
    sizes = {each.filename: each.file_size for each in reader.archive.infolist()}
    parts = [part.target for _, part in reader.parser.find_sheets() if "chart" not in part.Type]
    longest = max(parts, key=lambda part: sizes.get(part, 0))
    return Unmeasured(reader.wb, "", longest, reader.shared_strings)


@contextmanager
def _refusing_damage() -> Iterator[None]:
    """Turn any error from reading a workbook into an InputError."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # damage shows as almost any error of zipfile, XML or openpyxl
        raise InputError(f"not a readable .xlsx workbook ({error})") from None


def _as_text(cell: Any) -> str:
    """Format a cell's value as text, keeping its leading zeros, with dates in ISO format."""
    value = cell.value
    match value:
        case None:
            return ""
        case datetime() if value.time() == time.min and "h" not in cell.number_format.lower():
            return value.date().isoformat()
        case datetime() | date() | time():
            return str(value)
        case timedelta():
            minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
            return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
        case int() if re.fullmatch("0+", cell.number_format):
            return str(value).zfill(len(cell.number_format))
    return str(value)
