"""Compares small sparse models on the validation subjects of HuGCDN, to choose the shipped one.

Usage: python benchmarks/choose_sparse_model.py ../shared/data/hugcdn
"""

import sys
from dataclasses import replace

import oxisparse
from oxisparse.evaluation.splits import split_subjects
from oxisparse.stages.plumbing.config import full_config, read_settings


def candidate(like: str, atoms: int, sparsity: int, classifier: str, context: int = 96) -> dict:
    """Return the entry of a model that reads the codes' magnitudes. All fit a microcontroller."""
    settings = {
        "training": {"cell": [1, atoms, sparsity]},
        "readout": {"magnitudes": True, "context_seconds": context},
        "classifier": classifier,
        "mlp": {"hidden_units": 16},
    }
    return {"like": like, "settings": settings}


CANDIDATES = [
    ("dcaf", 12, 1, "elm"),
    ("joint", 12, 1, "elm", 0),
    ("joint", 12, 1, "elm", 64),
    *(
        ("joint", atoms, sparsity, classifier)
        for atoms, sparsity in ((8, 1), (12, 1), (12, 2), (12, 4))
        for classifier in ("elm", "mlp")
    ),
]


def main(folder: str) -> None:
    """Train on the preset's fitting subjects, and print each candidate's AUCs on the others."""
    cohort = oxisparse.load_cohort(folder)
    config = full_config(read_settings("hugcdn"))
    nights = [cohort[name] for name in cohort.names if name != "ND5"]  # its labels do not fit
    strata = {night.subject: night.listing["stratum"] for night in nights} | {
        "ND5": cohort["ND1"].listing["stratum"]
    }
    shares = {key: value for key, value in config["split"].items() if key != "by"}
    places = split_subjects(strata, config["seed"], **shares)
    marked = [
        replace(
            night,
            listing={
                **night.listing,
                "split": "test" if places[night.subject].validates else "train",
            },
        )
        for night in nights
    ]
    methods = {"-".join(map(str, each)): candidate(*each) for each in CANDIDATES}
    settings = read_settings("hugcdn")
    settings["training"] |= {"restarts": 2, "repetitions": 2}
    summary = oxisparse.evaluate(methods, marked, settings).table("summary")
    print(summary[["method", "subjects", "window_auc", "minute_auc"]].to_string(index=False))


if __name__ == "__main__":
    main(sys.argv[1])
