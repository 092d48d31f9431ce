"""Every table and figure: what makes it, its caption, and the methods that it needs.

It imports no plotting code, so the Snakefile can read it cheaply.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from oxisparse.detectors.methods import SELECTIONS

EVALUATION_TABLES = (
    *("summary", "nights", "screening", "agreement"),
    *("comparisons", "repetitions", "roc", "timings"),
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


_MEASURES = tuple(name for name in SELECTIONS if name not in ("random", "full"))

TABLES = {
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
        "Table 3. Accuracy (%) on the test windows, over the repetitions of the classifier.",
        (SELECTIONS,),
    ),
    "rolon2018_table4": Item(
        "rolon2018",
        "tables.rolon2018:significance",
        "Table 4. Differences in window accuracy (points). The paper's test takes windows as "
        "independent; the bootstrap resamples subjects. Significant means p < 0.01.",
        (SELECTIONS,),
    ),
    "rolon2018_table5": Item(
        "rolon2018",
        "tables.rolon2018:best_screening",
        "Table 5. Screening of nights by the best repetition. Repetition and cut-off are chosen "
        "on the test nights, as published, so the figures are optimistic.",
        (SELECTIONS,),
    ),
    "rolon2018_table6": Item(
        "rolon2018",
        "tables.rolon2018:mean_screening",
        "Table 6. Screening of nights, averaged over repetitions. The cut-off is chosen on the "
        "test nights, as published.",
        (SELECTIONS,),
    ),
}

FIGURES = {
    "roc": Item(
        "overview",
        "figures.overview:roc_curves",
        "ROC curves on the test subjects, for windows, minutes and nights.",
    ),
    "night_indices": Item(
        "overview",
        "figures.overview:night_indices",
        "Each test night's index against its reference AHI, or against its group where the "
        "cohort gives only bounds.",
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
        "Figures 3 and 4. Conditional PMFs of the least and the most discriminative atom by DCAF: "
        "whole, without the bin at zero, and as activation frequencies.",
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
}
