"""The config of a call from Python: the workflow's own, with the same defaults and checks."""

from collections.abc import Mapping
from os import PathLike, fspath
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from oxisparse.errors import InputError, naming
from oxisparse.nested import merged
from oxisparse.stages.plumbing.config import check_config, over_defaults
from oxisparse.stages.plumbing.pipeline_files import PIPELINE, config_file, presets

Given = Mapping[str, Any] | str | PathLike[str] | None
SCHEMA = PIPELINE / "workflow/schemas/config.schema.yaml"


def as_settings(given: Given) -> dict[str, Any]:
    """Return the settings of a mapping, of a preset's name, or of a YAML file."""
    if given is None or isinstance(given, Mapping):
        return _plain(given or {})
    with naming(path := config_file(str(given)) if given in presets() else Path(given)):
        try:
            found = yaml.safe_load(path.read_bytes()) or {}
        except yaml.YAMLError as error:
            raise InputError(f"it is not YAML: {error}") from None
        if not isinstance(found, dict):
            raise InputError("it holds no settings")
        return found


def full_config(*layers: Mapping[str, Any]) -> dict[str, Any]:
    """Return the checked config, in which each layer lies over the one before it."""
    config = over_defaults({}, config_file(None))
    for layer in layers:
        config = merged(config, layer)
    return check_config(config, SCHEMA)


def _plain(value: Any) -> Any:
    """Python's own paths, tuples and NumPy numbers, as YAML would have given them."""
    if isinstance(value, Mapping):
        return {
            key: item if key == "extra_methods" else _plain(item) for key, item in value.items()
        }
    if isinstance(value, list | tuple | range | np.ndarray):
        return [_plain(item) for item in value]
    if isinstance(value, np.generic):
        return value.item()
    return fspath(value) if isinstance(value, PathLike) else value
