"""``models/<fold>/<method>.h5``: a trained model, as data only."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from oxisparse import storage
from oxisparse.detectors.model import Model

# The names on the left, and the attributes of the classes, are the file format.
_TYPES = {
    "model": "oxisparse.detectors.model:Model",
    "calibration": "oxisparse.detectors.model:Calibration",
    "familiar": "oxisparse.detectors.familiarity:Familiar",
    "reference-ahi": "oxisparse.night:ReferenceAhi",
    "windowing": "oxisparse.preprocessing.windows:Windowing",
    "wavelet-filter": "oxisparse.preprocessing.wavelet:WaveletFilter",
    "sd-detector": "oxisparse.detectors.sd:SdDetector",
    "sparse-detector": "oxisparse.detectors.sparse_detector:SparseDetector",
    "rolon2017-detector": "oxisparse.detectors.rolon2017:Rolon2017Detector",
    "lestussi-detector": "oxisparse.detectors.lestussi:LestussiDetector",
    "emd-detector": "oxisparse.detectors.schlotthauer:EmdDetector",
    "chiner-detector": "oxisparse.detectors.baselines:ChinerDetector",
    "vazquez-detector": "oxisparse.detectors.baselines:VazquezDetector",
    "odi-detector": "oxisparse.detectors.baselines:OdiDetector",
    "multiclass-detector": "oxisparse.detectors.multiclass:MulticlassDetector",
    "discriminative-ksvd": "oxisparse.sparse.discriminative:DiscriminativeKSVD",
    "mlp": "oxisparse.classifiers.mlp:MLPClassifier",
    "network": "oxisparse.classifiers.network:Network",
    "svm": "oxisparse.classifiers.svm:SVMClassifier",
    "screen-detector": "oxisparse.detectors.screen:ScreenDetector",
    "temporal-network": "oxisparse.classifiers.temporal:TemporalNetwork",
    "elm": "oxisparse.classifiers.elm:ELMClassifier",
}


def write_model(path: Path, model: Model, settings: Mapping[str, Any]) -> None:
    """Write a model, with the settings that made it."""
    storage.save(path, "model", model, _TYPES, settings)


def read_model(path: Path) -> Model:
    """Read a model. A damaged or newer file is refused."""
    return storage.load(path, "model", _TYPES)
