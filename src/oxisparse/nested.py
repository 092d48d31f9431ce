"""Helps to read settings, which may be nested, or may be one value or several."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any


def as_list(setting: str | Sequence[str] | None) -> list[str]:
    """Return the values of a setting such as `data`, which holds none, one or a list."""
    return [setting] if isinstance(setting, str) and setting else list(setting or ())


def merged(base: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """Return nested settings, with the given values in the place of the base's."""
    return dict(base) | {
        key: merged(base[key], value)
        if isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        else value
        for key, value in given.items()
    }


def flattened(settings: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Return nested settings by their dotted keys, such as ``grid.repetitions``."""
    flat: dict[str, Any] = {}
    for key, value in settings.items():
        is_section = isinstance(value, Mapping)
        flat |= flattened(value, f"{prefix}{key}.") if is_section else {f"{prefix}{key}": value}
    return flat


def selected(config: Mapping[str, Any], keys: Iterable[str]) -> dict[str, Any]:
    """Return just these keys of a config. ``grid.repetitions`` takes one key of a section."""
    chosen: dict[str, Any] = {}
    for key in keys:
        section, _, name = key.partition(".")
        chosen = merged(
            chosen, {section: {name: config[section][name]} if name else config[section]}
        )
    return chosen
