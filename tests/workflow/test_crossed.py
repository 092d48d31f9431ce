"""Every kind of a user's method on every kind of cohort, from Python and from the workflow."""

import shutil

import numpy as np
import pandas as pd
import pytest
from checkout import Checkout, stamps, tables
from nights import ROOT, labelled_nights, write_sheet

import oxisparse
from oxisparse.cohorts.shhs_writer import write_edf, write_xml

NIGHTS = labelled_nights(8, hours=1.1)
KINDS = {
    "ripple": {"class": "ripple.py:Ripple"},
    "tree": {"estimator": "sklearn.tree:DecisionTreeClassifier", "settings": {"max_depth": 4}},
    "svm": {"like": "dcaf", "settings": {"classifier": "svm", "svm": {"max_rows": 200}}},
    "hellinger": {"measure": "hellinger.py:hellinger"},
    "outside": {"scores": "scores"},
}
QUICK = {"methods": ["sd"], "training": {"cell": [1, 12, 1], "repetitions": 1}}


def simulated(folder):
    return {"simulation": {"hours": [1.1, 1.1]}}


def sheet(folder, name="data", nights=NIGHTS):
    named = {f"n{i}": night for i, night in enumerate(nights)}
    return {"data": write_sheet(folder / name, named, [f"{n};{n}.edf;{n}.xml;;" for n in named])}


def sites(folder):
    data = [sheet(folder, *each)["data"] for each in (("lyon", NIGHTS[:4]), ("oslo", NIGHTS[4:]))]
    return {"data": data, "split": {"by": "site"}, "title": "Two simulated sites"}


def nsrr(folder):
    root = folder / "shhs/polysomnography"
    for i, night in enumerate(NIGHTS):
        write_edf(night, root / f"edfs/shhs1/shhs1-20000{i}.edf")
        write_xml(night, root / f"annotations-events-nsrr/shhs1/shhs1-20000{i}-nsrr.xml")
    return {"data": str(root.parent), "cohort": "shhs"}


@pytest.mark.parametrize("cohort", [simulated, sheet, sites, nsrr])
def test_both_engines_give_the_same_tables_and_records(cohort, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("ripple.py", "hellinger.py"):
        shutil.copy(ROOT / "examples" / name, tmp_path)
    project = Checkout.create(tmp_path, **cohort(tmp_path), **QUICK)
    nights = oxisparse.load_cohort(config=project.config)
    (tmp_path / "scores").mkdir()
    for night in nights:
        spread = pd.Series(night.spo2).rolling(60, min_periods=2).std()[59::60].fillna(0)
        rows = {"start_s": spread.index - 59, "end_s": spread.index + 1, "score": spread}
        pd.DataFrame(rows).to_csv(f"scores/{night.name}.csv", index=False)
    project.config["extra_methods"] = KINDS
    results = oxisparse.evaluate("sd", nights, project.config | {"results": "python"})
    aucs = results.table("summary").set_index("method")["window_auc"]
    assert np.all(aucs[list(KINDS)] > 0.6), aucs
    project.run("evaluate")
    assert tables(project.out) == tables(results.folder)
    before = stamps(results.folder / "work")
    assert project.run("evaluate", results="python") == {}
    assert stamps(results.folder / "work") == before
