import subprocess
import sys

import pytest
import yaml
from nights import DEFAULTS, ROOT

from oxisparse import InputError, load_cohort
from oxisparse.detectors.methods import METHODS
from oxisparse.readers.options import ReadOptions
from oxisparse.stages.plumbing.config import full_config, read_settings

SCHEMA = ROOT / "workflow/schemas/config.schema.yaml"


def checked(**changes):
    return full_config(changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sed": 1}, "sed: unknown key; did you mean 'seed'"),
        ({"filter": {"level": 4}}, "filter.level: unknown key; did you mean 'levels'"),
        ({"split": {"test_share": 1.5}}, "split.test_share: 1.5 is greater"),
        ({"split": {"test_share": float("nan")}}, "split.test_share"),
        ({"grid": {"size_shares": []}}, "grid.size_shares"),
        ({"methods": ["dcaf", "dacf"]}, "methods: 'dacf' is not one of"),
        ({"filter": {"zeroed_details": 8}}, "filter.zeroed_details: must be below"),
        ({"coding": {"max_windows": "1,000"}}, "coding.max_windows: '1,000' is not of type"),
        ({"split": {"folds": 10**9}}, "split.folds: 1000000000 is greater"),
        ({"training": {"restarts": 10**9}}, "training.restarts: 1000000000 is greater"),
        ({"evaluation": {"resamples": 10**9}}, "evaluation.resamples: 1000000000 is greater"),
        ({"training": {"cell": [1, 12.5, 1]}}, "training.cell: its numbers of atoms"),
        ({"windows": 64}, "windows: 64 is not of type 'object'"),
    ],
)
def test_a_wrong_setting_is_refused_by_name(changes, message):
    with pytest.raises(InputError, match=message):
        checked(**changes)


def test_nested_values_from_the_command_line_get_their_types():
    config = checked(filter={"levels": "7", "blocks": "False"}, elm={"ridge": "1e-3"})
    assert (config["filter"]["levels"], config["filter"]["blocks"]) == (7, False)
    assert config["elm"]["ridge"] == 0.001


def test_a_config_may_be_written_as_people_write():
    config = checked(
        **{"Seed ": " 7", "SPLIT": {"Test Share": "25 %"}, "Methods": "DCAF, Emd"},
        ranking={"bin_width": "0,25"},
        reading={"min_spo2": "60%", "event_names": {"RERA": "Hypopnea"}},
    )
    assert checked(title={"Sleep": "a study"})["title"] == "Sleep: a study"
    assert config["split"] == DEFAULTS["split"] | {"test_share": 0.25}
    assert (config["seed"], config["methods"]) == (7, ["dcaf", "emd"])
    assert (config["ranking"]["bin_width"], config["reading"]["min_spo2"]) == (0.25, 60)
    assert config["reading"]["event_names"] == {"RERA": "hypopnea"}


def test_a_cell_may_have_any_redundancy_of_the_grid():
    config = checked(grid={"redundancies": [0.5]}, training={"cell": [0.5, 12, 1]})
    assert config["training"]["cell"] == [0.5, 12, 1]


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16", "utf-8-sig"])
def test_python_reads_a_config_in_any_encoding_and_with_tabs(tmp_path, encoding):
    (path := tmp_path / "a.yaml").write_text("title: Réunion\nsimulation:\n\tnights: 5\n", encoding)
    cohort = load_cohort(config=path)
    assert (len(cohort), cohort.settings["title"]) == (5, "Réunion")


@pytest.mark.parametrize("text", ["split: {folds: 3}\nseed: 1\nsplit: {by: site}", "grid:\n split: 1\n split: 2"])  # fmt: skip
def test_a_key_that_is_given_twice_is_refused(tmp_path, text):
    (path := tmp_path / "a.yaml").write_text(text)
    with pytest.raises(InputError, match=r"a\.yaml: `split` is given twice, on the lines \d and 3"):
        read_settings(path)


def leaves(settings, prefix=""):
    for key, value in settings.items():
        if isinstance(value, dict) and value:
            yield from leaves(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


@pytest.mark.parametrize(
    "path",
    sorted(set(ROOT.glob("config/*.yaml")) - {ROOT / "config/config.yaml"}),
    ids=lambda p: p.stem,
)
def test_a_preset_is_valid_and_holds_only_what_differs(path):
    preset = yaml.safe_load(path.read_text(encoding="utf-8"))
    checked(**preset, data="somewhere")
    defaults = dict(leaves(DEFAULTS))
    assert [key for key, value in leaves(preset) if defaults.get(key) == value] == []


def test_the_schema_knows_just_the_default_configs_keys_and_the_methods():
    def keys(schema, prefix=""):
        for key, value in schema["properties"].items():
            yield from keys(value, f"{prefix}{key}.") if "properties" in value else [prefix + key]

    schema = yaml.safe_load(SCHEMA.read_text(encoding="utf-8"))
    assert set(keys(schema)) == set(dict(leaves(DEFAULTS)))
    assert checked(methods=list(METHODS))["methods"] == list(METHODS)


def test_the_library_reads_files_as_the_default_config_does():
    for key, value in DEFAULTS["reading"].items():
        default = getattr(ReadOptions(), key)
        assert (list(default) if isinstance(default, tuple) else default) == value


def test_the_conda_file_is_the_one_that_pyproject_gives():
    derived = subprocess.check_output(
        [sys.executable, ROOT / "envs/derive_environment.py"], text=True
    )
    assert (ROOT / "envs/environment.yaml").read_text() == derived
    assert "h5py >=3.11" in yaml.safe_load(derived)["dependencies"]
