"""One seed fixes everything: each random step derives its own stream from it, by name."""

import hashlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from numpy.random import Generator


def derive_seed(seed: int, *names: str | float) -> int:
    """A 32-bit seed that depends on the names alone, never on the order in which jobs run."""
    digest = hashlib.sha256("/".join(map(str, (seed, *names))).encode()).digest()
    return int.from_bytes(digest[:4], "little")


def derive_rng(seed: int, *names: str | float) -> "Generator":
    """A generator seeded by `derive_seed`."""
    from numpy.random import default_rng  # the Snakefile imports this module, and needs no NumPy

    return default_rng(derive_seed(seed, *names))
