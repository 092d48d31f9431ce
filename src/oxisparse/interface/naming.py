"""Turns the methods of a call, which may be names or objects, into the entries of a config."""

import inspect
from collections.abc import Mapping
from typing import Any

from oxisparse.detectors.base import Detector
from oxisparse.detectors.methods import METHODS
from oxisparse.errors import InputError
from oxisparse.outside.extras import KINDS, described

Methods = Any  # a method, a list of methods, or a mapping from names to methods


def sort_methods(methods: Methods) -> tuple[list[str], dict[str, dict[str, Any]]]:
    """Return the names of our own, and an entry of ``extra_methods`` for each of the others."""
    ours, entries = [], dict[str, dict[str, Any]]()
    is_one = isinstance(methods, str | Mapping) or hasattr(methods, "fit") or callable(methods)
    for method in [methods] if is_one else methods:
        if isinstance(method, str):
            ours.append(method)
        elif not isinstance(method, Mapping):
            entries[_free_name(method, entries)] = _entry(method)
        elif method.keys() & set(KINDS):
            raise InputError(f"methods: give {dict(method)} a name, as in {{'mine': {{...}}}}")
        else:
            for name, each in method.items():
                if name in entries:
                    raise InputError(f"methods: two methods have the name {name!r}")
                if isinstance(each, str) and each == name:
                    ours.append(name)
                else:
                    entries[name] = _entry(each)
    return list(dict.fromkeys(ours)), entries


def _entry(method: Any) -> dict[str, Any]:
    if isinstance(method, Mapping):
        return dict(method)
    if isinstance(method, str):
        return {"like": method}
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
    """Its class's name, or that of a pipeline's last step."""
    last = method.steps[-1][1] if hasattr(method, "steps") else method
    first = described(last).lstrip("_")
    taken = {name.lower() for name in (*METHODS, *entries)}
    names = (first + f"-{copy}" * (copy > 1) for copy in range(1, len(taken) + 2))
    return next(name for name in names if name.lower() not in taken)
