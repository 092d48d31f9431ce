"""Whole runs on cohorts that are read from files."""

from dataclasses import replace

import h5py
import numpy as np
import pytest
from checkout import Checkout
from nights import labelled_nights, write_sheet
from small import QUICK, SMALL

from oxisparse import evaluate, load_cohort
from oxisparse.detectors.methods import METHODS
from oxisparse.night import Night

HOSTILE = "=1+1 <img src=x onerror=alert(1)> & é_%"
# One method of each module, which is all that differs in what a job may read.
FAMILIES = [
    "conv-sparse",
    "raw-mlp",
    "dcaf",
    "random",
    "mdcs-od",
    "lestussi",
    "emd",
    "chiner",
    "multiclass",
    "screen",
    "biomarkers",
]


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """Every family of methods on a sheet with bad studies, in a folder with a space and an accent."""
    folder = tmp_path_factory.mktemp("cohorts")
    nights = dict(zip("abcdefghij", labelled_nights(10, hours=2), strict=True))
    nights |= {"cut": nights["a"], "bare": nights["b"], "only": labelled_nights(4, 2, seed=1)[3]}
    nights["off"] = Night(np.full(7200, np.nan), nights["a"].start)
    rows = [
        f"00{i};{name}.edf;{name}.xml;;{'train' if i < 6 else 'test'}"
        for i, name in enumerate("abcdefghij")
    ]
    rows += [
        "cut;cut.edf;cut.xml;;train",
        "bare;bare.edf;gone.xml;;train",
        "off;off.edf;a.xml;;train",
        f"{HOSTILE};only.edf;;41,5;test",
    ]
    sheet = write_sheet(folder / "mes données", nights, rows)
    cut = folder / "mes données/cut.edf"
    cut.write_bytes(cut.read_bytes()[:20000])
    checkout = Checkout.create(folder, data=sheet, methods=FAMILIES, results="résultats 1", **QUICK)
    checkout.run()
    return checkout


def test_each_bad_study_has_its_reason_and_the_run_finishes(finished):
    studies = finished.table("studies").set_index("study")
    reasons = studies.loc[studies["status"] == "excluded", "reason"].to_dict()
    assert set(reasons) == {"cut", "bare", "off"}
    assert "cut.edf: truncated" in reasons["cut"]
    assert "gone.xml: No such file" in reasons["bare"]
    assert "no valid SpO2" in reasons["off"]
    assert list(studies.loc[["005", "006"], "fold"]) == ["train", "test"]


def test_every_method_has_its_row_and_a_study_with_only_an_ahi_counts_at_night_level(finished):
    summary, nights = finished.table("summary"), finished.table("nights")
    assert list(summary["method"]) == [*FAMILIES, "sd"]
    assert {METHODS[name].module for name in summary["method"]} == {
        m.module for m in METHODS.values()
    }
    figures = summary.set_index("method")[
        ["window_auc", "window_balanced_accuracy", "minute_auc", "night_auc"]
    ]
    assert figures.drop("biomarkers").notna().all(axis=None)
    assert list(figures.loc["biomarkers"].notna()) == [False, False, False, True]
    assert finished.table("biomarkers").set_index("study").loc[["000", "bare"], "AV"].notna().all()
    assert set(summary["nights"]) == {5}
    assert set(nights.loc[nights["study"] == f"'{HOSTILE}", "reference_ahi"]) == {41.5}


def test_the_report_opens_with_the_finding_and_keeps_users_text_as_text(finished, page):
    page.goto((finished.out / "report.html").as_uri())
    assert "the highest window AUC" in page.locator(".finding").first.inner_text()
    assert len(page.inner_text("body").split()) < 1500
    page.evaluate("dispatchEvent(new Event('beforeprint'))")  # which opens the folds
    drawn = page.evaluate(
        "[...document.images].filter(i => i.naturalWidth).map(i => i.parentNode.id)"
    )
    files = {f"figure-{path.stem}" for path in finished.out.glob("figures/*.png")}
    unshown = ("sites", "sites_nights", "subgroups", "clinics")
    assert files - set(drawn) == {f"figure-{name}" for name in unshown}
    assert page.locator("#left-out").inner_text().count("only one site") == 1
    assert HOSTILE in page.locator("body").text_content()
    assert f"'{HOSTILE}" not in page.locator("body").text_content()
    assert "cut.edf: truncated" in page.locator("body").inner_text()
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_changing_the_test_subjects_labels_changes_no_fitted_model(finished):
    def fitted():
        checksums = {}
        for path in finished.out.glob("models/*/*.h5"):
            with h5py.File(path) as file:
                checksums[path.stem] = file.attrs["sha256"]
        return checksums

    before, data = fitted(), finished.folder / "mes données"
    for name, other in zip("ghij", "cdcd", strict=True):
        (data / f"{name}.xml").write_bytes((data / f"{other}.xml").read_bytes())
    ran = finished.run("train")
    assert (ran["preprocess_study"], ran["train_selection"], ran["train_detector"]) == (4, 2, 10)
    assert fitted() == before


@pytest.mark.parametrize(
    ("count", "events", "cause"),
    [(2, True, "too few usable subjects"), (6, False, "only one class")],
)
def test_a_cohort_that_cannot_be_learned_from_stops_early(tmp_path, count, events, cause):
    quiet = [
        replace(night, spo2=96.0 - np.arange(7200) // (50 + i) % 2)
        for i, night in enumerate(labelled_nights(count, hours=2))
    ]
    nights = dict(zip("abcdef", quiet, strict=False))
    sheet = write_sheet(
        tmp_path / "data",
        nights,
        [f"{n};{n}.edf;{f'{n}.xml' if events else 'none.csv'};;" for n in nights],
    )
    (tmp_path / "data/none.csv").write_text("onset,duration,type\n5,10,Snore\n")
    checkout = Checkout.create(tmp_path, data=sheet)
    status, printed = checkout.attempt()
    assert status != 0
    assert f"error: cohort: {cause}" in printed
    assert "Traceback" not in printed
    assert not (checkout.out / "models").exists()


def test_learner_coder_and_classifier_can_be_swapped_and_another_cohort_tested(tmp_path):
    nights = dict(zip("ab", labelled_nights(4, hours=2, seed=5)[::3], strict=True))
    sheet = write_sheet(tmp_path / "other", nights, [f"{n};{n}.edf;{n}.xml;;" for n in nights])
    swaps = {"dictionary": {"learner": "mod"}, "coding": {"coder": "mp"}, "classifier": "svm"}
    results = evaluate("fisher", load_cohort(config=SMALL), {"test_data": sheet, **swaps})
    summary = results.table("summary")
    assert set(results.table("nights")["study"]) == {"a", "b"}
    assert summary["window_auc"].min() > 0.85
    assert summary["event_f1"].between(0.1, 1).all()
    assert list(results.table("cohorts")["test_cohort"]) == ["other"] * 2
    assert set(summary["cohort"]) == {"simulated+other"}
    with h5py.File(results.folder / "models/test/fisher.h5") as file:
        assert b'"coder": "mp"' in file["contents"][()]
        assert b'"$type": "svm"' in file["contents"][()]
