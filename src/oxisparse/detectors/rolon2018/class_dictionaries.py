"""Learns a dictionary from each class of windows, and joins the two (Rolón 2018, section 6.2).

The redundancy is the joined dictionary's number of atoms divided by the samples in a window.
"""

import logging
from collections.abc import Iterable

from oxisparse.arrays import Floats
from oxisparse.detectors.rolon2018.settings import DictionaryKey, DictionarySettings
from oxisparse.numerics.seeds import derive_rng, derive_seed
from oxisparse.preprocessing.sampling import Sample, sample_classes
from oxisparse.preprocessing.windows import Windows
from oxisparse.sparse.ksvd import KSVD
from oxisparse.sparse.learner import DictionaryLearner
from oxisparse.sparse.mod import MOD
from oxisparse.sparse.nocica import NOCICA
from oxisparse.sparse.subdictionary import join_class_dictionaries

LEARNERS: dict[str, type[DictionaryLearner]] = {"ksvd": KSVD, "mod": MOD, "nocica": NOCICA}
logger = logging.getLogger(__name__)


def learn_from_nights(
    nights: Iterable[Windows], settings: DictionarySettings, key: DictionaryKey
) -> Floats:
    """Sample each class's windows from the nights, and learn the dictionary from them."""
    seed = derive_seed(key.seed, "dictionary", key.fold, key.redundancy, key.restart)
    rng = derive_rng(seed, "windows")
    sample = sample_classes(nights, settings["max_windows_per_class"], rng, balanced=False)
    return learn_class_dictionaries(sample, key.redundancy, settings, seed)


def learn_class_dictionaries(
    sample: Sample, redundancy: float, settings: DictionarySettings, seed: int
) -> Floats:
    """Learn the first half of the atoms from positive windows, and the rest from negative ones."""
    n_atoms = max(1, int(redundancy * sample.signals.shape[1] / 2))
    classes = []
    for name, rows in (("event", sample.positive), ("normal", ~sample.positive)):
        logger.info("learning %d atoms from %d %s windows", n_atoms, rows.sum(), name)
        learner = LEARNERS[settings["learner"]](
            n_atoms,
            n_nonzero=max(1, round(settings["sparsity_share"] * n_atoms)),
            max_iter=settings["iterations"],
            random_state=derive_seed(seed, name),
        )
        if "momentum" in learner.get_params():
            learner.set_params(momentum=0.0)  # the paper's algorithm has none
        classes.append((learner, sample.signals[rows]))
    return join_class_dictionaries(classes)
