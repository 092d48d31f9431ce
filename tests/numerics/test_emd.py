import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from nights import labelled_nights
from PyEMD import EEMD, EMD

from oxisparse.detectors.schlotthauer import decompose
from oxisparse.numerics.emd import emd, ensemble_emd, extrema

TIME = np.arange(4000)
FAST, SLOW = np.sin(TIME * 2 * np.pi / 23.3), 2 * np.sin(TIME * 2 * np.pi / 190.7)
INSIDE = slice(600, -600)


@given(st.lists(st.integers(80, 100), max_size=300))
def test_the_modes_add_up_to_the_signal(values):
    rows = emd(np.array(values, dtype=float))
    assert rows.shape == (7, len(values))
    np.testing.assert_allclose(rows.sum(axis=0), values, atol=1e-6)


def test_two_tones_come_apart():
    rows = emd(FAST + SLOW + 95)
    assert np.abs(rows[0] - FAST)[INSIDE].max() < 0.05
    assert np.abs(rows[1] - SLOW)[INSIDE].max() < 0.05


def test_a_mode_is_left_as_it_is_and_a_ramp_has_none():
    np.testing.assert_array_equal(emd(FAST)[0], FAST)
    assert not emd(np.linspace(90, 99, 500))[:-1].any()


def test_agrees_with_emd_signal_at_the_same_number_of_siftings():
    signal = FAST * (1.5 + np.sin(TIME / 70)) + SLOW + np.random.default_rng(0).normal(0, 0.3, 4000)
    expected = EMD(FIXE=8).emd(signal, max_imf=3)
    found = emd(signal, max_modes=3, max_siftings=8, stop=(0, 0, 0))
    np.testing.assert_allclose(found[:, 1500:-1500], expected[:, 1500:-1500], atol=1e-6)


def test_a_flat_top_is_one_extremum_and_a_step_is_none():
    maxima, minima = extrema(np.array([0.0, 0, 1, 1, 2, 2, 2, 1, 3, 3]))
    assert (list(maxima), list(minima)) == ([5], [7])


def test_the_modes_of_a_quantised_night_are_ever_slower():
    modes = decompose(labelled_nights(4, hours=2)[3])[1][:-1]
    counts = [len(extrema(mode)[0]) for mode in modes]
    assert counts == sorted(counts, reverse=True)
    assert counts[-1] > 0


def test_an_ensemble_unmixes_an_intermittent_wave_as_emd_signal_does():
    time = np.arange(1500)
    slow = np.sin(time * 2 * np.pi / 100)
    signal = slow + 0.3 * np.sin(time * 2 * np.pi / 6) * (time % 300 < 60)
    ours = ensemble_emd(signal, 20, 0.2, np.random.default_rng(0))
    np.testing.assert_allclose(ours.sum(axis=0), signal, atol=1e-9)
    peer = EEMD(20, 0.2 / np.ptp(signal), parallel=False)
    peer.noise_seed(0)
    theirs = peer(signal, max_imf=6)

    def likeness(first, second):
        return np.corrcoef(first[100:-100], second[100:-100])[0, 1]

    assert likeness(emd(signal)[0], slow) > 0.5  # the plain EMD mixes it into its fastest mode
    assert abs(likeness(ours[0], slow)) < 0.1
    assert likeness(ours[:2].sum(axis=0), theirs[:2].sum(axis=0)) > 0.85
    assert likeness(ours[2:6].sum(axis=0), theirs[2:6].sum(axis=0)) > 0.99
