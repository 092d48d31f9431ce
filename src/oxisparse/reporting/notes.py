"""The report's sentences on how a run was made, and on how far its results can be trusted.

An *extra* is a method that the user added in the config's ``extra_methods``.
"""

import json
from collections.abc import Iterator, Mapping, Sequence
from pathlib import PurePath
from typing import Any

from oxisparse.cohorts.covariates import COHORT, SITE
from oxisparse.cohorts.study import PER_RECORDED_HOUR
from oxisparse.detectors.methods import BASELINE, METHODS
from oxisparse.folds import TEST, TRAIN
from oxisparse.nested import as_list
from oxisparse.phrases import counted, listed
from oxisparse.quality.label_fit import SHIFTED, UNCLEAR
from oxisparse.reporting.labels import cohort_label, is_simulated, title
from oxisparse.reporting.results import Results

# How to describe each kind of extra, by the key that marks it in ``extra_methods``.
_KINDS = {
    "class": "the detector “{}”",
    "estimator": "the classifier “{}”",
    "like": "the built-in method {}",
    "measure": "the selection of Rolón 2018 by the measure “{}”",
    "scores": "a set of scores from the folder “{}”",
    "model": "the trained model “{}”",
}
_DESIGNED_BY_US = ("screen", "screen-pulse", "conv-sparse")
_INVERTED_AUC = 0.35  # a lower AUC suggests that a method's scores are inverted
# Besides HuGCDN, some nights of these cohorts shaped the design of our methods.
_SEEN_IN_DESIGN = ("ucddb", "tao", "apnea-ecg")


def warnings(results: Results) -> Iterator[str]:
    """Yield the warnings that a reader must see before trusting the run's result."""
    yield from results.provenance.get("warnings", ())
    if is_simulated(results.settings["cohort"]):
        yield (
            "This run uses simulated nights. Its results show that the software works. They say "
            "nothing about patients."
        )
    if not results.can_compare:
        subjects = counted(results.table("summary")["subjects"].iloc[0], "subject")
        yield f"The test set has only {subjects}, which is too few for an interval to be trusted."
    extras = results.settings.get("extra_methods", {})
    elsewhere = [name for name, extra in extras.items() if "scores" in extra]
    if elsewhere:
        yield (
            f"The scores of {listed(elsewhere)} were made elsewhere, so we cannot vouch that they "
            "were made without the test subjects."
        )
    yield from _shifted_labels(results)
    studies = results.table("studies").query("status == 'used'")
    sources = set(studies["reference_source"].dropna())
    if PER_RECORDED_HOUR in sources and len(sources) > 1:
        yield (
            "For the nights without sleep stages, the reference AHI is counted per hour of "
            "recording. That is usually lower than an AHI per hour of sleep, so the nights' "
            "references may not be comparable. Add the stages or the lab's AHI if you can."
        )
    aucs = results.table("summary").set_index("method").filter(["window_auc", "minute_auc"])
    inverted = aucs.index[aucs.min(axis="columns") < _INVERTED_AUC]
    if len(inverted):
        yield (
            f"The AUC of {listed(map(title, inverted))} is far under 0.5, which is worse than "
            "chance. The scores may be inverted: a higher score must mean an event."
        )
    if results.faulty:
        yield (
            f"A training of {listed(map(title, results.faulty))} went wrong, and is included in "
            "the means. The table faults.csv says which one, and how."
        )


def tested_on_training(results: Results) -> Iterator[str]:
    """Yield a sentence for each ready-made model that learned from some of the test nights."""
    nights = results.table("nights")
    if "was_trained_on" not in nights:
        return
    for method, seen in nights.groupby("method", sort=False)["was_trained_on"]:
        if seen.any():
            yield (
                f"The model {method} learned from {seen.sum()} of the {len(seen)} test nights, so "
                "its results are too good, and are no test of it."
            )


def _shifted_labels(results: Results) -> Iterator[str]:
    """Yield a warning if the events of any study are shifted against its signal."""
    outcomes = results.table("studies").filter(["label_fit"]).stack()
    n_shifted, n_unclear = (outcomes == SHIFTED).sum(), (outcomes == UNCLEAR).sum()
    if n_shifted:
        unchecked = (
            f" The check could not tell for {counted(n_unclear, 'other study')}, whose events may "
            "be shifted too."
        )
        yield (
            f"The events of {counted(n_shifted, 'study')} are shifted against the signal, and were "
            "not used. The table studies.csv names each offset, which a sample sheet can state in "
            f"its column events_offset.{unchecked if n_unclear else ''}"
        )


def notes(
    results: Results, config: Mapping[str, Any], alike: Sequence[Sequence[float]]
) -> Iterator[str]:
    """Yield the report's notes on how the run was made.

    `alike` groups the AHI thresholds that divide the test nights in the same way.
    """
    studies = results.table("studies")
    used = studies[studies["status"] == "used"]
    tested = results.table("summary").set_index("method").loc[BASELINE]
    n_found = results.table("flow")["studies"].iloc[0]
    outside = n_found - len(studies)
    subset = f" The setting subset left out {outside:,} of them." if outside else ""
    yield f"The run used {len(used):,} of {counted(n_found, 'study')}.{subset}"
    extras = config.get("extra_methods", {})
    caveat = ""
    if any("like" not in extra for extra in extras.values()):
        caveat = " We cannot see what a user's own code or scores had learned before this run."
    yield (
        f"{how_split(results, config)} The run tested {counted(tested['nights'], 'night')} "
        f"({counted(tested['windows'], 'window')}). No model was fitted on the nights that it was "
        "tested on. This run used the test nights to choose a cut-off or a model only for the "
        f"results marked “as published”.{caveat}"
    )
    if extras:
        yield f"The methods marked “own” are the user's: {described_extras(extras)}."
    yield from chosen_on_these_nights(results, config)
    if "hugcdn" in set(results.table("cohorts")["test_cohort"]):
        yield (
            "No subject of HuGCDN has an AHI between 5 and 25, so its nights are easy to screen, "
            "and the night-level results are higher than they would be in a clinic."
        )
    if {"screen", "screen-pulse"} & set(results.methods):
        yield "The method oxisparse screen was trained anew here, and is not the shipped model."
    yield (
        "If a night had sleep stages, its windows in wake were "
        f"{'kept' if config['wake'] == 'keep' else 'dropped'} (wake: {config['wake']})."
    )
    yield (
        f"Confidence intervals are at {100 * config['evaluation']['confidence']:g}%, and none is "
        "given where there are too few subjects. All of them reflect the sampling of the test "
        "subjects. Those of AUCs and of decisions on windows also reflect the variation between a "
        "method's trainings."
    )
    # An extra that is like a built-in method with nothing random in it has no such variation.
    like = {name: extra["like"] for name, extra in extras.items() if "like" in extra}
    unseeded = {name for name, built_in in like.items() if not METHODS[built_in].seeded}
    once = [title(method) for method in results.trained_once if method not in unseeded]
    if once:
        yield (
            "An interval does not include the variation between trainings if a method was trained "
            f"once, as {'was' if len(once) == 1 else 'were'} {listed(once)}."
        )
    sources = list(used["reference_source"].dropna().unique())
    if sources:
        yield f"The reference AHI is from {'; and from '.join(sources)}."
    else:
        yield "No night has a reference AHI."
    for group in alike:
        if len(group) > 1:
            yield (
                f"The AHI thresholds {listed(f'{ahi:g}' for ahi in group)} split these nights "
                "alike, so a table may show just one of them."
            )


def how_split(results: Results, config: Mapping[str, Any]) -> str:
    """Return a sentence on how the subjects were divided into training and test."""
    folds = set(results.table("studies").query("status == 'used'")["fold"]) - {TRAIN}
    by = config["split"]["by"]
    if by:
        parts = f"{by.lower()}s" if by.lower() in (SITE, COHORT) else f"values of “{by}”"
        return (
            f"Each of the {len(folds)} {parts} was left out in turn, and was tested with "
            "models that were trained on the others."
        )
    n_tested = len(as_list(config["test_data"]))
    if n_tested:
        names = list(map(cohort_label, results.settings["cohort"].split("+")))
        trained, tested = listed(names[:-n_tested]), listed(names[-n_tested:])
        return f"The models were trained on {trained}, and were tested on {tested}."
    if TEST in folds:
        return "The test subjects were held out from all training."
    return f"The subjects were divided into {len(folds)} folds, and each fold was tested in turn."


def described_extras(extras: Mapping[str, Any]) -> str:
    """Return a clause for each of the user's extra methods, which says what that method is."""
    return "; ".join(f"{name} is {_described(extra)}" for name, extra in extras.items())


def _described(extra: Mapping[str, Any]) -> str:
    """Describe one extra. Its file is named without the folder, which does not affect results."""
    [kind] = extra.keys() & _KINDS.keys()
    settings = f", with {json.dumps(extra['settings'])}" if extra.get("settings") else ""
    asked = as_list(extra.get("covariates"))
    covariates = f", which was given {listed(asked)}" if asked else ""
    return _KINDS[kind].format(PurePath(extra[kind]).name) + settings + covariates


def chosen_on_these_nights(results: Results, config: Mapping[str, Any]) -> Iterator[str]:
    """Yield a caveat for each test cohort that shaped our designs, and so is not a blind test."""
    tested = set(results.table("cohorts")["test_cohort"])
    ours = [title(name) for name in results.methods if name in _DESIGNED_BY_US]
    seen = [cohort_label(name) for name in _SEEN_IN_DESIGN if name in tested]
    if ours and seen:
        yield (
            f"Some nights of {listed(seen)} shaped the design of {listed(ours)}, so the test of "
            f"{'that method' if len(ours) == 1 else 'those methods'} there is not blind."
        )
    if "hugcdn" not in tested:
        return
    chosen = []
    if {"screen", "screen-pulse"} & set(results.methods):
        chosen.append("the design of oxisparse screen")
    if "conv-sparse" in results.methods:
        chosen.append("the design of convolutional sparse coding (on its validation subjects)")
    # The "planes" are the result files of the grid search of Rolón 2018.
    if "embedded" in results.methods:
        chosen.append("the design of the model for a device")
    if "joint" in results.methods:
        chosen.append("the design of joint selection")
    if "planes" in results.files and config["classifier"] == "elm" and config["elm"]["input_norm"]:
        chosen.append("the scale of the ELM's input")
    if chosen:
        yield (
            f"HuGCDN was used to choose {listed(chosen)}, so the results that depend on "
            f"{'that' if len(chosen) == 1 else 'those'} are a little optimistic."
        )
