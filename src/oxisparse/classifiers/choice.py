"""The classifiers, by their names in the config. A section of that name holds their arguments."""

from collections.abc import Callable, Mapping
from typing import Any

from oxisparse.classifiers.elm import ELMClassifier
from oxisparse.classifiers.mlp import MLPClassifier
from oxisparse.classifiers.signed import SignedClassifier
from oxisparse.classifiers.svm import SVMClassifier

CLASSIFIERS: dict[str, Callable[..., SignedClassifier]] = {
    "elm": ELMClassifier,
    "mlp": MLPClassifier,
    "svm": SVMClassifier,
}


def make_classifier(kind: str, settings: Mapping[str, Any], seed: int) -> SignedClassifier:
    """Return an unfitted classifier of this kind, with the arguments in ``settings[kind]``."""
    return CLASSIFIERS[kind](**settings[kind], random_state=seed)
