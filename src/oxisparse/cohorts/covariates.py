"""Reads a cohort's covariates, such as each subject's age, sex and site.

A `Study` holds its covariates as text, each under a key. A *standard* column has a fixed key, so
that "Gender" and "nsrr_sex" both become ``sex``. The key of any other column is its heading in
lower case, without spaces or punctuation. This module finds the columns that the config asks for,
unifies their spellings, and converts those that hold numbers.

A sample sheet can hold names and record numbers. So only the standard columns, and those that the
config names, are passed on to a results folder. The Snakefile imports this module.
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
STUDY_FIELDS = ("subject", "fold")  # they are not covariates, but `split.by` can name them
# The key of each demographic column, and a pattern for its headings after `squeezed`.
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
_STANDARD = DEMOGRAPHICS | {
    SITE: "(site|centre|center)(id|name)?|(clinic|hospital)(name)?",
    COHORT: COHORT,
}
_ALWAYS_TEXT = ("sex", "race", "ethnicity", SITE, COHORT)
# Values outside these ranges are codes for "not known". A skin tone may be an angle (ITA).
_PLAUSIBLE = {"age": (0, 120), "bmi": (8, 120), "skin_tone": (-90, 90)}
_NOT_KNOWN = ("unknown", "notreported", "notknown")
_SEXES = {
    **dict.fromkeys(("m", "male", "man", "männlich", "homme", "hombre"), "male"),
    **dict.fromkeys(("f", "w", "female", "woman", "weiblich", "femme", "mujer"), "female"),
}
_FITZPATRICK = ("I", "II", "III", "IV", "V", "VI")
_NUMERIC_SHARE = 0.8  # a column is numeric if at least this share of its cells are numbers
_CAP = re.compile(r"^[<>≤≥]=?|\+$")  # the sign of a capped value, as in >89 or 90+
_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}[.,]\d{3}")  # 1,200 may mean 1200 or 1.2
_UNIT = re.compile(r"(y|yrs?|years?|kg/m[2²])$", re.IGNORECASE)  # as in "54 years"


@dataclass(frozen=True)
class Covariates:
    """The covariates that a run reports. All fields are plain values, so Snakemake can track them.

    Attributes
    ----------
    columns
        The demographic columns, and those of ``subgroups``.
    subgroups
        The columns to report results by. Each has its edges, the values at which it is cut into
        groups, or none for a cut at the median.
    site_column, sites
        The column that tells the sites apart, and each study's value in it.
    """

    columns: dict[str, Column]
    subgroups: dict[str, list[float]]
    site_column: str
    sites: dict[str, str]

    @classmethod
    def of(cls, studies: Sequence[Study], config: Mapping[str, Any]) -> Self:
        """Return the covariates that the config asks for. It is an error to name an absent one."""
        columns = {key: _typed_column(studies, key) for key in DEMOGRAPHICS}
        columns = {key: column for key, column in columns.items() if column}
        by = config["split"]["by"]
        if not by or squeezed(by) in STUDY_FIELDS:
            by = SITE
        site_key = find_column(studies, by, "split.by")
        if site_key != SITE:  # the sites are then reported as one more covariate
            sites = _typed_column(studies, SITE)
            if len(set(sites.values())) > 1 and sites != _typed_column(studies, site_key):
                columns[SITE] = sites

        subgroups = {}
        for name, edges in _wanted_subgroups(config, columns).items():
            key = find_column(studies, name, "subgroups")
            name = key if key in _STANDARD else name
            columns[name] = _typed_column(studies, key)
            subgroups[name] = sorted(set(edges))
            if edges and key in ("skin_tone", "fitzpatrick"):
                columns[name] = _fitzpatrick_types(columns[name]) or columns[name]
            if edges and not is_numeric(columns[name]):
                raise InputError(f"config: subgroups: {name} has edges, but holds no numbers")
        site_column = site_key if site_key in _STANDARD else by
        return cls(columns, subgroups, site_column, categories(studies, site_key))


def squeezed(name: str) -> str:
    """Return a column's name in lower case, without spaces or punctuation."""
    return re.sub(r"[\W_]", "", name.casefold())


def standard_key(name: str) -> str | None:
    """Return the key of the standard column that has this heading, or None."""
    heading = squeezed(name)
    return next((key for key, pattern in _STANDARD.items() if re.fullmatch(pattern, heading)), None)


def column_keys(names: Collection[str]) -> dict[str, str]:
    """Return each column's key in `Study.covariates`, by its heading.

    If two headings have one standard key, as "gender" and "sex" do, the exact match gets it.
    """
    keys: dict[str, str] = {}
    exact = set(map(squeezed, _STANDARD))
    for name in sorted(names, key=lambda name: squeezed(name) not in exact):  # exact ones first
        for key in (standard_key(name), squeezed(name)):
            if key and key not in keys.values():
                keys[name] = key
                break
    return keys


def named_columns(config: Mapping[str, Any]) -> list[str]:
    """Return the columns that the config names anywhere."""
    names = [config["split"]["by"], *(_subgroup_edges(config) or ())]
    # An extra method is one that the user adds to the comparison, and it may ask for covariates.
    for extra in config["extra_methods"].values():
        names += extra.get("covariates", ())
    return list(filter(None, names))


def reportable(covariates: Mapping[str, str], named: Iterable[str]) -> dict[str, str]:
    """Return those of a study's covariates that may be written to a results folder."""
    kept = {*_STANDARD, *map(squeezed, named)}
    return {key: value for key, value in covariates.items() if key in kept}


def find_column(studies: Sequence[Study], name: str, setting: str) -> str:
    """Return the key of the column that a setting names."""
    keys = {key for study in studies for key in study.covariates}
    candidates = [squeezed(name), standard_key(name)]
    if standard_key(name) in SKIN_SCALES:
        candidates.append("skin_tone")
    for key in candidates:
        if key in keys:
            return key
    raise InputError(
        f"config: {setting}: the cohort has no covariate {name!r}, or it is empty; it has "
        f"{', '.join(sorted(keys))}"
    )


def asked_for(studies: Sequence[Study], names: Iterable[str], setting: str) -> dict[str, Column]:
    """Return the columns that a detector asks for, under the names that it uses."""
    return {name: _typed_column(studies, find_column(studies, name, setting)) for name in names}


def every_column(studies: Sequence[Study]) -> dict[str, Column]:
    """Return all columns by their keys, for a user who looks at the cohort from Python."""
    keys = dict.fromkeys(key for study in studies for key in study.covariates)
    return {key: _typed_column(studies, key) for key in keys}


def categories(studies: Sequence[Study], key: str) -> dict[str, str]:
    """Return a column as text, by study, without its missing values.

    All spellings of one value, such as `1` and `01`, become the first. Sexes are spelled out, and
    Fitzpatrick types become Roman numerals unless all of them are plain numbers.
    """
    spellings: dict[str, str] = {}
    cells = {study.name: " ".join(study.covariates.get(key, "").split()) for study in studies}
    known = {
        study: spellings.setdefault(value_key(cell), cell)
        for study, cell in cells.items()
        if cell and squeezed(cell) not in _NOT_KNOWN
    }
    if key == "sex":
        return _spelled_out_sexes(studies, known)
    if key in ("skin_tone", "fitzpatrick") and not all(map(str.isdecimal, known.values())):
        types = _fitzpatrick_types(known)
        return {study: _FITZPATRICK[int(each) - 1] for study, each in types.items()} or known
    return known


def value_key(cell: str) -> str:
    """Return a cell in a form that ignores case, spacing, leading zeros and a trailing ``.0``."""
    text = " ".join(unicodedata.normalize("NFKC", cell).casefold().split())
    return re.sub(r"^0*(\d+?)(\.0)?$", r"\1", text)  # "007.0" becomes "7"


def is_on_its_scale(key: str, cell: str) -> bool:
    """Return False if a Fitzpatrick or Monk type is a number outside its scale, and else True."""
    highest = {"fitzpatrick": 6, "monk": 10}.get(key)
    value = _number(cell)
    return highest is None or math.isnan(value) or 1 <= value <= highest


def with_one_skin_scale(studies: Sequence[Study]) -> list[Study]:
    """Rename the Fitzpatrick or Monk column to `skin_tone`, if the studies use only one of them."""
    scales = {key for study in studies for key in SKIN_SCALES if key in study.covariates}
    would_clash = any({"skin_tone", *scales} <= study.covariates.keys() for study in studies)
    if len(scales) != 1 or would_clash:
        return list(studies)
    renamed = []
    for study in studies:
        cells = study.covariates.items()
        covariates = {"skin_tone" if key in scales else key: cell for key, cell in cells}
        renamed.append(replace(study, covariates=covariates))
    return renamed


def _spelled_out_sexes(studies: Sequence[Study], cells: Mapping[str, str]) -> dict[str, str]:
    """Replace the known words and letters for the sexes by "male" and "female".

    A letter's meaning depends on the site. Where H stands for men, as in Spanish, M is a woman.
    """
    site_of = {study.name: study.covariates.get(SITE) for study in studies}
    letters = defaultdict(set)
    for study, cell in cells.items():
        letters[site_of[study]].add(cell.casefold())
    words = {}
    for site, used in letters.items():
        words[site] = dict(_SEXES)
        # H is for men and M for women, unless the site also uses F or V. Then M is left as it is.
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
    """Convert cells such as `II`, `2` and `Type II` to numbers. Return none if any cell fails."""
    numbers = {name: i for i, roman in enumerate(_FITZPATRICK, 1) for name in (roman, str(i))}
    bare = {study: re.sub(r"^TYPE?\s*", "", str(cell).upper()) for study, cell in cells.items()}
    if not set(bare.values()) <= set(numbers):
        return {}
    return {study: float(numbers[cell]) for study, cell in bare.items()}


def _wanted_subgroups(
    config: Mapping[str, Any], columns: Collection[str]
) -> dict[str, list[float]]:
    """Return the edges of each column to report results by. The default is all of `columns`."""
    wanted = _subgroup_edges(config)
    if wanted is None:
        wanted = {name: [] for name in columns}
    if "skin_tone" not in columns and set(SKIN_SCALES) <= set(columns):
        # In a cohort with both scales, asking for skin_tone gives both.
        for name in [name for name in wanted if standard_key(name) == "skin_tone"]:
            wanted |= dict.fromkeys(SKIN_SCALES, wanted.pop(name))
    return wanted


def _subgroup_edges(config: Mapping[str, Any]) -> dict[str, list[float]] | None:
    """Return the edges of each column in the setting ``subgroups``, or None if it is not set.

    The setting is a list such as ``[sex, {age: [40, 60]}]``, one mapping, or names and commas.
    """
    given = config["subgroups"]
    if given is None:
        return None
    if isinstance(given, str):
        given = [name.strip() for name in given.split(",")]
    entries = [given] if isinstance(given, Mapping) else given
    mappings = (each if isinstance(each, Mapping) else {each: None} for each in entries)
    return {name: list(edges or ()) for each in mappings for name, edges in each.items()}


def _typed_column(studies: Sequence[Study], key: str) -> Column:
    """Return a column as numbers if nearly all its cells are numbers, and otherwise as text."""
    cells = categories(studies, key)
    numbers = _numbers(cells)
    n_numbers = sum(map(math.isfinite, numbers.values()))
    # If most cells look like <40 or 60+, they are the names of bands.
    is_banded = 2 * sum(bool(_CAP.search(cell)) for cell in cells.values()) > len(cells)
    if key in _ALWAYS_TEXT or is_banded or n_numbers < _NUMERIC_SHARE * len(cells):
        return dict(cells)
    low, high = _PLAUSIBLE.get(key, (-1e300, 1e300))
    return {study: value for study, value in numbers.items() if low <= value <= high}


def _numbers(cells: Mapping[str, str]) -> dict[str, float]:
    """Parse a column's cells as numbers, with NaN for those that are none.

    An ambiguous cell such as `1,200` is read as 1.2. It is read as 1200 if the other cells are all
    whole numbers, and their median is nearer to 1200 on a logarithmic scale.
    """
    numbers = {study: _number(cell) for study, cell in cells.items()}
    ambiguous = {study for study, cell in cells.items() if _THOUSANDS.fullmatch(cell)}
    others = [
        abs(value)
        for study, value in numbers.items()
        if study not in ambiguous and math.isfinite(value)
    ]
    if ambiguous and others and all(each.is_integer() for each in others):
        median = statistics.median(others)
        for study in ambiguous:
            if median > math.sqrt(1000) * abs(numbers[study]):  # the two readings' midpoint
                numbers[study] = float(round(1000 * numbers[study]))
    return numbers


def _number(cell: str) -> float:
    """Parse a cell as a number, or return NaN. An age of ``90+`` or ``>89`` counts as its cap."""
    try:
        return float(_UNIT.sub("", _CAP.sub("", cell)).replace(",", "."))
    except ValueError:
        return math.nan
