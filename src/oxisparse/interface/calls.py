"""Defines `evaluate` and `train`, which run the workflow's stages from Python."""

import shutil
import weakref
from collections.abc import Sequence
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp
from typing import Any

from oxisparse.detectors.model import Model
from oxisparse.detectors.model_file import read_model
from oxisparse.errors import InputError
from oxisparse.evaluation.roster import read_roster
from oxisparse.folds import ALL
from oxisparse.interface.experiment import Experiment
from oxisparse.interface.naming import Methods
from oxisparse.interface.results import OpenedResults
from oxisparse.nested import merged
from oxisparse.night import Night
from oxisparse.stages.plumbing import layout
from oxisparse.stages.plumbing.config import Given, read_settings
from oxisparse.stages.run_own_method import train_own

_NO_HOLD_OUT = {"split": {"folds": 3}}  # with folds, the final model learns from every subject


def evaluate(methods: Methods, cohort: Sequence[Night], config: Given = None) -> OpenedResults:
    """Train and test methods on a cohort, and compare them with each other and with the baseline.

    With the same config, the numbers are those of the workflow.

    Parameters
    ----------
    methods : list or mapping
        The names of built-in methods, `Detector` objects and scikit-learn classifiers. A mapping
        gives them names, and also takes the entries of ``extra_methods``, with objects in place of
        their paths. A single method needs no list.
    cohort : sequence of Night
        The nights: what `load_cohort` returns, a part of that, or nights that you made or altered.
    config : mapping, str or path, optional
        Settings of the workflow's config: a mapping, a preset's name, or a YAML file. The files
        are kept only if ``results`` names a folder. Files that are current there are not made
        again, whether the workflow or an earlier call wrote them.

    Returns
    -------
    OpenedResults
        The results, with the methods ``table(name)`` and ``figure(name)``.

    Raises
    ------
    InputError
        If a method or a setting is wrong, or if too few of the studies are usable.

    Examples
    --------
    Compare ODI3 with the baseline, ``sd``, on eight short simulated nights:

    >>> import oxisparse
    >>> cohort = oxisparse.load_cohort(config={"simulation": {"nights": 8, "hours": [2, 2]}})
    >>> results = oxisparse.evaluate(["odi3"], cohort, config={"evaluation": {"resamples": 50}})
    >>> sorted(results.table("summary")["method"])
    ['odi3', 'sd']
    """
    settings = read_settings(config)
    kept_folder = settings.get("results")
    folder = (
        Path(kept_folder).expanduser().absolute()
        if kept_folder
        else Path(mkdtemp(prefix="oxisparse-"))
    )
    try:
        experiment = Experiment(methods, cohort, settings, folder)
        jobs = experiment.jobs
        preprocessing = jobs.preprocessing(experiment.plan.folds)
        tables = jobs.tables(experiment.remarks)
        experiment.run(chain(preprocessing, jobs.testing(), jobs.experiments(), tables))
    except BaseException:
        if not kept_folder:
            shutil.rmtree(folder, ignore_errors=True)
        raise
    results = OpenedResults(folder)
    if not kept_folder:
        weakref.finalize(results, shutil.rmtree, folder, ignore_errors=True)
    return results


def train(method: Any, cohort: Sequence[Night], config: Given = None) -> Model:
    """Train one method on all of a cohort's nights, except those that it marks for testing.

    Parameters
    ----------
    method : str, Detector, classifier or mapping
        One method, in any of the forms that `evaluate` takes.
    cohort : sequence of Night
        The nights: what `load_cohort` returns, a part of that, or nights that you made or altered.
    config : mapping, str or path, optional
        Settings of the workflow's config: a mapping, a preset's name, or a YAML file.

    Returns
    -------
    Model
        The trained model, which `screen` accepts. That of a built-in method can be saved with
        ``model.save(path)``.

    Raises
    ------
    InputError
        If the method or a setting is wrong, or if too few of the studies are usable.

    Examples
    --------
    Train the baseline on eight short simulated nights:

    >>> import oxisparse
    >>> cohort = oxisparse.load_cohort(config={"simulation": {"nights": 8, "hours": [2, 2]}})
    >>> model = oxisparse.train("sd", cohort)
    >>> model.method
    'sd'
    """
    settings = merged(read_settings(config), _NO_HOLD_OUT)
    with TemporaryDirectory(prefix="oxisparse-") as temporary:
        folder = Path(temporary)
        experiment = Experiment(method, cohort, settings, folder)
        name = experiment.only_method()
        plan, jobs = experiment.plan, experiment.jobs
        if name in plan.staged:  # a built-in method, or a variation of one
            experiment.run(chain(jobs.preprocessing([ALL]), jobs.training(plan.staged[name], ALL)))
            return read_model(folder / layout.MODEL.format(fold=ALL, method=name))
        if plan.outside[name].kind == "model":
            raise InputError(f"{name}: this model is already trained")
        if not plan.outside[name].runs_code:
            raise InputError(f"{name}: scores that were made elsewhere give no model")
        experiment.run(jobs.preprocessing([ALL]))
        training = read_roster(folder / layout.ROSTER).training(ALL)
        return train_own(plan.outside[name], training, plan.config, ALL)
