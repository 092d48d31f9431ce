"""Each measure against a value worked by hand, a plain reference, or SciPy."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from nights import ROOT, alive, labelled_nights, night_with_dips
from numpy.lib.stride_tricks import sliding_window_view
from recordings import write_edf
from scipy.signal import detrend, welch

from oxisparse import Night, biomarkers
from oxisparse.markers.complexity import approximate_entropy, lempel_ziv, sample_entropy
from oxisparse.markers.levy import NAMES
from oxisparse.night import Events

NIGHT = labelled_nights(4, hours=2)[3]


def assert_measures(night, **expected):
    found = biomarkers(night if isinstance(night, Night) else Night(np.array(night, dtype=float)))
    assert {name: found[name] for name in expected} == pytest.approx(expected)


def test_general_measures_worked_by_hand():
    night = np.repeat([96, 94, 88, 96], 12)
    assert_measures(
        night, AV=93.5, MED=95, Min=88, SD=10.75**0.5, RG=8, P=88, ZC=2, DI=16 / 3, CT=25, CA=0.5
    )
    assert_measures(
        [96, 96, 96, 94, 90], M=40, CT=0, AC=(96 * 96 + 96 * 94 + 96 * 90) / 3, CTM=1 / 3
    )


@given(
    st.integers(0, 10**6),
    st.integers(5, 120),
    st.sampled_from([0, 1, 9]),
    st.sampled_from([0.25, 1, 2.5]),
)
def test_the_entropies_equal_a_comparison_of_all_pairs(seed, n, decimals, tolerance):
    spo2 = (95 + np.random.default_rng(seed).normal(0, 1, n)).round(decimals)
    spo2, tolerance = np.r_[spo2, spo2[:3]], tolerance + 1e-6

    def counts(length, templates):
        rows = sliding_window_view(spo2, length)[:templates]
        return (np.abs(rows[:, None] - rows).max(axis=2) <= tolerance).sum(axis=1)

    n = len(spo2)
    phi = [np.log(counts(m, n - m + 1) / (n - m + 1)).mean() for m in (1, 2)]
    assert approximate_entropy(spo2, tolerance) == pytest.approx(phi[0] - phi[1])
    ratio = (counts(2, n - 1) - 1).sum() / (counts(1, n - 1) - 1).sum()
    assert sample_entropy(spo2, tolerance) == pytest.approx(-np.log(ratio))


def test_complexity_worked_by_hand():
    # Of 96 96 96 95 96, three pairs of the first four match, and one of them goes on matching.
    assert_measures([96, 96, 96, 95, 96], SampEn=np.log(3))
    assert lempel_ziv(np.array([0.0, 1, 0, 0, 0, 1, 1, 0, 0])) == 5  # 0, 1, 00, 01, 10
    # The sums of an alternating signal lie 1/2 off a line, which takes up 3/399 of that variance.
    assert_measures([95, 97] * 20, DFA=0.5 * (1 - 3 / 399) ** 0.5)


def test_the_spectrum_and_the_fluctuation_are_scipys():
    spo2 = np.interp(np.arange(7200), np.flatnonzero(NIGHT.valid), NIGHT.spo2[NIGHT.valid])
    hertz, density = welch(spo2, window="hamming")
    total, band = density[1:].sum(), density[(hertz >= 0.014) & (hertz <= 0.033)]
    left = detrend(np.cumsum(spo2 - spo2.mean()).reshape(-1, 20))
    assert_measures(
        spo2,
        PSD_total=total / 256,
        PSD_band=band.sum() / 256,
        PSD_ratio=band.sum() / total,
        PSD_peak=band.max(),
        DFA=left.std(),
    )


def test_a_sine_in_the_band_has_half_its_squared_amplitude():
    found = biomarkers(Night(94 + 2 * np.sin(np.arange(4096) * 2 * np.pi * 6 / 256)))
    assert (found["PSD_band"], found["PSD_ratio"]) == pytest.approx((2, 1))


def test_phase_rectified_averaging_of_one_step_down():
    assert_measures(
        np.repeat([96, 94], 30), PRSAc=-1, PRSAad=2, PRSAos=-100 / 665, PRSAsb=0, PRSAsa=0
    )


def test_two_dips_worked_by_hand():
    spo2 = np.full(3600, 96.0)
    spo2[100:113] = 96 - np.r_[0:7, 5:-1:-1]  # area 36
    spo2[400:417] = 96 - np.r_[0:9, 7:-1:-1]  # area 64
    assert_measures(
        spo2, ODI=2, DL_u=14, DL_sd=2, DDmax_u=7, DDmax_sd=1, DD100_u=11, DD100_sd=1, DS_u=-1, DS_sd=0,
        DAmax_u=50, DAmax_sd=14, DA100_u=110, DA100_sd=22, TD_u=300, TD_sd=0, POD=28 / 3600,
        AODmax=100 / 3600, AOD100=220 / 3600,
    )  # fmt: skip


def test_hypoxic_burden_and_the_pulse_worked_by_hand():
    ends, seconds = np.arange(300, 7200, 360), np.arange(7200)
    spo2 = (
        96
        + sum(
            np.interp(seconds - end, [-30, -5, 20, 45, 70], [-1, 0, -6, 0, -1]) + 1 for end in ends
        )
        - 1
    )
    pulse = 60 + sum(np.interp(seconds - end, [0, 10, 25], [0, 12, 0]) for end in ends)
    night = Night(spo2, events=Events.of(ends - 20, ends), asleep=seconds < 3600, pulse=pulse)
    found = biomarkers(night)
    # Ten triangles of 6 points × 50 s in one hour of sleep.
    assert found["hypoxic_burden_scored"] == pytest.approx(25, rel=0.01)
    assert found["hypoxic_burden_detected"] == pytest.approx(25, rel=0.25)
    assert (found["pulse_rises"], found["pulse_response_scored"]) == (10, 12)
    assert biomarkers(replace(night, pulse=np.full(7200, 70.0)))["pulse_rises"] == 0


@given(st.integers(0, 10**6))
def test_a_gap_never_becomes_signal(seed):
    """Two flat stretches at different levels have no change, whatever lies between them."""
    first, gap, second = np.random.default_rng(seed).integers([300, 1, 300], 900)
    night = Night(np.repeat([97, np.nan, 91], [first, gap, second]))
    assert_measures(night, ZC=0, DI=0, CTM=1, SampEn=0, ODI=0, PSD_total=0, Min=91)
    assert biomarkers(night)["DFA"] < 1e-9
    assert "never falls" in biomarkers(night).reasons["PRSAc"]


@pytest.mark.parametrize(
    "spo2",
    [np.full(5000, np.nan), np.full(1, 96.0), np.full(30, 96.0), np.full(5000, 96.0), NIGHT.spo2],
)
def test_each_measure_is_a_number_or_empty_with_a_reason(spo2):
    found = biomarkers(Night(spo2))
    assert {name for name, value in found.items() if value is None} == set(found.reasons)
    assert np.isfinite([value for value in found.values() if value is not None]).all()


def test_sleep_time_is_an_option():
    night = night_with_dips([(t, 5, 20) for t in range(100, 3500, 360)])
    night = replace(alive(night), asleep=np.arange(7200) < 3600)
    assert [biomarkers(night, sleep_only=each)["ODI"] for each in (False, True)] == [5, 10]
    assert "hypnogram" in biomarkers(Night(night.spo2), sleep_only=True).reasons["AV"]


def test_the_command_prints_and_writes_them_and_the_docs_list_each(oxisparse, tmp_path):
    path, out = write_edf(tmp_path / "a.edf", spo2=NIGHT.spo2), tmp_path / "out.csv"
    status, [facts], _ = oxisparse("biomarkers", path, "--json", "--out", out)
    assert (status, len(NAMES)) == (0, 44)
    assert [pd.read_csv(out).loc[0, "AV"], facts["AV"]] == pytest.approx(
        [np.nanmean(NIGHT.spo2)] * 2
    )
    assert "no pulse" in facts["reasons"]["pulse_rises"]
    assert "would be overwritten" in oxisparse("biomarkers", path, "--out", path)[2]
    docs = (ROOT / "docs/biomarkers.md").read_text(encoding="utf-8")
    assert [name for name in biomarkers(NIGHT) if f"`{name}`" not in docs] == []
