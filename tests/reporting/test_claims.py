import pytest
import yaml
from nights import DEFAULTS, ROOT
from scipy.stats import norm
from tables_of import SETTINGS, gap, results_of

from oxisparse.detectors.methods import METHODS, of_paper
from oxisparse.evaluation.significance import repetitions_z
from oxisparse.nested import merged
from oxisparse.reporting import paper_settings
from oxisparse.reporting.tables.claims import FAILS, HOLDS, UNKNOWN, claims
from oxisparse.reporting.tables.published import published_table
from oxisparse.reporting.tables.selection import factors

PAPERS = merged(DEFAULTS, yaml.safe_load((ROOT / "config/papers.yaml").read_text()))


def judged(folder, config=None, **tables):
    return claims(results_of(folder, config and merged(config, SETTINGS), **tables))


def verdicts(folder, config=None, **tables):
    return list(judged(folder, config, **tables)["verdict"])


def final_test(lead, subjects=10, redundancies=(1, 4), harmless=()):
    """The final cell gets so many more of 100 windows right than the others, but for `harmless`."""
    cells = [("none", 1, 12, 1), ("random", 1, 12, 1), ("full", 1, 128, 6), ("sparsity", 3, 12, 3)]
    cells += [("atoms", 50, 50, 1)]
    if 4 in redundancies:
        cells += [("redundant cell", 4, 50, 3), ("redundancy", 4, 12, 1)]
    return [
        dict(zip(("factor", "value", "atoms", "sparsity"), cell, strict=True))
        | {"run": run, "subject": s, "windows": 100, "events": 30}
        | {"right": 50 + 4 * s + lead * (cell[0] in ("none", *harmless))}
        for cell in cells
        for s in range(subjects)
        for run in (0, 1)
    ]


@pytest.mark.parametrize(
    ("leads", "expected"),
    [
        ({"chiner": 0.1, "vazquez": 0.05}, "holds"),
        ({"chiner": 0.1, "vazquez": 0.01}, "cannot tell on this cohort"),
        ({"chiner": 0.1}, "cannot tell on this cohort"),
        ({"chiner": 0.1, "vazquez": -0.05}, "does not hold"),
    ],
)
def test_a_verdict_follows_the_paired_intervals(tmp_path, leads, expected):
    rows = [
        {"method": "emd", "versus": rival, "figure": "night_auc", "difference": lead}
        | {"difference_low": lead - 0.02, "difference_high": lead + 0.02}
        for rival, lead in leads.items()
    ]
    summary = {"method": ["emd", *leads], "runs": 1}
    assert verdicts(tmp_path, summary=summary, comparisons=rows) == [expected]
    too_few = [row | {"difference_low": None, "difference_high": None} for row in rows]
    assert verdicts(tmp_path, summary=summary, comparisons=too_few) == [
        "cannot tell on this cohort"
    ]


@pytest.mark.parametrize(
    ("repetitions", "expected"), [(1, "cannot tell on this cohort"), (10, "holds")]
)
def test_one_random_draw_decides_nothing(tmp_path, repetitions, expected):
    lead = {"difference": 0.1, "difference_low": 0.09, "difference_high": 0.11}
    rows = [{"method": "dcaf", "versus": "random", "figure": "window_accuracy"} | lead]
    summary = {"method": ["dcaf", "random"], "runs": repetitions}
    assert verdicts(tmp_path, summary=summary, comparisons=rows) == [expected]


@pytest.mark.parametrize(("gain", "expected"), [(-5, "holds"), (5, "does not hold")])
def test_redundancy_is_judged_by_subject(tmp_path, gain, expected):
    rows = [
        {"method": "kl", "restart": restart, "subject": s, "redundancy": r, "windows": 100}
        | {"smallest": 50 + 4 * s + gain * (r == 4)}
        for s in range(10)
        for r in (1, 4)
        for restart in (0, 1)
    ]
    assert verdicts(tmp_path, summary={"method": ["kl"]}, grid_nights=rows) == [expected]
    lucky = [row | {"smallest": 50 + 4 * row["subject"]} for row in rows[1::2]]
    for doubtful in (rows[::2], rows[::2] + lucky):
        found = verdicts(tmp_path, summary={"method": ["kl"]}, grid_nights=doubtful)
        assert found == ["cannot tell on this cohort"]


def test_every_cell_of_the_published_table_4_follows_from_table_3():
    table = published_table("rolon2018_table3").set_index("method")
    cells = published_table("rolon2018_table4")
    assert (len(cells), cells["significant_as_published"].sum()) == (15, 4)
    for cell in cells.itertuples():
        z = repetitions_z(*table.loc[[cell.method, cell.versus], ["mean", "sd"]].values.ravel())
        assert (2 * norm.sf(abs(z)) < 0.01) == cell.significant_as_published


def test_the_papers_preset_departs_from_no_setting_that_a_claim_is_judged_at():
    tables = [each for name, each in vars(paper_settings).items() if name.isupper()]
    for table in (each for each in tables if isinstance(each, dict)):
        assert paper_settings.departures(table, PAPERS) == []
        for key in table:
            section, _, name = key.partition(".")
            assert section in paper_settings.JUDGED_KEYS
            assert not name or name in PAPERS[section]


@pytest.mark.parametrize(("lead", "expected"), [(5, HOLDS), (-5, FAILS), (0, UNKNOWN)])
def test_dcaf_is_judged_at_the_papers_cell_and_not_at_the_one_it_chose(tmp_path, lead, expected):
    tables = {"summary": {"method": ["dcaf", "random"], "runs": 3}}
    tables["comparisons"] = [gap("dcaf", "random", "window_accuracy", -0.1)]
    assert verdicts(tmp_path, PAPERS, **tables) == [FAILS]
    [row] = judged(tmp_path, DEFAULTS, **tables).itertuples()
    assert row.verdict == UNKNOWN
    assert "training.cell: null" in row.evidence
    assert verdicts(tmp_path, DEFAULTS, **tables, final_test=final_test(lead)) == [expected] * 5


def test_other_windows_withhold_a_verdict_and_less_effort_is_only_stated(tmp_path):
    tables = {"summary": {"method": ["dcaf"], "runs": 3}, "final_test": final_test(5)}
    short = judged(tmp_path, merged(PAPERS, {"windows": {"seconds": 64}}), **tables).iloc[0]
    assert (short["verdict"], short["departures"]) == (UNKNOWN, "")
    assert "not the paper's: windows.seconds: 64" in short["evidence"]
    quick = judged(tmp_path, DEFAULTS, **tables).iloc[0]
    assert "dictionary.iterations: 10" in quick["departures"]
    assert "not the paper's" not in quick["evidence"]


def test_the_evidence_names_only_what_is_lacking(tmp_path):
    def evidence(rows):
        found = judged(tmp_path, summary={"method": ["dcaf"], "runs": 3}, final_test=rows)
        return found["evidence"].iloc[-1]

    assert evidence(final_test(5, subjects=3)) == (
        "it has 3 test subjects with scored windows, and needs 10"
    )
    assert evidence(final_test(5, redundancies=[1])) == "it needs the redundancy ×2 or ×4"
    assert evidence(final_test(5)).startswith(
        "the final cell − ×4 with the same 12 atoms and sparsity 1: +0.050 ("
    )
    assert "trained once" not in evidence(final_test(5))
    assert "trained once" in evidence(final_test(5)[::2])


@pytest.mark.parametrize(
    ("behind", "faults", "expected", "words"),
    [
        (-0.05, 0, FAILS, "EMD − Chiner: −0.050 (95% CI −0.070 to −0.030)"),
        (-0.03, 0, UNKNOWN, "behind no rival once all comparisons are allowed for"),
        (-0.05, 1, UNKNOWN, "went wrong"),
    ],
)
def test_a_claim_fails_only_by_a_joint_interval_of_sound_runs(
    tmp_path, behind, faults, expected, words
):
    rows = [gap("emd", "chiner", "night_auc", behind)]
    rows += [gap("emd", "vazquez", "night_auc", -0.1, 0.2, 0.3)]
    summary = {"method": ["emd", "chiner", "vazquez"], "runs": 1, "faults": faults}
    [row] = judged(tmp_path, summary=summary, comparisons=rows).itertuples()
    assert row.verdict == expected
    assert words in row.evidence
    assert ("went wrong" in row.evidence, "behind no" in row.evidence) == (faults, behind > -0.04)


def test_a_loss_that_sparsity_causes_is_not_blamed_on_redundancy(tmp_path):
    counts = final_test(5, harmless=("redundancy", "atoms"))
    tables = {"summary": {"method": ["dcaf"], "runs": 3}, "final_test": counts}
    table = judged(tmp_path, DEFAULTS, **tables).set_index("claim")
    assert table.loc["The paper's cell at ×1 beats its more redundant one", "verdict"] == HOLDS
    assert table.loc["Sparser is better", "verdict"] == HOLDS
    assert table.loc["Redundancy hurts", "verdict"] == UNKNOWN
    assert (
        "at the same sparsity, the difference is +0.000"
        in table.loc["A sub-dictionary beats the full one", "evidence"]
    )
    assert table["figure"].str.contains("30% of the windows hold an event").all()
    effects = factors(results_of(tmp_path, **tables)).set_index("factor")["difference"]
    assert effects.to_dict() == pytest.approx({"sparsity": -0.05, "atoms": 0, "redundancy": 0})


def test_the_preset_of_2018_has_the_published_settings_of_that_paper():
    alone = merged(DEFAULTS, yaml.safe_load((ROOT / "config/rolon2018.yaml").read_text()))
    for key in (*METHODS["dcaf"].sections, "split", "reading", "wake", "signal_quality"):
        assert key in ("mlp", "svm") or alone[key] == PAPERS[key]
    assert alone["methods"] == list(of_paper("rolon2018"))
