"""`train` and `evaluate`."""

import shutil
import weakref
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp
from typing import Any

from oxisparse.detectors.base import Detector, Training
from oxisparse.detectors.method import Run
from oxisparse.detectors.model import Model
from oxisparse.errors import InputError
from oxisparse.evaluation.roster import read_roster
from oxisparse.folds import ALL
from oxisparse.interface.cohort import Cohort
from oxisparse.interface.experiment import Experiment, one_thread
from oxisparse.interface.naming import Methods
from oxisparse.interface.results import Results
from oxisparse.interface.settings import Given, as_settings
from oxisparse.nested import merged
from oxisparse.outside.building import checked_measure, unfitted
from oxisparse.outside.extras import Extra
from oxisparse.stages.plumbing import layout
from oxisparse.stages.plumbing.choices import Staged

_NO_HOLD_OUT = {"split": {"folds": 3}}  # with folds, the final model learns from every subject


def evaluate(methods: Methods, cohort: Cohort, config: Given = None) -> Results:
    """Train and test methods on a cohort, and compare them with each other and with the baseline.

    With the same config, the numbers are those of the workflow.

    Parameters
    ----------
    methods
        A list of the names of our methods, of `Detector` objects and of scikit-learn classifiers.
        A mapping gives them names, and also takes the entries of ``extra_methods``, with objects
        in place of their paths.
    cohort
        As `load_cohort` gives it.
    config
        Settings of the workflow's config: a mapping, a preset's name, or a YAML file. The files
        are kept only if ``results`` names a new or empty folder.
    """
    settings = as_settings(config)
    kept = settings.get("results")
    folder = Path(kept).expanduser().absolute() if kept else Path(mkdtemp(prefix="oxisparse-"))
    if kept and folder.exists() and (folder.is_file() or any(folder.iterdir())):
        raise InputError(f"config: results: {kept} is in use; name a new or empty folder")
    try:
        experiment = Experiment(methods, cohort, settings, folder)
        experiment.prepare(experiment.plan.folds)
        experiment.compare()
    except BaseException:
        for path in folder.glob("*") if kept else [folder]:  # it held nothing before
            shutil.rmtree(path) if path.is_dir() else path.unlink()
        raise
    results = Results(folder)
    if not kept:
        weakref.finalize(results, shutil.rmtree, folder, ignore_errors=True)
    return results


def train(method: Any, cohort: Cohort, config: Given = None) -> Model:
    """Train one method on all of a cohort's nights but those that it marks for testing.

    `method` and `config` are as for `evaluate`. The model can be given to `screen`.
    """
    settings = merged(as_settings(config), _NO_HOLD_OUT)
    with TemporaryDirectory(prefix="oxisparse-") as folder:
        experiment = Experiment(method, cohort, settings, Path(folder))
        name = experiment.only_method()
        experiment.prepare([ALL])
        training = read_roster(Path(folder, layout.ROSTER)).training(ALL)
        staged = experiment.plan.staged.get(name)
        own = staged.config if staged else experiment.config
        fitted = _fitted(staged or experiment.extras[name], own, training)
        return Model.calibrated(name, fitted, training, per_sleep_hour=own["per_sleep_hour"])


def _fitted(
    method: Staged | Extra, config: Mapping[str, Any], training: Training
) -> list[Detector]:
    run = Run(config["seed"], config["training"]["restarts"])
    if isinstance(method, Extra):
        if method.kind == "scores":
            raise InputError(f"{method.name}: scores that were made elsewhere give no model")
        return [each.fit(training) for each in unfitted(method, config, run)]
    own = {"measure": checked_measure(method.name, method.measure.source)} if method.measure else {}
    with one_thread():
        return list(method.about.configured(config).fit(training, run, **own))
