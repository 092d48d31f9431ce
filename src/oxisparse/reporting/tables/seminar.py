"""The tables of the multi-class dictionary's results, on windows and on handwritten digits."""

import pandas as pd
from scipy.stats import binomtest

from oxisparse.reporting.catalogue import caption
from oxisparse.reporting.results import Results

DIGIT_DICTIONARIES = {"discriminative": "Discriminative", "ksvd": "Plain K-SVD"}


@caption("The test windows, by the kind scored and the kind called.")
def confusion(results: Results) -> pd.DataFrame:
    """Return a row for each scored kind of window, and a column for each predicted kind."""
    table = results.table("confusion").query("method == 'multiclass'")
    counts = table.pivot_table("windows", "scored", "called", "sum", fill_value=0, sort=False)
    return counts.add_prefix("called_").reset_index()


@caption(
    "Test accuracy (%) on handwritten digits, of one design of network on each dictionary's codes. "
    "No night takes part."
)
def digits(results: Results) -> pd.DataFrame:
    """Return each dictionary's test accuracy in percent, with an exact binomial interval."""
    rows = []
    for key, name in DIGIT_DICTIONARIES.items():
        atoms = results.digits[key]["atoms"]
        right = results.digits[key]["right"]
        test = binomtest(int(right.sum()), len(right))
        shares = (test.statistic, *test.proportion_ci(results.settings["evaluation"]["confidence"]))
        percents = [100 * share for share in shares]
        rows.append((name, results.digits["source"], len(atoms), *percents))
    columns = ["dictionary", "data", "atoms", "accuracy", "accuracy_low", "accuracy_high"]
    return pd.DataFrame(rows, columns=columns)
