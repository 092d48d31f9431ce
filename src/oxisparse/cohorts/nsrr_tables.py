"""Reads the dataset tables of an NSRR download.

The tables are CSV files such as ``datasets/shhs1-dataset-0.20.0.csv``, whose names end with a
version. A visit may have a table to itself, with a row for each subject. The cohort's "harmonized"
table has the same column names in every cohort, and may mix the rows of several visits.
"""

import re
from collections.abc import Sequence
from itertools import product
from pathlib import Path

from oxisparse.errors import InputError, naming
from oxisparse.readers.channels import normalise_name
from oxisparse.readers.tables.named import NamedTable, read_named_table
from oxisparse.readers.tables.numbers import is_missing, number

_ID_COLUMNS = {"mesa": "mesaid", "sof": "sofid"}  # the other cohorts use nsrrid
_VISIT_COLUMN = "visit(number|num)?|vnum|examnumber"
_LATER_VISITS = {"followup": 1, "month09": 1, "month18": 2}  # their order; the first visit is 0


def read_cells(
    root: Path, cohort: str, visit: str, columns: Sequence[str], required: str | None
) -> dict[str, dict[str, str]]:
    """Return each subject's filled cells at this visit, by column.

    Where tables disagree, the most specific one wins. The `required` column must be in some table,
    and the other `columns` may be absent.
    """
    wanted = [*columns, required] if required else columns
    patterns = {name: normalise_name(name) for name in wanted} | {"visit": _VISIT_COLUMN}
    # A subject is known by the cohort's special id if the table has it, and else by NSRR's.
    patterns |= {"own id": _ID_COLUMNS.get(cohort, "nsrrid"), "id": "nsrrid"}
    paths = _tables(root, cohort, visit)
    seen_columns = set()
    by_subject: dict[str, dict[str, str]] = {}
    for path in paths:
        with naming(path):
            table = read_named_table(path, patterns, [])
            if not {"own id", "id"} & set(table.columns):
                raise InputError(f"it has no column {patterns['own id']}")
            seen_columns |= set(table.columns)
            # A table that is not named after this visit may hold the rows of other visits too.
            mixed = not path.name.startswith(f"{visit}-")
            for subject, row in _rows(table, visit, mixed=mixed).items():
                cells = {name: row[name] for name in wanted if _is_filled(row.get(name, ""))}
                by_subject[subject] = cells | by_subject.get(subject, {})
    if required and required not in seen_columns:
        names = ", ".join(path.name for path in paths) or "it has no datasets/*-dataset-*.csv"
        raise InputError(f"{root}: the column {required!r} is in none of its tables: {names}")
    return by_subject


def _is_filled(cell: str) -> bool:
    """Return whether a cell has a value. NSRR uses negative numbers as codes for a missing one."""
    return not (is_missing(cell) or number(cell) < 0)


def _tables(root: Path, cohort: str, visit: str) -> list[Path]:
    """Return the newest version of each table that may hold this visit, the most specific first."""
    # A table's name begins with its visit's, except in these two cases.
    prefix = visit.replace("baseline-nonrandomized", "nonrandomized")
    if cohort == "homepap":
        prefix = "homepap-baseline"
    newest = []
    for stem in dict.fromkeys([prefix, f"{prefix}-harmonized", f"{cohort}-harmonized", cohort]):
        patterns = [f"{stem}-dataset-*.csv"]
        if stem.endswith("harmonized"):  # some of these lack the word "dataset"
            patterns.append(f"{stem}-[0-9]*.csv")
        paths: list[Path] = []
        for folder, pattern in product((root / "datasets", root), patterns):
            paths += folder.glob(pattern)
        if paths:
            newest.append(sorted(paths, key=_version)[-1])
    return newest


def _version(path: Path) -> list[int]:
    return [int(digits) for digits in re.findall(r"\d+", path.stem)]


def _rows(table: NamedTable, visit: str, *, mixed: bool) -> dict[str, dict[str, str]]:
    """Return each subject's row. In a table that may mix visits, that is the row of this visit."""
    rows = [row for _, row in table.records()]
    if mixed and "visit" in table.columns:
        # A name such as shhs2 gives the visit's number. Any other is found by its order in time.
        numbered = re.search(r"(?<!\d)\d$", visit)
        codes = sorted({code for code in map(number, table.columns["visit"]) if code >= 0})
        order = _LATER_VISITS.get(visit.rpartition("-")[2], 0)
        wanted = [int(numbered[0])] if numbered else codes[order : order + 1]
        rows = [row for row in rows if number(row["visit"]) in wanted]
    by_subject = {row.get("own id", row.get("id", "")).lower().lstrip("0"): row for row in rows}
    if mixed and len(by_subject) < len(rows):
        raise InputError(f"a subject has several rows, and no column says which is of {visit}")
    return by_subject
