"""Reads a config, and checks it against its schema, with messages that name the wrong key."""

import difflib
import math
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache
from os import PathLike, fspath
from pathlib import Path
from typing import Any

import jsonschema
import yaml

from oxisparse.detectors.methods import BASELINE, METHODS
from oxisparse.errors import InputError, naming
from oxisparse.nested import merged
from oxisparse.readers.tables.text import read_text
from oxisparse.stages.plumbing.pipeline_files import PIPELINE, config_file, presets

Config = Mapping[str, Any]
Given = Config | str | PathLike[str] | None  # settings, the name of a preset, or a file

_AS_GIVEN = "passed on as given"  # marks settings of the user's own, in which 1.0 is not 1
_BOOLEANS = {"true": True, "yes": True, "false": False, "no": False}
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


def read_settings(given: Given) -> dict[str, Any]:
    """Return the settings in a mapping, in a preset, or in a YAML file of any encoding."""
    if given is None or isinstance(given, Mapping):
        return _plain(given or {})
    path = config_file(str(given)) if given in presets() else Path(given).expanduser()
    with naming(path):
        try:
            text = read_text(path).expandtabs(2)
            _refuse_repeated_keys(yaml.compose(text, _LOADER))
            settings = yaml.load(text, _LOADER) or {}
        except yaml.YAMLError as error:
            raise InputError(f"not valid YAML: {' '.join(str(error).split())}") from None
        if not isinstance(settings, dict):
            raise InputError("a config holds lines of `key: value`")
    return settings


def over_defaults(*layers: Config, root: Path = PIPELINE) -> dict[str, Any]:
    """Lay each layer of settings over the one before it, beginning with the defaults."""
    config = yaml.load((root / "config/config.yaml").read_bytes(), _LOADER)
    for layer in layers:
        config = merged(config, layer)
    return config


def full_config(*layers: Config, root: Path = PIPELINE) -> dict[str, Any]:
    """Return `over_defaults` with typed values, or raise an error that lists every wrong key."""
    schema = _schema(root)
    typed = _typed(over_defaults(*layers, root=root), schema)
    errors = jsonschema.Draft202012Validator(schema).iter_errors(typed)
    problems = sorted(line for error in errors for line in _describe(error))
    problems = problems or list(_conflicts(typed))
    if problems:
        raise InputError("\n".join(f"config: {problem}" for problem in problems))
    return typed


@cache
def _schema(root: Path) -> dict[str, Any]:
    schema = yaml.load((root / "workflow/schemas/config.schema.yaml").read_bytes(), _LOADER)
    schema["properties"]["methods"]["items"] = {"enum": list(METHODS)}
    return schema


def _refuse_repeated_keys(node: yaml.Node | None) -> None:
    """Refuse a key that stands twice in one section, since YAML would drop the first."""
    if not isinstance(node, yaml.MappingNode):
        return
    lines: dict[str, int] = {}
    for key, value in node.value:
        name, line = str(key.value), key.start_mark.line + 1
        if name in lines and name != "<<":
            raise InputError(
                f"`{name}` is given twice, on the lines {lines[name]} and {line}; merge the two"
            )
        lines[name] = line
        _refuse_repeated_keys(value)


def _plain(value: Any) -> Any:
    """Return paths, tuples and NumPy's values as YAML would have given them."""
    if isinstance(value, Mapping):
        return {
            key: item if key == "extra_methods" else _plain(item) for key, item in value.items()
        }
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, list | tuple | range):
        return [_plain(item) for item in value]
    return fspath(value) if isinstance(value, PathLike) else value


def _typed(value: Any, schema: Config) -> Any:
    """Give a value its schema's type. Nested ``--config`` values all arrive as text."""
    kinds = schema.get("type", [])  # the JSON types that the schema allows
    kinds = [kinds] if isinstance(kinds, str) else kinds
    if schema.get("description") == _AS_GIVEN:
        return value
    # YAML reads unquoted text such as `Site: A` as a mapping of one key, so undo that.
    if isinstance(value, Mapping) and len(value) == 1 and kinds == ["string", "null"]:
        return "".join(f"{key}: {rest}" for key, rest in value.items())
    if isinstance(value, Mapping):
        return _typed_section(value, schema)
    # One value stands for a list: 5 becomes [5], and the names "sd, odi3" become a list of two.
    if "array" in kinds and "string" not in kinds and isinstance(value, str | int | float):
        if value == "null" and "null" in kinds:
            return None
        is_list_of_names = "enum" in schema["items"] and isinstance(value, str)
        value = re.split(r"[\s,;]+", str(value).strip()) if is_list_of_names else [value]
    if isinstance(value, list):
        return [_typed(item, schema.get("items", {})) for item in value]
    if isinstance(value, str):
        value = _from_text(value.strip(), kinds, schema)
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)  # NaN would pass every bound
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    # A number becomes text where the schema's first choice is text.
    return str(value) if kinds[:1] == ["string"] and type(value) in (int, float) else value


def _typed_section(section: Config, schema: Config) -> dict[str, Any]:
    """Type each value of a section, and give each key its usual spelling.

    A key in another spelling comes from the user, so it replaces the default of that name.
    """
    known = schema.get("properties", {})
    other = schema.get("additionalProperties") or {}
    typed: dict[str, Any] = {}
    # The keys in their usual spelling come first. `Min-Valid Hours` is one in another.
    for key, item in sorted(section.items(), key=lambda pair: pair[0] not in known):
        plain = re.sub(r"[\s-]+", "_", str(key).strip(" \ufeff").lower())
        name = plain if plain in known else str(key)
        item = _typed(item, known.get(name, other))
        both = isinstance(item, dict) and isinstance(typed.get(name), dict)
        typed[name] = typed[name] | item if both else item
    return typed


def _from_text(text: str, kinds: list[str], schema: Config) -> Any:
    """Read text as null, a choice, a boolean or a number, as far as the schema allows those."""
    choices = schema.get("enum", [])
    if ("null" in kinds or None in choices) and text.lower() in ("", "null", "none", "~"):
        return None
    if text.lower() in choices:
        return text.lower()
    if "boolean" in kinds:
        return _BOOLEANS.get(text.lower(), text)
    # 1,000 could be one or a thousand, so it stays text and is refused.
    if {"integer", "number"} & set(kinds) and not re.fullmatch(r"[1-9]\d*,\d{3}", text):
        with suppress(ValueError):
            value = float(text.removesuffix("%").replace(",", "."))
            # "25%" is 0.25 where 1 is the limit.
            is_share = 1 in (schema.get("maximum"), schema.get("exclusiveMaximum"))
            return value / 100 if text.endswith("%") and is_share else value
    return text


def _describe(error: jsonschema.ValidationError) -> Iterator[str]:
    """Yield a message that names the key, with a suggestion for a misspelt one."""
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
    """Yield a message for each pair of values that the schema allows, but that conflict."""
    wavelet, windows = config["filter"], config["windows"]
    if wavelet["zeroed_details"] >= wavelet["levels"]:
        yield "filter.zeroed_details: must be below filter.levels, or no signal is left"
    if wavelet["blocks"] and 2 ** wavelet["levels"] % wavelet["block_hop_seconds"]:
        yield f"filter.block_hop_seconds: must divide the block of {2 ** wavelet['levels']} s"
    for section in ("windows", "lestussi"):
        if config[section]["hop_seconds"] > windows["seconds"]:
            yield f"{section}.hop_seconds: must not exceed windows.seconds"
    if config["simulation"]["hours"] != sorted(config["simulation"]["hours"]):
        yield "simulation.hours: the first value must not exceed the second"
    if config["evaluation"]["screening_ahi"] not in config["evaluation"]["ahi_thresholds"]:
        yield "evaluation.screening_ahi: must be one of evaluation.ahi_thresholds"
    cell = config["training"]["cell"]  # [redundancy, atoms, sparsity], if the user fixes them
    if cell and cell[0] not in config["grid"]["redundancies"]:
        yield "training.cell: its first value must be one of grid.redundancies"
    if cell and not all(isinstance(count, int) for count in cell[1:]):
        yield "training.cell: its numbers of atoms must be whole numbers"
    for name in set(config["figures"]["methods"] or ()) - {*METHODS, *config["extra_methods"]}:
        yield f"figures.methods: {name!r} is neither a built-in method nor in extra_methods"
    for name in config["learning_curve"]["methods"] or ():
        if name not in (*config["methods"], *config["extra_methods"], BASELINE):
            yield f"learning_curve.methods: {name!r} is neither in methods nor in extra_methods"
    if config["das_ksvd"]["alpha"] + config["das_ksvd"]["beta"] > 1:
        yield "das_ksvd.beta: together with das_ksvd.alpha it must not exceed 1"
