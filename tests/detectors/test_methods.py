"""The table of methods, their classes and the config agree."""

from dataclasses import fields
from typing import get_type_hints, is_typeddict

import pytest
import yaml
from nights import DEFAULTS, ROOT, configured

from oxisparse.detectors.methods import METHODS, SELECTIONS, STEPS
from oxisparse.detectors.rolon2018.settings import (
    CodingSettings,
    DictionarySettings,
    RankingSettings,
)
from oxisparse.detectors.shared_nocica import NocicaSettings
from oxisparse.stages.plumbing.plan import Plan

SCHEMA = yaml.safe_load((ROOT / "workflow/schemas/config.schema.yaml").read_text(encoding="utf-8"))
CLASSES = [name for name, method in METHODS.items() if not method.varies and name not in SELECTIONS]
TYPES = {int: "integer", float: "number", bool: "boolean"}
OF_STAGES = {"dictionary": DictionarySettings, "coding": CodingSettings, "ranking": RankingSettings, "nocica": NocicaSettings}  # fmt: skip


@pytest.mark.parametrize("name", CLASSES)
def test_the_table_lists_the_sections_that_the_class_takes(name):
    assert METHODS[name].sections == tuple(each.name for each in fields(configured(name))[1:])


@pytest.mark.parametrize("name", CLASSES)
def test_its_typed_settings_are_those_of_the_config(name):
    for section, hint in (OF_STAGES | get_type_hints(type(configured(name)))).items():
        if is_typeddict(hint):
            own, schema = get_type_hints(hint), SCHEMA["properties"][section]["properties"]
            assert own.keys() == schema.keys() == DEFAULTS[section].keys()
            assert all(schema[k]["type"] == TYPES[kind] for k, kind in own.items() if kind in TYPES)


def test_the_steps_keep_their_meaning_whatever_the_config_reads_out():
    plan = Plan(DEFAULTS | {"readout": {"magnitudes": True, "context_seconds": 200}}, [])
    found = [tuple(plan.method({"method": name}).config["readout"].values()) for name in STEPS[:-1]]
    assert found == [(False, 0), (False, 0), (True, 0), (True, 64)]
