"""The night-level tables of Rolón 2017, Lestussi, Schlotthauer 2014 and DAS-KSVD.

A frozen cut-off was chosen on the training nights, and one "as published" on the test nights. The
rules are the rule-based methods that Schlotthauer 2014 compares, and MDCS-OD is the most
discriminative column selection of Rolón 2017, on an overcomplete dictionary.
"""

from collections.abc import Collection, Sequence

import pandas as pd

from oxisparse.detectors.methods import BASELINE, RULES
from oxisparse.reporting.catalogue import AS_PUBLISHED, caption
from oxisparse.reporting.results import Results

_RATES = ["sensitivity", "specificity"]
_SHARES = [*_RATES, "balanced_accuracy"]
_EXTREMES = ["specificity_at_98_sensitivity", "sensitivity_at_100_specificity"]
_COMPARED = ("mdcs-od", "mdcs-od-svm", *RULES)


def _screening(
    results: Results, methods: Collection[str], thresholds: Sequence[float], columns: list[str]
) -> pd.DataFrame:
    """Return these methods' and the baseline's rows at the cut-off chosen as published.

    Sensitivities, specificities and accuracies are converted to percent.
    """
    table = results.table("screening").query("cutoff_rule != 'frozen'").copy()
    table[_SHARES + _EXTREMES] *= 100
    rows = table["method"].isin([*methods, BASELINE]) & table["ahi_threshold"].isin(thresholds)
    return table.loc[rows, ["method", "ahi_threshold", *columns]]


@caption("Screening with an overcomplete dictionary.", AS_PUBLISHED, source="Table 2")
def overcomplete(results: Results) -> pd.DataFrame:
    """Return the results with the overcomplete dictionary (Rolón 2017, Table 2)."""
    return _screening(results, ("full-od", "mdas-od", "mdcs-od"), (10, 15), ["auc", *_SHARES])


@caption("Screening with a complete dictionary.", AS_PUBLISHED, source="Table 3")
def complete(results: Results) -> pd.DataFrame:
    """Return the results with the complete dictionary (Rolón 2017, Table 3)."""
    return _screening(results, ("full-cd", "mdas-cd", "mdcs-cd"), (10, 15), ["auc", *_SHARES])


@caption("MDCS-OD against the rule-based methods.", AS_PUBLISHED, source="Table 4")
def against_rules(results: Results) -> pd.DataFrame:
    """Return the results of MDCS-OD, its SVM variant and the rules (Rolón 2017, Table 4)."""
    return _screening(results, _COMPARED, (10, 15), ["auc", *_SHARES])


@caption(
    "Operating points (%) for screening and for diagnosis, chosen on the test nights, as published."
)
def extremes(results: Results) -> pd.DataFrame:
    """Return the operating points for screening and for diagnosis (Rolón 2017, section 4)."""
    return _screening(results, _COMPARED, (10, 15), _EXTREMES)


@caption("Median CPU time per night, from its SpO₂ in memory to its index.", source="Table 5")
def cpu_time(results: Results) -> pd.DataFrame:
    """Return each method's CPU time per night (Rolón 2017, Table 5)."""
    table = results.table("timings").drop(columns="cohort")
    return table[table["method"].isin([*_COMPARED, BASELINE])]


@caption(
    "The index's correlation with the AHI, where that is known, and screening at AHI 15.",
    AS_PUBLISHED,
)
def lestussi(results: Results) -> pd.DataFrame:
    """Return the correlation of the index with the AHI, and the screening results at AHI 15."""
    table = _screening(results, ["lestussi"], [15], _RATES).drop(columns="ahi_threshold")
    correlations = results.table("repetitions").groupby("method")["night_correlation"].mean()
    table.insert(1, "correlation", table["method"].map(correlations))
    return table


@caption("Night AUC with its interval. The published intervals are at 90%.", source="Table 1")
def schlotthauer(results: Results) -> pd.DataFrame:
    """Return the rules' night AUCs with their intervals (Schlotthauer 2014, Table 1)."""
    return _screening(results, RULES, (5, 10, 15), ["auc", "auc_low", "auc_high"])


@caption(
    "Screening at AHI 15 (%), with each cut-off chosen before the test. With folds, "
    "the cut-off shown is the mean of theirs.",
    source="Section 4.2",
)
def schlotthauer_final_test(results: Results) -> pd.DataFrame:
    """Return the results at AHI 15 with the frozen cut-off (Schlotthauer 2014, section 4.2)."""
    table = results.table("screening").query(
        "cutoff_rule != 'as published' and ahi_threshold == 15"
    )
    table = table.loc[table["method"].isin([*RULES, BASELINE]), ["method", "cutoff", *_RATES]]
    return table.assign(**{name: 100 * table[name] for name in _RATES})


@caption("DAS-KSVD: screening at AHI 15.", AS_PUBLISHED)
def das_ksvd(results: Results) -> pd.DataFrame:
    """Return the screening results at AHI 15, as in the DAS-KSVD paper of 2020."""
    table = _screening(results, ["das-ksvd", "multiclass"], [15], ["auc", *_RATES])
    return table.drop(columns="ahi_threshold")
