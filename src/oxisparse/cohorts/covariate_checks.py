"""Warns of covariates that would put subjects in the wrong subgroup, or in none.

A study is one recording, and a `Column` maps each study's name to its value of one covariate.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations

from oxisparse.cohorts.covariates import (
    DEMOGRAPHICS,
    SITE,
    Column,
    Covariates,
    categories,
    find_column,
    is_numeric,
)
from oxisparse.cohorts.study import Study
from oxisparse.phrases import listed

_MAX_QUOTED = 4


def covariate_warnings(studies: Sequence[Study], covariates: Covariates) -> Iterator[str]:
    """Yield the warnings about the covariates. They quote only values that the report shows."""
    for name, column in covariates.columns.items():
        yield from _unreadable_numbers(studies, name, column)
        if name in DEMOGRAPHICS and not is_numeric(column):
            yield from _coded_differently(studies, name, column)
    sexes = covariates.columns.get("sex", {})
    yield from _unknown_sexes(sexes)
    yield from _changes_of_sex(studies, sexes)


def _unreadable_numbers(studies: Sequence[Study], name: str, column: Column) -> Iterator[str]:
    """Yield a warning if some cells of a numeric column were dropped as implausible."""
    cells = categories(studies, find_column(studies, name, "subgroups"))
    lost = [study for study in cells if study not in column]
    if lost:
        yield (
            f"In the column {name}, {len(lost)} of {len(cells)} values are not plausible numbers "
            f"and count as missing. The first is that of the study {lost[0]!r}."
        )


def _coded_differently(studies: Sequence[Study], name: str, column: Column) -> Iterator[str]:
    """Yield a warning if two sites seem to use different codes in a categorical column.

    Among sites with several values, the signs are numeric codes that overlap only in part, and no
    value in common at all.
    """
    values = defaultdict(set)
    for study in studies:
        if study.name in column:
            values[study.covariates[SITE]].add(str(column[study.name]))
    varied = [site for site in values if len(values[site]) > 1]
    for first, second in combinations(varied, 2):
        at_first, at_second = values[first], values[second]
        # The sites share a value, and each also has one that the other lacks: {1, 2} and {2, 3}.
        overlap_in_part = at_first & at_second and at_first - at_second and at_second - at_first
        if overlap_in_part and all(map(str.isdecimal, at_first | at_second)):
            yield (
                f"In the column {name}, the site {first} has the codes {listed(sorted(at_first))}, "
                f"and {second} has {listed(sorted(at_second))}. One code may then stand for "
                "different groups. Write the groups' names in all sheets."
            )
            return
        if at_first.isdisjoint(at_second):
            yield (
                f"In the column {name}, the sites {first} and {second} have no value in common. If "
                "they write the same groups differently, use one spelling in all sheets."
            )
            return


def _unknown_sexes(sexes: Column) -> Iterator[str]:
    """Yield a warning if the column holds male or female, and other values as well."""
    values = set(sexes.values())
    others = values - {"male", "female"}
    if others and others != values:
        quoted = listed(sorted(map(repr, others))[:_MAX_QUOTED])
        yield (
            f"Beside male or female, the column sex holds {quoted}. Each such value is a group of "
            "its own. If it stands for one of the two, write `male` and `female` in all sheets."
        )


def _changes_of_sex(studies: Sequence[Study], sexes: Column) -> Iterator[str]:
    """Yield a warning for the first subject whose studies differ in sex."""
    first_study: dict[str, str] = {}
    for study in studies:
        if study.name in sexes:
            earlier = first_study.setdefault(study.subject, study.name)
            if sexes[earlier] != sexes[study.name]:
                yield (
                    f"The studies {earlier!r} and {study.name!r} have the same subject but not the "
                    "same sex, so an id may be mistyped. In subgroups, that subject counts twice."
                )
                return
