"""Writes the tables of docs/results.md and the README's figure, from three results folders."""

import argparse
import re
import shutil
from pathlib import Path

import pandas as pd

from oxisparse.reporting.display import for_display, without_empty_columns
from oxisparse.reporting.findings import LEVELS, headline, with_interval
from oxisparse.reporting.labels import cohort_label, is_from_the_papers
from oxisparse.reporting.results import Results
from oxisparse.reporting.tables import clinics, groups, overview
from oxisparse.stages.plumbing.finished_run import read_finished_run

DOCS = Path(__file__).parents[1] / "docs"


def markdown(table: pd.DataFrame) -> str:
    """With each method by its name in the config."""
    shown = for_display(table.drop(columns="cohort", errors="ignore"))
    if "method" in shown:
        shown["method"] = shown["method"].map("`{}`".format)
    header = [re.sub("^(?!oxisparse)[a-z]", lambda first: first[0].upper(), name) for name in shown]
    rows = [header, ["---"] * len(header), *shown.to_numpy()]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def each_night(results: Results) -> pd.DataFrame:
    """Our estimates beside the lab's."""
    nights = results.table("nights").query("method == 'screen'")
    columns = {"reference_ahi": "lab's AHI", "ahi3": "by the 3% rule", "ahi4": "by the 4% rule"}
    return pd.DataFrame(
        {"clinic": nights["test_cohort"].map(cohort_label), "night": nights["study"]}
        | {label: nights[name].map("{:.1f}".format) for name, label in columns.items()}
    )


def each_step(results: Results) -> pd.DataFrame:
    """Return a row for each step, with its gain over the one before."""
    table = results.table("steps")
    columns = {"method": list(table["method"].unique())}
    for figure, rows in table.groupby("figure", sort=False):
        level = LEVELS[figure]
        columns[level] = [f"{auc:.3f}" for auc in rows["auc"]]
        columns[f"gain in {level}"] = [with_interval(r, "gain", "+.3f") for _, r in rows.iterrows()]
    return pd.DataFrame(columns)


def worth_of_ranking(results: Results) -> pd.DataFrame:
    """DCAF against random selection."""
    table = results.table("worth_of_ranking")
    gains = [with_interval(row, "gain", "+.3f") for _, row in table.iterrows()]
    return pd.DataFrame({"codes": table["codes"], "DCAF − random selection, in window AUC": gains})


def against_rivals(results: Results) -> pd.DataFrame:
    """Return the lead of conv-sparse over the controls, the papers' three best, and screen."""
    gaps = results.table("comparisons").query("method == 'conv-sparse' and figure == 'minute_auc'")
    gaps = gaps.set_index("versus").sort_values("difference")
    papers = list(filter(is_from_the_papers, gaps.index))[:3]
    shown = gaps.loc[["sd", "sd-smoothed", "raw-mlp", *papers, "screen"]]
    leads = [with_interval(gap, "difference", "+.3f") for _, gap in shown.iterrows()]
    return pd.DataFrame({"method": shown.index, "lead of conv-sparse in minute AUC": leads})


def main() -> None:
    """Replace what stands between each pair of marks in the page."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("hugcdn", type=Path)
    parser.add_argument("clinics", type=Path)
    parser.add_argument("sites", type=Path)
    folders = parser.parse_args()
    own, others = read_finished_run(folders.hugcdn), read_finished_run(folders.clinics)
    parts = {
        "headline": headline(own),
        "leaderboard": markdown(overview.leaderboard(own)),
        "claims": markdown(own.table("claims")),
        "steps": markdown(each_step(own)),
        "ranking": markdown(worth_of_ranking(own)),
        "rivals": markdown(against_rivals(own)),
        "redundancy": markdown(own.table("rolon2018_table1")),
        "digits": markdown(own.table("seminar_digits")),
        "clinics": markdown(
            pd.concat([clinics.side_by_side(each) for each in (others, own)], ignore_index=True)
        ),
        "pooled": markdown(without_empty_columns(groups.pooled(read_finished_run(folders.sites)))),
        "nights": markdown(each_night(others)),
    }
    page = (DOCS / "results.md").read_text(encoding="utf-8")
    for name, text in parts.items():
        before, mark, rest = page.partition(f"<!-- {name} -->\n")
        page = f"{before}{mark}{text}\n{rest[rest.index('<!-- end -->') :]}"
    (DOCS / "results.md").write_text(page, encoding="utf-8")
    shutil.copyfile(folders.hugcdn / "figures/leaderboard.png", DOCS / "results.png")
    shutil.copyfile(folders.sites / "figures/sites.png", DOCS / "sites.png")
    for name in ("steps", "conv_sparse_atoms", "conv_sparse_night"):
        shutil.copyfile(folders.hugcdn / f"figures/{name}.png", DOCS / f"{name}.png")


if __name__ == "__main__":
    main()
