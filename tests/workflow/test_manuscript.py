"""A study of three sites, from sample sheets to the files of a manuscript."""

import re
import shutil
import subprocess
from unittest.mock import patch

import pandas as pd
import pytest
from checkout import Checkout
from nights import labelled_nights

import oxisparse
from oxisparse.cohorts.shhs_writer import write_edf, write_xml
from oxisparse.reporting.latex import latex_table
from oxisparse.reporting.manuscript import methods_markdown, methods_paragraph

TITLE = r"Simulated <b>{three} sites</b> + 100% of $_#\ 睡眠"
ODD_IDS = ["001", "a b;c'd", "-x*?[1]", "é#1%&~^", "<B>|(x):y.", "002", "003", "004"]
SITES = {"lyon": 8, "oslo": 8, "St. Mary's": 4}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder, nights = tmp_path_factory.mktemp("sites"), iter(labelled_nights(20, hours=2))
    for site, count in SITES.items():
        (folder / site).mkdir()
        for i in range(count):
            write_edf(night := next(nights), folder / site / f"{i}.edf")
            write_xml(night, folder / site / f"{i}.xml")
        files = {
            "signal": [f"{i}.edf" for i in range(count)],
            "events": [f"{i}.xml" for i in range(count)],
        }
        private = {"MRN": [f"SECRET{i // 2}" for i in range(count)], "Full name": "Private Person"}
        people = {
            "study": ODD_IDS[:count],
            "Sex": ["F", "M"] * (count // 2),
            "Age": range(40, 40 + count),
        }
        pd.DataFrame(people | files | private).to_csv(folder / site / "sheet.csv", index=False)
    data = [f"{site}/sheet.csv" for site in SITES]
    checkout = Checkout.create(
        folder, data=data, title=TITLE, methods=["odi3", "emd"], split={"by": "site"}
    )
    status, checkout.printed = checkout.attempt()
    assert status == 0, checkout.printed[-4000:]
    return checkout


def test_each_site_is_tested_by_models_that_never_saw_it(finished):
    studies = finished.table("studies")
    assert set(studies["status"]) == {"used"}
    assert set(zip(studies["site"], studies["fold"], strict=True)) == {
        ("lyon", "lyon"),
        ("oslo", "oslo"),
        ("St. Mary's", "St.-Mary-s"),
    }
    sites = finished.table("sites").query("method == 'sd'").set_index("site")
    assert sites["subjects"].to_dict() == SITES
    assert sites["minute_auc_low"].notna().all()
    assert set(finished.table("summary")["cohort"]) == {"lyon+oslo+St. Mary's"}


def test_a_possible_leak_is_named_and_no_private_cell_reaches_the_folder(finished):
    for text in (
        finished.printed,
        *((finished.out / n).read_text() for n in ("report.html", "methods.md")),
    ):
        assert re.search("its own person, but values repeat in .*MRN", text)
    for path in filter(lambda path: path.is_file(), finished.out.rglob("*")):
        assert not re.search(b"SECRET|Private Person", path.read_bytes()), path


def test_the_report_has_each_part_of_a_clinical_paper(finished, page):
    page.goto((finished.out / "report.html").as_uri())
    assert TITLE in page.locator("h1").inner_text()
    page.evaluate("dispatchEvent(new Event('beforeprint'))")  # which opens the folds
    for name in ("flow", "sites", "subgroups", "bland_altman", "severity"):
        assert page.locator(f"#figure-{name} img").is_visible()
    text = page.locator("body").inner_text()
    assert not page.locator("#figure-sites_nights").count()
    assert "The night AUC is not pooled" in text
    assert "Pooled over 3 sites" in text
    for name in page.locator("details:has(> div table)").evaluate_all("all => all.map(d => d.id)"):
        typeset = (finished.out / f"tables/{name.removeprefix('table-')}.tex").read_text()
        assert r"\begin{tabular}" in typeset
        assert not re.search(r"\\caption\{[^\n]*(Table|Section) \d", typeset)


def test_the_methods_paragraph_has_this_runs_counts_settings_and_references(finished):
    text = (finished.out / "methods.md").read_text()
    for fact in ("20 nights of 20 subjects", "Each of the 3 sites", "50 bootstrap", "(EMD) [1]", "1. Schlotthauer"):  # fmt: skip
        assert fact in text
    assert not re.search("Rolón|hyperparameters", text)


def test_the_methods_paragraph_follows_a_fixed_cell_and_a_run_of_the_baseline_alone(finished):
    results = oxisparse.open_results(finished.out)._results
    assert "baseline were Bonferroni-corrected" in methods_paragraph(results)
    results.provenance["config"]["training"]["cell"] = [3, 12, 1]
    with patch.dict(vars(results), methods=["sd", "dcaf"]):
        assert "dictionaries of redundancy 3 were" in methods_paragraph(results)
        assert "hyperparameters" in methods_paragraph(results)
    with patch.dict(vars(results), methods=["sd"]):
        assert "baseline were Bonferroni-corrected" not in methods_paragraph(results)


def test_the_methods_paragraph_describes_and_cites_a_users_variant(finished):
    results = oxisparse.open_results(finished.out)._results
    entry = {"like": "dcaf", "settings": {"classifier": "svm"}}
    results.provenance["config"]["extra_methods"] = {"mine": entry}
    with patch.dict(vars(results), methods=["sd", "mine"]):
        text = methods_markdown(results)
    for fact in (
        "mine (own) [1]",
        'method dcaf, with {"classifier": "svm"}',
        "1. Rolón RE, Gareis",
    ):
        assert fact in text


def test_the_methods_paragraph_claims_no_interval_where_none_was_given():
    cohort = oxisparse.load_cohort(config={"simulation": {"nights": 8, "hours": [2, 2]}})
    results = oxisparse.evaluate("odi3", cohort, {"split": {"folds": 2}})
    text = methods_paragraph(results._results)
    assert "too few test subjects" in text
    assert not re.search("bootstrap|Bonferroni", text)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_every_table_compiles_and_fits_its_page(finished, tmp_path):
    awkward = pd.DataFrame(
        {"id": [f"[{i}]* {'W' * 70}" for i in range(90)], "why": "a long reason " * 9}
    )
    awkward = awkward.assign(**{f"column_{i}": -1234.5 for i in range(14)})
    tables = [path.read_text() for path in finished.out.glob("tables/*.tex")]
    body = "\\clearpage\n".join([*tables, latex_table(awkward, "Wide and long.", "awkward")])
    document = (
        rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{body}\end{{document}}"
    )
    (tmp_path / "all.tex").write_text(document)
    done = subprocess.run(
        ["pdflatex", "-interaction=nonstopmode", "all"], cwd=tmp_path, capture_output=True
    )
    log = done.stdout.decode(errors="replace")
    assert done.returncode == 0, log[-3000:]
    assert not re.findall("Overfull.*|Float too large.*", log)
