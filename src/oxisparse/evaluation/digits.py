"""The experiment on handwritten digits from Rolón's seminar of 2017 (see docs/papers.md).

It compares the discriminative dictionary with a plain K-SVD dictionary of the same size.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sklearn.datasets import load_digits
from sklearn.model_selection import train_test_split

from oxisparse.classifiers.mlp import MLPClassifier
from oxisparse.readers.mnist import read_mnist
from oxisparse.sparse.discriminative import DiscriminativeKSVD
from oxisparse.sparse.ksvd import KSVD


def compare_on_digits(settings: Mapping[str, Any], seed: int) -> dict[str, Any]:
    """Learn both dictionaries, and train the same kind of network on the codes of each.

    Return each dictionary's atoms, and whether its network classifies each test image correctly.
    """
    if settings["mnist"]:
        folder = Path(settings["mnist"]).expanduser()
        train, train_labels = read_mnist(folder, "train")
        test, test_labels = read_mnist(folder, "t10k")
    else:
        images, labels = load_digits(return_X_y=True)  # the pixels run from 0 to 16
        train, test, train_labels, test_labels = train_test_split(
            images / 16, labels, test_size=0.3, stratify=labels, random_state=seed
        )
    per_class = settings["atoms_per_class"]
    shared = {"n_nonzero": settings["n_nonzero"], "random_state": seed}
    learners = {
        "discriminative": DiscriminativeKSVD(per_class, signals_per_class=100, **shared),
        "ksvd": KSVD(per_class * len(set(train_labels)), **shared),
    }
    results: dict[str, Any] = {"source": "MNIST" if settings["mnist"] else "scikit-learn digits"}
    for name, learner in learners.items():
        network = MLPClassifier(batches=100, random_state=seed)
        network.fit(learner.fit_transform(train, train_labels), train_labels)
        right = network.predict(learner.transform(test)) == test_labels
        results[name] = {"atoms": learner.components_, "right": right}
    return results | {"atoms_per_class": per_class}
