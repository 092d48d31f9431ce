"""Reads and writes ``models/<fold>/<method>.h5``, which holds a trained model as data only."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from oxisparse import storage
from oxisparse.detectors.model import Model
from oxisparse.storage.model_format import MODEL


def write_model(path: Path, model: Model, settings: Mapping[str, Any]) -> None:
    """Write a model, with the settings that made it."""
    storage.save(path, "model", model, MODEL, settings)


def read_model(path: Path) -> Model:
    """Read a model. A damaged or newer file is refused."""
    return storage.load(path, "model", MODEL)
