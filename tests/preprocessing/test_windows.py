from dataclasses import replace

import numpy as np
import pytest
import pywt
from hypothesis import given
from hypothesis import strategies as st
from nights import WINDOWING, labelled_nights

from oxisparse.night import Events, Kind, Night
from oxisparse.preprocessing.sampling import sample_classes, sample_windows
from oxisparse.preprocessing.windows import cut_windows

WHOLE_NIGHT = replace(WINDOWING, filter=replace(WINDOWING.filter, blocks=False))


@pytest.mark.filterwarnings("ignore:Level value of 8 is too high")
def test_the_filter_averages_blocks_as_pywavelets_filters_them():
    signal = np.random.default_rng(0).normal(95, 2, 2048)
    total = np.zeros(2048)
    for first in range(0, 2048 - 255, 32):
        levels = pywt.wavedec(signal[first : first + 256], "db2", "periodization", level=8)
        for zeroed in (0, -1, -2, -3):
            levels[zeroed] *= 0
        total[first : first + 256] += pywt.waverec(levels, "db2", "periodization")
    np.testing.assert_allclose(WINDOWING.filter(signal)[256:-256], total[256:-256] / 8, atol=1e-9)


@pytest.mark.parametrize(("windowing", "rank"), [(WINDOWING, 24), (WHOLE_NIGHT, 18)])
def test_filtered_windows_have_low_rank(windowing, rank):
    signals = np.vstack([cut_windows(n, windowing).signals for n in labelled_nights(4, hours=2)])
    assert np.linalg.matrix_rank(signals, rtol=1e-9) == rank


def test_a_flat_night_gives_windows_of_exact_zeros():
    windows = cut_windows(Night(np.full(1000, 96.0)), WINDOWING)
    assert windows.signals.shape == (28, 128)
    assert not windows.signals.any()


@given(st.lists(st.integers(0, 999), max_size=6), st.integers(0, 200))
def test_just_the_windows_clear_of_dropouts_are_kept(dropouts, lead):
    spo2 = np.random.default_rng(0).normal(95, 1, 1000)
    spo2[dropouts] = spo2[:lead] = np.nan
    windows = cut_windows(Night(spo2), WINDOWING)
    grid = range(np.flatnonzero(~np.isnan(spo2))[0], 1000 - 127, 32)
    assert list(windows.starts) == [s for s in grid if not np.isnan(spo2[s : s + 128]).any()]
    assert np.isfinite(windows.signals).all()


def test_a_window_takes_the_kind_with_more_seconds_and_one_second_is_enough():
    events = Events.of([127, 140], [137, 170], [Kind.APNEA, Kind.HYPOPNEA])
    kinds = cut_windows(Night(np.full(320, 96.0), events=events), WINDOWING).kinds
    assert list(kinds) == [Kind.APNEA, *[Kind.HYPOPNEA] * 5, Kind.NORMAL]


def test_samples_are_balanced_and_drawn_evenly_from_all_nights():
    rng = np.random.default_rng(0)
    cut = [cut_windows(night, WINDOWING) for night in labelled_nights(8, hours=2)]
    sample = sample_classes(cut, 10**6, rng, balanced=True)
    assert sample.positive.sum() == (~sample.positive).sum() == sum(w.positive.sum() for w in cut)
    marked = [replace(w, filtered=np.full(7200, i + 1.0)) for i, w in enumerate(cut)]
    counts = np.bincount(sample_windows(marked, 400, rng).signals[:, 0].astype(int))[1:]
    assert counts.sum() == 400
    assert counts.min() > 30
