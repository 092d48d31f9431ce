"""Convolutional matching pursuit, and the learner on it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from oxisparse.sparse import ConvolutionalDictionary
from oxisparse.sparse.learner import unit_rows
from oxisparse.sparse.shift_pursuit import shift_pursuit

TIME = np.linspace(-1, 1, 24)
PLANTED = unit_rows(np.array([-np.exp(-12 * TIME**2), np.sin(9 * TIME), TIME * 3]) * np.hanning(24))


def plain_pursuit(signal, atoms, threshold):
    """The definition: correlate anew at every step."""
    residual, found = signal.copy(), []
    while True:
        matches = np.array([np.correlate(residual, atom) for atom in atoms])
        atom, start = np.unravel_index(matches.argmax(), matches.shape)
        if (amplitude := matches[atom, start]) < threshold:
            return found, residual
        residual[start : start + atoms.shape[1]] -= amplitude * atoms[atom]
        found.append((atom, start, amplitude))


@given(st.integers(0, 10**6), st.integers(1, 5), st.integers(1, 12), st.integers(12, 300))
def test_it_takes_the_steps_of_the_plain_definition(seed, n_atoms, length, n_samples):
    rng = np.random.default_rng(seed)
    signal, atoms = (
        rng.standard_normal(n_samples),
        unit_rows(rng.standard_normal((n_atoms, length))),
    )
    found, (expected, residual) = shift_pursuit(signal, atoms, 1), plain_pursuit(signal, atoms, 1)
    np.testing.assert_allclose(np.transpose(found), np.reshape(expected, (-1, 3)), atol=1e-9)
    np.testing.assert_allclose(signal - found.rebuilt(atoms, n_samples), residual, atol=1e-9)


def test_it_refuses_what_would_never_end():
    for signal, atoms, threshold in (
        ([np.nan] * 30, PLANTED, 1),
        (TIME, 3 * PLANTED, 1),
        (TIME, PLANTED, 0),
    ):
        with pytest.raises(ValueError, match=r"finite|unit norm"):
            shift_pursuit(signal, atoms, threshold)


@pytest.mark.parametrize("seed", range(3))
def test_the_learner_recovers_planted_atoms(seed):
    rng = np.random.default_rng(seed)
    codes = (rng.random((40, 3, 500)) < 0.003) * rng.uniform(3, 8, (40, 3, 500))
    signals = [
        sum(np.convolve(c, a, "same") for c, a in zip(row, PLANTED, strict=True)) for row in codes
    ]
    signals = signals + 0.1 * rng.standard_normal((40, 500))
    learner = ConvolutionalDictionary(
        6, atom_length=32, threshold=1.5, max_iter=30, random_state=seed
    )
    atoms = learner.fit(signals).components_
    for planted in PLANTED:
        assert max(np.correlate(atom, planted, "full").max() for atom in atoms) > 0.98


def test_a_code_lies_at_the_middle_of_its_atom():
    signal = np.zeros((1, 100))
    signal[0, 30:54] = 5 * PLANTED[1]
    learner = ConvolutionalDictionary(3, atom_length=24, max_iter=0, init=PLANTED).fit(signal)
    codes = learner.transform(signal).reshape(3, 100)
    assert (np.count_nonzero(codes), codes[1, 42]) == (1, pytest.approx(5))
