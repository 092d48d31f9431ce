"""Exactly which rules run again after each kind of change."""

import shutil

import pytest
from checkout import stamps

import oxisparse
from oxisparse.cli import main
from oxisparse.detectors.model_file import read_model

PRESENTATION = {"make_table", "draw_figure", "write_report"}
EVALUATION = {"score_nights", "compare_methods", *PRESENTATION}
CLASSIFIER = {"search_grid", "train_selection", "draw_models", *EVALUATION}
QUESTION = {"repeat_final_test", "trace_selection_curve"}
SPARSE = {"learn_dictionary", "code_windows", "rank_atoms", *QUESTION, *CLASSIFIER}
BIOMARKERS = {"measure_biomarkers", "draw_biomarkers"}
STUDIES = {
    *BIOMARKERS,
    "preprocess_study",
    "take_roster",
    "list_studies",
    "train_detector",
    *SPARSE,
}


@pytest.fixture(scope="module")
def finished(tiny, tmp_path_factory):
    return tiny.copy(tmp_path_factory.mktemp("reruns"))


def test_after_no_change_nothing_reruns(finished):
    assert finished.run("-n") == {}
    assert set(finished.run("-n", "--forceall")) == {
        "simulate",
        "split",
        "record_provenance",
        *STUDIES,
    }


@pytest.mark.parametrize(
    ("change", "rules"),
    [
        (
            {"evaluation": {"confidence": 0.9}},
            {"compare_methods", "trace_selection_curve", *PRESENTATION},
        ),
        ({"elm": {"hidden_per_feature": 3}}, CLASSIFIER),
        ({"dictionary": {"iterations": 3}}, SPARSE),
        ({"filter": {"zeroed_details": 2}}, STUDIES),
    ],
)
def test_a_setting_reruns_its_stage_and_what_follows(finished, change, rules):
    assert set(finished.run("-n", **change)) == {"record_provenance", *rules}


@pytest.mark.parametrize(
    ("module", "rules"),
    [
        ("reporting/style.py", {"draw_figure", "draw_models", "draw_biomarkers", "write_report"}),
        ("reporting/templates/page.css", {"write_report"}),
        ("sparse/batch_omp.py", SPARSE),
        ("classifiers/elm.py", QUESTION | CLASSIFIER),
        ("detectors/screen/network.py", {*BIOMARKERS, "make_table", "write_report"}),
        ("detectors/methods.py", {"compare_methods", "draw_models", *PRESENTATION}),
        ("cli.py", set()),
        ("reporting/templates/night.html", set()),
    ],
)
def test_an_edit_reruns_just_what_uses_that_code(finished, module, rules):
    with finished.edited(module):
        assert set(finished.run("-n")) == rules


@pytest.mark.parametrize(
    ("module", "old", "new"),
    [
        ("version.py", '__version__ = "', '__version__ = "9.'),
        ("readers/edf.py", "\n\ndef ", "\n\n# A comment.\n\ndef "),
        ("sparse/ksvd.py", "K-SVD updates one atom at a time", "Another docstring"),
    ],
)
def test_a_version_a_comment_or_a_docstring_reruns_nothing(finished, module, old, new):
    with finished.edited(module, new, old):
        assert finished.run("-n") == {}


def test_a_new_title_of_a_method_reaches_the_report_and_trains_nothing(finished, tmp_path):
    copy = finished.copy(tmp_path)
    with copy.edited("detectors/methods.py", '_selection("Renamed")', '_selection("DCAF")'):
        assert copy.run("tables").keys() == {"compare_methods", "make_table"}
        assert "write_report" in copy.run("-n")
    assert "Renamed" in (copy.out / "tables/summary.tex").read_text()


def test_a_stage_is_rerun_alone_and_the_later_results_stay_and_are_listed(
    finished, tmp_path, capsys
):
    copy, changes = finished.copy(tmp_path), {"dictionary": {"iterations": 3}}
    assert "dictionary.iterations: 2 → 3" in copy.attempt("rankings", "-n", **changes)[1]
    kept = ["report.html", "tables/*", "figures/*", "models/*/*"]
    before = {path: path.read_bytes() for each in kept for path in copy.out.glob(each)}
    assert copy.run("rankings", **changes).keys() == {"learn_dictionary", "code_windows", "rank_atoms", "rankings"}  # fmt: skip
    assert before == {path: path.read_bytes() for each in kept for path in copy.out.glob(each)}
    listed = (copy.out / "outdated.txt").read_text().split()
    assert {"report.html", "tables/summary.csv", "models/test/dcaf.h5"} <= set(listed)
    assert {"tables/studies.csv", "models/test/sd.h5"}.isdisjoint(listed)
    with pytest.warns(UserWarning, match=r"files in .* are out of date"):
        assert "out of date" in repr(oxisparse.open_results(copy.out))
    assert main(["compare", str(copy.out), str(finished.out)]) == 0
    assert "outdated.txt" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("nights", "rule"), [(8, "train_selection"), (8, "train_rolon2018"), (1001, "train_selection")]
)
def test_a_stage_has_one_name_for_any_cohort_and_a_released_name_still_works(
    finished, nights, rule
):
    flags = [
        "-n",
        "-p",
        "--forcerun",
        rule,
        "--until",
        rule,
        "--set-resources",
        f"{rule}:mem_mb=4321",
    ]
    printed = finished.attempt(*flags, methods=["dcaf", "kl"], simulation={"nights": nights})[1]
    assert printed.count("rule train_selection:") == printed.count(", mem_mb=4321") == 2
    assert "rule score_nights:" not in printed


def test_forcing_a_stage_trains_again(finished):
    assert finished.run("-n", "--forcerun", "train_selection").keys() == CLASSIFIER - {
        "search_grid"
    }
    assert finished.run("-n", "--forcerun", "score_rolon2018")["score_nights"] == 1


def test_one_figure_or_table_is_written_alone(finished, tmp_path):
    copy = finished.copy(tmp_path)
    for folder in ("figures", "tables"):
        before = stamps(copy.out / folder)
        target = {"figures": "roc.png", "tables": "published.csv"}[folder]
        copy.run(f"out/{folder}/{target}", title="Another simulated title")
        changed = {path.stem for path, _ in stamps(copy.out / folder).items() - before.items()}
        assert changed == {target.partition(".")[0]}


def test_one_more_night_is_the_only_one_preprocessed(finished):
    planned = finished.run("-n", simulation={"nights": 9})
    assert (planned["simulate"], planned["preprocess_study"]) == (1, 1)


def test_the_baseline_is_not_scored_again_for_an_edit_to_omp(finished):
    with finished.edited("sparse/batch_omp.py"):
        assert finished.run("-n")["score_nights"] == 1


@pytest.mark.parametrize(
    ("target", "last_rule"),
    [
        ("preprocess", "list_studies"),
        ("dictionaries", "learn_dictionary"),
        ("codes", "code_windows"),
        ("rankings", "rank_atoms"),
        ("grid", "search_grid"),
        ("train", "train_selection"),
        ("evaluate", "compare_methods"),
    ],
)
def test_a_named_target_stops_at_its_stage(finished, target, last_rule):
    order = ["list_studies", "learn_dictionary", "code_windows", "rank_atoms", "search_grid"]
    order += ["train_selection", "compare_methods", "draw_figure"]
    planned = finished.run(target, "-n", results="elsewhere")
    assert [rule for rule in order if rule in planned][-1] == last_rule


def test_a_misspelt_key_stops_the_run_at_once(finished):
    status, printed = finished.attempt(elm={"rigde": 1})
    assert status != 0
    assert "elm.rigde: unknown key; did you mean 'ridge'?" in printed
    assert "Traceback" not in printed
    (finished.folder / "twice.yaml").write_text("seed: 1\nseed: 2")
    assert "`seed` is given twice" in finished.refusal("--configfile", "twice.yaml")
    assert "holds a brace" in finished.refusal(results="{out}")


def test_the_results_hold_models_provenance_and_snakemakes_own_report(finished):
    assert len(read_model(finished.out / "models/test/dcaf.h5").repetitions) == 2
    assert "simulated-900001.edf" in (finished.out / "provenance.json").read_text()
    finished.run("--report", "workflow.html")
    assert "rolon2018_table3" in (finished.folder / "workflow.html").read_text(encoding="utf-8")


def test_deleted_figures_and_tables_come_back_with_no_training_and_no_raw_nights(finished):
    before = {path: path.read_bytes() for path in finished.out.glob("tables/*")}
    shutil.rmtree(finished.out / "tables")
    shutil.rmtree(finished.out / "figures")
    shutil.rmtree(finished.out / "data")  # the raw nights
    (finished.out / "report.html").unlink()
    writers = {*BIOMARKERS, "list_studies", "compare_methods", "draw_models", *PRESENTATION}
    assert set(finished.run()) == writers
    assert before == {path: path.read_bytes() for path in finished.out.glob("tables/*")}
    assert (finished.out / "figures/roc.pdf").exists()


def test_a_dry_run_names_the_input_that_changed(finished):
    printed = finished.attempt("-n", "codes", dictionary={"iterations": 3})[1]
    assert "dictionary.iterations: 2 → 3" in printed
    assert "updated by another job: out/work/dictionaries/test/x1-0.h5" in printed
    assert "Set of input files has changed" not in printed
