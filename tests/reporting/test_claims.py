import pandas as pd
import pytest

from oxisparse.reporting.results import Results
from oxisparse.reporting.tables.claims import claims

SETTINGS = {"seed": 0, "evaluation": {"resamples": 200, "confidence": 0.95}}


def verdicts(folder, **tables):
    files = {name: folder / f"{name}.csv" for name in tables}
    for name, rows in tables.items():
        pd.DataFrame(rows).to_csv(files[name], index=False)
    if "grid_nights" in files:
        files["grid_nights"] = [files["grid_nights"]]
    return list(claims(Results(files, SETTINGS))["verdict"])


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
    assert (
        verdicts(tmp_path, summary={"method": ["emd", *leads], "subjects": 30}, comparisons=rows)[0]
        == expected
    )
    few = verdicts(tmp_path, summary={"method": ["emd", *leads], "subjects": 3}, comparisons=rows)
    assert few[0] == "cannot tell on this cohort"


@pytest.mark.parametrize(("gain", "expected"), [(-5, "holds"), (5, "does not hold")])
def test_redundancy_is_judged_by_subject(tmp_path, gain, expected):
    rows = [
        {"method": "kl", "subject": s, "redundancy": r, "windows": 100, "mean": 50 + 4 * s}
        | {"smallest": 50 + 4 * s + gain * (r == 4)}
        for s in range(10)
        for r in (1, 4)
    ]
    assert verdicts(tmp_path, summary={"method": ["kl"]}, grid_nights=rows) == [
        expected,
        "cannot tell on this cohort",
    ]
