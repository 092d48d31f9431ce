"""The answer to the question of Rolón 2018, and the report that gives it."""

import re

import numpy as np
import pytest
from overprint import overprinted
from PIL import Image
from scipy.stats import spearmanr
from sklearn.metrics import roc_auc_score

import oxisparse
from oxisparse.classifiers import ELMClassifier
from oxisparse.evaluation.roster import read_roster
from oxisparse.sparse import omp

COLUMN = {"width_mm": 85, "font": "DejaVu Serif", "font_size": 7, "methods": ["dcaf", "random"]}


@pytest.fixture(scope="module")
def results(tiny):
    return oxisparse.open_results(tiny.out)


def at_a_cell(results, measure, n_atoms, n_nonzero):
    """The test labels, and the scores of ten ELMs that are trained here from the public pieces."""
    roster = read_roster(results.folder / "work/roster.h5")
    training = [*roster.fitting("test").windows(), *roster.validation("test").windows()]
    order = results.rankings().query("measure == @measure")["atom"]
    atoms = results.dictionary()[order[:n_atoms]]
    (seen, labels), (unseen, truth) = (
        (
            omp(np.vstack([w.signals for w in part]), atoms, n_nonzero),
            np.hstack([w.positive for w in part]),
        )
        for part in (training, list(roster.test("test").windows()))
    )
    return truth, [
        ELMClassifier(random_state=i).fit(seen, labels).decision_function(unseen) for i in range(10)
    ]


def test_the_curve_has_the_auc_of_each_selection_on_the_test_subjects(results):
    curve = results.table("selection_curve").set_index(["method", "atoms"])
    assert len(curve) == 8 * 6
    for measure, count in (("joint", 12), ("js", 8)):
        truth, scores = at_a_cell(results, measure, count, 1)
        expected = np.mean([roc_auc_score(truth, each) for each in scores])
        assert curve.loc[(measure, count), "window_auc"] == pytest.approx(expected, abs=0.025)
    joint, random = curve.loc["joint", 4], curve.loc["random", 4]
    assert joint["window_auc_over_random"] == pytest.approx(
        joint["window_auc"] - random["window_auc"], abs=1e-5
    )
    assert random["window_auc_least"] < random["window_auc"] < random["window_auc_most"]


def test_each_factor_changes_one_thing_from_the_final_cell(results):
    table = results.table("factors").set_index(["factor", "value"])
    assert table.loc["atoms", ["atoms", "sparsity"]].to_numpy().tolist() == [
        [24, 1],
        [50, 1],
        [128, 1],
    ]
    assert table.loc["sparsity", ["atoms", "sparsity"]].to_numpy().tolist() == [
        [12, 2],
        [12, 3],
        [12, 6],
    ]
    accuracies = []
    for sparsity in (1, 6):
        truth, scores = at_a_cell(results, "dcaf", 12, sparsity)
        accuracies.append(np.mean((np.array(scores) > 0) == truth))
    assert table.loc[("sparsity", 6), "difference"] == pytest.approx(
        accuracies[1] - accuracies[0], abs=0.04
    )
    assert table["positive_share"].to_numpy() == pytest.approx(truth.mean(), abs=1e-5)
    assert results.table("summary")["positive_share"].to_numpy() == pytest.approx(
        truth.mean(), abs=1e-5
    )


def test_the_agreement_is_scipys_correlation_and_the_shared_top_atoms(results):
    dcaf, js = (results.rankings().query("measure == @name") for name in ("dcaf", "js"))
    row = results.table("ranking_agreement").set_index(["method", "other"]).loc["dcaf", "js"]
    expected = spearmanr(*(each.sort_values("atom")["value"] for each in (dcaf, js))).statistic
    assert row["spearman"] == pytest.approx(expected, abs=1e-5)
    assert row["shared_atoms"] == len(set(dcaf["atom"][:12]) & set(js["atom"][:12]))


def test_the_report_opens_with_the_answer_and_printing_opens_its_folds(tiny, page):
    page.goto((tiny.out / "report.html").as_uri())
    findings = page.locator(".finding").all_inner_texts()
    assert len(findings) == 3
    assert "Joint selection, which is our own method" in findings[1]
    shown = page.locator("figure:visible").evaluate_all("all => all.map(each => each.id)")
    assert shown == [
        f"figure-{name}" for name in ("roc", "selection_curve", "rolon2018_grid", "leaderboard")
    ]
    assert re.search(
        r"on \d test subjects, and \d+% of their windows", page.inner_text("#figure-roc")
    )
    assert len(page.inner_text("body").split()) < 1500
    assert page.locator("#clinics, #biomarkers, #table-published").count() == 0
    page.click("nav a[href='#rolon2018']")
    assert re.search(
        r"at redundancy ×1, which could learn from \d subjects",
        page.inner_text("#figure-rolon2018_atoms"),
    )
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator("details:not([open])").count() == 0


def test_figures_fit_a_column_with_nothing_overprinted_and_train_nothing(tiny, tmp_path):
    mine = tiny.copy(tmp_path)
    ran = mine.run("out/figures/roc.pdf", "out/provenance.json", figures=COLUMN)
    assert ran == {"draw_figure": 1, "record_provenance": 1}
    with Image.open(mine.out / "figures/roc.png") as image:
        assert image.width == pytest.approx(85 / 25.4 * 300, abs=1)
    assert b"DejaVuSerif" in (mine.out / "figures/roc.pdf").read_bytes()
    with pytest.warns(UserWarning, match="out of date"):
        results = oxisparse.open_results(mine.out)
    assert {
        name: faults for name in results.figures if (faults := overprinted(results.figure(name)))
    } == {}
    assert "no font named 'Nope'" in mine.refusal("out/figures/roc.pdf", figures={"font": "Nope"})
    assert "'dcfa' is neither" in mine.refusal("-n", figures={"methods": ["dcfa"]})


def test_the_roc_legend_has_the_aucs(results):
    auc = results.table("summary").set_index("method").loc["dcaf", "window_auc"]
    assert (
        results.figure("roc").legends[0].get_texts()[0].get_text().startswith(f"DCAF: {auc:.3f}, ")
    )
