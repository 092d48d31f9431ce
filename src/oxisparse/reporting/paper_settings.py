"""Lists the settings at which the papers make their claims, and finds departures from them.

The Snakefile imports this module, so it imports nothing heavy.
"""

from collections.abc import Container, Mapping
from dataclasses import dataclass
from typing import Any

Settings = Mapping[str, Container[Any]]  # the paper's values for each dotted key of the config


@dataclass(frozen=True)
class _StartingAt:
    """The set of all lists whose smallest value is `least`."""

    least: float

    def __contains__(self, values: Any) -> bool:
        return min(values) == self.least


_WINDOWS: Settings = {
    "windows.seconds": [128],
    "windows.hop_seconds": [32],
    "filter.wavelet": ["db2"],
    "filter.levels": [8],
    "filter.zeroed_details": [3],
}
# The classifier of Rolón 2018, an extreme learning machine, as it was published.
PAPERS_ELM: Settings = {
    "classifier": ["elm"],
    "readout.magnitudes": [False],
    "readout.context_seconds": [0],
    "training.balanced": [False],
    "elm.hidden_per_feature": [4],
    "elm.input_norm": [None],
    "elm.scale_features": [False],
}

# A claim gets no verdict from a run that departs from these, which would test another method.
ROLON2018: Settings = {
    **_WINDOWS,
    "dictionary.learner": ["ksvd"],
    "dictionary.sparsity_share": [0.125],
    "coding.coder": ["omp"],
    "coding.sparsity_share": [0.125],
}
# The final test of Rolón 2018 has a redundancy of 1, keeps 12 atoms, and codes with 1 of them.
FINAL_TEST_SETTINGS: Settings = {**PAPERS_ELM, "training.cell": [[1, 12, 1]]}
GRID: Settings = {
    **PAPERS_ELM,
    "grid.size_shares": _StartingAt(0.1),
    "grid.sparsity_shares": _StartingAt(0.05),
}
ROLON2017: Settings = {
    **_WINDOWS,
    "rolon2017.n_nonzero": [16],
    "evaluation.screening_ahi": [10, 15],
}
SCHLOTTHAUER: Settings = {"evaluation.screening_ahi": [5, 10, 15], "emd.trials": [1]}

# These change how much is searched or trained. A departure from them is stated beside the verdict.
ROLON2018_EFFORT: Settings = {
    "dictionary.iterations": [30],
    "dictionary.max_windows_per_class": [100000],
    "ranking.random_draws": [10],
    "training.repetitions": [60],
}
ROLON2017_EFFORT: Settings = {
    "rolon2017.published_sizes": [True],
    "mlp.batches": [455],
    "mlp.averaged_share": [0],
}
SCHLOTTHAUER_EFFORT: Settings = {"emd.nights_per_group": [10]}

# The top-level keys of the config that the claims are judged by.
JUDGED_KEYS = (
    "windows", "filter", "evaluation", "dictionary", "coding", "ranking", "grid",
    "classifier", "readout", "training", "elm", "rolon2017", "mlp", "emd",
)  # fmt: skip


def departures(paper: Settings, config: Mapping[str, Any]) -> list[str]:
    """Return each setting of the config that is not the paper's, as ``key: value``."""
    differing = []
    for key, published in paper.items():
        section, _, name = key.rpartition(".")
        values = config.get(section, {}) if section else config
        if name in values and values[name] not in published:
            differing.append(f"{key}: {str(values[name]).lower().replace('none', 'null')}")
    return differing
