"""Names the cohorts of a run, and keeps the ids of their sites apart.

Two sites may each have a subject 001. Where sites seem to number their studies or subjects
independently, the site's name is put before those ids.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import chain, combinations, count
from pathlib import Path

from oxisparse.cohorts.covariates import COHORT, SITE
from oxisparse.cohorts.listing import SHEET
from oxisparse.cohorts.people import is_record_number
from oxisparse.cohorts.study import Study
from oxisparse.phrases import listed

# Names of files and layouts that say nothing about the cohort.
_NAMELESS = re.compile(r"(sample[-_ ]?)?sheet|samples|studies|nights|data|folder|nsrr", re.I)
_MAX_NAME = 40

_Places = set[tuple[str, str]]  # each place is a site and a cohort


def cohort_names(cohorts: Sequence[tuple[str, str]]) -> list[str]:
    """Return a distinct name for each cohort, given its path and its layout.

    A known cohort keeps its usual name, and a sheet is named after its file. If that name is
    generic or taken, the folder's name is used.
    """
    choices = [_choices(Path(path).expanduser().absolute(), layout) for path, layout in cohorts]
    firsts = [first for first, _ in choices]
    names = [first if firsts.count(first) == 1 else folder for first, folder in choices]
    return _numbered(name.replace("+", "-") for name in names)  # a run's name joins them by +


def _choices(path: Path, layout: str) -> tuple[str, str]:
    """Return a cohort's best name, and the one to take if another cohort has that."""
    if layout == "simulated":  # the name must always say that the nights are simulated
        return layout, layout
    folder = (path.parent.name if layout == SHEET else path.name) or layout
    name = path.stem if layout == SHEET else layout
    return folder if _NAMELESS.fullmatch(name) else name, folder


def in_cohort(studies: Sequence[Study], name: str) -> list[Study]:
    """Return the studies with their cohort's name set, and a value for site and for cohort.

    If no study has such a covariate, the cohort's name stands in. A gap in one becomes "unknown".
    """
    given = {key for study in studies for key in study.covariates}
    defaults = {key: "unknown" if key in given else name for key in (COHORT, SITE)}
    return [
        replace(each, cohort=each.cohort or name, covariates={**defaults, **each.covariates})
        for each in studies
    ]


def file_names(values: Iterable[str], reserved: Sequence[str] = ()) -> dict[str, str]:
    """Return a distinct name for each value that is safe in a path, and is none of `reserved`."""
    distinct = list(dict.fromkeys(values))
    plain = [re.sub(r"[^\w.-]+", "-", each)[:_MAX_NAME].strip("-.") or "x" for each in distinct]
    return dict(zip(distinct, _numbered([*reserved, *plain])[len(reserved) :], strict=True))


def with_distinct_ids(
    studies: Sequence[Study], separate: Collection[str], sheets: Collection[str], column: str
) -> tuple[list[Study], list[str]]:
    """Put the site's name before the ids that different sites have given out independently.

    Two sites number independently if they have a study's name in common. Sites in two of the
    `separate` cohorts also do so if they have a subject's id in common. Otherwise an id is one
    person wherever it occurs, and so is a record number that one of the `sheets` gives as the
    subject.

    A record number is an id that holds a number of 10,000 or more. `separate` and `sheets` are
    names of cohorts, the latter of those that a sample sheet lists.

    `column` is the covariate that holds the site. The studies are returned with a warning if any
    subject's id is now taken to stand for several people.
    """
    spellings: dict[str, str] = {}
    cells = [study.covariates[column] for study in studies]
    sites = [spellings.setdefault(cell.casefold(), cell) for cell in cells]
    sites_of_name = defaultdict(set)
    for study, site in zip(studies, sites, strict=True):
        sites_of_name[study.name.casefold()].add(site)
    # The sites that have a study's name in common with another site.
    reusing_names = {site for each in sites_of_name.values() if len(each) > 1 for site in each}
    places = _places_of_subjects(studies, sites, sheets)
    independent = reusing_names | _sites_with_an_id_in_common(places.values(), separate)
    sites_of = {subject: {site for site, _ in each} for subject, each in places.items()}
    # The subjects' ids that occur at two or more of the sites that number independently.
    reused = {subject for subject in sites_of if len(sites_of[subject] & independent) > 1}

    prefixes = file_names(sites)
    renamed = []
    for study, site in zip(studies, sites, strict=True):
        if site in reusing_names:
            study = replace(study, name=f"{prefixes[site]}-{study.name}")
        if study.subject in reused:
            study = replace(study, subject=f"{prefixes[site]}-{study.subject}")
        renamed.append(study)
    if not reused:
        return renamed, []

    reusing_sites = sorted({site for subject in reused for site in sites_of[subject]})
    example_id = min(reused)
    example = {
        site: new.name
        for old, new, site in zip(studies, renamed, sites, strict=True)
        if old.subject == example_id
    }
    return renamed, [
        f"The sites {listed(reusing_sites)} reuse {len(reused)} of their subject ids, as in the "
        f"studies {listed(example.values())}. Such ids are taken to be different people, and now "
        "begin with the site's name. If they are the same people, list their nights in one sheet, "
        "with a distinct `study` for each night."
    ]


def _places_of_subjects(
    studies: Sequence[Study], sites: Sequence[str], sheets: Collection[str]
) -> dict[str, _Places]:
    """Return where each subject's id occurs, leaving out the record numbers that `sheets` give."""
    places = defaultdict(set)
    for study, site in zip(studies, sites, strict=True):
        is_given = study.cohort in sheets and study.subject != study.name
        if not (is_given and is_record_number(study.subject)):
            places[study.subject].add((site, study.cohort))
    return places


def _sites_with_an_id_in_common(
    places_of_ids: Iterable[_Places], separate: Collection[str]
) -> set[str]:
    """Return the sites that share a subject's id with a site in another `separate` cohort."""
    sites: set[str] = set()
    for places in places_of_ids:
        separate_places = [(site, cohort) for site, cohort in places if cohort in separate]
        for (site, cohort), (other_site, other_cohort) in combinations(separate_places, 2):
            if site != other_site and cohort != other_cohort:
                sites.update((site, other_site))
    return sites


def _numbered(names: Iterable[str]) -> list[str]:
    """Add -2, -3 and so on to a name that is taken, also if only its case differs."""
    taken: dict[str, str] = {}
    for name in names:
        tries = chain([name], (f"{name}-{copy}" for copy in count(2)))
        free = next(each for each in tries if each.casefold() not in taken)
        taken[free.casefold()] = free
    return list(taken.values())
