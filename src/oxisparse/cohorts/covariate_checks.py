"""Warns of covariates that would put subjects in the wrong subgroup, or in none."""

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
    """Yield the warnings. They quote only values that the report shows anyway."""
    for name, column in covariates.columns.items():
        yield from _unreadable_numbers(studies, name, column)
        if name in DEMOGRAPHICS and not is_numeric(column):
            yield from _coded_differently(studies, name, column)
    sexes = covariates.columns.get("sex", {})
    yield from _unknown_sexes(sexes)
    yield from _changes_of_sex(studies, sexes)


def _unreadable_numbers(studies: Sequence[Study], name: str, column: Column) -> Iterator[str]:
    cells = categories(studies, find_column(studies, name, "subgroups"))
    if lost := [study for study in cells if study not in column]:
        yield (
            f"In the column {name}, {len(lost)} of {len(cells)} values are not plausible numbers "
            f"and count as missing. The first is that of the study {lost[0]!r}."
        )


def _coded_differently(studies: Sequence[Study], name: str, column: Column) -> Iterator[str]:
    """Two sites that each have several values, but none in common, may use different codes."""
    values = defaultdict(set)
    for study in studies:
        if study.name in column:
            values[study.covariates[SITE]].add(str(column[study.name]))
    varied = [site for site, own in values.items() if len(own) > 1]
    for first, second in combinations(varied, 2):
        a, b = values[first], values[second]
        if all(map(str.isdecimal, a | b)) and a & b and not (a <= b or b <= a):
            yield (
                f"In the column {name}, the site {first} has the codes {listed(sorted(a))}, and "
                f"{second} has {listed(sorted(b))}. One code may then stand for different groups. "
                "Write the groups' names in all sheets."
            )
            return
        if a.isdisjoint(b):
            yield (
                f"In the column {name}, the sites {first} and {second} have no value in common. If "
                "they write the same groups differently, use one spelling in all sheets."
            )
            return


def _unknown_sexes(sexes: Column) -> Iterator[str]:
    values = set(sexes.values())
    if (others := values - {"male", "female"}) and others != values:
        quoted = listed(sorted(map(repr, others))[:_MAX_QUOTED])
        yield (
            f"Beside male or female, the column sex holds {quoted}. Each such value is a group of "
            "its own. If it stands for one of the two, write `male` and `female` in all sheets."
        )


def _changes_of_sex(studies: Sequence[Study], sexes: Column) -> Iterator[str]:
    first: dict[str, str] = {}
    for study in studies:
        if study.name in sexes:
            earlier = first.setdefault(study.subject, study.name)
            if sexes[earlier] != sexes[study.name]:
                yield (
                    f"The studies {earlier!r} and {study.name!r} have the same subject but not the "
                    "same sex, so an id may be mistyped. In subgroups, that subject counts twice."
                )
                return
