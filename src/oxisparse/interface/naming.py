"""Turns the methods given to `evaluate` or `train`, as names or objects, into config entries."""

import inspect
from collections.abc import Mapping
from itertools import chain, count
from typing import Any

from oxisparse.detectors.base import Detector
from oxisparse.detectors.methods import METHODS
from oxisparse.detectors.model import Model
from oxisparse.errors import InputError
from oxisparse.outside.extras import KINDS, described

Methods = Any  # a method, a list of methods, or a mapping from names to methods


def split_methods(methods: Methods) -> tuple[list[str], dict[str, dict[str, Any]]]:
    """Return the built-in methods' names, and an entry of ``extra_methods`` for each other one."""
    built_in = []
    entries: dict[str, dict[str, Any]] = {}
    is_one = (
        isinstance(methods, str | Mapping | Model) or hasattr(methods, "fit") or callable(methods)
    )
    for method in [methods] if is_one else methods:
        if isinstance(method, str):
            built_in.append(method)
        elif not isinstance(method, Mapping):
            entries[_free_name(method, entries)] = _entry(method)
        elif method.keys() & set(KINDS):  # a bare entry, such as {"class": ...}
            raise InputError(f"methods: give {dict(method)} a name, as in {{'mine': {{...}}}}")
        else:
            for name, each in method.items():
                if name in entries:
                    raise InputError(f"methods: two methods have the name {name!r}")
                if isinstance(each, str) and each == name:
                    built_in.append(name)
                else:
                    entries[name] = _entry(each)
    return list(dict.fromkeys(built_in)), entries


def _entry(method: Any) -> dict[str, Any]:
    """Return the entry of ``extra_methods`` that stands for one method."""
    if isinstance(method, Mapping):
        return dict(method)
    if isinstance(method, str):
        return {"like": method}
    if isinstance(method, Model):
        raise InputError(
            "methods: save a trained model with `model.save(path)`, and give it as "
            "{'mine': {'model': path}}"
        )
    if isinstance(method, Detector) or (inspect.isclass(method) and issubclass(method, Detector)):
        return {"class": method}
    if hasattr(method, "detect"):
        raise InputError(f"methods: {described(method)} is not a subclass of oxisparse.Detector")
    if hasattr(method, "fit"):
        return {"estimator": method}
    raise InputError(
        f"methods: {described(method)} is neither a name, a Detector nor a classifier. "
        "Call a function that makes one; give a measure as {'mine': {'measure': function}}"
    )


def _free_name(method: Any, entries: Mapping[str, Any]) -> str:
    """Name an object after its class or a pipeline's last step, with a number if that is taken."""
    last = method.steps[-1][1] if hasattr(method, "steps") else method
    base = described(last).lstrip("_")
    taken = {name.lower() for name in (*METHODS, *entries)}
    names = chain([base], (f"{base}-{copy}" for copy in count(2)))
    return next(name for name in names if name.lower() not in taken)
