"""The kind `measure`: a discrepancy measure by which Rolón 2018 ranks its atoms."""

import numpy as np


def hellinger(atom):
    """Return the Hellinger distance between an atom's activations with an event and without."""
    with_event, without = np.sqrt(atom.pmfs())
    return np.linalg.norm(with_event - without) / np.sqrt(2)
