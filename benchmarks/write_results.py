"""Writes the tables of docs/results.md and of the model card, and the manual's figures."""

import argparse
import re
import shutil
from pathlib import Path

import pandas as pd

from oxisparse.reporting.display import for_display, without_empty_columns
from oxisparse.reporting.findings import LEVELS, headline, with_interval
from oxisparse.reporting.labels import cohort_label, is_from_the_papers
from oxisparse.reporting.results import Results
from oxisparse.reporting.tables import clinics, experiments, groups, overview
from oxisparse.stages.plumbing.finished_run import read_finished_run

DOCS = Path(__file__).parents[1] / "docs"
Parts = dict[str, str | pd.DataFrame]  # by the name of their marks in the page


def markdown(table: pd.DataFrame) -> str:
    """Return a table as Markdown, with each method by its name in the config."""
    shown = for_display(table.drop(columns="cohort", errors="ignore"))
    if "method" in shown:
        shown["method"] = shown["method"].map("`{}`".format)
    header = [re.sub("^(?!oxisparse)[a-z]", lambda first: first[0].upper(), name) for name in shown]
    rows = [header, ["---"] * len(header), *shown.to_numpy()]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def each_night(results: Results) -> pd.DataFrame:
    """Return our estimates beside the lab's."""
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
    """Return the gain of DCAF over random selection."""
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


def at_the_final_cell(results: Results) -> pd.DataFrame:
    """Return every selection's AUCs with 12 atoms and with 4."""
    curve = results.table("selection_curve").set_index(["atoms", "method"])
    rows = [
        {
            "method": method,
            "12 atoms": with_interval(row, "window_auc"),
            "gain over random": with_interval(row, "window_auc_over_random", "+.3f"),
            "gain over DCAF": with_interval(row, "window_auc_over_dcaf", "+.3f"),
            "4 atoms": f"{curve.loc[(4, method), 'window_auc']:.3f}",
            "12 atoms, on magnitudes": row["magnitudes_auc"],
            "4 atoms, on magnitudes": curve.loc[(4, method), "magnitudes_auc"],
        }
        for method, row in curve.loc[12].iterrows()
    ]
    return without_empty_columns(pd.DataFrame(rows))


def each_factor(results: Results) -> pd.DataFrame:
    """Return each change's accuracy and its difference, in percent."""
    table = results.table("factors")
    shares = ["accuracy", "positive_share", "difference", "difference_low", "difference_high"]
    table[shares] *= 100
    rows = [
        {
            "change": f"{row['factor']}: {row['value']:g}",
            "accuracy (%)": f"{row['accuracy']:.1f}",
            "difference (points)": with_interval(row, "difference", "+.1f"),
            "windows with an event (%)": f"{row['positive_share']:.0f}",
        }
        for _, row in table.iterrows()
    ]
    return pd.DataFrame(rows)


def from_hugcdn(results: Results) -> Parts:
    """Return the parts that the preset hugcdn gives, and copy its figures."""
    names = ("steps", "conv_sparse_atoms", "conv_sparse_night")
    copy_figures(results, *names, "selection_curve", "factors", "ranking_agreement")
    shutil.copyfile(results.folder / "figures/leaderboard.png", DOCS / "results.png")
    return {
        "headline": headline(results),
        "leaderboard": overview.leaderboard(results),
        "claims": results.table("claims"),
        "selection": at_the_final_cell(results),
        "factors": each_factor(results),
        "steps": each_step(results),
        "ranking": worth_of_ranking(results),
        "rivals": against_rivals(results),
        "digits": results.table("seminar_digits"),
        "hugcdn beside the clinics": clinics.side_by_side(results),
    }


def from_rolon2018(results: Results) -> Parts:
    """Return the parts that the preset rolon2018 gives, and copy its figures."""
    copy_figures(results, "rolon2018_grid_random", "rolon2018_grid_measures")
    return {"redundancy": results.table("rolon2018_table1")}


def from_clinics(results: Results) -> Parts:
    """Return the parts that clinics.yaml gives."""
    return {
        "clinics": clinics.side_by_side(results),
        "nights": each_night(results),
        "shipped": of_a_model(results, "shipped"),
        "shipped-sparse": of_a_model(results, "shipped-sparse"),
    }


def of_a_model(results: Results, name: str) -> pd.DataFrame:
    """Return how a shipped model does at each clinic."""
    rows = results.table("cohorts").query("method == @name")
    shown = rows[["nights", "window_auc", "minute_auc", "mean_absolute_error", "bias"]]
    shown.insert(0, "clinic", rows["test_cohort"].map(cohort_label))
    return without_empty_columns(shown)


def from_selection_at_clinics(results: Results) -> Parts:
    """Return the part that selection_at_clinics.yaml gives."""
    return {"selection at clinics": at_the_final_cell(results)}


def from_sites(results: Results) -> Parts:
    """Return the part that sites.yaml gives, and copy its figure."""
    copy_figures(results, "sites")
    return {"pooled": without_empty_columns(groups.pooled(results))}


def copy_figures(results: Results, *names: str) -> None:
    """Copy these figures into the manual."""
    for name in names:
        shutil.copyfile(results.folder / f"figures/{name}.png", DOCS / f"{name}.png")


def from_oximeters(results: Results) -> Parts:
    """Return each method's loss on each device, and the events that it finds."""
    table = results.table("oximeters")
    table["cell"] = [
        f"{with_interval(row, 'difference', '+.3f')}; {row['index_ratio']:.0%}"
        for _, row in table.iterrows()
    ]
    wide = table.pivot_table("cell", "method", "oximeter", aggfunc="first", sort=False)
    wide.insert(0, "as recorded", results.table("summary").set_index("method")["minute_auc"])
    return {
        "oximeters": wide.rename_axis(columns=None).reset_index(),
        "events found": experiments.events_found(results),
    }


def from_learning_curves(results: Results) -> Parts:
    """Return each method's minute AUC by the number of its training subjects."""
    table = results.table("learning_curve")
    table["cell"] = [with_interval(row, "minute_auc", ".3f") for _, row in table.iterrows()]
    table["size"] = table["subjects"].map("{} subjects".format)
    wide = table.pivot_table("cell", "method", "size", aggfunc="first", sort=False)
    return {"learning curves": wide.rename_axis(columns=None).reset_index()}


def main() -> None:
    """Replace what stands between each pair of marks in the page."""
    sources = {
        "hugcdn": from_hugcdn,
        "rolon2018": from_rolon2018,
        "clinics": from_clinics,
        "selection-at-clinics": from_selection_at_clinics,
        "sites": from_sites,
        "oximeters": from_oximeters,
        "learning_curves": from_learning_curves,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help=f"it holds any of {', '.join(sources)}")
    folder = parser.parse_args().folder
    for source, parts_of in sources.items():
        if not (folder / source).is_dir():
            print(f"{folder / source} is not there, so its parts stay as they are")
            continue
        for name, part in parts_of(read_finished_run(folder / source)).items():
            fill_in(name, part)


def fill_in(name: str, part: str | pd.DataFrame) -> None:
    """Put a part between its marks, in the page that has them."""
    text = part if isinstance(part, str) else markdown(part)
    for page in (DOCS / "results.md", DOCS / "model-card.md"):
        before, mark, rest = page.read_text(encoding="utf-8").partition(f"<!-- {name} -->\n")
        if mark:
            page.write_text(f"{before}{mark}{text}\n{rest[rest.index('<!-- end -->') :]}", "utf-8")


if __name__ == "__main__":
    main()
