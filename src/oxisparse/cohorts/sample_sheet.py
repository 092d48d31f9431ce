"""Lists a cohort from a sample sheet, which is a table with a row for each study."""

import math
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from pathlib import Path

from oxisparse.ahi import RULES
from oxisparse.cohorts.covariates import column_keys, is_on_its_scale, reportable, usual_key
from oxisparse.cohorts.study import COUNTED, Listing, Study, stratum_of
from oxisparse.errors import InputError, naming
from oxisparse.folds import TRAIN
from oxisparse.readers.channels import squeeze
from oxisparse.readers.tables.named import NamedTable, read_named
from oxisparse.readers.tables.numbers import is_missing, number

_FILE = "(file)?(name|path)?"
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
# Other columns are covariates, unless one seems to be meant as one of these.
_HINTS = {
    "subject": "^(subj|patient|person|particip)(?!.*(age|sex|gender))",
    "events": "^(event|annot|scoring|xml)",
    "ahi": "^ahi|ahi$",
    "split": "^(set|partition)$|split",
}
_SPLITS = {"": "", "train": "train", "training": "train", "test": "test", "testing": "test"}
_MAX_AHI = 250
_AHI_RANGE = re.compile(
    r"(?P<above>>=?|≥)?(?P<below><=?|≤)?(?P<first>[\d.,]+)(?:(?:-|–|to)(?P<second>[\d.,]+))?"
)
_LABELS = ("", "events", "epochs")
_MAX_LEVELS = 10
_NEVER_TESTED = ("train", "training", "-1")  # the last is scikit-learn's mark


def list_sheet(path: Path, named: Sequence[str] = ()) -> Listing:
    """Return the sheet's studies. Its paths are relative to the sheet's own folder.

    `named` holds the columns that the config names, which are therefore meant as covariates.
    """
    with naming(path):
        table = read_named(path, _COLUMNS, ["signal"], keep_others=True, has_numbered_names=True)
        table = _with_own_labels(_with_one_split(table))
        keys = column_keys(table.others)
        meant = reportable({key: name for name, key in keys.items()}, named).values()
        unexplained = [name for name in table.others if name not in meant]
        for name, (column, hint) in product(unexplained, _HINTS.items()):
            if column not in table.columns and re.search(hint, squeeze(name)):
                raise InputError(
                    f"the column {name!r} would be ignored, but seems to hold the {column}. If it "
                    f"does, rename it to {column!r}. Otherwise add an empty column {column!r}"
                )
        studies = list(_studies(table, keys, path.parent))
        if studies and all(map(_is_a_value, studies)):
            raise InputError(
                "it seems to be a recording; give a folder of them, or a sheet whose column "
                "`signal` names their files"
            )
        splits = {study.split for study in studies}
        if "" in splits and len(splits) > 1:
            raise InputError(
                "split is filled in for some studies only; fill it in for all or for none"
            )
    note = f"{path.name}: {_understood(table, [name for name in table.others if name in meant])}"
    headings = {keys[name]: name for name in unexplained if name in keys}
    warnings = [f"{path.name}: {each}" for each in _doubts(table, keys)]
    return Listing("sheet", studies, (note,), headings, _has_subjects(table), tuple(warnings))


def _with_own_labels(table: NamedTable) -> NamedTable:
    """Take a column `labels` for a covariate if none of its cells is `events` or `epochs`."""
    cells = [cell.lower() for cell in table.columns.get("labels", ()) if cell]
    if cells and not any(cell.startswith(("event", "epoch")) for cell in cells):
        table.others[table.names.pop("labels")] = table.columns.pop("labels")
    return table


def _doubts(table: NamedTable, keys: Mapping[str, str]) -> Iterator[str]:
    """Yield a sentence on each kind of cell that was read in one of two possible ways."""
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


def _with_one_split(table: NamedTable) -> NamedTable:
    """A column `split` wins over `fold`, and a `fold` of just train and test is a split."""
    if "fold" not in table.columns:
        return table
    if "split" in table.columns:
        table.others[table.names.pop("fold")] = table.columns.pop("fold")
    elif all(cell.lower() in _SPLITS for cell in table.columns["fold"]):
        table.names["split"] = table.names.pop("fold")
        table.columns["split"] = table.columns.pop("fold")
    elif parts := [
        c for c in table.columns["fold"] if re.match("(?i)(test(ing)?|val(id(ation)?)?|dev)$", c)
    ]:
        raise InputError(
            f"its column `fold` holds {parts[0]!r}, but each fold would be tested in turn and "
            "trained on otherwise. For a fixed split, name the column `split`, and use only train "
            "and test; validation subjects are drawn from those of train"
        )
    return table


def _studies(table: NamedTable, keys: Mapping[str, str], folder: Path) -> Iterator[Study]:
    has_subjects = _has_subjects(table)
    columns = {key: _covariate_cells(key, table.others[name]) for name, key in keys.items()}
    for i, (line, row) in enumerate(table.records()):
        given = _filled(row)
        if "signal" not in given and len(given) <= 1 and " " in given.get("study", " "):
            continue  # a closing remark
        covariates = {key: cells[i] for key, cells in columns.items() if cells[i]}
        try:
            if "subject" not in given and has_subjects:
                raise InputError("its subject is blank, where others are filled in")
            yield _study(given, covariates, folder)
        except InputError as error:
            raise InputError(f"line {line}: {error}") from None


def _covariate_cells(key: str, cells: Sequence[str]) -> list[str]:
    """Return a covariate's cells, with the missing ones empty. `none` and `-` can be levels."""
    others = {cell for cell in cells if not is_missing(cell)}
    levels = set()
    is_categorical = len(others) <= _MAX_LEVELS or all(math.isnan(number(each)) for each in others)
    if is_categorical and usual_key(key) is None:
        levels.add("none")
    if any(re.fullmatch(r"\++|±", cell) for cell in others):
        levels.update(("-", "–", "--"))
    return [
        cell if cell.lower() in levels or (cell in others and is_on_its_scale(key, cell)) else ""
        for cell in cells
    ]


def _filled(row: Mapping[str, str]) -> dict[str, str]:
    return {key: cell for key, cell in row.items() if not is_missing(cell)}


def _has_subjects(table: NamedTable) -> bool:
    return any(table.columns.get("subject", ()))


def _understood(table: NamedTable, covariates: Sequence[str]) -> str:
    """Say what each column was taken for. No cell is quoted, since it may identify a person."""

    def read_as(name: str, meaning: str | None) -> str:
        return name if meaning in (None, name.lower()) else f"{name} (as {meaning})"

    columns = [read_as(name, meaning) for meaning, name in table.names.items()]
    sentences = [f"The columns {', '.join(columns)} describe the studies."]
    if covariates:
        shown = (read_as(name, usual_key(name)) for name in covariates)
        sentences.append(f"The covariates are {', '.join(shown)}.")
    if unused := [name for name in table.others if name not in covariates]:
        sentences.append(f"Not used, unless the config names them: {', '.join(unused)}.")
    if not _has_subjects(table):
        sentences.append("There is no column `subject`, so each night counts as another person.")
    return " ".join(sentences)


def _is_a_value(study: Study) -> bool:
    """Return whether its signal is a number, and not the name of a WFDB record."""
    is_number = not math.isnan(number(Path(study.signal).name))
    return is_number and not any(Path(study.signal + end).exists() for end in ("", ".hea"))


def _study(row: dict[str, str], covariates: dict[str, str], folder: Path) -> Study:
    if "signal" not in row:
        raise InputError("it names no signal file")
    signal = _locate(row["signal"], folder)
    name = row.get("study", Path(signal).stem)
    low, high = _ahi_bounds(row["ahi"]) if "ahi" in row else (None, None)
    labels, offset = row.get("labels", "").lower(), number(row.get("events_offset", "0"))
    if labels not in _LABELS:
        raise InputError(f"labels must be events or epochs, not {row['labels']!r}")
    if math.isnan(offset) or re.fullmatch(r"[-+−]?[1-9]\d?,\d{3}", row.get("events_offset", "")):
        raise InputError(
            f"events_offset must be seconds, as in -1200, not {row['events_offset']!r}"
        )
    if (split := _SPLITS.get(row.get("split", "").lower())) is None:
        raise InputError(f"split must be train or test, not {row['split']!r}")
    if (rule := number(row["rule"]) if "rule" in row else None) not in (None, *RULES):
        raise InputError(f"rule must be 3 or 4, not {row['rule']!r}")
    annotations = tuple(_locate(row[key], folder) for key in ("events", "stages") if key in row)
    return Study(
        name,
        row.get("subject", name),
        signal,
        annotations,
        COUNTED if low is None else "the sample sheet",
        low,
        high,
        stratum=("scored " if annotations else "unscored ") + stratum_of(low),
        split=split,
        channel=row.get("channel"),
        rule=int(rule) if rule else None,
        table_ahi=low if low == high else None,
        marks_epochs=labels == "epochs",
        events_offset=offset,
        fold=TRAIN if (fold := row.get("fold", "").lower()) in _NEVER_TESTED else fold,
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
    if not 0 <= low <= min(high, _MAX_AHI) or math.isnan(high):
        raise InputError(
            f"the AHI {cell!r} is not a number from 0 to {_MAX_AHI}, or a range such as >25 or 5-15"
        )
    return low, high


def _locate(text: str, folder: Path) -> str:
    """Find the file, also if its path has backslashes, or accents that are composed otherwise."""
    slashed = text.replace("\\", "/")
    spellings = [text, slashed, *(unicodedata.normalize(form, slashed) for form in ("NFC", "NFD"))]
    paths = [
        Path(each).expanduser() if each.startswith("~/") else folder / each for each in spellings
    ]
    return str(next(filter(Path.is_file, paths), paths[1]))
