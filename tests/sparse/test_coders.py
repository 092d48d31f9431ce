import numpy as np
import pytest
from planted import planted

from oxisparse.sparse.coders import CODERS


def test_matching_pursuit_worked_by_hand_takes_an_atom_twice():
    atoms = np.array([[1, 0], [0.6, 0.8]])
    # (0, 1) leaves (-0.48, 0.36), then (0, 0.36), which matches the second atom by 0.288.
    codes = CODERS["mp"](np.array([[0.0, 1]]), atoms, 3)
    np.testing.assert_allclose(codes.toarray(), [[-0.48, 0.8 + 0.288]])


def test_the_l1_code_meets_the_lassos_conditions():
    signals, atoms, _ = planted(20, 16, 30, 5, noise=0.1)
    codes = CODERS["l1"](signals, atoms, 6).toarray()
    for code, match in zip(codes, (signals - codes @ atoms) @ atoms.T, strict=True):
        penalty = np.abs(match).max()
        np.testing.assert_allclose(match[code != 0], penalty * np.sign(code[code != 0]), atol=1e-8)


@pytest.mark.parametrize("coder", CODERS)
def test_every_coder_is_sparse_improves_with_more_atoms_and_leaves_zero_alone(coder):
    signals, atoms, _ = planted(30, 16, 30, 4)
    signals[0] = 0
    few, many = (CODERS[coder](signals, atoms, n) for n in (2, 8))
    assert np.diff(few.indptr).max() <= 2
    assert many[[0]].nnz == 0
    assert np.linalg.norm(signals - many @ atoms) < 0.5 * np.linalg.norm(signals - few @ atoms)
