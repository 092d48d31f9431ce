"""A method's class, what the Snakefile reads of it, and the config agree."""

from dataclasses import fields
from typing import get_type_hints, is_typeddict

import pytest
import yaml
from nights import DEFAULTS, ROOT

from oxisparse.detectors.methods import METHODS, STEPS

SCHEMA = yaml.safe_load((ROOT / "workflow/schemas/config.schema.yaml").read_text(encoding="utf-8"))
CLASSES = {name: about for name, about in METHODS.items() if not about.varies}
TYPES = {int: "integer", float: "number", bool: "boolean"}


@pytest.mark.parametrize("about", CLASSES.values(), ids=CLASSES)
def test_what_is_read_from_its_source_is_what_the_class_says(about):
    method = about.configured(DEFAULTS)
    assert about.sections == tuple(each.name for each in fields(method)[1:])
    for name in ("title", "paper", "stores", "restarts", "seeded", "nocica_kind"):
        assert getattr(about, name) == getattr(method, name)


@pytest.mark.parametrize("about", CLASSES.values(), ids=CLASSES)
def test_its_typed_settings_are_those_of_the_config(about):
    hints = get_type_hints(type(about.configured(DEFAULTS)))
    for section in filter(lambda name: is_typeddict(hints[name]), about.sections):
        own, schema = get_type_hints(hints[section]), SCHEMA["properties"][section]["properties"]
        assert own.keys() == schema.keys() == DEFAULTS[section].keys()
        assert all(schema[key]["type"] == TYPES[kind] for key, kind in own.items() if kind in TYPES)


def test_the_steps_keep_their_meaning_whatever_the_config_reads_out():
    config = DEFAULTS | {"readout": {"magnitudes": True, "context_seconds": 200}}
    found = [tuple(METHODS[name].configured(config).readout.values()) for name in STEPS[:-1]]
    assert found == [(False, 0), (False, 0), (True, 0), (True, 64)]
