"""Builds unfitted detectors, or a measure, from an entry of ``extra_methods`` (an *extra*).

Every fold gets a new copy of the user's object. An object that is already fitted may have seen the
test nights, so it is reset if that is possible, and otherwise refused or warned of.
"""

import inspect
import sys
from collections.abc import Callable, Iterator, Mapping
from copy import deepcopy
from typing import Any

import numpy as np

from oxisparse.detectors.base import Detector
from oxisparse.detectors.method import Restarts
from oxisparse.errors import InputError
from oxisparse.night import Night
from oxisparse.outside.code import blamed, call_with_settings, load
from oxisparse.outside.completed import Completed
from oxisparse.outside.estimator import (
    PREDICTION_METHODS,
    EstimatorDetector,
    estimator_parts,
    is_fitted,
    predicts_unfitted,
)
from oxisparse.outside.extras import Extra
from oxisparse.outside.score_files import ScoreFiles
from oxisparse.preprocessing.windows import Windowing
from oxisparse.source_text import is_the_users


def unfitted(extra: Extra, settings: Mapping[str, Any], restarts: Restarts) -> list[Completed]:
    """Return the extra's unfitted detectors.

    There is one for each restart (a training from another seed) if the user leaves a seed unset,
    and otherwise just one. Each is wrapped in `Completed`, which adds what its results lack.
    """
    windowing = Windowing.from_config(settings)
    detectors = []
    for seed in restarts.seeds():
        method = ScoreFiles(extra.source) if extra.kind == "scores" else fresh(extra)
        took_seed = _fill_in_seed(method, seed)
        if extra.kind == "estimator":
            max_windows = settings["training"]["max_windows_per_class"]
            method = EstimatorDetector(windowing, method, max_windows, seed)
        detectors.append(Completed(extra.name, method, windowing, extra.covariates))
        if not took_seed:
            break
    return detectors


def check_extra(extra: Extra) -> Iterator[str]:
    """Build an extra's object once to refuse a wrong one, and yield warnings of a possible leak."""
    try:
        built = fresh(extra)
    except InputError as error:
        raise InputError(f"config: extra_methods.{extra.name}: {error}") from error
    leak = "If it has learned from nights that are tested here, its results are too good."
    is_from_its_class = inspect.isclass(extra.source) or inspect.isclass(load(extra.source))
    if extra.kind == "estimator" and not is_from_its_class and predicts_unfitted(built):
        yield (
            f"The method {extra.name} can predict before it is fitted, and has no `get_params` by "
            f"which to make an unfitted copy. {leak} Give its class in its place."
        )
    for attribute in _class_attributes_with_data(built):
        yield (
            f"The class of the method {extra.name} already holds data in `{attribute}`, which all "
            f"its objects share. {leak} Keep what it learns on `self`."
        )


def fresh(extra: Extra) -> Any:
    """Return a new, unfitted object for a class or an estimator, or the function of a measure."""
    source = load(extra.source)
    if extra.kind == "measure":
        if not callable(source):
            raise InputError(f"{extra.source} is not a function")
        return source
    if inspect.isabstract(source):
        missing = " and ".join(sorted(source.__abstractmethods__))
        raise InputError(f"{source.__name__} has no method {missing}")
    # A class or a function is called to make the object. Anything else is the object itself.
    if inspect.isclass(source) or not hasattr(source, "fit"):
        if not callable(source):
            raise InputError(f"{extra.source} is neither a class nor a function")
        built = call_with_settings(source, deepcopy(extra.settings))
    elif extra.settings:
        raise InputError("settings can be given to a class or a function, but not to an object")
    else:
        built = source
    if extra.kind == "class" and not isinstance(built, Detector):
        raise InputError(f"{type(built).__name__} is not a subclass of oxisparse.Detector")
    can_predict = any(hasattr(built, name) for name in PREDICTION_METHODS)
    if extra.kind == "estimator" and not (hasattr(built, "fit") and can_predict):
        raise InputError(f"it returns a {type(built).__name__}, and not a scikit-learn classifier")
    return _unfitted_copy(built)


def checked_measure(name: str, source: Any) -> Callable[[Any], float]:
    """Return the user's measure, wrapped so that a failure or a NaN raises an `InputError`.

    A measure is a function that gives an atom the value by which it is ranked.
    """
    own_measure = load(source)

    def measure(atom: Any) -> float:
        with blamed(name):
            value = float(own_measure(atom))
        if np.isnan(value):
            raise InputError(
                f"{name}: it gives NaN for an atom that {atom.active.sum()} windows use"
            )
        return value

    return measure


def _unfitted_copy(source: Any) -> Any:
    """Copy a detector, or only the parameters of an estimator, which may have seen test nights."""
    if isinstance(source, Detector):
        return deepcopy(source)
    for part in estimator_parts(source):
        if type(part).__name__ == "FrozenEstimator":
            raise InputError("a frozen estimator stays fitted, and may have seen the test nights")
        if not hasattr(part, "get_params") and is_fitted(part):
            raise InputError(
                f"its {type(part).__name__} is already fitted, and may have seen the test nights. "
                "It has no `get_params` by which to make an unfitted copy, so give a new one"
            )
    if not hasattr(source, "get_params"):
        return deepcopy(source)
    from sklearn.base import clone, is_outlier_detector  # lazy, since it is slow to import

    if type(source).__module__.startswith("sklearn.") and is_outlier_detector(source):
        raise InputError(f"{type(source).__name__} finds outliers, and is not a classifier")
    return clone(source)


def _class_attributes_with_data(built: Any) -> Iterator[str]:
    """Yield the name of each class attribute of the user's that holds nights or arrays."""
    for owner in type(built).__mro__:
        file = getattr(sys.modules.get(owner.__module__), "__file__", None) or "a notebook"
        if not is_the_users(file):
            continue
        for name, value in vars(owner).items():
            if isinstance(value, list | dict):
                items = value.values() if isinstance(value, dict) else value
                if any(isinstance(item, Night | np.ndarray) for item in items):
                    yield name


def _fill_in_seed(method: Any, seed: int) -> bool:
    """Fill in each ``seed`` or ``random_state`` that is None, and return whether there was one."""
    if isinstance(method, Detector):
        is_unset = hasattr(method, "seed") and method.seed is None
        if is_unset:
            object.__setattr__(method, "seed", seed)  # its class may be frozen
        return is_unset
    parameters = method.get_params() if hasattr(method, "get_params") else {}
    # The parameter of a pipeline's step has a name such as "forest__random_state".
    names = [
        name
        for name, value in parameters.items()
        if name.rpartition("__")[2] == "random_state" and value is None
    ]
    if names:
        method.set_params(**dict.fromkeys(names, seed))
    # A cross-validation splitter has no `get_params`, so its seed is set directly.
    splitters = [
        value
        for value in parameters.values()
        if hasattr(value, "get_n_splits")
        and getattr(value, "random_state", 0) is None
        and getattr(value, "shuffle", True)
    ]
    for splitter in splitters:
        splitter.random_state = seed
    return bool(names or splitters)
