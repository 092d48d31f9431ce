"""Signals made from a known dictionary."""

import numpy as np

from oxisparse.sparse.learner import unit_rows


def planted(n_signals, n_features, n_atoms, n_nonzero, seed=0, noise=0.0):
    """The signals, the atoms and the codes."""
    rng = np.random.default_rng(seed)
    atoms = unit_rows(rng.standard_normal((n_atoms, n_features)))
    codes = np.zeros((n_signals, n_atoms))
    for code in codes:
        support = rng.choice(n_atoms, n_nonzero, replace=False)
        code[support] = rng.choice([-1, 1], n_nonzero) * rng.uniform(1, 3, n_nonzero)
    return codes @ atoms + noise * rng.standard_normal((n_signals, n_features)), atoms, codes


def recovered_share(atoms, learned, cosine=0.99):
    """The share of the planted atoms that some learned atom matches."""
    return (np.abs(atoms @ learned.T).max(axis=1) > cosine).mean()
