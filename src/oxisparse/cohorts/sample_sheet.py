"""Lists a cohort from a sample sheet, which is a table with a row for each study (one recording).

Only the column `signal` is required. The columns that describe a study are recognised by their
headings, and all others are covariates. docs/cohorts.md describes them. The listing comes with a
note on how each column was understood.
"""

import math
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from pathlib import Path

from oxisparse.ahi import RULES
from oxisparse.cohorts.covariates import column_keys, is_on_its_scale, reportable, standard_key
from oxisparse.cohorts.study import COUNTED, MAX_AHI, Listing, Study, stratum_of
from oxisparse.errors import InputError, naming
from oxisparse.folds import TRAIN
from oxisparse.readers.channels import normalise_name
from oxisparse.readers.tables.named import NamedTable, read_named_table
from oxisparse.readers.tables.numbers import is_missing, number

_FILE = "(file)?(name|path)?"
# Each column that describes a study, and a pattern for its headings after `normalise_name`.
_COLUMNS = {
    "study": "(study|night|record)(id|name)?",
    "subject": "(subject|patient|participant|person)(id|nr|no)?",
    "signal": f"(signal|spo2|edf){_FILE}|file(name|path)?|path",
    "events": f"(event|annotation)s?{_FILE}",
    "stages": f"(stages?|hypnogram){_FILE}",
    "ahi": "(reference)?ahi(h|eventsh|eventsperhour)?",
    "split": "split",
    "fold": "fold",
    "channel": "channel",
    "rule": "(scoring|ahi|hypopno?ea)?rule",
    "labels": "labels",
    "events_offset": "eventsoffset(s|secs?|seconds)?",
}
# Other columns are covariates, unless a heading such as "Patient code" or "AHI 3%" hints that it
# is meant as one of these.
_HINTS = {
    "subject": "^(subj|patient|person|particip)(?!.*(age|sex|gender))",
    "events": "^(event|annot|scoring|xml)",
    "ahi": "^ahi|ahi$",
    "split": "^(set|partition)$|split",
}
_SPLITS = {"": "", "train": "train", "training": "train", "test": "test", "testing": "test"}
# An open or a closed range, such as >25, ≤5, 5-15 or 5to15.
_AHI_RANGE = re.compile(
    r"(?P<above>>=?|≥)?(?P<below><=?|≤)?(?P<first>[\d.,]+)(?:(?:-|–|to)(?P<second>[\d.,]+))?"
)
_LABELS = ("", "events", "epochs")
_MAX_LEVELS = 10  # a column with at most this many different values is categorical
_NEVER_TESTED = ("train", "training", "-1")  # the last is scikit-learn's mark


def list_sheet(path: Path, named: Sequence[str] = ()) -> Listing:
    """Return the sheet's studies. Its paths are relative to the sheet's own folder.

    `named` holds the columns that the config names, which are therefore meant as covariates.
    """
    with naming(path):
        table = read_named_table(
            path, _COLUMNS, ["signal"], keep_others=True, has_numbered_names=True
        )
        table = _with_labels_resolved(_with_split_resolved(table))
        # `table.others` has the columns that are not in `_COLUMNS`. Those that are standard, such
        # as age, or that the config names are meant as covariates. The rest are unexplained.
        keys = column_keys(table.others)
        meant = reportable({key: name for name, key in keys.items()}, named).values()
        covariates = [name for name in table.others if name in meant]
        unexplained = [name for name in table.others if name not in meant]
        _check_not_misnamed(table, unexplained)
        studies = list(_studies(table, keys, path.parent))
        _check_rows(studies)
    note = f"{path.name}: {_columns_note(table, covariates)}"
    headings = {keys[name]: name for name in unexplained if name in keys}
    warnings = [f"{path.name}: {each}" for each in _cell_warnings(table, keys)]
    return Listing(
        "sheet",
        studies,
        notes=(note,),
        headings=headings,
        has_subjects=_has_subjects(table),
        warnings=tuple(warnings),
    )


def _check_not_misnamed(table: NamedTable, unexplained: Sequence[str]) -> None:
    """Raise an `InputError` if an unused column seems to be meant as one that the sheet lacks."""
    for name, (column, hint) in product(unexplained, _HINTS.items()):
        if column not in table.columns and re.search(hint, normalise_name(name)):
            raise InputError(
                f"the column {name!r} would be ignored, but seems to hold the {column}. If it "
                f"does, rename it to {column!r}. Otherwise add an empty column {column!r}"
            )


def _check_rows(studies: Sequence[Study]) -> None:
    """Raise an `InputError` if the rows are a recording's samples, or only some have a split."""
    if studies and all(map(_signal_is_a_number, studies)):
        raise InputError(
            "it seems to be a recording; give a folder of them, or a sheet whose column "
            "`signal` names their files"
        )
    splits = {study.split for study in studies}
    if "" in splits and len(splits) > 1:
        raise InputError("split is filled in for some studies only; fill it in for all or for none")


def _with_labels_resolved(table: NamedTable) -> NamedTable:
    """Treat the column `labels` as a covariate if none of its cells is `events` or `epochs`."""
    cells = [cell.lower() for cell in table.columns.get("labels", ()) if cell]
    if cells and not any(cell.startswith(("event", "epoch")) for cell in cells):
        table.others[table.names.pop("labels")] = table.columns.pop("labels")
    return table


def _cell_warnings(table: NamedTable, keys: Mapping[str, str]) -> Iterator[str]:
    """Yield a warning for a row that looks like a comment, and for skin types off their scale."""
    for line, row in table.records():
        if any(cell.startswith("# ") for cell in (row.get("study", ""), row.get("subject", ""))):
            yield f"line {line} begins with #, and is read as a study. To leave it out, delete it."
            break
    for name, key in keys.items():
        cells = [cell for cell in table.others[name] if not is_missing(cell)]
        wrong = sum(not is_on_its_scale(key, cell) for cell in cells)
        if wrong:
            yield (
                f"in the column {name}, {wrong} of {len(cells)} values are not on its scale, and "
                "count as missing."
            )


def _with_split_resolved(table: NamedTable) -> NamedTable:
    """Decide what the column `fold` means, and return the table.

    If there is a column `split` too, `fold` becomes a covariate. If it holds only train and test,
    it becomes the split. Otherwise a fold with a name such as "test" or "validation" is refused.
    """
    if "fold" not in table.columns:
        return table
    if "split" in table.columns:
        table.others[table.names.pop("fold")] = table.columns.pop("fold")
    elif all(cell.lower() in _SPLITS for cell in table.columns["fold"]):
        table.names["split"] = table.names.pop("fold")
        table.columns["split"] = table.columns.pop("fold")
    for cell in table.columns.get("fold", ()):
        if re.match("(?i)(test(ing)?|val(id(ation)?)?|dev)$", cell):
            raise InputError(
                f"its column `fold` holds {cell!r}, but each fold would be tested in turn and "
                "trained on otherwise. For a fixed split, name the column `split`, and use only "
                "train and test; validation subjects are drawn from those of train"
            )
    return table


def _studies(table: NamedTable, keys: Mapping[str, str], folder: Path) -> Iterator[Study]:
    """Yield the study of each row. An error names the row's line."""
    has_subjects = _has_subjects(table)
    columns = {key: _covariate_cells(key, table.others[name]) for name, key in keys.items()}
    for i, (line, row) in enumerate(table.records()):
        given = {key: cell for key, cell in row.items() if not is_missing(cell)}
        if "signal" not in given and len(given) <= 1 and " " in given.get("study", " "):
            # A remark such as a footnote: no signal, and at most one cell, which is no study's id.
            continue
        covariates = {key: cells[i] for key, cells in columns.items() if cells[i]}
        try:
            if "subject" not in given and has_subjects:
                raise InputError("its subject is blank, where others are filled in")
            yield _study(given, covariates, folder)
        except InputError as error:
            raise InputError(f"line {line}: {error}") from None


def _covariate_cells(key: str, cells: Sequence[str]) -> list[str]:
    """Return a covariate's cells, with the missing ones made empty.

    `none` and `-` usually mean that a value is missing. But `none` is kept in a categorical column
    that is not a standard one, and `-` is kept in a column that also holds `+` or `±`.
    """
    filled = {cell for cell in cells if not is_missing(cell)}
    kept_marks = set()
    is_categorical = len(filled) <= _MAX_LEVELS or all(math.isnan(number(each)) for each in filled)
    if is_categorical and standard_key(key) is None:
        kept_marks.add("none")
    if any(re.fullmatch(r"\++|±", cell) for cell in filled):
        kept_marks.update(("-", "–", "--"))
    return [
        cell
        if cell.lower() in kept_marks or (cell in filled and is_on_its_scale(key, cell))
        else ""
        for cell in cells
    ]


def _has_subjects(table: NamedTable) -> bool:
    return any(table.columns.get("subject", ()))


def _columns_note(table: NamedTable, covariates: Sequence[str]) -> str:
    """Return a note on how each column was read. It quotes no cell, which may identify a person."""

    def read_as(name: str, meaning: str | None) -> str:
        return name if meaning in (None, name.lower()) else f"{name} (as {meaning})"

    columns = [read_as(name, meaning) for meaning, name in table.names.items()]
    sentences = [f"The columns {', '.join(columns)} describe the studies."]
    if covariates:
        shown = (read_as(name, standard_key(name)) for name in covariates)
        sentences.append(f"The covariates are {', '.join(shown)}.")
    unused = [name for name in table.others if name not in covariates]
    if unused:
        sentences.append(f"Not used, unless the config names them: {', '.join(unused)}.")
    if not _has_subjects(table):
        sentences.append("There is no column `subject`, so each night counts as another person.")
    return " ".join(sentences)


def _signal_is_a_number(study: Study) -> bool:
    """Return whether a study's signal is just a number, and names no file or WFDB record."""
    is_number = not math.isnan(number(Path(study.signal).name))
    return is_number and not any(Path(study.signal + end).exists() for end in ("", ".hea"))


def _study(row: dict[str, str], covariates: dict[str, str], folder: Path) -> Study:
    """Check a row's filled cells, and return its study."""
    if "signal" not in row:
        raise InputError("it names no signal file")
    signal = _locate(row["signal"], folder)
    name = row.get("study", Path(signal).stem)
    low, high = _ahi_bounds(row["ahi"]) if "ahi" in row else (None, None)
    labels = row.get("labels", "").lower()
    if labels not in _LABELS:
        raise InputError(f"labels must be events or epochs, not {row['labels']!r}")
    offset = number(row.get("events_offset", "0"))
    # An offset such as 1,200 is refused, since it may mean 1200 or 1.2.
    if math.isnan(offset) or re.fullmatch(r"[-+−]?[1-9]\d?,\d{3}", row.get("events_offset", "")):
        raise InputError(
            f"events_offset must be seconds, as in -1200, not {row['events_offset']!r}"
        )
    split = _SPLITS.get(row.get("split", "").lower())
    if split is None:
        raise InputError(f"split must be train or test, not {row['split']!r}")
    rule = number(row["rule"]) if "rule" in row else None
    if rule not in (None, *RULES):
        raise InputError(f"rule must be 3 or 4, not {row['rule']!r}")
    annotations = tuple(_locate(row[key], folder) for key in ("events", "stages") if key in row)
    fold = row.get("fold", "").lower()
    return Study(
        name=name,
        subject=row.get("subject", name),
        signal=signal,
        annotations=annotations,
        ahi_source=COUNTED if low is None else "the sample sheet",
        ahi_low=low,
        ahi_high=high,
        stratum=("scored " if annotations else "unscored ") + stratum_of(low),
        split=split,
        channel=row.get("channel"),
        rule=int(rule) if rule else None,
        table_ahi=low if low == high else None,
        marks_epochs=labels == "epochs",
        events_offset=offset,
        fold=TRAIN if fold in _NEVER_TESTED else fold,
        covariates=covariates | {key: row[key] for key in ("rule", "channel") if key in row},
    )


def _ahi_bounds(cell: str) -> tuple[float, float]:
    """Return the bounds of an AHI such as ``22.5``, ``>25``, ``<5`` or ``5-15``."""
    low = high = number(cell)
    given = _AHI_RANGE.fullmatch(cell.replace(" ", ""))
    if math.isnan(low) and given:
        low = high = number(given["first"])
        if given["second"]:
            high = math.nan if given["above"] or given["below"] else number(given["second"])
        elif given["above"]:
            high = math.inf
        elif given["below"]:
            low = 0.0
    if not 0 <= low <= min(high, MAX_AHI) or math.isnan(high):
        raise InputError(
            f"the AHI {cell!r} is not a number from 0 to {MAX_AHI}, or a range such as >25 or 5-15"
        )
    return low, high


def _locate(text: str, folder: Path) -> str:
    """Return the path that a cell names, allowing for backslashes and either form of an accent."""
    slashed = text.replace("\\", "/")
    spellings = [text, slashed, *(unicodedata.normalize(form, slashed) for form in ("NFC", "NFD"))]
    paths = [
        Path(each).expanduser() if each.startswith("~/") else folder / each for each in spellings
    ]
    return str(next(filter(Path.is_file, paths), paths[1]))  # a missing file keeps its slashed name
