"""Tests the papers' claims, each by its paper's metric and at its paper's settings.

A claim says that one method beats some rivals. Its verdict follows from the confidence intervals of
their paired differences. The verdict becomes "cannot tell" if there is any doubt, such as a setting
that is not the paper's or a method that was trained only once.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from oxisparse.detectors.methods import METHODS, ROLON2017, RULES
from oxisparse.evaluation.bootstrap import MIN_SUBJECTS
from oxisparse.evaluation.intervals import SpanBootstrap
from oxisparse.numerics.seeds import derive_rng
from oxisparse.phrases import counted, listed
from oxisparse.reporting import paper_settings as paper
from oxisparse.reporting.catalogue import caption
from oxisparse.reporting.findings import LEVELS, difference, in_a_sentence, joint_interval
from oxisparse.reporting.labels import title
from oxisparse.reporting.paper_settings import departures
from oxisparse.reporting.results import Results
from oxisparse.sparse.measures import MEASURES

HOLDS = "holds"
FAILS = "does not hold"
UNKNOWN = "cannot tell on this cohort"

_TRAINED_ONCE = "it was trained once, and a verdict needs training.restarts of 2 or more"
_ACCURACY = "window accuracy"
Interval = tuple[float, float]


@dataclass(frozen=True)
class _Test:
    """A claim's verdict by its intervals alone, and any reasons why that verdict cannot stand."""

    metric: str
    outcome: str
    evidence: str
    doubts: Sequence[str] = ()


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
    "rival, after a correction for the number of rivals. The paper of 2018 neither scales nor "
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


def _tests(results: Results) -> Iterator[tuple[str, _Test, paper.Settings, paper.Settings]]:
    """Yield each claim with its test, the settings that it requires, and the paper's effort.

    The final test of Rolón 2018, which uses the paper's cell and ELM, is preferred if it was run.
    """
    final = None
    if "final_test" in results.files:
        final = pd.read_csv(results.files["final_test"], dtype={"subject": str})
    if "dcaf" in results.methods:
        if final is None:
            test = _test_against_rivals(results, "dcaf", ("random",), "window_accuracy")
            required = {**paper.ROLON2018, **paper.FINAL_TEST_SETTINGS}
        else:
            at_one = final[final["redundancy"] == 1]
            dcaf, random = (at_one[at_one["method"] == name] for name in ("dcaf", "random"))
            metric = f"{_ACCURACY} with the fewest atoms and redundancy 1, and the paper's ELM"
            test = _test_accuracies(
                results, dcaf, random, metric, "DCAF − random selection", "test"
            )
            required = dict(paper.ROLON2018)
        yield "DCAF beats random selection", test, required, paper.ROLON2018_EFFORT
    if {"dcaf", "full"} <= set(results.methods):
        test = _test_against_rivals(results, "dcaf", ("full",), "window_accuracy")
        required = {**paper.ROLON2018, **paper.PAPERS_ELM}
        yield "A sub-dictionary beats the full one", test, required, paper.ROLON2018_EFFORT
    if "mdcs-od" in results.methods:
        test = _test_against_rivals(results, "mdcs-od", (*ROLON2017[:-1], *RULES), "night_auc")
        yield "MDCS-OD is best", test, paper.ROLON2017, paper.ROLON2017_EFFORT
    if "emd" in results.methods:
        test = _test_against_rivals(results, "emd", ("chiner", "vazquez"), "night_auc")
        yield "EMD beats the baselines", test, paper.SCHLOTTHAUER, paper.SCHLOTTHAUER_EFFORT
    if final is not None:
        metric = f"DCAF's {_ACCURACY} with the fewest atoms, and the paper's ELM"
        test = _test_redundancy(results, final.query("method == 'dcaf'"), metric, "test")
        yield "Redundancy hurts", test, paper.ROLON2018, paper.ROLON2018_EFFORT
    elif "grid_nights" in results.files and set(MEASURES) & set(results.methods):
        paths = results.files["grid_nights"]
        nights = pd.concat(pd.read_csv(path, dtype={"subject": str}) for path in paths)
        nights = nights.rename(columns={"restart": "run", "smallest": "right"})
        metric = "validation accuracy with the fewest atoms"
        test = _test_redundancy(
            results, nights[nights["method"].isin(MEASURES)], metric, "validation"
        )
        yield "Redundancy hurts", test, {**paper.ROLON2018, **paper.GRID}, paper.ROLON2018_EFFORT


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


def _test_redundancy(results: Results, nights: pd.DataFrame, metric: str, part: str) -> _Test:
    """Test whether the redundancy ×1 beats the larger of ×2 and ×4 that was run.

    The paper compares them at a tenth of the atoms, with 5% of those in use.
    """
    most = nights.loc[nights["redundancy"].isin([2, 4]), "redundancy"].max()
    if pd.isna(most) or not (nights["redundancy"] == 1).any():
        return _Test(metric, UNKNOWN, "it needs the redundancy ×1, and ×2 or ×4")
    complete, redundant = (nights[nights["redundancy"] == each] for each in (1, most))
    return _test_accuracies(results, complete, redundant, metric, f"×1 − ×{most}", part)


def _test_accuracies(
    results: Results, first: pd.DataFrame, second: pd.DataFrame, metric: str, name: str, part: str
) -> _Test:
    """Test whether the first set of runs classifies more windows rightly than the second.

    `name` labels the difference and seeds its bootstrap. `part` is "test" or "validation".
    """
    sides = [side[side["windows"] > 0] for side in (first, second)]
    subjects = sorted(set(sides[0]["subject"]))
    if len(subjects) < MIN_SUBJECTS:
        have = counted(len(subjects), f"{part} subject")
        return _Test(
            metric, UNKNOWN, f"it has {have} with scored windows, and needs {MIN_SUBJECTS}"
        )
    settings = results.settings["evaluation"]
    rng = derive_rng(results.settings["seed"], "claim", name)
    bootstrap = SpanBootstrap(subjects, settings["resamples"], rng)
    estimates = []
    for side in sides:
        totals = side.groupby("subject")[["right", "windows"]].sum()
        runs = side.groupby("run")[["right", "windows"]].sum()
        accuracy = bootstrap.ratio(
            totals["right"], totals["windows"], bootstrap.owners(totals.index)
        )
        by_run = (runs["right"] / runs["windows"]).to_numpy()
        estimates.append(accuracy.with_training_spread(by_run, rng))
    doubts = [_TRAINED_ONCE] if min(side["run"].nunique() for side in sides) < 2 else []
    gap = estimates[0] - estimates[1]
    cells = gap.columns("gap", settings["confidence"], signed=True)
    shown = in_a_sentence(results, cells, "gap", "+.3f")
    return _Test(
        metric, verdict([gap.interval(settings["confidence"])]), f"{name}: {shown}", doubts
    )
