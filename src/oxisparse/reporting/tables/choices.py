"""The tables of the hyperparameters that each fold's search chose."""

import pandas as pd

from oxisparse.detectors.methods import of_paper
from oxisparse.reporting.catalogue import caption
from oxisparse.reporting.results import Results


@caption(
    "Each network's features and hidden units, with their validation accuracy where a "
    "search chose them.",
    source="Table 1",
)
def networks(results: Results) -> pd.DataFrame:
    """Return the best network of each method and fold (Rolón 2017, Table 1)."""
    # A row of a search holds the number of features, the hidden units and the accuracy.
    rows = [
        (method, fold, *max(detector.search, key=lambda row: row[2]))
        for method in results.methods
        if method in of_paper("rolon2017")
        for fold, detector in results.detectors(method).items()
    ]
    columns = ["method", "fold", "features", "hidden_units", "validation_balanced_accuracy"]
    table = pd.DataFrame(rows, columns=columns).astype({"features": int})
    # The SVM has 0 hidden units, which becomes an empty cell.
    return table.assign(hidden_units=table["hidden_units"].where(table["hidden_units"] > 0))


@caption("The modes, τA and τT of each fold, with their training AUC where a search chose them.")
def emd_parameters(results: Results) -> pd.DataFrame:
    """Return the EMD detector's parameters in each fold (Schlotthauer 2014, section 4.1)."""
    return pd.DataFrame(
        {
            "fold": fold,
            "modes": " + ".join(map(str, detector.modes)),
            "min_fall": detector.min_fall,
            "min_seconds": detector.min_seconds,
            "training_auc": None if detector.surface is None else detector.surface.max(),
        }
        for fold, detector in results.detectors("emd").items()
    )
