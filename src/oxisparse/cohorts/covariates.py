"""What a cohort says of its subjects beside their recordings, such as their age, sex and site.

A sample sheet can hold names and record numbers. So only the usual demographic columns, and those
that the config names, are passed on to a results folder. The Snakefile imports this module.
"""

import math
import re
import statistics
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from oxisparse.cohorts.study import Study
from oxisparse.errors import InputError

Column = dict[str, float | str]  # by study; a study whose value is missing has no entry

COHORT, SITE = "cohort", "site"
OWN_COLUMNS = ("subject", "fold")  # they are not covariates, but `split.by` can name them
# Each usual column, and the names that it goes by once `squeezed`.
DEMOGRAPHICS = {
    "age": "(nsrr|patient|subject)?age(in)?(y|yr|yrs|years)?",
    "sex": "(nsrr|patient|subject)?(sex|gender)(mf|fm)?",
    "bmi": "(nsrr)?bmi(kgm[2²])?|bodymassindex",
    "race": "(nsrr)?race|raceethnicity",
    "ethnicity": "(nsrr)?ethnicity|ethnicgroup",
    "skin_tone": "skin(tone|type|colou?r)",
    "fitzpatrick": "fitzpatrick(skin)?(type|scale)?",
    "monk": "monk(skintone|scale)?",
}
SKIN_SCALES = ("fitzpatrick", "monk")  # a run that has just one of them calls it skin_tone
# A heading such as "Hospital ID" is often the patient's record number, so it names no site.
_USUAL = DEMOGRAPHICS | {
    SITE: "(site|centre|center)(id|name)?|(clinic|hospital)(name)?",
    COHORT: COHORT,
}
_ALWAYS_TEXT = ("sex", "race", "ethnicity", SITE, COHORT)
# Other values are codes for "not known". A skin tone may be given as an angle (ITA).
_PLAUSIBLE = {"age": (0, 120), "bmi": (8, 120), "skin_tone": (-90, 90)}
_NOT_KNOWN = ("unknown", "notreported", "notknown")
_SEXES = {
    **dict.fromkeys(("m", "male", "man", "männlich", "homme", "hombre"), "male"),
    **dict.fromkeys(("f", "w", "female", "woman", "weiblich", "femme", "mujer"), "female"),
}
_FITZPATRICK = ("I", "II", "III", "IV", "V", "VI")
_NUMERIC_SHARE = 0.8
_CAP = re.compile(r"^[<>≤≥]=?|\+$")
_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}[.,]\d{3}")
_UNIT = re.compile(r"(y|yrs?|years?|kg/m[2²])$", re.IGNORECASE)


@dataclass(frozen=True)
class Covariates:
    """The covariates that a run reports. All fields are plain values, so Snakemake can track them.

    Attributes
    ----------
    columns
        The usual demographic columns, and those of ``subgroups``.
    subgroups
        The columns to report results by. Each has its edges, or none for a cut at the median.
    site_column, sites
        The column that tells the sites apart, and each study's value in it.
    """

    columns: dict[str, Column]
    subgroups: dict[str, list[float]]
    site_column: str
    sites: dict[str, str]

    @classmethod
    def of(cls, studies: Sequence[Study], config: Mapping[str, Any]) -> Self:
        """Return those that the config asks for. It is an error to name an absent column."""
        usual = {key: found for key in DEMOGRAPHICS if (found := _typed(studies, key))}
        by = config["split"]["by"] or SITE
        by = SITE if squeezed(by) in OWN_COLUMNS else by
        site_key = find_column(studies, by, "split.by")
        if site_key != SITE and len(set((sites := _typed(studies, SITE)).values())) > 1:
            usual |= {SITE: sites} if sites != _typed(studies, site_key) else {}
        if (wanted := _subgroups(config)) is None:
            wanted = {name: [] for name in usual}
        if "skin_tone" not in usual and set(SKIN_SCALES) <= usual.keys():
            for name in [name for name in wanted if usual_key(name) == "skin_tone"]:
                wanted |= dict.fromkeys(SKIN_SCALES, wanted.pop(name))
        columns, subgroups = dict(usual), {}
        for name, edges in wanted.items():
            key = find_column(studies, name, "subgroups")
            name = key if key in _USUAL else name
            columns[name], subgroups[name] = _typed(studies, key), sorted(set(edges))
            if edges and key in ("skin_tone", "fitzpatrick"):
                columns[name] = _fitzpatrick_types(columns[name]) or columns[name]
            if edges and not is_numeric(columns[name]):
                raise InputError(f"config: subgroups: {name} has edges, but holds no numbers")
        site_column = site_key if site_key in _USUAL else by
        return cls(columns, subgroups, site_column, categories(studies, site_key))


def squeezed(name: str) -> str:
    """Return a column's name in lower case, without spaces or punctuation."""
    return re.sub(r"[\W_]", "", name.casefold())


def usual_key(name: str) -> str | None:
    """Return which of the usual columns has this name, if any has."""
    return next((key for key, names in _USUAL.items() if re.fullmatch(names, squeezed(name))), None)


def column_keys(names: Collection[str]) -> dict[str, str]:
    """Return each column's key in `Study.covariates`. Of `gender` and `sex`, the latter is sex."""
    keys: dict[str, str] = {}
    for name in sorted(names, key=lambda name: squeezed(name) not in map(squeezed, _USUAL)):
        free = (key for key in (usual_key(name), squeezed(name)) if key not in keys.values())
        if key := next(filter(None, free), None):
            keys[name] = key
    return keys


def named_columns(config: Mapping[str, Any]) -> list[str]:
    """Return the columns that the config names anywhere."""
    asked = (entry.get("covariates", ()) for entry in config["extra_methods"].values())
    names = [config["split"]["by"], *(_subgroups(config) or ()), *(n for a in asked for n in a)]
    return list(filter(None, names))


def reportable(covariates: Mapping[str, str], named: Iterable[str]) -> dict[str, str]:
    """Return those of a study's covariates that may be written to a results folder."""
    kept = {*_USUAL, *map(squeezed, named)}
    return {key: value for key, value in covariates.items() if key in kept}


def find_column(studies: Sequence[Study], name: str, setting: str) -> str:
    """Return the key of the column that a setting names."""
    keys = {key for study in studies for key in study.covariates}
    meanings = [squeezed(name), usual_key(name)]
    if usual_key(name) in SKIN_SCALES:
        meanings.append("skin_tone")
    for key in meanings:
        if key in keys:
            return key
    raise InputError(
        f"config: {setting}: the cohort has no covariate {name!r}, or it is empty; it has "
        f"{', '.join(sorted(keys))}"
    )


def asked_for(studies: Sequence[Study], names: Iterable[str], setting: str) -> dict[str, Column]:
    """Return the columns that a detector asks for, under the names that it uses."""
    return {name: _typed(studies, find_column(studies, name, setting)) for name in names}


def every_column(studies: Sequence[Study]) -> dict[str, Column]:
    """Return all columns by their keys, for a user who looks at the cohort from Python."""
    keys = dict.fromkeys(key for study in studies for key in study.covariates)
    return {key: _typed(studies, key) for key in keys}


def categories(studies: Sequence[Study], key: str) -> dict[str, str]:
    """Return a column as text. Spellings of one value, such as `1` and `01`, become the first."""
    spellings: dict[str, str] = {}
    cells = {study.name: " ".join(study.covariates.get(key, "").split()) for study in studies}
    known = {
        study: spellings.setdefault(value_key(cell), cell)
        for study, cell in cells.items()
        if cell and squeezed(cell) not in _NOT_KNOWN
    }
    if key == "sex":
        return _sexes(studies, known)
    if key in ("skin_tone", "fitzpatrick") and not all(map(str.isdecimal, known.values())):
        types = _fitzpatrick_types(known)
        return {study: _FITZPATRICK[int(each) - 1] for study, each in types.items()} or known
    return known


def value_key(cell: str) -> str:
    """Return what the spellings of one value share, whatever their case, spaces or zeros."""
    text = " ".join(unicodedata.normalize("NFKC", cell).casefold().split())
    return re.sub(r"^0*(\d+?)(\.0)?$", r"\1", text)


def is_on_its_scale(key: str, cell: str) -> bool:
    """Return False for a cell of a column of Fitzpatrick or Monk types that is a number off it."""
    highest, value = {"fitzpatrick": 6, "monk": 10}.get(key), _number(cell)
    return highest is None or math.isnan(value) or 1 <= value <= highest


def with_one_skin_scale(studies: Sequence[Study]) -> list[Study]:
    """Call the studies' scale of skin types `skin_tone`, unless they use both of them."""
    scales = {key for study in studies for key in SKIN_SCALES if key in study.covariates}
    if len(scales) != 1 or any({"skin_tone", *scales} <= s.covariates.keys() for s in studies):
        return list(studies)
    return [
        replace(
            s, covariates={"skin_tone" if k in scales else k: v for k, v in s.covariates.items()}
        )
        for s in studies
    ]


def _sexes(studies: Sequence[Study], cells: Mapping[str, str]) -> dict[str, str]:
    """Spell the sexes out. At a site that writes H for men, as in Spanish, M stands for women."""
    site_of = {study.name: study.covariates.get(SITE) for study in studies}
    letters = defaultdict(set)
    for study, cell in cells.items():
        letters[site_of[study]].add(cell.casefold())
    words = {}
    for site, used in letters.items():
        words[site] = dict(_SEXES)
        if "h" in used and not used & {"f", "v"}:
            words[site] |= {"h": "male", "m": "female"}
        elif used & {"h", "v"}:  # V is a man in Spanish, and a woman in Dutch
            del words[site]["m"]
    return {
        study: words[site_of[study]].get(cell.casefold(), cell) for study, cell in cells.items()
    }


def is_numeric(column: Column) -> bool:
    """Return whether a column holds numbers."""
    return any(not isinstance(value, str) for value in column.values())


def _fitzpatrick_types(cells: Mapping[str, float | str]) -> Column:
    """Return `II`, `2` and `Type II` as 2. If any cell is not such a type, return nothing."""
    numbers = {name: i for i, roman in enumerate(_FITZPATRICK, 1) for name in (roman, str(i))}
    bare = {s: re.sub(r"^TYPE?\s*", "", str(cell).upper()) for s, cell in cells.items()}
    if not set(bare.values()) <= set(numbers):
        return {}
    return {study: float(numbers[cell]) for study, cell in bare.items()}


def _subgroups(config: Mapping[str, Any]) -> dict[str, list[float]] | None:
    """Read ``[sex, {age: [40, 60]}]``, and the same as one mapping or as text."""
    if (given := config["subgroups"]) is None:
        return None
    if isinstance(given, str):
        given = [name.strip() for name in given.split(",")]
    entries = [given] if isinstance(given, Mapping) else given
    mappings = (each if isinstance(each, Mapping) else {each: None} for each in entries)
    return {name: list(edges or ()) for each in mappings for name, edges in each.items()}


def _typed(studies: Sequence[Study], key: str) -> Column:
    """Return a column as numbers if nearly all its cells are numbers, and otherwise as text."""
    cells = categories(studies, key)
    numbers = _numbers(cells)
    count = sum(map(math.isfinite, numbers.values()))
    is_banded = 2 * sum(bool(_CAP.search(cell)) for cell in cells.values()) > len(cells)
    if key in _ALWAYS_TEXT or is_banded or count < _NUMERIC_SHARE * len(cells):
        return dict(cells)
    low, high = _PLAUSIBLE.get(key, (-1e300, 1e300))
    return {study: value for study, value in numbers.items() if low <= value <= high}


def _numbers(cells: Mapping[str, str]) -> dict[str, float]:
    """Read a column's numbers. `1,200` is over a thousand if that is nearer the whole numbers."""
    numbers = {study: _number(cell) for study, cell in cells.items()}
    grouped = {study for study, cell in cells.items() if _THOUSANDS.fullmatch(cell)}
    others = [abs(x) for study, x in numbers.items() if study not in grouped and math.isfinite(x)]
    if grouped and others and all(each.is_integer() for each in others):
        usual = statistics.median(others)
        for study in grouped:
            if usual > math.sqrt(1000) * abs(numbers[study]):
                numbers[study] = float(round(1000 * numbers[study]))
    return numbers


def _number(cell: str) -> float:
    """A capped value, such as an age of ``90+`` or ``>89``, counts as its cap."""
    try:
        return float(_UNIT.sub("", _CAP.sub("", cell)).replace(",", "."))
    except ValueError:
        return math.nan
