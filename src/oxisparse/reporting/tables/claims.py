"""Tests the papers' claims, each by its paper's metric and at its paper's settings.

A claim says that one method beats some rivals. Its verdict follows from the confidence intervals of
their paired differences. The verdict becomes "cannot tell" if there is any doubt, such as a setting
that is not the paper's or a method that was trained only once.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from oxisparse.detectors.methods import MEASURED, METHODS, ROLON2017, RULES
from oxisparse.evaluation.bootstrap import MIN_SUBJECTS
from oxisparse.phrases import counted, listed
from oxisparse.reporting import paper_settings as paper
from oxisparse.reporting.catalogue import caption
from oxisparse.reporting.findings import LEVELS, difference, in_a_sentence, joint_interval
from oxisparse.reporting.labels import title
from oxisparse.reporting.paper_settings import departures
from oxisparse.reporting.results import Results
from oxisparse.reporting.tables.selection import accuracy_gap

HOLDS = "holds"
FAILS = "does not hold"
UNKNOWN = "cannot tell on this cohort"

_TRAINED_ONCE = "it was trained once, and a verdict needs training.restarts of 2 or more"
_ACCURACY = "window accuracy"
_BEATS_RANDOM = "DCAF beats random selection"
_BEATS_FULL = "A sub-dictionary beats the full one"
_BEATS_REDUNDANT = "The paper's cell at ×1 beats its more redundant one"
# For each claim of Rolón 2018, the rows of the final test that its final cell must beat.
_RIVAL_CELLS = {
    _BEATS_RANDOM: "random",
    _BEATS_FULL: "full",
    "Sparser is better": "sparsity",
    _BEATS_REDUNDANT: "redundant cell",
    "Redundancy hurts": "redundancy",
}
Interval = tuple[float, float]


@dataclass(frozen=True)
class _Test:
    """A claim's verdict by its intervals alone, and any reasons why that verdict cannot stand."""

    metric: str
    outcome: str
    evidence: str
    doubts: Sequence[str] = ()


# A claim, its test, the settings that a verdict requires, and the paper's effort.
_Claim = tuple[str, _Test, paper.Settings, paper.Settings]


def verdict(intervals: Sequence[Interval], joint: Sequence[Interval] | None = None) -> str:
    """Return `HOLDS` if a method beats every rival, `FAILS` if any beats it, or else `UNKNOWN`.

    To be ahead of all is one test, and needs no correction. To be behind any is as many tests as
    there are rivals, so that is judged by the `joint` intervals.
    """
    if any(high < 0 for _, high in joint or intervals):
        return FAILS
    return HOLDS if intervals and all(low > 0 for low, _ in intervals) else UNKNOWN


@caption(
    "Whether each paper's claims hold on this cohort. A claim is tested by its paper's own metric "
    "and at its paper's settings, with paired intervals over subjects, random draws and trainings. "
    "It holds if its method is ahead of every rival. It does not hold if its method is behind a "
    "rival, after a correction for the number of rivals. The final cell is that of Rolón 2018: "
    "DCAF's best tenth of a complete dictionary, at a sparsity of 1. That paper neither scales nor "
    "balances its classifier's input, so its claims can differ from this run's other tables. The "
    "departures are settings that change how much is searched or trained. No correction is made "
    "for the number of claims."
)
def claims(results: Results) -> pd.DataFrame:
    """Return a row for each claim whose method ran."""
    rows = []
    for claim, test, required, effort in _tests(results):
        doubts = list(test.doubts)
        differing = departures(required, results.settings)
        if differing:
            doubts.append(f"these settings are not the paper's: {', '.join(differing)}")
        evidence = "; ".join([test.evidence, *doubts])
        outcome = UNKNOWN if doubts else test.outcome
        effort_departures = ", ".join(departures(effort, results.settings))
        rows.append((claim, test.metric, outcome, evidence, effort_departures))
    return pd.DataFrame(rows, columns=["claim", "figure", "verdict", "evidence", "departures"])


def _tests(results: Results) -> Iterator[_Claim]:
    """Yield each claim whose method ran."""
    if len(results.final_test):
        for claim, test in _by_the_final_test(results):
            yield claim, test, paper.ROLON2018, paper.ROLON2018_EFFORT
    else:
        yield from _by_the_trained_methods(results)
    if "mdcs-od" in results.methods:
        test = _test_against_rivals(results, "mdcs-od", (*ROLON2017[:-1], *RULES), "night_auc")
        yield "MDCS-OD is best", test, paper.ROLON2017, paper.ROLON2017_EFFORT
    if "emd" in results.methods:
        test = _test_against_rivals(results, "emd", ("chiner", "vazquez"), "night_auc")
        yield "EMD beats the baselines", test, paper.SCHLOTTHAUER, paper.SCHLOTTHAUER_EFFORT


def _by_the_final_test(results: Results) -> Iterator[tuple[str, _Test]]:
    """Test the claims of Rolón 2018, each of which says that its final cell beats other cells."""
    counts = results.final_test
    final = counts[counts["factor"] == "none"]
    share = final["events"].sum() / final["windows"].sum()
    metric = f"{_ACCURACY} with the paper's ELM, where {share:.0%} of the windows hold an event"
    for claim, factor in _RIVAL_CELLS.items():
        rivals = counts[counts["factor"] == factor]
        if factor == "redundancy":
            rivals = rivals[rivals["value"].isin([2, 4])]
        cells = {_cell_name(factor, each.iloc[0]): each for _, each in rivals.groupby("value")}
        if not cells:
            needs = "more atoms" if factor == "sparsity" else "the redundancy ×2 or ×4"
            yield claim, _Test(metric, UNKNOWN, f"it needs {needs}")
            continue
        test = _test_accuracies(results, "the final cell", final, cells, metric, "test")
        if factor == "full" and test.outcome != UNKNOWN:
            test = replace(test, evidence=f"{test.evidence}; {_at_equal_sparsity(results, final)}")
        yield claim, test


def _at_equal_sparsity(results: Results, final: pd.DataFrame) -> str:
    """Compare the final cell with all atoms at its own sparsity, which the paper does not do."""
    larger = results.final_test.query("factor == 'atoms'")
    gap = accuracy_gap(results, final, larger[larger["atoms"] == larger["atoms"].max()])
    cells = gap.columns("gap", results.confidence, signed=True)
    return f"at the same sparsity, the difference is {in_a_sentence(results, cells, 'gap', '+.3f')}"


def _cell_name(factor: str, cell: pd.Series) -> str:
    """Name a cell by what distinguishes it from the final one."""
    size = f"{cell['atoms']} atoms and sparsity {cell['sparsity']}"
    names = {
        "random": "random atoms",
        "full": f"all {size}",
        "sparsity": f"sparsity {cell['sparsity']}",
        "redundancy": f"×{cell['value']:g} with the same {size}",
        "redundant cell": f"×{cell['value']:g} with {size}",
    }
    return names[factor]


def _by_the_trained_methods(results: Results) -> Iterator[_Claim]:
    """Test the claims of Rolón 2018 without the final test, which `evaluate` does not run."""
    if "dcaf" in results.methods:
        test = _test_against_rivals(results, "dcaf", ("random",), "window_accuracy")
        required = {**paper.ROLON2018, **paper.FINAL_TEST_SETTINGS}
        yield _BEATS_RANDOM, test, required, paper.ROLON2018_EFFORT
    if {"dcaf", "full"} <= set(results.methods):
        test = _test_against_rivals(results, "dcaf", ("full",), "window_accuracy")
        yield _BEATS_FULL, test, {**paper.ROLON2018, **paper.PAPERS_ELM}, paper.ROLON2018_EFFORT
    if "grid_nights" in results.files and set(MEASURED) & set(results.methods):
        paths = results.files["grid_nights"]
        nights = pd.concat(pd.read_csv(path, dtype={"subject": str}) for path in paths)
        nights = nights.rename(columns={"restart": "run", "smallest": "right"})
        test = _test_smallest_cells(results, nights[nights["method"].isin(MEASURED)])
        yield _BEATS_REDUNDANT, test, {**paper.ROLON2018, **paper.GRID}, paper.ROLON2018_EFFORT


def _test_against_rivals(
    results: Results, method: str, rivals: Sequence[str], metric: str
) -> _Test:
    """Test whether a method beats its rivals. The evidence names the rival that decides it."""
    name = LEVELS.get(metric, _ACCURACY)
    gaps = {}
    for rival in rivals:
        gap = difference(results, method, rival, metric)
        if gap is not None:
            gaps[rival] = gap
    if not gaps:
        return _Test(name, UNKNOWN, f"it needs a result for {listed(map(title, rivals))}")
    intervals = {
        rival: (gap["difference_low"], gap["difference_high"]) for rival, gap in gaps.items()
    }
    joint = intervals
    if len(gaps) > 1:
        joint = {rival: joint_interval(gap) for rival, gap in gaps.items()}
    missing = [title(rival) for rival in rivals if rival not in gaps]
    unknown = [(np.nan, np.nan)] * len(missing)  # a claim cannot hold while a rival is missing
    outcome = verdict([*intervals.values(), *unknown], list(joint.values()))
    if outcome == FAILS:
        decisive = min(gaps, key=lambda rival: joint[rival][1])
    else:
        decisive = min(gaps, key=lambda rival: gaps[rival]["difference"])
    shown = in_a_sentence(results, gaps[decisive], "difference", "+.3f")
    evidence = f"{title(method)} − {title(decisive)}: {shown}"
    if outcome == UNKNOWN and missing:
        evidence += f"; there is no result for {listed(missing)}"
    if outcome == UNKNOWN and any(high < 0 for _, high in intervals.values()):
        evidence += "; it is behind no rival once all comparisons are allowed for"
    restarting = {name for name in (method, *gaps) if METHODS[name].restarts}
    doubts = [_TRAINED_ONCE] if restarting & set(results.trained_once) else []
    faulty = [title(name) for name in (method, *gaps) if name in results.faulty]
    if faulty:
        doubts.append(f"a training of {listed(faulty)} went wrong")
    return _Test(name, outcome, evidence, doubts)


def _test_smallest_cells(results: Results, nights: pd.DataFrame) -> _Test:
    """Test whether the grid's smallest cell at ×1 beats that at the larger of ×2 and ×4."""
    metric = "validation accuracy with the fewest atoms"
    most = nights.loc[nights["redundancy"].isin([2, 4]), "redundancy"].max()
    if pd.isna(most) or not (nights["redundancy"] == 1).any():
        return _Test(metric, UNKNOWN, "it needs the redundancy ×1, and ×2 or ×4")
    complete, redundant = (nights[nights["redundancy"] == each] for each in (1, most))
    return _test_accuracies(results, "×1", complete, {f"×{most}": redundant}, metric, "validation")


def _test_accuracies(
    results: Results,
    name: str,
    counts: pd.DataFrame,
    rivals: Mapping[str, pd.DataFrame],
    metric: str,
    part: str,
) -> _Test:
    """Test whether a cell classifies more windows rightly than each rival does.

    The tables are as `accuracy_gap` takes them. `part` is "test" or "validation".
    """
    counts = counts[counts["windows"] > 0]
    n_subjects = counts["subject"].nunique()
    if n_subjects < MIN_SUBJECTS:
        have = counted(n_subjects, f"{part} subject")
        return _Test(
            metric, UNKNOWN, f"it has {have} with scored windows, and needs {MIN_SUBJECTS}"
        )
    gaps = {
        f"{name} − {rival}": accuracy_gap(results, counts, each[each["windows"] > 0])
        for rival, each in rivals.items()
    }
    intervals = [gap.interval(results.confidence) for gap in gaps.values()]
    joint = [gap.joint_interval(results.confidence, len(gaps)) for gap in gaps.values()]
    evidence = []
    for label, gap in gaps.items():
        cells = gap.columns("gap", results.confidence, signed=True)
        evidence.append(f"{label}: {in_a_sentence(results, cells, 'gap', '+.3f')}")
    is_once = min(each["run"].nunique() for each in (counts, *rivals.values())) < 2
    doubts = [_TRAINED_ONCE] if is_once else []
    return _Test(metric, verdict(intervals, joint), "; ".join(evidence), doubts)
