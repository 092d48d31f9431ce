"""The dictionaries, codes and rankings, as a user's own rule and `open_results` read them."""

import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from nights import ROOT
from sklearn.linear_model import orthogonal_mp
from small import SMALL

import oxisparse
from oxisparse.detectors.model_file import read_model
from oxisparse.preprocessing.study_file import read_study


def test_each_row_of_the_codes_is_the_window_that_it_names(tiny):
    results = oxisparse.open_results(tiny.out)
    atoms, (codes, rows) = results.dictionary(), results.codes("test", 1.0, 0)
    assert codes.shape == (len(rows), len(atoms))
    assert not rows.duplicated(["study", "start_s"]).any()
    assert set(rows["study"]) < set(tiny.table("studies").query("fold == 'train'")["study"])
    for row in rows.groupby(["study", "label"]).head(3).itertuples():
        stored = read_study(tiny.out / f"studies/{row.study}.h5")
        seconds = slice(row.start_s, row.start_s + 128)
        assert row.label == stored.night.scored_kinds()[seconds].any()
        code, window = codes[[row.Index]].toarray().ravel(), stored.windows.filtered[seconds]
        expected = orthogonal_mp(atoms.T, window, n_nonzero_coefs=np.count_nonzero(code))
        assert code @ atoms == pytest.approx(expected @ atoms, abs=1e-4)


def test_the_rankings_name_the_atoms_that_the_model_uses(tiny):
    results = oxisparse.open_results(tiny.out)
    rankings = results.rankings()
    assert set(rankings["measure"]) == {"dcaf", "kl", "j", "js", "fisher", "dcaf-eq11", "joint"}
    dcaf = rankings.query("measure == 'dcaf'")
    assert dcaf["value"].is_monotonic_decreasing
    used = read_model(tiny.out / "models/test/dcaf.h5").atoms
    assert np.array_equal(results.dictionary()[dcaf["atom"][: len(used)]], used)


def test_work_files_open_before_the_evaluation_and_a_wrong_one_names_the_others(tiny, tmp_path):
    shutil.copytree(tiny.out / "work/dictionaries", tmp_path / "work/dictionaries")
    results = oxisparse.open_results(tmp_path)
    assert results.dictionary().shape == (128, 128)
    assert (results.methods, results.figures) == ([], [])
    assert "not been evaluated" in repr(results)
    with pytest.raises(oxisparse.InputError, match="for fold test, redundancy 1, restart 0"):
        results.dictionary(redundancy=4)
    with pytest.raises(oxisparse.InputError, match="target `codes`"):
        results.codes()


def test_the_example_of_a_users_rule_reads_them_by_the_documented_layout(tiny, tmp_path):
    mine = replace(tiny.copy(tmp_path), snakefile=ROOT / "examples/own_rule/Snakefile")
    assert mine.run("best_atom.csv") == {"best_atom": 1}
    results = oxisparse.open_results(mine.out)
    codes, rows = results.codes()
    rows["uses"] = codes[:, [results.rankings()["atom"][0]]].toarray() != 0
    expected = rows.groupby(["study", "label"])["uses"].mean()
    assert pd.read_csv(tmp_path / "best_atom.csv")["share_using_it"].tolist() == pytest.approx(
        expected.tolist()
    )
    again = mine.run("best_atom.csv", coding={"sparsity_share": 0.05})
    assert again.keys() == {"code_windows", "rank_atoms", "best_atom"}


def test_train_gives_the_model_that_the_workflow_trains_on_all_nights(tiny, tmp_path):
    mine, split = tiny.copy(tmp_path), {"split": {"folds": 3}}
    mine.run("out/models/all/dcaf.h5", **split)
    cohort = oxisparse.load_cohort(config=SMALL)
    models = read_model(mine.out / "models/all/dcaf.h5"), oxisparse.train("dcaf", cohort)
    assert np.array_equal(*(model.repetitions[0].detect(cohort[0]).scores for model in models))
