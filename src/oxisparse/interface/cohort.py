"""Defines `load_cohort`, and the `Cohort` that reads each night when it is asked for."""

import logging
import shutil
import weakref
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from os import PathLike, fspath
from pathlib import Path
from tempfile import mkdtemp
from typing import Any, overload

from oxisparse.cohorts import layouts
from oxisparse.cohorts.covariates import every_column
from oxisparse.cohorts.from_memory import LISTED_FIELDS, write_nights
from oxisparse.cohorts.loading import load_study
from oxisparse.cohorts.study import Study
from oxisparse.errors import InputError
from oxisparse.night import Night
from oxisparse.phrases import counted
from oxisparse.readers.options import ReadOptions
from oxisparse.reporting.labels import cohorts_label
from oxisparse.stages.plumbing.config import Given, full_config, read_settings
from oxisparse.stages.simulate import simulate

PathName = str | PathLike[str]


class Cohort(Sequence[Night]):
    """A sequence of nights as they were recorded and scored, indexed by position or study name.

    Attributes
    ----------
    name, names
        The name of the cohort, and those of its studies.
    settings
        The settings that `load_cohort` was given. The config of `train` or `evaluate` overrides
        them.
    notes, warnings
        How a sample sheet's columns were understood, and what may be wrong with the cohort.
    """

    def __init__(self, settings: Mapping[str, Any], nights: Iterable[Night] | None = None) -> None:
        scratch = mkdtemp(prefix="oxisparse-")  # for simulated nights, and to unpack a zip file
        weakref.finalize(self, shutil.rmtree, scratch, ignore_errors=True)
        if nights is not None:
            settings = {**settings, "data": str(write_nights(nights, Path(scratch)))}
        self.settings = settings
        self._config = full_config({**settings, "extra_methods": {}, "results": scratch})
        self._scratch = Path(scratch)
        self._listed = list_studies(self._config, self._scratch)
        self._columns = every_column(self._listed.studies)
        self.notes, self.warnings = self._listed.notes, self._listed.warnings
        for warning in self.warnings:
            logging.getLogger(__name__).warning("warning: %s", warning)
        self.name = self._listed.name
        self.names = [study.name for study in self._listed.studies]

    def __len__(self) -> int:
        return len(self.names)

    @overload
    def __getitem__(self, key: int | str) -> Night: ...
    @overload
    def __getitem__(self, key: slice) -> list[Night]: ...
    def __getitem__(self, key: int | str | slice) -> Night | list[Night]:
        if isinstance(key, slice):
            return [self[name] for name in self.names[key]]
        if isinstance(key, str) and key not in self.names:
            raise KeyError(f"the cohort has no study {key!r}")
        study = self._listed.studies[self.names.index(key) if isinstance(key, str) else key]
        _simulate_if_missing(study, self._config)
        night = load_study(study, ReadOptions(**self._config["reading"]))
        covariates = {name: column.get(study.name) for name, column in self._columns.items()}
        listing = {key: getattr(study, key) for key in LISTED_FIELDS}
        return replace(
            night, name=study.name, subject=study.subject, covariates=covariates, listing=listing
        )

    def readable(self) -> Iterator[Night]:
        """Yield the nights, and leave out with a warning each one that cannot be read."""
        for name in self.names:
            try:
                yield self[name]
            except InputError as error:
                logging.getLogger(__name__).warning("warning: %s is left out: %s", name, error)

    def __repr__(self) -> str:
        return f"<{cohorts_label(self.name)}: {counted(len(self), 'study')}>"


def load_cohort(data: PathName | Sequence[PathName] | None = None, config: Given = None) -> Cohort:
    """List a cohort's studies. No recording is read until it is needed.

    Parameters
    ----------
    data : str, path or a list of them, optional
        A cohort's folder or a sample sheet, or several. The default is the config's ``data``. If
        that is not set either, the nights are simulated.
    config : mapping, str or path, optional
        Settings of the workflow's config, such as ``subset`` or ``reference_ahi``: a mapping, a
        preset's name, or a YAML file.

    Returns
    -------
    Cohort
        A sequence of `Night` objects, which can also be indexed by a study's name.

    Raises
    ------
    InputError
        If a path holds no recordings, or if a sample sheet or a setting is wrong.

    Examples
    --------
    List four simulated nights of two hours each, and read the first:

    >>> import oxisparse
    >>> cohort = oxisparse.load_cohort(config={"simulation": {"nights": 4, "hours": [2, 2]}})
    >>> cohort.names
    ['simulated-900001', 'simulated-900002', 'simulated-900003', 'simulated-900004']
    >>> cohort[0].recording_seconds
    7200
    """
    settings = read_settings(config)
    if data is not None and not isinstance(data, PathLike) and not len(data):
        raise InputError(
            "load_cohort was given no folder or sheet; for simulated nights, give None"
        )
    given = data or settings.get("data")
    if given:  # the paths are made absolute, since a notebook may change its working folder
        is_one = isinstance(given, str | PathLike)
        given_paths: Any = [given] if is_one else given
        paths = [fspath(Path(each).expanduser().absolute()) for each in given_paths]
        settings["data"] = paths[0] if is_one else paths
    return Cohort(settings)


def list_studies(config: Mapping[str, Any], scratch: Path) -> layouts.ListedCohort:
    """Return the cohort of a config, unless it would have to be downloaded."""
    if not config["data"] and config["cohort"] not in (None, "simulated"):
        raise InputError(
            f"the {config['cohort']} cohort needs its folder. To download a public one, run "
            "the workflow's target `preprocess`, which leaves it in the results folder's data/"
        )
    return layouts.list_cohort(config, scratch=scratch)


def _simulate_if_missing(study: Study, config: Mapping[str, Any]) -> None:
    """Write a simulated study's files, unless they are there."""
    if study.cohort == "simulated" and not config["data"] and not Path(study.files[-1]).exists():
        edf, xml = map(Path, study.files)
        simulate(edf, xml, study.name, study.stratum, dict(config))
