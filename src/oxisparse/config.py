"""Checks the workflow's config against its closed schema, with messages that name the key."""

import difflib
import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import jsonschema
import yaml

from oxisparse.errors import InputError

Config = Mapping[str, Any]


def check_config(config: Config, schema_path: Path) -> dict[str, Any]:
    """The config with typed values, or an error that lists every wrong key."""
    schema = yaml.safe_load(schema_path.read_text(encoding="utf-8"))
    typed = _typed(config, schema)
    errors = jsonschema.Draft202012Validator(schema).iter_errors(typed)
    problems = sorted(line for error in errors for line in _describe(error))
    if problems := problems or list(_conflicts(typed)):
        raise InputError("\n".join(f"config: {problem}" for problem in problems))
    return typed


def _typed(value: Any, schema: Config) -> Any:
    """Give values their schema's type: nested ``--config`` values all arrive as text."""
    if isinstance(value, Mapping):
        known, other = schema.get("properties", {}), schema.get("additionalProperties") or {}
        return {str(key): _typed(item, known.get(key, other)) for key, item in value.items()}
    if isinstance(value, list):
        return [_typed(item, schema.get("items", {})) for item in value]
    kinds = schema.get("type", [])
    kinds = [kinds] if isinstance(kinds, str) else kinds
    if isinstance(value, str):
        value = value.strip()
        if "null" in kinds and value.lower() in ("", "null", "none", "~"):
            return None
        if "boolean" in kinds:
            return {"true": True, "false": False}.get(value.lower(), value)
        if "integer" in kinds or "number" in kinds:
            with suppress(ValueError):
                value = float(value)
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)  # NaN would pass every bound
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return str(value) if kinds[:1] == ["string"] and type(value) in (int, float) else value


def _describe(error: jsonschema.ValidationError) -> Iterator[str]:
    path = [str(part) for part in error.absolute_path if not isinstance(part, int)]
    if error.validator != "additionalProperties":
        yield f"{'.'.join(path)}: {error.message}"
        return
    schema: Any = error.schema
    given: Any = error.instance
    for key in given.keys() - schema["properties"].keys():
        close = difflib.get_close_matches(key.lower(), schema["properties"], n=1)
        hint = f"did you mean {close[0]!r}?" if close else f"use {', '.join(schema['properties'])}"
        yield f"{'.'.join([*path, key])}: unknown key; {hint}"


def _conflicts(config: Config) -> Iterator[str]:
    """What a schema cannot say: values that are each possible, but not together."""
    wavelet, windows = config["filter"], config["windows"]
    if config["cohort"] != "simulated" and config["data"] is None:
        yield f"data: the {config['cohort']} cohort needs its folder; add --config data=FOLDER"
    if config["cohort"] == "simulated" and config["data"] is not None:
        yield "data: the simulated cohort reads no folder; set `cohort`, or choose a preset"
    if wavelet["zeroed_details"] >= wavelet["levels"]:
        yield "filter.zeroed_details: must be below filter.levels, or no signal is left"
    if wavelet["blocks"] and 2 ** wavelet["levels"] % wavelet["block_hop_seconds"]:
        yield f"filter.block_hop_seconds: must divide the block of {2 ** wavelet['levels']} s"
    if windows["hop_seconds"] > windows["seconds"]:
        yield "windows.hop_seconds: must not exceed windows.seconds"
    if config["simulation"]["hours"] != sorted(config["simulation"]["hours"]):
        yield "simulation.hours: the first value must not exceed the second"
    if config["evaluation"]["screening_ahi"] not in config["evaluation"]["ahi_thresholds"]:
        yield "evaluation.screening_ahi: must be one of evaluation.ahi_thresholds"
