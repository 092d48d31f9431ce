"""Programs and configs that were written for a release still work. See ``released/record.py``."""

import json

import pytest
import yaml
from checkout import Checkout
from nights import ROOT
from released import record
from small import QUICK

from oxisparse import evaluate, load_cohort, open_results
from oxisparse.nested import merged
from oxisparse.stages.plumbing.config import full_config

RELEASES = [ROOT / "tests/released" / commit for commit in ("3e6459f", "3514977", "2323ce3")]
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def offered(release, part):
    return json.loads((release / "offered.json").read_text())[part]


def settings(path):
    return yaml.safe_load(path.read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """Every method of the later release, from a full copy of its config."""
    checkout = Checkout.create(tmp_path_factory.mktemp("released"))
    quick = QUICK | {"dictionary": {"iterations": 2}, "grid": {"size_shares": [0.1]}}
    config = merged(settings(RELEASES[-1] / "config.yaml"), quick)
    checkout.config = merged(config, record.FEW_NIGHTS)
    checkout.run()
    checkout.config["results"] = "results/simulated"
    return checkout


@each_release
def test_its_functions_and_classes_take_the_same_arguments(release):
    now = record.python_names()
    for name, then in offered(release, "python").items():
        positional = [each for each in then["arguments"] if each.endswith(":P")]
        assert now[name]["arguments"][: len(positional)] == positional, name
        names = [{each.partition(":")[0] for each in own["arguments"]} for own in (then, now[name])]
        assert names[0] <= names[1], name
        assert set(then["attributes"]) <= set(now[name]["attributes"]), name


@each_release
def test_its_commands_keep_their_flags_and_json_keys(release, finished):
    flags = record.flags()
    for part, now in {"flags": flags, "json": record.json_keys(finished.out, flags)}.items():
        for command, then in offered(release, part).items():
            assert set(then) <= set(now[command]), command


@each_release
def test_a_run_writes_each_of_its_files_with_each_of_its_columns(release, finished):
    now = record.files(finished.out)
    for name, columns in offered(release, "files").items():
        assert set(columns) <= set(now[name]), name


@each_release
def test_each_of_its_presets_is_accepted_over_its_defaults_with_no_value_changed(release):
    for path in release.glob("*.yaml"):
        given = merged(settings(release / "config.yaml"), settings(path))
        assert merged(full_config(given), given) == full_config(given), path.name


def test_the_first_releases_config_runs(finished):
    given = merged(settings(RELEASES[0] / "config.yaml"), record.FEW_NIGHTS)
    then = evaluate("odi3", load_cohort(config=given)).table("summary").set_index("method")
    now = open_results(finished.out).table("summary").set_index("method")
    assert then.loc["odi3", "window_auc"] == now.loc["odi3", "window_auc"] > 0.8
