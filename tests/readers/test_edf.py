import tracemalloc
from datetime import timedelta

import edfio
import numpy as np
import pyedflib
import pytest
from recordings import SPO2, START, assert_clean, patch, write_edf

from oxisparse import InputError, read_night


@pytest.fixture
def path(tmp_path):
    return tmp_path / "night.rec"


@pytest.mark.parametrize(
    "options",
    [
        *(
            {"label": label}
            for label in ("SaO2", "SAO2", "spo2", "Sa02", "OSAT", "SpO2.1s", "SpO2 BB")
        ),
        *({"rate": rate} for rate in (2, 3, 8, 512)),
        *({"data_record_duration": seconds, "rate": 2} for seconds in (0.5, 10, 60)),
        {"rate": 0.25, "data_record_duration": 4},
        {"unit": ""},
        {"annotations": []},
    ],
    ids=str,
)
def test_each_ordinary_form_gives_the_clean_night(path, options):
    night = read_night(write_edf(path, **options))
    assert_clean(night)
    assert (night.start, night.warnings) == (START, ())


@pytest.mark.parametrize(
    ("offset", "text", "dated"),
    [
        (168, "00.00.00", False),
        (168, "yy.mm.dd", False),
        (88, "Startdate X X X X".ljust(80), False),
        (176, "23:50:04", True),
        (8, "Muñoz".encode("latin-1"), True),
        (8, "Muñoz", True),
        (244, "1,0", True),
        (236, "-1", True),
        (256 + 2 * 112 + 8, "255,0", True),
        (
            256 + 2 * 104,
            "1".ljust(8) + "-1".ljust(8) + "1",
            True,
        ),  # the EEG's minimum is its maximum
        (256 + 2 * 104, "5", True),  # and above it
    ],
)
def test_a_careless_header_gives_the_clean_night(path, offset, text, dated):
    night = read_night(patch(write_edf(path), offset, text))
    assert_clean(night)
    assert night.start == (START if dated else None)


def test_trailing_bytes_and_a_cut_off_end(path):
    whole = write_edf(path).read_bytes()
    path.write_bytes(whole + b"\0" * 7)
    assert_clean(read_night(path))
    path.write_bytes(whole[:-5])
    assert_clean(read_night(path), SPO2[:-1])
    path.write_bytes(whole[: -18 * 600])
    assert read_night(path).warnings == ("truncated: it holds 600 of 1200 records",)


@pytest.mark.parametrize("name", ["night.edf", "night.bdf"])
def test_values_match_pyedflibs(tmp_path, name):
    values = np.random.default_rng(0).normal(93, 1, 500)
    path = write_edf(tmp_path / name, spo2=values)
    with pyedflib.EdfReader(str(path)) as file:
        np.testing.assert_allclose(read_night(path).spo2, file.readSignal(1), atol=1e-9)
    assert read_night(path).format == name[-3:].upper()


def test_a_little_above_100_is_100_and_a_dropout_is_not_blended_in(path):
    samples = np.full(800, 100.4)
    samples[83:163] = 0.1
    fast = edfio.EdfSignal(samples, 8, label="SpO2")
    spo2 = read_night(write_edf(path, label="Pulse", spo2=SPO2[:100], after=[fast])).spo2
    assert list(np.flatnonzero(np.isnan(spo2))) == list(range(10, 20))
    assert set(spo2[~np.isnan(spo2)]) == {100}


def test_of_repeated_labels_the_one_with_a_signal_is_read(path):
    unplugged = edfio.EdfSignal(np.zeros(1200), 1, label="SpO2")
    night = read_night(write_edf(path, before=[unplugged]))
    assert_clean(night)
    assert "read channel 3" in night.warnings[0]


@pytest.mark.parametrize(("label", "rejected"), [("OX stat", 20), ("OX STAT", 20), ("OxStatus", 0)])
def test_only_shhss_status_channel_rejects_seconds(path, label, rejected):
    status = edfio.EdfSignal(np.repeat([1.0, 2, 3, 0], [10, 10, 10, 1170]), 1, label=label)
    assert (~read_night(write_edf(path, after=[status])).valid).sum() == 20 + rejected


def discontinuous(path, onsets):
    """Records of 10 s, with the onsets of the last ones replaced."""
    data = write_edf(
        path, data_record_duration=10, annotations=[edfio.EdfAnnotation(0, 0, "x" * 20)]
    ).read_bytes()
    for old, new in onsets.items():
        data = data.replace(
            f"+{old}\x14\x14".encode().ljust(20, b"\0"), f"+{new}\x14\x14".encode().ljust(20, b"\0")
        )
    path.write_bytes(data.replace(b"EDF+C", b"EDF+D"))
    return path


@pytest.mark.parametrize("gap", [1, 500])
def test_the_gaps_of_edf_d_stay_gaps(path, gap):
    night = read_night(discontinuous(path, {1190: 1190 + gap, 1180: 1180 + gap}))
    assert_clean(night, np.insert(SPO2, 1180, [np.nan] * gap))
    assert night.format == "EDF+D"


def test_a_first_record_after_the_headers_time_moves_the_start(path):
    data = discontinuous(path, {t: t + 5 for t in range(10, 1200, 10)}).read_bytes()
    path.write_bytes(data.replace(b"+0\x14\x14", b"+5\x14\x14"))
    night = read_night(path)
    assert_clean(night)
    assert night.start == START + timedelta(seconds=5)


NOISE = np.random.default_rng(0).normal(0, 60, 1200)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda p: write_edf(p, label="Flow"), "no SpO2 channel among: 1 'EEG', 2 'Flow'"),
        (lambda p: write_edf(p, label="SaO2 X9", unit="uV"), "'SaO2 X9'.*unit is uV"),
        (
            lambda p: write_edf(p, label="x", after=[edfio.EdfSignal(NOISE, 1, label="SaO2")]),
            "not behave like SpO2",
        ),
        (lambda p: write_edf(p, spo2=np.full(1200, -1.0)), "all -1; was an oximeter attached"),
        (lambda p: p.write_bytes(write_edf(p).read_bytes()[:768]), "no data records"),
        (
            lambda p: p.write_bytes(write_edf(p).read_bytes()[:300]),
            "truncated inside its EDF header",
        ),
        (lambda p: p.write_text("<!DOCTYPE html><title>Sign in</title>"), "web page"),
        (lambda p: write_edf(p, unit="bpm"), "unit is bpm"),
        (lambda p: write_edf(p, label="HR SpO2"), "no SpO2 channel"),
        (lambda p: p.write_bytes(b""), "empty"),
        (lambda p: p.mkdir(), "folder"),
        (lambda p: None, "No such file"),
        (lambda p: patch(write_edf(p), 244, "99999999"), "over the limit of 31"),
        (lambda p: discontinuous(p, {1190: 10**10}), "over the limit of 31"),
        (lambda p: discontinuous(p, {1190: 1000}), "record 120 begins before"),
    ],
)
def test_a_refusal_names_the_file_and_the_cause(path, make, cause):
    make(path)
    with pytest.raises(InputError, match=rf"night\.rec: .*{cause}"):
        read_night(path)


def test_memory_follows_the_spo2_channel_and_not_the_file(path):
    wide = edfio.EdfSignal(np.zeros(4 * 20000), 20000, label="Sound")
    patch(write_edf(path, spo2=SPO2[:4], after=[wide]), 236, "-1")
    with path.open("r+b") as file:
        file.truncate(2 * 10**9)  # a hole, which takes no room on the disk
    tracemalloc.start()
    night = read_night(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (night.recording_seconds, night.valid.sum()) == (49977, 4)
    assert peak < 30e6


def test_the_public_test_files_are_refused_for_their_own_causes(real_data):
    causes = {
        "SC4001EC-Hypnogram": "only annotations",
        "invalid-date": "no data records",
        "zero-data-records": "no data records",
    }
    for path in (real_data / "edf").glob("*.edf"):
        with pytest.raises(InputError, match=causes.get(path.stem, "no SpO2 channel among")):
            read_night(path)
