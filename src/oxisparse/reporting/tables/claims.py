"""The papers' claims, each tested by its paper's own metric and at its paper's settings."""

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

_ONCE = "it was trained once, and a verdict needs training.restarts of 2 or more"
_ACCURACY = "window accuracy"
Interval = tuple[float, float]


@dataclass(frozen=True)
class _Test:
    """A claim's verdict by its intervals alone, and any reasons why that verdict cannot stand."""

    figure: str
    outcome: str
    evidence: str
    doubts: Sequence[str] = ()


def verdict(intervals: Sequence[Interval], joint: Sequence[Interval] | None = None) -> str:
    """Return whether a method is ahead of every rival, or behind any.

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
        if other := departures(required, results.settings):
            doubts.append(f"these settings are not the paper's: {', '.join(other)}")
        evidence = "; ".join([test.evidence, *doubts])
        lesser = ", ".join(departures(effort, results.settings))
        rows.append((claim, test.figure, UNKNOWN if doubts else test.outcome, evidence, lesser))
    return pd.DataFrame(rows, columns=["claim", "figure", "verdict", "evidence", "departures"])


def _tests(results: Results) -> Iterator[tuple[str, _Test, paper.Settings, paper.Settings]]:
    final = None
    if "final_test" in results.files:
        final = pd.read_csv(results.files["final_test"], dtype={"subject": str})
    if "dcaf" in results.methods:
        if final is None:
            test = _ranking(results, "dcaf", ("random",), "window_accuracy")
            required = {**paper.ROLON2018, **paper.FINAL_TEST_SETTINGS}
        else:
            at_one = final[final["redundancy"] == 1]
            dcaf, random = (at_one[at_one["method"] == name] for name in ("dcaf", "random"))
            figure = f"{_ACCURACY} with the fewest atoms and redundancy 1, and the paper's ELM"
            test = _accuracies(results, dcaf, random, figure, "DCAF − random selection", "test")
            required = dict(paper.ROLON2018)
        yield "DCAF beats random selection", test, required, paper.ROLON2018_EFFORT
    if {"dcaf", "full"} <= set(results.methods):
        test = _ranking(results, "dcaf", ("full",), "window_accuracy")
        required = {**paper.ROLON2018, **paper.PAPERS_ELM}
        yield "A sub-dictionary beats the full one", test, required, paper.ROLON2018_EFFORT
    if "mdcs-od" in results.methods:
        test = _ranking(results, "mdcs-od", (*ROLON2017[:-1], *RULES), "night_auc")
        yield "MDCS-OD is best", test, paper.ROLON2017, paper.ROLON2017_EFFORT
    if "emd" in results.methods:
        test = _ranking(results, "emd", ("chiner", "vazquez"), "night_auc")
        yield "EMD beats the baselines", test, paper.SCHLOTTHAUER, paper.SCHLOTTHAUER_EFFORT
    if final is not None:
        figure = f"DCAF's {_ACCURACY} with the fewest atoms, and the paper's ELM"
        test = _redundancy(results, final.query("method == 'dcaf'"), figure, "test")
        yield "Redundancy hurts", test, paper.ROLON2018, paper.ROLON2018_EFFORT
    elif "grid_nights" in results.files and set(MEASURES) & set(results.methods):
        paths = results.files["grid_nights"]
        nights = pd.concat(pd.read_csv(path, dtype={"subject": str}) for path in paths)
        nights = nights.rename(columns={"restart": "run", "smallest": "right"})
        figure = "validation accuracy with the fewest atoms"
        test = _redundancy(results, nights[nights["method"].isin(MEASURES)], figure, "validation")
        yield "Redundancy hurts", test, {**paper.ROLON2018, **paper.GRID}, paper.ROLON2018_EFFORT


def _ranking(results: Results, method: str, rivals: Sequence[str], figure: str) -> _Test:
    """The evidence names the rival that decides the verdict."""
    name = LEVELS.get(figure, _ACCURACY)
    found = {rival: difference(results, method, rival, figure) for rival in rivals}
    if not (gaps := {rival: gap for rival, gap in found.items() if gap is not None}):
        return _Test(name, UNKNOWN, f"it needs a result for {listed(map(title, rivals))}")
    intervals = {r: (gap["difference_low"], gap["difference_high"]) for r, gap in gaps.items()}
    joint = (
        {rival: joint_interval(gap) for rival, gap in gaps.items()} if len(gaps) > 1 else intervals
    )
    missing = [title(rival) for rival in rivals if rival not in gaps]
    outcome = verdict([*intervals.values(), *[(np.nan, np.nan)] * len(missing)], [*joint.values()])
    decisive = min(
        gaps, key=lambda rival: joint[rival][1] if outcome == FAILS else gaps[rival]["difference"]
    )
    gap = in_a_sentence(results, gaps[decisive], "difference", "+.3f")
    evidence = f"{title(method)} − {title(decisive)}: {gap}"
    if outcome == UNKNOWN and missing:
        evidence += f"; there is no result for {listed(missing)}"
    if outcome == UNKNOWN and any(high < 0 for _, high in intervals.values()):
        evidence += "; it is behind no rival once all comparisons are allowed for"
    restarting = {name for name in (method, *gaps) if METHODS[name].restarts}
    doubts = [_ONCE] if restarting & set(results.trained_once) else []
    if faulty := [title(name) for name in (method, *gaps) if name in results.faulty]:
        doubts.append(f"a training of {listed(faulty)} went wrong")
    return _Test(name, outcome, evidence, doubts)


def _redundancy(results: Results, nights: pd.DataFrame, figure: str, subjects: str) -> _Test:
    """The paper sets ×1 against ×2 and ×4, at a tenth of the atoms with 5% of those in use."""
    most = nights.loc[nights["redundancy"].isin([2, 4]), "redundancy"].max()
    if pd.isna(most) or not (nights["redundancy"] == 1).any():
        return _Test(figure, UNKNOWN, "it needs the redundancy ×1, and ×2 or ×4")
    complete, redundant = (nights[nights["redundancy"] == each] for each in (1, most))
    return _accuracies(results, complete, redundant, figure, f"×1 − ×{most}", subjects)


def _accuracies(
    results: Results, first: pd.DataFrame, second: pd.DataFrame, figure: str, name: str, part: str
) -> _Test:
    """Compare two sets of runs by the windows of each subject that they get right."""
    sides = [side[side["windows"] > 0] for side in (first, second)]
    subjects = sorted(set(sides[0]["subject"]))
    if len(subjects) < MIN_SUBJECTS:
        have = counted(len(subjects), f"{part} subject")
        return _Test(
            figure, UNKNOWN, f"it has {have} with scored windows, and needs {MIN_SUBJECTS}"
        )
    settings = results.settings["evaluation"]
    rng = derive_rng(results.settings["seed"], "claim", name)
    bootstrap = SpanBootstrap(subjects, settings["resamples"], rng)
    estimates = []
    for side in sides:
        totals, runs = (side.groupby(k)[["right", "windows"]].sum() for k in ("subject", "run"))
        accuracy = bootstrap.ratio(
            totals["right"], totals["windows"], bootstrap.owners(totals.index)
        )
        by_run = (runs["right"] / runs["windows"]).to_numpy()
        estimates.append(accuracy.with_training_spread(by_run, rng))
    doubts = [_ONCE] if min(side["run"].nunique() for side in sides) < 2 else []
    gap = estimates[0] - estimates[1]
    cells = gap.columns("gap", settings["confidence"], signed=True)
    shown = in_a_sentence(results, cells, "gap", "+.3f")
    return _Test(
        figure, verdict([gap.interval(settings["confidence"])]), f"{name}: {shown}", doubts
    )
