"""Each computed sentence, on tables where it must be printed and on tables where it must not."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from nights import DEFAULTS
from tables_of import gap, results_of

from oxisparse.nested import merged
from oxisparse.phrases import counted
from oxisparse.reporting.figures.rolon2017 import what_d_ranks
from oxisparse.reporting.findings import LEVELS, headline, with_interval
from oxisparse.reporting.notes import notes, warnings
from oxisparse.reporting.opening import _best_method
from oxisparse.reporting.spreadsheet_cells import as_written, spreadsheet_safe
from oxisparse.reporting.tables import clinics, overview, rolon2018


def compared(folder, window, minute=None, nightly=(), **margins):
    """Each method's lead over a baseline of 0.9. `nightly` methods have only a night AUC."""
    leads = {"window_auc": window, "minute_auc": minute or window, "night_auc": {}}
    summary = [
        {"method": method, "event_f1": None}
        | {
            f"{name}{end}": 0.9 + own.get(method, 0) if method in {*own, "sd"} else None
            for name, own in leads.items()
            for end in ("", "_low", "_high")
        }
        for method in ("sd", *window, *nightly)
    ]
    rows = [
        gap(method, "sd", name, lead, **margins)
        for name, own in leads.items()
        for method, lead in own.items()
    ]
    return results_of(folder, summary=summary, comparisons=rows or [gap("x", "y", "z", 0)])


BEHIND = {"dcaf": -0.05, "emd": -0.1}


@pytest.mark.parametrize(
    ("sentence", "printed", "not_printed"),
    [
        ("beats every other method.", {"window": BEHIND}, {"window": {"dcaf": -0.05, "emd": -0.01}}),
        ("beats every other method that has one", {"window": BEHIND, "nightly": ["biomarkers"]}, {"window": BEHIND}),
        ("is beaten by oxisparse screen and DCAF.", {"window": {"screen": 0.06, "dcaf": 0.05}}, {"window": {"screen": 0.06, "dcaf": 0.03}}),
        ("no method is clearly better", {"window": {"dcaf": 0.03, "emd": -0.1}}, {"window": BEHIND}),
        ("Too few subjects", {"window": BEHIND, "margin": None}, {"window": BEHIND}),
        ("None of the papers' 2 methods clearly beats the baseline on window AUC or minute AUC.", {"window": BEHIND | {"screen": 0.05}}, {"window": BEHIND, "minute": {"dcaf": 0.05, "emd": 0}}),
        ("None of the papers' 2 methods", {"window": BEHIND | {"forest": -0.1, "dcaf-svm": -0.1}}, {"window": BEHIND | {"kl": -0.1}}),
        ("From the papers, DCAF beats the baseline on minute AUC.", {"window": BEHIND, "minute": {"dcaf": 0.05, "emd": 0}}, {"window": BEHIND, "minute": {"dcaf": 0.03, "emd": 0}}),
        ("On minute AUC, DCAF is ahead by +0.030 (+0.010 to +0.050), but not after", {"window": BEHIND, "minute": {"dcaf": 0.03, "emd": 0}}, {"window": BEHIND, "minute": {"dcaf": 0.05, "emd": 0}}),
        ("On window AUC, 2 of the papers' methods are clearly worse", {"window": BEHIND}, {"window": {"dcaf": -0.05, "emd": -0.03}}),
        ("2 of the papers' methods are ahead, but not after", {"window": {"dcaf": 0.03, "emd": 0.03}}, {"window": {"dcaf": 0.03, "screen": 0.03}}),
        ("The one method from the papers does not", {"window": {"dcaf": 0}}, {"window": {"odi3": 0}}),
        ("These verdicts are corrected for 2 comparisons", {"window": BEHIND}, {"window": BEHIND, "joint": None}),
        ("not corrected for 2 comparisons", {"window": BEHIND, "joint": None}, {"window": {"dcaf": 0}, "joint": None}),
        ("apart from the baseline, DCAF, has 0.850", {"window": BEHIND}, {"window": {"dcaf": -0.05}}),
        ("paired difference", {"window": {"dcaf": 0}}, {"window": {}}),
    ],
)  # fmt: skip
def test_a_sentence_of_the_headline(tmp_path, sentence, printed, not_printed):
    assert sentence in headline(compared(tmp_path, **printed))
    assert sentence not in headline(compared(tmp_path, **not_printed))


def test_the_baseline_does_not_beat_all_if_a_lower_method_has_a_wide_interval(tmp_path):
    results = compared(tmp_path, BEHIND)
    rows = [gap("dcaf", "sd", "window_auc", -0.05), gap("emd", "sd", "window_auc", -0.1, 0.2, 0.3)]
    results = results_of(tmp_path, summary=results.table("summary"), comparisons=rows)
    assert "no method is clearly better" in headline(results)


@pytest.mark.parametrize(
    ("high", "shown"),
    [(-0.000356, "-0.0004"), (0.00002, "+0.00002"), (-1e-17, "+0.000"), (-0.0007, "-0.001")],
)
def test_a_limit_near_zero_shows_on_which_side_it_lies(high, shown):
    row = {"gap": -0.007, "gap_low": -0.013, "gap_high": high}
    assert with_interval(row, "gap", "+.3f") == f"-0.007 (-0.013 to {shown})"


def test_no_method_is_judged_on_one_class(tmp_path):
    summary = {"method": ["sd"], **dict.fromkeys(LEVELS)}
    assert "all of one class" in headline(results_of(tmp_path, summary=summary))
    assert "all of one class" not in headline(compared(tmp_path, {}))


def test_the_leaderboard_stars_only_what_survives_the_correction(tmp_path):
    table = overview.leaderboard(compared(tmp_path, {"screen": 0.05, "dcaf": 0.03, "emd": -0.1}))
    starred = table.loc[table["window AUC − baseline"].str.endswith("*"), "method"]
    assert list(starred) == ["screen", "emd"]


def described(folder, methods=("odi3",), cohort="sheet", config=None, alike=(), **changes):
    tested = {"runs": 1, "subjects": 12, "nights": 12, "windows": 1200, "faults": 0}
    study = {"status": "used", "fold": "test", "reference_source": "the sheet"}
    summary = [
        {"method": method} | {key: changes.get(key, value) for key, value in tested.items()}
        for method in (*methods, "sd")
    ]
    studies = [{key: changes.get(key, value) for key, value in study.items()}]
    studies += [studies[0] | each for each in changes.get("more", [])]
    results = results_of(
        folder,
        {"cohort": cohort},
        summary=summary,
        studies=studies,
        cohorts={"test_cohort": [cohort]},
        flow={"studies": [changes.get("found", len(studies))]},
    )
    config = merged(DEFAULTS, config or {})
    return " ".join([*warnings(results), *notes(results, config, alike)])


@pytest.mark.parametrize(
    ("sentence", "printed", "not_printed"),
    [
        ("simulated nights", {"cohort": "simulated+sheet"}, {}),
        ("has only 1 subject, which", {"subjects": 1}, {"subjects": 10}),
        ("A training of ODI3 and Standard deviation went wrong", {"faults": 1}, {}),
        ("trained once, as were oxisparse screen, EMD and DCAF.", {"methods": ["screen", "emd", "odi3", "dcaf"]}, {"methods": ["screen", "emd", "dcaf"], "runs": 2}),
        ("trained once", {"methods": ["screen-pulse"]}, {"methods": ["odi3", "chiner", "biomarkers"]}),
        ("used 1 of 60 studies. The setting subset left out 59", {"found": 60}, {}),
        ("used 1 of 2 studies", {"more": [{"status": "excluded"}]}, {}),
        ("tested 1 night (1,200 windows).", {"nights": 1}, {}),
        ("held out from all training", {}, {"fold": "1", "more": [{"fold": "2"}]}),
        ("Each of the 2 sites", {"fold": "a", "more": [{"fold": "b"}, {"fold": "train"}], "config": {"split": {"by": "site"}}}, {"fold": "1", "more": [{"fold": "2"}]}),
        ("UCDDB shaped the design", {"cohort": "ucddb", "methods": ["conv-sparse"]}, {"cohort": "ucddb"}),
        ("into 2 folds", {"fold": "1", "more": [{"fold": "2"}]}, {"more": [{"fold": "train"}]}),
        ("choose the design of oxisparse screen", {"cohort": "hugcdn", "methods": ["screen-pulse"]}, {"methods": ["screen"]}),
        ("optimistic", {"cohort": "hugcdn", "methods": ["screen"]}, {"cohort": "hugcdn"}),
        ("were kept", {"config": {"wake": "keep"}}, {}),
        ("at 90%", {"config": {"evaluation": {"confidence": 0.9}}}, {}),
        ("may not be comparable", {"reference_source": "scored events per hour of sleep", "more": [{"reference_source": "scored events per hour of recording"}]}, {"reference_source": "scored events per hour of recording"}),
        ("“Ripple”, which was given age and sex", {"config": {"extra_methods": {"r": {"class": "Ripple", "covariates": ["age", "sex"]}}}}, {"config": {"extra_methods": {"r": {"class": "Ripple"}}}}),
        ("No night has a reference AHI", {"reference_source": None}, {}),
        ("thresholds 5 and 7.5 split these nights alike", {"alike": [[5, 7.5], [30]]}, {"alike": [[5], [7.5]]}),
    ],
)  # fmt: skip
def test_a_note_on_the_run(tmp_path, sentence, printed, not_printed):
    assert sentence in described(tmp_path, **printed)
    assert sentence not in described(tmp_path, **not_printed)


def test_one_night_is_not_nights(tmp_path):
    cohorts = pd.DataFrame({"method": "sd", "test_cohort": ["a", "b"], "nights": [1, 2]})
    cohorts = cohorts.assign(**dict.fromkeys(clinics.METRICS, 0.5))
    table = clinics.side_by_side(results_of(tmp_path, summary={"method": ["sd"]}, cohorts=cohorts))
    assert set(table["test cohort"]) == {"A, 1 night", "B, 2 nights"}
    assert (counted(1, "study"), counted(1000, "study")) == ("1 study", "1,000 studies")


def test_the_2017_figure_says_when_its_ranking_is_one_of_use():
    uses, noise = np.random.default_rng(0).random((2, 50))
    assert "mostly ranks atoms by their use" in what_d_ranks(uses + noise / 10, uses)
    assert "mostly ranks" not in what_d_ranks(uses / 10 + noise, uses)


@pytest.mark.parametrize(("runs", "sd"), [([1, 1, 2, 2], 2**0.5), ([1, 2, 3, 4], np.nan)])
def test_table_3s_sd_is_always_that_on_the_same_atoms(tmp_path, runs, sd):
    repetitions = {"method": ["dcaf"] * 4 + ["sd"], "run": [*runs, 1]}
    repetitions["window_accuracy"] = [0.70, 0.72, 0.80, 0.82, 0.7]
    pair = gap("dcaf", "sd", "window_accuracy", 0.06) | {"p_windows": 0.1, "p_subjects": 0.1}
    results = results_of(
        tmp_path, repetitions=repetitions, comparisons=[pair], summary={"method": ["dcaf"]}
    )
    row = rolon2018.test_accuracy(results).iloc[0]
    assert row["sd"] == pytest.approx(sd, nan_ok=True)
    assert row["sd_between_runs"] > 5
    [z] = rolon2018.significance(results)["z_repetitions"]
    assert z == pytest.approx(6 / sd, nan_ok=True)


@given(st.text("'=+-@a ", max_size=4))
def test_the_guard_of_a_cell_comes_off_again(text):
    assert not spreadsheet_safe(text).startswith(tuple("=+-@"))
    assert as_written(spreadsheet_safe(text)) == text


@pytest.mark.parametrize(
    ("leads", "sentence"),
    [
        (BEHIND, "The baseline, the standard deviation of the filtered signal, has the highest window AUC"),
        (BEHIND, "none is clearly better, and DCAF and EMD are clearly worse."),
        ({"dcaf": -0.05}, "DCAF is clearly worse than the baseline."),
        ({"dcaf": 0.03}, "DCAF is neither clearly better nor clearly worse"),
        ({"dcaf": 0.03, "kl": -0.03}, "none is clearly better or worse."),
        (BEHIND | {"screen": 0.05, "kl": -0.1, "mine": -0.1}, "oxisparse screen is clearly better, and 4 are clearly worse. Of the papers' 3,"),
    ],
)  # fmt: skip
def test_the_first_finding_says_better_and_worse_only_by_the_corrected_interval(
    tmp_path, leads, sentence
):
    assert sentence in _best_method(compared(tmp_path, leads))
