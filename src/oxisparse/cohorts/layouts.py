"""Lists the studies of an experiment from the config's `data` and `test_data`.

`list_cohort` lists each path, joins the cohorts, takes the subset, assigns any given folds, and
checks the result. Without `data`, it lists the files that the workflow will simulate or download. A
*study* is one recording with its annotations. A *layout* is the way in which a cohort's files are
arranged, such as "hugcdn" or "sheet" (a table with a row for each study).

The Snakefile imports this module, and must parse with only Snakemake installed. So modules that
need NumPy are imported where they are used.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from oxisparse.cohorts import challenge, nsrr, physionet
from oxisparse.cohorts.checks import check_studies
from oxisparse.cohorts.covariate_checks import covariate_warnings
from oxisparse.cohorts.covariates import (
    COHORT,
    SITE,
    Covariates,
    named_columns,
    standard_key,
    with_one_skin_scale,
)
from oxisparse.cohorts.given_folds import with_folds
from oxisparse.cohorts.listing import MEMORY, SHEET, NothingThereError, list_path
from oxisparse.cohorts.people import possible_people, with_one_spelling
from oxisparse.cohorts.simulated import list_simulated
from oxisparse.cohorts.sites import cohort_names, in_cohort, with_distinct_ids
from oxisparse.cohorts.study import COUNTED, Listing, Study
from oxisparse.cohorts.subset import choose_studies
from oxisparse.errors import InputError
from oxisparse.nested import as_list

DOWNLOADED = ("ucddb", "apnea-ecg")
_NSRR = (*nsrr.COHORTS, "nsrr")
_UNPACKED = Path(".snakemake/unpacked")


@dataclass(frozen=True)
class ListedCohort:
    """The studies of an experiment, and where their output goes.

    Attributes
    ----------
    name
        The names of its cohorts, joined by plus signs. Those of `test_data` come last.
    made
        The studies whose files the workflow writes.
    listings
        The listing of each path of the config.
    found
        The number of studies before `subset` chose among them.
    notes, warnings
        How the input was understood, and what may be wrong with it.
    """

    name: str
    studies: list[Study]
    results: Path
    made: tuple[Study, ...]
    listings: Mapping[str, Listing]
    covariates: Covariates
    found: int
    notes: list[str]
    warnings: list[str]

    @property
    def remarks(self) -> dict[str, list[str]]:
        """The notes and the warnings, as ``provenance.json`` holds them."""
        return {"notes": list(self.notes), "warnings": list(self.warnings)}


def list_cohort(
    config: Mapping[str, Any],
    recall: Callable[[str], Listing | None] = lambda path: None,
    *,
    dry_run: bool = False,
    scratch: Path = _UNPACKED,
) -> ListedCohort:
    """Return the studies of `data`, followed by those of `test_data`, which are only tested on.

    If a path holds no recordings, `recall` may return the listing that an earlier run stored for
    it. A zip file is unpacked into `scratch`. A dry run writes nothing to the results folder.
    """
    data_paths = as_list(config["data"])
    test_paths = as_list(config["test_data"])
    if test_paths and config["split"]["by"]:
        raise InputError(
            "config: split.by leaves out each value in turn, so it cannot go with test_data; "
            "list all the cohorts in `data`"
        )
    listings = {
        path: _listing(key, path, config, recall, scratch)
        for key, paths in (("data", data_paths), ("test_data", test_paths))
        for path in paths
    }
    layouts = _checked_layouts(config, listings)
    # Pair each cohort's path with its layout. One that is simulated or downloaded has the path "".
    sources = list(zip([*(data_paths or [""]), *test_paths], layouts, strict=True))
    names = cohort_names(sources) if len(sources) > 1 else layouts
    results = _results_folder(config["results"], names if len(data_paths) > 1 else layouts)

    # There is one group of studies for each cohort, in the order of `layouts` and `names`.
    groups = [listings[path].studies for path in data_paths]
    if not data_paths:
        groups = [_studies_to_make(layouts[0], results / "data", config, dry_run=dry_run)]
    n_from_data = sum(map(len, groups))
    for path in test_paths:
        groups.append([replace(study, split="test") for study in listings[path].studies])
    joined, warnings = _join_cohorts(groups, names, layouts, len(data_paths), config["split"]["by"])
    # The subset is taken from `data` alone.
    chosen = choose_studies(joined[:n_from_data], config["subset"], config["seed"])
    if test_paths:
        chosen = [replace(study, split="train") for study in chosen]
    studies = chosen + joined[n_from_data:]
    studies, fold_warnings = with_folds(studies, config["split"]["by"])
    check_studies(studies)

    covariates = Covariates.of(studies, config)
    headings = {key: name for each in listings.values() for key, name in each.headings.items()}
    has_subjects = all(each.has_subjects for each in listings.values())
    warnings += possible_people(studies, headings, has_subjects=has_subjects)
    warnings += [warning for each in listings.values() for warning in each.warnings]
    warnings += [*fold_warnings, *covariate_warnings(studies, covariates)]
    return ListedCohort(
        name="+".join(names),
        studies=studies,
        results=results,
        made=() if data_paths else tuple(studies[: len(chosen)]),
        listings=listings,
        covariates=covariates,
        found=len(joined),
        notes=[note for each in listings.values() for note in each.notes],
        warnings=warnings,
    )


def database_urls(name: str, config: Mapping[str, Any]) -> list[str]:
    """Return the root of a PhysioNet database on each host, in the order in which to try them."""
    return [f"{url.rstrip('/')}/{name}/1.0.0" for url in as_list(config["download"]["url"])]


def _checked_layouts(config: Mapping[str, Any], listings: Mapping[str, Listing]) -> list[str]:
    """Return the layout of each cohort, those of `test_data` last, if they suit the config."""
    data_paths = as_list(config["data"])
    layouts = [listings[path].layout for path in data_paths] or [_layout_without_data(config)]
    if len(data_paths) == 1:
        _check_layout(config["cohort"], layouts[0], data_paths[0])
    layouts += [listings[path].layout for path in as_list(config["test_data"])]
    _check_reference(layouts, config["reference_ahi"])
    return layouts


def _results_folder(given: str | None, names: Sequence[str]) -> Path:
    """Return the folder that the setting `results` gives, or else one named after the cohorts."""
    results = Path(given or f"results/{'+'.join(names)}").expanduser()
    if re.search("[{}]", str(results)):
        raise InputError(
            f"config: results: {results} holds a brace, which Snakemake takes for a wildcard"
        )
    return results


def _join_cohorts(
    groups: Sequence[Sequence[Study]],
    names: Sequence[str],
    layouts: Sequence[str],
    n_data_paths: int,
    by: str | None,
) -> tuple[list[Study], list[str]]:
    """Return the cohorts' studies as one list with consistent ids, and any warnings.

    The first `n_data_paths` cohorts are those of `data`. Two folders of one NSRR cohort, such as
    two visits, share their subjects. The other cohorts of `data` do not.
    """
    studies = []
    for group, name in zip(groups, names, strict=True):
        studies += in_cohort(group, name)
    data_layouts = layouts[:n_data_paths]
    sheets = [name for name, layout in zip(names, layouts, strict=True) if layout == SHEET]
    # The cohorts of `data` in which the same subject id may stand for different people.
    separate = [
        name
        for name, layout in zip(names, data_layouts, strict=False)
        if layout not in nsrr.COHORTS or data_layouts.count(layout) == 1
    ]
    column = COHORT if by and standard_key(by) == COHORT else SITE
    studies, spelling_warnings = with_one_spelling(with_one_skin_scale(studies))
    studies, id_warnings = with_distinct_ids(studies, separate, sheets, column)
    return studies, [*spelling_warnings, *id_warnings]


def _listing(
    key: str,
    path: str,
    config: Mapping[str, Any],
    recall: Callable[[str], Listing | None],
    scratch: Path,
) -> Listing:
    """List one path of the setting `key`, or recall its listing if its recordings are gone."""
    data = Path(path).expanduser()
    try:
        return list_path(data, config["reference_ahi"], named_columns(config), scratch)
    except NothingThereError as error:
        if recalled := recall(path):
            return recalled
        raise InputError(f"config: {key}: {error}") from None


def _layout_without_data(config: Mapping[str, Any]) -> str:
    """Return the name of the cohort to simulate or download, for a config without `data`."""
    name = config["cohort"] or "simulated"
    if name not in ("simulated", challenge.NAME, *DOWNLOADED):
        raise InputError(
            f"config: data: the {name} cohort needs its folder; add --config data=FOLDER"
        )
    return name


def _studies_to_make(
    name: str, folder: Path, config: Mapping[str, Any], *, dry_run: bool
) -> list[Study]:
    """Return the studies whose files the workflow will simulate or download into `folder`."""
    if name == "simulated":
        return list_simulated(folder, config["simulation"]["nights"])
    if name == challenge.NAME:
        from oxisparse.cohorts.challenge_download import record_names

        urls = database_urls(name, config)
        records = record_names(urls, folder, config["download"]["retries"], keep=not dry_run)
        return challenge.list_challenge(folder / each / f"{each}.hea" for each in records)
    if name == "ucddb":
        return physionet.list_ucddb(folder, config["reference_ahi"])
    return physionet.list_apnea_ecg(folder)


def _check_layout(expected: str | None, layout: str, path: str) -> None:
    """Raise an `InputError` if a path holds another cohort than the setting `cohort` names.

    A preset (a ready-made config) names its cohort, but may also be used for a sheet. One for an
    NSRR cohort also suits any other NSRR cohort, and the simulated one.
    """
    related = expected in _NSRR and layout in (*_NSRR, "simulated")
    if expected not in (None, layout) and layout not in (SHEET, MEMORY) and not related:
        raise InputError(f"config: cohort is {expected}, but {path} holds {layout}")


def _check_reference(layouts: Sequence[str], reference: str) -> None:
    """Raise an `InputError` if the only cohort cannot have the column that `reference_ahi` names.

    Several cohorts are not checked, since the setting may be meant for just one of them.
    """
    [layout, *others] = layouts
    stated = layout in DOWNLOADED and reference == physionet.PUBLISHED
    if not (others or stated or reference == COUNTED or layout in _NSRR):
        raise InputError(f"config: reference_ahi: the {layout} cohort has no column {reference!r}")
