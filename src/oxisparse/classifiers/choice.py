"""The classifier that the config asks for."""

from collections.abc import Mapping
from typing import Any

from oxisparse.classifiers.elm import ELMClassifier
from oxisparse.classifiers.signed import SignedClassifier


def make_classifier(settings: Mapping[str, Any], seed: int) -> SignedClassifier:
    """An unfitted classifier, from the config's ``classifier`` section."""
    return ELMClassifier(
        settings["hidden_per_feature"],
        ridge=settings["ridge"],
        scale_features=settings["scale_codes"],
        random_state=seed,
    )
