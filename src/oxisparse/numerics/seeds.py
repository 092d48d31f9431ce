"""Derives a separate seed for each random step, from the run's seed and the step's name."""

import hashlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from numpy.random import Generator


def derive_seed(seed: int, *names: str | float) -> int:
    """Return a 32-bit seed that depends only on `seed` and `names`, not on the order of jobs."""
    digest = hashlib.sha256("/".join(map(str, (seed, *names))).encode()).digest()
    return int.from_bytes(digest[:4], "little")


def derive_rng(seed: int, *names: str | float) -> "Generator":
    """Return a NumPy generator that is seeded by `derive_seed`."""
    from numpy.random import default_rng  # the Snakefile imports this module, and needs no NumPy

    return default_rng(derive_seed(seed, *names))
