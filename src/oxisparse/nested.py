"""Nested settings."""

from collections.abc import Mapping
from typing import Any


def merged(base: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """Return nested settings, with the given values in the place of the base's."""
    return dict(base) | {
        key: merged(base[key], value)
        if isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        else value
        for key, value in given.items()
    }
