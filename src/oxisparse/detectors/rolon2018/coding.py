"""The codes that atoms are ranked on."""

import logging
from collections.abc import Iterable

from scipy.sparse import csr_array

from oxisparse.arrays import Bools, Floats
from oxisparse.detectors.rolon2018.settings import CodingSettings
from oxisparse.numerics.seeds import derive_rng
from oxisparse.preprocessing.sampling import sample_windows
from oxisparse.preprocessing.windows import Windows
from oxisparse.sparse.coders import CODERS

logger = logging.getLogger(__name__)


def code_sample(
    nights: Iterable[Windows], atoms: Floats, settings: CodingSettings, seed: int, fold: str
) -> tuple[csr_array, Bools]:
    """Return the codes of a sample of windows on the full dictionary, and the windows' classes."""
    rng = derive_rng(seed, "codes", fold)
    sample = sample_windows(nights, settings["max_windows"], rng)
    n_nonzero = max(1, round(settings["sparsity_share"] * len(atoms)))
    codes = CODERS[settings["coder"]](sample.signals, atoms, n_nonzero)
    logger.info(
        "%d windows use %.1f atoms each, of %d allowed",
        *(len(sample.signals), codes.nnz / len(sample.signals), n_nonzero),
    )
    return codes, sample.positive
