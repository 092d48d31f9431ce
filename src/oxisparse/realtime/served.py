"""Opens a model for use in real time, and refuses one that cannot run there."""

from os import PathLike

from oxisparse.classifiers.elm import ELMClassifier
from oxisparse.classifiers.mlp import MLPClassifier
from oxisparse.detectors.model import Model
from oxisparse.detectors.model_file import read_model
from oxisparse.detectors.rolon2017 import Rolon2017Detector
from oxisparse.detectors.rolon2018.detector import SparseDetector
from oxisparse.errors import InputError
from oxisparse.models import SHIPPED, model_path

Served = SparseDetector | Rolon2017Detector
VALID_SPO2 = (49.5, 102.5)  # as in a file that is read, any other value is a dropout


def open_model(model: Model | str | PathLike[str] | None) -> tuple[Model, Served]:
    """Return a model and the detector of its first training. None is the shipped sparse model."""
    where = ""
    if not isinstance(model, Model):
        path = SHIPPED["shipped-sparse"] if model is None else model_path(model)
        model, where = read_model(path), f"{path}: "
    refusal = f"{where}the method {model.method} cannot run in real time"
    detector = model.repetitions[0]
    if not isinstance(detector, Served):
        raise InputError(
            f"{refusal}: it does not classify each window's OMP code as the methods of Rolón 2017 "
            "and 2018 do, such as dcaf, joint and mdcs-od"
        )
    if isinstance(detector, SparseDetector) and detector.coder != "omp":
        raise InputError(f"{refusal}: it codes by {detector.coder}, and not by OMP")
    if not isinstance(detector.classifier, ELMClassifier | MLPClassifier):
        raise InputError(f"{refusal}: it classifies by an SVM, and not by the ELM or the MLP")
    if not detector.windowing.filter.blocks:
        raise InputError(
            f"{refusal}: its filter needs the whole night; train with filter.blocks: true"
        )
    return model, detector


def delay_seconds(detector: Served) -> int:
    """Return the longest time from a window's end until its score is final, if no gap follows."""
    windowing = detector.windowing
    block, block_hop = 2**windowing.filter.levels, windowing.filter.block_hop_seconds
    ends = [windowing.seconds + i * windowing.hop_seconds for i in range(block_hop)]
    to_the_hop = max(-end % block_hop for end in ends)  # the filter gives a hop at a time
    context = detector.context_seconds // windowing.hop_seconds * windowing.hop_seconds
    return block - block_hop + to_the_hop + context
