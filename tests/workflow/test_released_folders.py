"""A results folder of each release opens, is recognised as ours, and can be brought up to date."""

import json
import tarfile

import pandas as pd
import pytest
from checkout import Checkout, stamps
from nights import ROOT
from sklearn.metrics import roc_auc_score

from oxisparse import open_results
from oxisparse.stages.plumbing.upkeep import read_outdated

FOLDERS = [("3e6459f", "out"), ("3514977", "out"), ("2323ce3", "out"), ("2323ce3", "evaluated")]


@pytest.fixture(params=FOLDERS, ids="-".join)
def released(request, tmp_path):
    commit, results = request.param
    with tarfile.open(ROOT / f"tests/storage/results/{commit}.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    return Checkout(
        tmp_path, json.loads((tmp_path / "run.json").read_text()) | {"results": results}
    )


def test_it_opens_whole_and_none_of_its_files_is_taken_for_the_users(released):
    results = open_results(released.out)
    assert results.table("summary").equals(released.table("summary"))
    assert results.figure("roc").axes
    assert released.run("-n").keys() >= {"preprocess_study", "compare_methods", "write_report"}
    (mine := released.out / "figures/published.pdf").parent.mkdir(exist_ok=True)
    mine.unlink(missing_ok=True)
    results.figure("roc").savefig(mine)
    theirs = stamps(released.out / "figures")
    released.run("evaluate")
    assert stamps(released.out / "figures") == theirs
    assert "figures/published.pdf" not in read_outdated(released.out)
    assert not (released.out / "edited").exists()
    assert released.table("summary")["window_auc"].min() > 0.7


def test_without_its_recordings_it_still_gives_its_figures(released):
    for path in released.folder.glob("data/simulated-*"):
        path.unlink()
    (released.out / "figures/roc.png").unlink(missing_ok=True)
    status, printed = released.attempt(f"{released.config['results']}/figures/roc.png", "evaluate")
    assert status == 0, printed
    assert "another version of the code preprocessed" in printed
    assert "another version" in (released.out / "provenance.json").read_text()
    assert (released.out / "figures/roc.png").exists()


def test_its_nights_can_be_shown_with_their_scores(released, oxisparse, tmp_path):
    study = released.table("nights")["study"][0]
    assert oxisparse("show", released.out, study, "--out", tmp_path / "pages")[0] == 0
    results = open_results(released.out)
    scores = pd.concat(
        results.scores("sd", each) for each in set(released.table("nights")["study"])
    )
    stored = released.table("summary").set_index("method").loc["sd", "minute_auc"]
    assert roc_auc_score(scores["label"], scores["score"]) == pytest.approx(stored, abs=1e-5)
    assert results.night(study).axes
