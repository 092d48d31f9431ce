"""From an entry of ``extra_methods`` to unfitted detectors, or to a measure."""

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
from oxisparse.outside.code import blamed, called, load
from oxisparse.outside.completed import Completed
from oxisparse.outside.estimator import (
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
    """Return a detector for each restart if the user leaves its seed to us, and otherwise one."""
    windowing, found = Windowing.from_config(settings), []
    for seed in restarts.seeds():
        own = ScoreFiles(extra.source) if extra.kind == "scores" else fresh(extra)
        is_seeded = _seed(own, seed)
        if extra.kind == "estimator":
            size = settings["training"]["max_windows_per_class"]
            own = EstimatorDetector(windowing, own, size, seed)
        found.append(Completed(extra.name, own, windowing, extra.covariates))
        if not is_seeded:
            break
    return found


def check_extra(extra: Extra) -> Iterator[str]:
    """Build an entry's object once to refuse a wrong one, and yield warnings of a possible leak."""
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
    for attribute in _kept_on_its_class(built):
        yield (
            f"The class of the method {extra.name} already holds data in `{attribute}`, which all "
            f"its objects share. {leak} Keep what it learns on `self`."
        )


def fresh(extra: Extra) -> Any:
    """Return a new object of a class or of an estimator, or the function of a measure."""
    source = load(extra.source)
    if extra.kind == "measure":
        if not callable(source):
            raise InputError(f"{extra.source} is not a function")
        return source
    if inspect.isabstract(source):
        lacks = " and ".join(sorted(source.__abstractmethods__))
        raise InputError(f"{source.__name__} has no method {lacks}")
    if inspect.isclass(source) or not hasattr(source, "fit"):
        if not callable(source):
            raise InputError(f"{extra.source} is neither a class nor a function")
        made = called(source, deepcopy(extra.settings))
    elif extra.settings:
        raise InputError("settings can be given to a class or a function, but not to an object")
    else:
        made = source
    if extra.kind == "class" and not isinstance(made, Detector):
        raise InputError(f"{type(made).__name__} is not a subclass of oxisparse.Detector")
    answers = any(hasattr(made, each) for each in ("decision_function", "predict_proba", "predict"))
    if extra.kind == "estimator" and not (hasattr(made, "fit") and answers):
        raise InputError(f"it returns a {type(made).__name__}, and not a scikit-learn classifier")
    return _unfitted_copy(made)


def checked_measure(name: str, source: Any) -> Callable[[Any], float]:
    """Return the user's measure, with its failures and its NaNs named."""
    own = load(source)

    def measure(atom: Any) -> float:
        with blamed(name):
            value = float(own(atom))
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
    from sklearn.base import clone, is_outlier_detector  # slow to import, and a class does without

    if type(source).__module__.startswith("sklearn.") and is_outlier_detector(source):
        raise InputError(f"{type(source).__name__} finds outliers, and is not a classifier")
    return clone(source)


def _kept_on_its_class(built: Any) -> Iterator[str]:
    """Yield each attribute of the user's classes that is a collection of nights or of arrays."""
    for owner in type(built).__mro__:
        if is_the_users(
            getattr(sys.modules.get(owner.__module__), "__file__", None) or "a notebook"
        ):
            for name, value in vars(owner).items():
                items = list(value.values()) if isinstance(value, dict) else value
                if isinstance(items, list) and any(
                    isinstance(x, Night | np.ndarray) for x in items
                ):
                    yield name


def _seed(own: Any, seed: int) -> bool:
    """Fill in each ``seed`` or ``random_state`` that is None, and return whether there was one."""
    if isinstance(own, Detector):
        is_open = getattr(own, "seed", 0) is None
        if is_open:
            object.__setattr__(own, "seed", seed)  # its class may be frozen
        return is_open
    parameters = own.get_params() if hasattr(own, "get_params") else {}
    names = [
        name
        for name, value in parameters.items()
        if name.rpartition("__")[2] == "random_state" and value is None
    ]
    if names:
        own.set_params(**dict.fromkeys(names, seed))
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
