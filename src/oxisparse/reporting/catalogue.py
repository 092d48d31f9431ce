"""Every table and figure: what makes it, its caption, and the methods that it needs.

It imports no plotting code, so the Snakefile can read it cheaply.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from oxisparse.detectors.methods import ROLON2017, RULES, SELECTIONS

EVALUATION_TABLES = (
    *("summary", "nights", "screening", "agreement", "cohorts"),
    *("comparisons", "repetitions", "roc", "confusion", "faults", "timings"),
)


@dataclass(frozen=True)
class Item:
    """A table or figure. `needs` holds groups of methods; one of each group must have run."""

    section: str
    function: str
    caption: str
    needs: tuple[Collection[str], ...] = ()

    @property
    def maker(self) -> str:
        """The function, as ``module:name`` within the package."""
        return f"reporting.{self.function}"

    @property
    def module(self) -> str:
        """The function's module within the package."""
        return self.maker.partition(":")[0]


def available(items: Mapping[str, Item], methods: Collection[str]) -> dict[str, Item]:
    """The items that a run of these methods can make."""
    return {
        name: item
        for name, item in items.items()
        if all(set(group) & set(methods) for group in item.needs)
    }


SECTIONS = {
    "rolon2018": "Rolón 2018: discrepancy measures",
    "rolon2017": "Rolón 2017: MDAS and MDCS",
    "lestussi": "Lestussi: sparse coding",
    "schlotthauer": "Schlotthauer 2014: EMD",
    "seminar": "The seminar: multi-class dictionaries",
}
_AS_PUBLISHED = "Shares are in percent, at the cut-off chosen on the test nights, as published."
_MEASURES = tuple(name for name in SELECTIONS if name not in ("random", "full"))

_CLINICS = (
    "Each test cohort on its own. The error and the bias of the AHI are in events per hour; "
    "coverage is the share of nights whose AHI lies in the 90% range. oxisparse screen follows "
    "the cohort's own rule, or the 3% rule where that is unknown."
)

TABLES = {
    "clinics": Item("clinics", "tables.clinics:by_cohort", _CLINICS),
    "claims": Item(
        "claims",
        "tables.claims:claims",
        "Each claim is tested by its paper's own metric and at its paper's settings, with paired "
        "intervals over subjects, random draws and training. It holds if its method is ahead of "
        "every rival. It does not hold if its method is behind a rival, by an interval that allows "
        "for all comparisons. The paper of 2018 neither scales nor balances its ELM's input, so "
        "its claims can differ from the tables of a run that does. The departures are settings "
        "that change how much is searched or trained. No correction is made for the number of "
        "claims.",
    ),
    "published": Item(
        "published",
        "tables.published:beside_ours",
        "Each published result, from the authors' SHHS nights, beside ours. A verdict of "
        "significance is 1 or 0.",
    ),
    "rolon2018_table1": Item(
        "rolon2018",
        "tables.rolon2018:smallest_subdictionary",
        "Table 1. Validation accuracy (%) at the smallest sub-dictionary size: the best and the "
        "mean over sparsities, at each redundancy.",
        (SELECTIONS,),
    ),
    "rolon2018_table2": Item(
        "rolon2018",
        "tables.rolon2018:lowest_sparsity",
        "Table 2. Validation accuracy (%) at the lowest sparsity share, averaged over sizes.",
        (_MEASURES,),
    ),
    "rolon2018_table3": Item(
        "rolon2018",
        "tables.rolon2018:test_accuracy",
        "Table 3. Accuracy (%) on the test windows, over all repetitions of the classifier. As in "
        "the paper, sd is the classifier's on the same atoms; it is empty unless some atoms have "
        "two repetitions. The sd between runs is that between dictionaries or random draws. Ours "
        "are at the paper's cell only if the setting training.cell says so.",
        (SELECTIONS,),
    ),
    "rolon2018_table4": Item(
        "rolon2018",
        "tables.rolon2018:significance",
        "Table 4. Differences in window accuracy (points). The published verdicts follow from z "
        "over the repetitions. The test that the paper describes takes windows as independent; "
        "the bootstrap resamples subjects. Significant means p < 0.01, with no correction for the "
        "number of pairs. There is no z where Table 3 has no sd.",
        (SELECTIONS,),
    ),
    "rolon2018_table5": Item(
        "rolon2018",
        "tables.rolon2018:best_screening",
        "Table 5. Screening of nights by the best repetition. Repetition and cut-off are chosen "
        "on the test nights, as published, so the results are optimistic.",
        (SELECTIONS,),
    ),
    "rolon2018_table6": Item(
        "rolon2018",
        "tables.rolon2018:mean_screening",
        "Table 6. Screening of nights, averaged over repetitions. The cut-off is chosen on the "
        "test nights, as published.",
        (SELECTIONS,),
    ),
    "rolon2017_table1": Item(
        "rolon2017",
        "tables.choices:networks",
        "Table 1. Each network's features and hidden units, with their validation accuracy where a "
        "search chose them.",
        (ROLON2017,),
    ),
    "rolon2017_table2": Item(
        "rolon2017",
        "tables.screening:overcomplete",
        f"Table 2. Screening with an overcomplete dictionary. {_AS_PUBLISHED}",
        (ROLON2017[3:],),
    ),
    "rolon2017_table3": Item(
        "rolon2017",
        "tables.screening:complete",
        f"Table 3. Screening with a complete dictionary. {_AS_PUBLISHED}",
        (ROLON2017[:3],),
    ),
    "rolon2017_table4": Item(
        "rolon2017",
        "tables.screening:against_rules",
        f"Table 4. MDCS-OD against the rule-based methods. {_AS_PUBLISHED}",
        (["mdcs-od"],),
    ),
    "rolon2017_extremes": Item(
        "rolon2017",
        "tables.screening:extremes",
        "Operating points (%) for screening and for diagnosis, chosen on the test nights, as "
        "published.",
        (["mdcs-od"],),
    ),
    "rolon2017_table5": Item(
        "rolon2017",
        "tables.screening:cpu_time",
        "Table 5. Median CPU time per night, from its SpO₂ in memory to its index.",
        (["mdcs-od"],),
    ),
    "lestussi_results": Item(
        "lestussi",
        "tables.screening:lestussi",
        "The index's correlation with the AHI, where that is known, and screening at AHI 15. "
        + _AS_PUBLISHED,
        (["lestussi"],),
    ),
    "schlotthauer_parameters": Item(
        "schlotthauer",
        "tables.choices:emd_parameters",
        "The modes, τA and τT of each fold, with their training AUC where a search chose them.",
        (["emd"],),
    ),
    "schlotthauer_table1": Item(
        "schlotthauer",
        "tables.screening:schlotthauer",
        "Table 1. Night AUC with its interval. The published intervals are at 90%.",
        (RULES,),
    ),
    "schlotthauer_final_test": Item(
        "schlotthauer",
        "tables.screening:schlotthauer_final_test",
        "Section 4.2. Screening at AHI 15 (%), with each cut-off chosen before the test. With "
        "folds, the cut-off shown is the mean of theirs.",
        (RULES,),
    ),
    "das_ksvd_results": Item(
        "seminar",
        "tables.screening:das_ksvd",
        f"DAS-KSVD: screening at AHI 15. {_AS_PUBLISHED}",
        (["das-ksvd"],),
    ),
    "seminar_confusion": Item(
        "seminar",
        "tables.seminar:confusion",
        "The test windows, by the kind scored and the kind called.",
        (["multiclass"],),
    ),
    "seminar_digits": Item(
        "seminar",
        "tables.seminar:digits",
        "Test accuracy (%) on handwritten digits, of one design of network on each dictionary's "
        "codes. No night takes part.",
        (["multiclass"],),
    ),
}

FIGURES = {
    "leaderboard": Item(
        "leaderboard",
        "figures.leaderboard:against_the_baseline",
        "Every method's AUC and interval on the test subjects, and its paired difference from the "
        "plain baseline. A filled marker means that the interval of that one difference excludes "
        "zero, with no correction for the number of methods.",
    ),
    "published": Item(
        "published",
        "figures.published:ours_and_theirs",
        "Screening of nights at AHI 15: ours beside the published results, which are from the "
        "authors' SHHS nights. The cut-off is chosen on the test nights, as published.",
    ),
    "clinics": Item(
        "clinics",
        "figures.clinics:by_cohort",
        "Our detector and the baselines, on each test cohort.",
    ),
    "roc": Item(
        "overview",
        "figures.overview:roc_curves",
        "ROC curves on the test subjects, of each family's best method by window AUC. A curve is "
        "the mean of those of the method's trainings.",
    ),
    "night_indices": Item(
        "overview",
        "figures.overview:night_indices",
        "Each test night's index against its reference AHI, or against its group where the "
        "cohort gives only bounds. The index is the mean over the method's trainings.",
    ),
    "valid_time": Item(
        "quality",
        "figures.quality:valid_time",
        "Valid time per night, of the studies that could be read.",
    ),
    "rolon2018_signal": Item(
        "rolon2018",
        "figures.signal:raw_and_filtered",
        "Figure 6. Raw and filtered SpO₂ of a training night. Scored events are shaded.",
    ),
    "rolon2018_activations": Item(
        "rolon2018",
        "figures.atoms:activations",
        "Figure 2. The coefficient of DCAF's first atom in each window, and its histogram.",
        (SELECTIONS,),
    ),
    "rolon2018_pmfs": Item(
        "rolon2018",
        "figures.atoms:conditional_pmfs",
        "Figures 3 and 4. Conditional PMFs of the atom that DCAF ranks last among the often used "
        "half, and of the one that it ranks first: whole, without the bin at zero, and as "
        "activation frequencies.",
        (SELECTIONS,),
    ),
    "rolon2018_atoms": Item(
        "rolon2018",
        "figures.atoms:top_atoms",
        "Figure 7. The first seven atoms under each measure, with their numbers. Orange atoms "
        "were learned from windows with an event, blue ones from windows without.",
        (SELECTIONS,),
    ),
    "rolon2018_grid_random": Item(
        "rolon2018",
        "figures.grid:random_selection",
        "Figure 8. Validation accuracy (%) of randomly selected sub-dictionaries.",
        (["random"],),
    ),
    "rolon2018_grid_measures": Item(
        "rolon2018",
        "figures.grid:gains_over_random",
        "Figures 9 to 11. Validation accuracy of each measure less that of random selection.",
        (["random"], _MEASURES),
    ),
    "rolon2018_roc": Item(
        "rolon2018",
        "figures.overview:selection_roc_curves",
        "Figure 12. ROC curves of the measures, for windows and for nights.",
        (SELECTIONS,),
    ),
    "rolon2017_differences": Item(
        "rolon2017",
        "figures.rolon2017:ranked_differences",
        "Figure 5. D, each atom's difference in activations between the classes, in falling order, "
        "and its total use. D compares raw counts, so where one class is the more common it can "
        "rank atoms by their use, and not by how well they tell the classes apart.",
        (ROLON2017,),
    ),
    "rolon2017_atoms": Item(
        "rolon2017",
        "figures.rolon2017:atoms_by_rank",
        "Figure 6. The atoms that D ranks first, in the middle and last.",
        (ROLON2017,),
    ),
    "rolon2017_roc": Item(
        "rolon2017",
        "figures.rolon2017:roc_curves",
        "Figure 7. ROC curves of MDCS-OD and of the rule-based methods.",
        (["mdcs-od"],),
    ),
    "rolon2017_activations": Item(
        "rolon2017",
        "figures.rolon2017:activations",
        "Figure 8. The first 16 coefficients by D, over an hour. Scored events are shaded.",
        (ROLON2017,),
    ),
    "lestussi_atoms": Item(
        "lestussi",
        "figures.lestussi:atoms",
        "Figure 2. Some atoms that NOCICA learned.",
        (["lestussi"],),
    ),
    "lestussi_reconstruction": Item(
        "lestussi",
        "figures.lestussi:reconstruction",
        "Figures 3 and 4. A frame rebuilt from all atoms by least squares, and from the 32 "
        "largest coefficients of matching pursuit.",
        (["lestussi"],),
    ),
    "lestussi_activations": Item(
        "lestussi",
        "figures.lestussi:activations",
        "Figure 5. All coefficients over an hour. Scored events are shaded.",
        (["lestussi"],),
    ),
    "lestussi_regression": Item(
        "lestussi",
        "figures.lestussi:regression",
        "Figure 6. The regression of AHI on the index, with two standard deviations to each "
        "side. A cohort with no exact AHI has no line, and shows the index by group. The index is "
        "the mean over the trainings.",
        (["lestussi"],),
    ),
    "schlotthauer_modes": Item(
        "schlotthauer",
        "figures.schlotthauer:decomposition",
        "Figure 2. The low-passed signal and its modes. Scored events are shaded.",
        (["emd"],),
    ),
    "schlotthauer_surface": Item(
        "schlotthauer",
        "figures.schlotthauer:parameter_surface",
        "Figure 3. The search over τA and τT. The dot is the choice.",
        (["emd"],),
    ),
    "schlotthauer_roc": Item(
        "schlotthauer",
        "figures.schlotthauer:roc_curves",
        "Figure 4. ROC curves of EMD and of the desaturation rules.",
        (RULES,),
    ),
    "seminar_atoms": Item(
        "seminar",
        "figures.seminar:window_atoms",
        "The first atoms of each class of window.",
        (["multiclass"],),
    ),
    "seminar_digit_atoms": Item(
        "seminar",
        "figures.seminar:digit_atoms",
        "The first atoms of each digit, and as many atoms of plain K-SVD.",
        (["multiclass"],),
    ),
}

# These show what was trained. They read none of the evaluation's tables, and do not wait for them.
MODEL_FIGURES = (
    *("rolon2018_signal", "rolon2018_activations", "rolon2018_pmfs", "rolon2018_atoms"),
    *("rolon2017_differences", "rolon2017_atoms", "rolon2017_activations"),
    *("lestussi_atoms", "lestussi_reconstruction", "lestussi_activations"),
    *("schlotthauer_modes", "schlotthauer_surface", "seminar_atoms", "seminar_digit_atoms"),
)
