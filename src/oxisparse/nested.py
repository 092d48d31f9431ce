"""Functions to merge, flatten and select nested settings, such as the workflow's config."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any


def as_list(setting: str | Sequence[str] | None) -> list[str]:
    """Return a setting that holds nothing, one string or a list of strings as a list."""
    return [setting] if isinstance(setting, str) and setting else list(setting or ())


def merged(base: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """Merge nested settings recursively. A value in `given` replaces the one in `base`."""
    result = dict(base)
    for key, value in given.items():
        is_section = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        result[key] = merged(base[key], value) if is_section else value
    return result


def flattened(settings: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Return nested settings by their dotted keys, such as ``grid.repetitions``."""
    flat: dict[str, Any] = {}
    for key, value in settings.items():
        if isinstance(value, Mapping):
            flat |= flattened(value, f"{prefix}{key}.")
        else:
            flat[f"{prefix}{key}"] = value
    return flat


def selected(config: Mapping[str, Any], keys: Iterable[str]) -> dict[str, Any]:
    """Return just these keys of a config. ``grid.repetitions`` takes one key of a section."""
    chosen: dict[str, Any] = {}
    for key in keys:
        section, _, name = key.partition(".")
        value = {name: config[section][name]} if name else config[section]
        chosen = merged(chosen, {section: value})
    return chosen
