"""The three findings with which a report opens.

They say which method is best, what the question of Rolón 2018 came to, and how far the evidence
goes. A method is clearly better or worse only if its corrected interval excludes zero.
"""

from collections.abc import Iterator

import pandas as pd

from oxisparse.detectors.methods import BASELINE, MEASURED
from oxisparse.phrases import counted, listed
from oxisparse.reporting.findings import (
    LEVELS,
    against_baseline,
    headline,
    in_a_sentence,
    ranking_metric,
)
from oxisparse.reporting.labels import is_from_the_papers, is_simulated, title
from oxisparse.reporting.notes import chosen_on_these_nights, tested_on_training
from oxisparse.reporting.results import Results

_MAX_NAMED = 3
_NO_VERDICT = "none is clearly better or worse"


def findings(results: Results) -> dict[str, str]:
    """Return each finding by its heading. A run without Rolón 2018 has none on that paper."""
    texts = {
        "The best method": " ".join([_best_method(results), *tested_on_training(results)]),
        "Which atoms, how many, and how sparse": " ".join(
            [*_on_atoms(results), *_on_factors(results)]
        ),
        "How far the evidence goes": " ".join(_on_evidence(results)),
    }
    return {heading: text for heading, text in texts.items() if text}


def _best_method(results: Results) -> str:
    metric = ranking_metric(results)
    summary = results.table("summary").set_index("method")
    if metric is None or summary[metric].count() == 1:
        return headline(results)
    best, runner_up = summary[metric].nlargest(2).index
    auc = f"the highest {LEVELS[metric]}, {in_a_sentence(results, summary.loc[best], metric)}"
    baseline = "The baseline, the standard deviation of the filtered signal, has"
    if best == BASELINE:
        start = (
            f"{baseline} {auc}. Next is {title(runner_up)}, with {summary[metric][runner_up]:.3f}."
        )
    else:
        start = f"{title(best)} has {auc}. {baseline} {summary[metric][BASELINE]:.3f}."
    gaps = against_baseline(results, metric).dropna(subset="low")
    if gaps.empty:
        return f"{start} Too few subjects were tested to tell any method from the baseline."
    if len(gaps) == 1:
        gap = gaps.iloc[0]
        verdict = "neither clearly better nor clearly worse"
        if gap["low"] > 0 or gap["high"] < 0:
            verdict = "clearly better" if gap["low"] > 0 else "clearly worse"
        return f"{start} {title(gaps.index[0])} is {verdict} than the baseline."
    sentences = [start, f"Of the {len(gaps)} methods compared with the baseline, {_tally(gaps)}."]
    papers = gaps.loc[list(filter(is_from_the_papers, gaps.index))]
    if 1 < len(papers) < len(gaps) and _tally(gaps) != _NO_VERDICT:
        sentences.append(f"Of the papers' {len(papers)}, {_tally(papers)}.")
    return " ".join(sentences)


def _tally(gaps: pd.DataFrame) -> str:
    """Say how many methods are clearly better and clearly worse, by their names if they are few."""
    clauses = []
    for word, methods in (
        ("better", gaps.index[gaps["low"] > 0]),
        ("worse", gaps.index[gaps["high"] < 0]),
    ):
        who = str(len(methods) or "none")
        if 0 < len(methods) <= _MAX_NAMED:
            who = listed(map(title, methods))
        clauses.append(f"{who} {'are' if len(methods) > 1 else 'is'} clearly {word}")
    return ", and ".join(clauses) if any((gaps["low"] > 0) | (gaps["high"] < 0)) else _NO_VERDICT


def _on_atoms(results: Results) -> Iterator[str]:
    """Yield what the selection curve says at the paper's number of atoms."""
    curve = results.table("selection_curve") if "curve" in results.files else pd.DataFrame()
    if curve.empty:
        return
    count = curve.loc[curve["atoms"] <= 12, "atoms"].max()
    rows = curve[curve["atoms"] == count].set_index("method")
    measures = rows.loc[list(MEASURED)]
    best = measures["window_auc"].idxmax()
    gains = {
        name: in_a_sentence(results, rows.loc[name], "window_auc_over_random", "+.3f")
        for name in (best, "dcaf", "joint")
    }
    yield (
        f"With {count} atoms and the ELM of Rolón 2018, random atoms have a window AUC of "
        f"{rows.loc['random', 'window_auc']:.3f}. Of that paper's five measures, {title(best)} "
        f"comes first, and differs from them by {gains[best]}."
    )
    if best != "dcaf":
        yield f"Its own measure, DCAF, differs by {gains['dcaf']}."
    yield f"Joint selection, which is our own method, differs by {gains['joint']}."


def _on_factors(results: Results) -> Iterator[str]:
    """Yield the separate effects of the three changes that lead to the paper's redundant cell."""
    cell = results.final_test.query("factor == 'redundant cell'")
    if cell.empty:
        return
    table = results.table("factors").set_index(["factor", "value"])
    redundancy, atoms, sparsity = cell.iloc[0][["value", "atoms", "sparsity"]]
    changes = {
        ("redundancy", redundancy): f"a redundancy of ×{redundancy:g}",
        ("atoms", atoms): f"{atoms:g} atoms",
        ("sparsity", max(sparsity, 3)): f"{max(sparsity, 3):g} atoms in each code",
    }
    effects = [
        f"{100 * table.loc[change, 'difference']:+z.1f} points with {text}".replace("-", "−")
        for change, text in changes.items()
        if change in table.index
    ]
    yield (
        f"Changed one at a time, DCAF's accuracy moves by {listed(effects)} "
        f"({table['positive_share'].iloc[0]:.0%} of the windows hold an event)."
    )


def _on_evidence(results: Results) -> Iterator[str]:
    """Yield who was tested, and the main reasons for caution."""
    tested = results.table("summary").iloc[0]
    simulated = [is_simulated(each) for each in results.table("cohorts")["test_cohort"]]
    subjects = counted(tested["subjects"], "simulated subject" if all(simulated) else "subject")
    if any(simulated) and not all(simulated):
        subjects += ", some of them simulated"
    yield (
        f"These results come from {counted(tested['nights'], 'test night')} of "
        f"{subjects}, and may not hold for other people, "
        "oximeters or scorers."
    )
    if results.can_compare and len(results.methods) > 2:
        yield (
            "“Clearly” allows for the number of methods, but the confidence intervals are "
            "uncorrected."
        )
    if results.can_compare and results.trained_once:
        yield "The interval of a method that was trained once leaves out the effect of the seed."
    if "hugcdn" in set(results.table("cohorts")["test_cohort"]):
        yield "No subject of HuGCDN has an AHI between 5 and 25, so its nights are easy to screen."
    if any(chosen_on_these_nights(results, results.provenance.get("config", results.settings))):
        yield "Some of these nights shaped our designs, so the test is not wholly blind."
