"""Lists every table and figure, with its section, its function and the methods that it needs.

To add one, write a function that takes a `Results`, decorate it with `caption`, and enter it in
`DISPLAYS`, `TABLES` or `FIGURES`. An entry names its function as text, so this module imports no
plotting code, and the Snakefile can read it cheaply.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Any, TypeVar

from oxisparse.detectors.methods import ROLON2017, RULES, SELECTIONS, STEPS, VARIANTS

# The CSV files that are written by the evaluation, and by the listing of the studies.
EVALUATION_TABLES = (
    "summary", "nights", "screening", "agreement", "cohorts", "comparisons", "repetitions", "roc",
    "confusion", "faults", "timings", "severity", "sites", "pooled", "subgroups", "events_found",
)  # fmt: skip
COHORT_TABLES = ("studies", "flow", "participants")
AS_PUBLISHED = (
    "Sensitivity, specificity and accuracy are in percent. The cut-off is chosen on the test "
    "nights, as published."
)
Function = TypeVar("Function", bound=Callable[..., Any])


def caption(*sentences: str, source: str = "") -> Callable[[Function], Function]:
    """Give a function the caption of its table or figure, and that item's number in the paper."""

    def decorate(function: Function) -> Function:
        vars(function).update(caption=" ".join(sentences), source=source)
        return function

    return decorate


@dataclass(frozen=True)
class Item:
    """A table or figure.

    Attributes
    ----------
    section
        Its section of the report.
    location
        The function that makes it, as ``module:name`` within `oxisparse.reporting`.
    needs
        Groups of methods. The item exists only if a method of each group has run.
    experiment
        The optional experiment that it shows, if any. It exists only if that has run.
    """

    section: str
    location: str
    needs: tuple[Collection[str], ...] = ()
    experiment: str = ""

    @property
    def module(self) -> str:
        """The function's module within the package."""
        return f"reporting.{self.location.partition(':')[0]}"

    @property
    def make(self) -> Any:
        """The function that makes the item from a run's results."""
        return resolve_name(f"oxisparse.reporting.{self.location}")

    @property
    def caption(self) -> str:
        """The function's caption."""
        return self.make.caption

    @property
    def source(self) -> str:
        """The number of its counterpart in the paper, such as "Table 2", if it has one."""
        return self.make.source


def available(
    items: Mapping[str, Item], methods: Collection[str], experiments: Collection[str] = ()
) -> dict[str, Item]:
    """Return the items that a run of these methods and experiments can make."""
    return {
        name: item
        for name, item in items.items()
        if all(set(group) & set(methods) for group in item.needs)
        and item.experiment in ("", *experiments)
    }


# The report's headings, in order. The part before a colon is the short name.
SECTIONS = {
    "question": "Atoms: which, how many, and how sparse",
    "claims": "Claims: whether the papers' conclusions hold here",
    "failures": "Failures: the worst nights, and the events that are missed",
    "oximeters": "Oximeters: the methods on simulated devices",
    "learning": "Learning curves",
    "participants": "Participants",
    "sites": "Sites",
    "subgroups": "Subgroups",
    "clinics": "Test cohorts",
    "cutoffs": "Cut-offs",
    "agreement": "Agreement: the estimated and the reference AHI",
    "published": "Published results: this run beside the papers",
    "explanation": "Beyond the papers: why they trail, and convolutional sparse coding",
    "rolon2018": "Rolón 2018: discrepancy measures",
    "rolon2017": "Rolón 2017: MDAS and MDCS",
    "lestussi": "Lestussi: sparse coding",
    "schlotthauer": "Schlotthauer 2014: empirical mode decomposition (EMD)",
    "seminar": "The seminar: multi-class dictionaries",
    "biomarkers": "Biomarkers",
    "quality": "Data quality",
}
# A selection is a method of Rolón 2018 for choosing atoms, and a measure is one that ranks them.
_MEASURES = tuple(name for name in SELECTIONS if name not in ("random", "full"))
_PARTIAL = (*_MEASURES, "random")  # the selections that keep only some of the atoms
_EVERY_STEP = tuple([name] for name in STEPS)  # one group for each step, so all must have run
_COMPLETE, _OVERCOMPLETE = ROLON2017[:3], ROLON2017[3:]  # those methods, by their dictionary

# Tables that are written only as LaTeX, since their numbers are already in other CSV files.
DISPLAYS = {
    "summary": Item("leaderboard", "tables.overview:leaderboard"),
    "faults": Item("faults", "tables.overview:faults"),
    "worst_nights": Item("failures", "tables.experiments:worst_nights"),
    "events_found": Item("failures", "tables.experiments:events_found"),
    "oximeters": Item("oximeters", "tables.experiments:oximeters", experiment="oximeters"),
    "learning_curve": Item(
        "learning", "tables.experiments:learning_curve", experiment="learning_curve"
    ),
    "participants": Item("participants", "tables.cohort:participants"),
    "sites": Item("sites", "tables.groups:sites"),
    "pooled": Item("sites", "tables.groups:pooled"),
    "subgroups": Item("subgroups", "tables.groups:subgroups"),
    "subgroup_differences": Item("subgroups", "tables.groups:subgroup_differences"),
    "clinics": Item("clinics", "tables.clinics:side_by_side"),
    "window_cutoffs": Item("cutoffs", "tables.overview:window_cutoffs"),
    "screening": Item("cutoffs", "tables.overview:night_cutoffs"),
    "agreement": Item("agreement", "tables.agreement:agreement"),
    "severity": Item("agreement", "tables.agreement:severity"),
    "published": Item("published", "tables.published:side_by_side"),
    "selection_curve": Item("question", "tables.selection:shown_curve", (SELECTIONS,)),
    "cells": Item("rolon2018", "tables.overview:chosen_cells"),
    "biomarkers": Item("biomarkers", "tables.overview:biomarkers"),
    "excluded": Item("quality", "tables.cohort:excluded"),
    "doubts": Item("quality", "tables.cohort:doubts"),
    "uncounted": Item("quality", "tables.cohort:uncounted"),
    "studies": Item("quality", "tables.cohort:studies"),
}

# Tables that are written as both CSV and LaTeX. Most are counterparts of the papers' tables.
TABLES = {
    "steps": Item("explanation", "tables.explanation:steps", _EVERY_STEP),
    "worth_of_ranking": Item(
        "explanation",
        "tables.explanation:worth_of_ranking",
        (["dcaf-magnitudes"], ["random-magnitudes"]),
    ),
    "clinics": Item("clinics", "tables.clinics:by_cohort"),
    "selection_curve": Item("question", "tables.selection:selection_curve", (SELECTIONS,)),
    "factors": Item("question", "tables.selection:factors", (["dcaf"],)),
    "ranking_agreement": Item("question", "tables.selection:ranking_agreement", (SELECTIONS,)),
    "claims": Item("claims", "tables.claims:claims"),
    "published": Item("published", "tables.published:beside_ours"),
    "rolon2018_table1": Item("rolon2018", "tables.rolon2018:smallest_subdictionary", (SELECTIONS,)),
    "rolon2018_table2": Item("rolon2018", "tables.rolon2018:lowest_sparsity", (_MEASURES,)),
    "rolon2018_table3": Item("rolon2018", "tables.rolon2018:test_accuracy", (SELECTIONS,)),
    "rolon2018_table4": Item("rolon2018", "tables.rolon2018:significance", (SELECTIONS,)),
    "rolon2018_table5": Item("rolon2018", "tables.rolon2018:best_screening", (SELECTIONS,)),
    "rolon2018_table6": Item("rolon2018", "tables.rolon2018:mean_screening", (SELECTIONS,)),
    "rolon2017_table1": Item("rolon2017", "tables.choices:networks", (ROLON2017,)),
    "rolon2017_table2": Item("rolon2017", "tables.screening:overcomplete", (_OVERCOMPLETE,)),
    "rolon2017_table3": Item("rolon2017", "tables.screening:complete", (_COMPLETE,)),
    "rolon2017_table4": Item("rolon2017", "tables.screening:against_rules", (["mdcs-od"],)),
    "rolon2017_extremes": Item("rolon2017", "tables.screening:extremes", (["mdcs-od"],)),
    "rolon2017_table5": Item("rolon2017", "tables.screening:cpu_time", (["mdcs-od"],)),
    "lestussi_results": Item("lestussi", "tables.screening:lestussi", (["lestussi"],)),
    "schlotthauer_parameters": Item("schlotthauer", "tables.choices:emd_parameters", (["emd"],)),
    "schlotthauer_table1": Item("schlotthauer", "tables.screening:schlotthauer", (RULES,)),
    "schlotthauer_final_test": Item(
        "schlotthauer", "tables.screening:schlotthauer_final_test", (RULES,)
    ),
    "das_ksvd_results": Item("seminar", "tables.screening:das_ksvd", (["das-ksvd"],)),
    "seminar_confusion": Item("seminar", "tables.seminar:confusion", (["multiclass"],)),
    "seminar_digits": Item("seminar", "tables.seminar:digits", (["multiclass"],)),
}

FIGURES = {
    "steps": Item("explanation", "figures.explanation:one_change_at_a_time", _EVERY_STEP),
    "variants": Item("explanation", "figures.leaderboard:variants", (VARIANTS,)),
    "conv_sparse_atoms": Item("explanation", "figures.explanation:atoms", (["conv-sparse"],)),
    "conv_sparse_night": Item(
        "explanation", "figures.explanation:decomposed_night", (["conv-sparse"],)
    ),
    "leaderboard": Item("leaderboard", "figures.leaderboard:against_the_baseline"),
    "published": Item("published", "figures.published:ours_and_theirs"),
    "clinics": Item("clinics", "figures.clinics:by_cohort"),
    "events_found": Item("failures", "figures.experiments:events_found"),
    "oximeters": Item("oximeters", "figures.experiments:oximeters", experiment="oximeters"),
    "learning_curve": Item(
        "learning", "figures.experiments:learning_curve", experiment="learning_curve"
    ),
    "flow": Item("participants", "figures.flow:flow"),
    "sites": Item("sites", "figures.groups:minutes_by_site"),
    "sites_nights": Item("sites", "figures.groups:nights_by_site"),
    "subgroups": Item("subgroups", "figures.groups:by_subgroup"),
    "bland_altman": Item("agreement", "figures.agreement:bland_altman"),
    "severity": Item("agreement", "figures.agreement:severity"),
    "roc": Item("opening", "figures.overview:roc_curves"),
    "selection_curve": Item("opening", "figures.selection:selection_curve", (SELECTIONS,)),
    "rolon2018_grid": Item("opening", "figures.grid:first_selection", (_PARTIAL,)),
    "factors": Item("question", "figures.selection:factors", (["dcaf"],)),
    "ranking_agreement": Item("question", "figures.selection:ranking_agreement", (SELECTIONS,)),
    "night_indices": Item("cutoffs", "figures.overview:night_indices"),
    "valid_time": Item("quality", "figures.quality:valid_time"),
    "label_fit": Item("quality", "figures.quality:around_events"),
    "rolon2018_signal": Item("quality", "figures.signal:raw_and_filtered"),
    "rolon2018_activations": Item("rolon2018", "figures.atoms:activations", (SELECTIONS,)),
    "rolon2018_pmfs": Item("rolon2018", "figures.atoms:conditional_pmfs", (SELECTIONS,)),
    "rolon2018_atoms": Item("rolon2018", "figures.atoms:top_atoms", (SELECTIONS,)),
    "rolon2018_grid_random": Item("rolon2018", "figures.grid:random_selection", (["random"],)),
    "rolon2018_grid_measures": Item(
        "rolon2018", "figures.grid:gains_over_random", (["random"], _MEASURES)
    ),
    "rolon2018_roc": Item("rolon2018", "figures.overview:selection_roc_curves", (SELECTIONS,)),
    "rolon2017_differences": Item(
        "rolon2017", "figures.rolon2017:ranked_differences", (ROLON2017,)
    ),
    "rolon2017_atoms": Item("rolon2017", "figures.rolon2017:atoms_by_rank", (ROLON2017,)),
    "rolon2017_roc": Item("rolon2017", "figures.rolon2017:roc_curves", (["mdcs-od"],)),
    "rolon2017_activations": Item("rolon2017", "figures.rolon2017:activations", (ROLON2017,)),
    "lestussi_atoms": Item("lestussi", "figures.lestussi:atoms", (["lestussi"],)),
    "lestussi_reconstruction": Item("lestussi", "figures.lestussi:reconstruction", (["lestussi"],)),
    "lestussi_activations": Item("lestussi", "figures.lestussi:activations", (["lestussi"],)),
    "lestussi_regression": Item("lestussi", "figures.lestussi:regression", (["lestussi"],)),
    "schlotthauer_modes": Item("schlotthauer", "figures.schlotthauer:decomposition", (["emd"],)),
    "schlotthauer_surface": Item(
        "schlotthauer", "figures.schlotthauer:parameter_surface", (["emd"],)
    ),
    "schlotthauer_roc": Item("schlotthauer", "figures.schlotthauer:roc_curves", (RULES,)),
    "seminar_atoms": Item("seminar", "figures.seminar:window_atoms", (["multiclass"],)),
    "seminar_digit_atoms": Item("seminar", "figures.seminar:digit_atoms", (["multiclass"],)),
}

# The figures of trained models. They read none of the evaluation's tables, so do not wait for them.
MODEL_FIGURES = (
    "conv_sparse_atoms", "conv_sparse_night",
    "rolon2018_signal", "rolon2018_activations", "rolon2018_pmfs", "rolon2018_atoms",
    "rolon2017_differences", "rolon2017_atoms", "rolon2017_activations",
    "lestussi_atoms", "lestussi_reconstruction", "lestussi_activations",
    "schlotthauer_modes", "schlotthauer_surface", "seminar_atoms", "seminar_digit_atoms",
)  # fmt: skip
