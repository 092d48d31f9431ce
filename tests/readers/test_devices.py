"""Oximeters' own files, gzip and BIDS, tables with no times, and what is refused by name."""

import gzip
import json
from contextlib import suppress
from functools import partial

import edfio
import numpy as np
import pytest
from devices import PULSE, WRITERS, contec, o2ring_s, viatom, write_device
from hypothesis import example, given, settings
from hypothesis import strategies as st
from recordings import SPO2, START, assert_clean, patch, write_edf, write_table

from oxisparse import InputError, read_night

NAME = f"{START:%Y%m%d%H%M%S}"
RATES = np.where(np.isnan(SPO2), np.nan, PULSE)
VARIANTS = {
    "Contec with a perfusion index": partial(contec, before=b"\x5e\x01"),
    "Contec with two empty bytes": partial(contec, before=b"\xff\xff"),
    "Contec in the year 0": partial(contec, clock=(0, 0, 0, 23, 50, 4)),
    "Viatom 6": partial(viatom, version=6, step=1),
    "Viatom doubled": partial(viatom, copies=2),
    "Viatom with no clock": partial(viatom, clock=(0,) * 6),
    "Viatom with a clock that was never set": partial(viatom, clock=(2000, 1, 1, 0, 3, 0)),
    "O2Ring S with no flags": partial(o2ring_s, flags=False),
    "O2Ring S of model 7": partial(o2ring_s, model=7),
}


@pytest.mark.parametrize("kind", WRITERS)
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_each_is_recognised_by_content_with_its_start_and_pulse(tmp_path, kind, pack):
    (path := tmp_path / f"{NAME}.csv").write_bytes(pack(WRITERS[kind]()))
    night = read_night(path)
    assert_clean(night)
    np.testing.assert_array_equal(night.pulse, RATES)
    assert (night.format, night.start, night.warnings) == (kind, START, ())


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_variant_gives_the_same_night(tmp_path, variant):
    night = read_night(write_device(tmp_path / NAME, VARIANTS[variant]))
    assert_clean(night)
    np.testing.assert_array_equal(night.pulse, RATES)
    assert (night.start, night.warnings) == (START, ())


@pytest.mark.parametrize(
    ("variant", "clock_s"), [("Contec in the year 0", 85804), ("Viatom with no clock", None)]
)
def test_a_start_that_neither_file_nor_name_gives_is_unknown(tmp_path, variant, clock_s):
    night = read_night(write_device(tmp_path / "renamed", VARIANTS[variant]))
    assert (night.start, night.clock_s) == (None, clock_s)
    assert "start is unknown" in night.warnings[0]


@pytest.mark.parametrize("flags", [True, False])
@pytest.mark.parametrize("step", [1, 2, 4])
def test_an_o2ring_s_takes_its_step_and_start_from_its_ending(tmp_path, step, flags):
    night = read_night(write_device(tmp_path / "renamed.dat", o2ring_s, step=step, flags=flags))
    assert_clean(night)
    assert (night.step_seconds, night.start, night.warnings) == (step, START, ())


def test_an_o2ring_s_warns_of_a_wrong_checksum_and_of_a_step_that_it_does_not_give(tmp_path):
    path = patch(write_device(tmp_path / NAME, o2ring_s), 100, bytes([90, 60, 0] * 3))
    assert "checksum is wrong" in read_night(path).warnings[0]
    path.write_bytes(o2ring_s(step=4)[:-48])
    assert "1 s was assumed" in read_night(path).warnings[1]


def test_a_viatom_value_under_the_range_is_very_low_oxygen_and_no_dropout(tmp_path):
    spo2 = SPO2.copy()
    spo2[800:812] = 55
    night = read_night(write_device(tmp_path / "a.vld", viatom, spo2=spo2))
    assert_clean(night, np.maximum(spo2, 60))
    [warning] = night.warnings
    assert "under the range of the device for 12 s" in warning
    assert not {"'", '"'} & set(warning)


def test_a_pod2_file_is_refused_by_name(tmp_path):
    path = write_device(tmp_path / "1931729400000.dat", lambda: b"\x60\x3e\0\x28\0\xc0" * 900)
    with pytest.raises(InputError, match=r"Wellue POD2.*export"):
        read_night(path)


@pytest.mark.parametrize("variant", VARIANTS)
@given(kept=st.floats(0.2, 0.999))
@example(kept=0.5078125)  # a doubled file then has as many records as its header promises
def test_a_cut_off_variant_gives_true_values_and_a_warning(tmp_path, variant, kept):
    data = VARIANTS[variant]()
    (path := tmp_path / NAME).write_bytes(data[: max(1200, int(kept * len(data)))])
    with suppress(InputError):
        night = read_night(path)
        assert_clean(night, SPO2[: night.recording_seconds])
        assert night.warnings or night.recording_seconds == len(SPO2)


@pytest.mark.parametrize("step", [1, 2, 4])
def test_viatoms_step_comes_from_its_header_even_when_half_is_cut_off(tmp_path, step):
    data = viatom(step=step)
    (path := tmp_path / "a.vld").write_bytes(data[: 40 + (len(data) - 40) // 2])
    night = read_night(path)
    assert_clean(night, SPO2[:600])
    assert night.step_seconds == step
    assert "truncated" in night.warnings[0]


@pytest.mark.parametrize("kind", WRITERS)
@settings(max_examples=60)
@given(lost=st.integers(1, 60) | st.integers(1, 14000))
def test_a_cut_off_file_gives_true_values_and_a_warning_or_is_refused(tmp_path, kind, lost):
    (path := tmp_path / NAME).write_bytes(WRITERS[kind]()[:-lost])
    with suppress(InputError):
        night = read_night(path)
        assert_clean(night, SPO2[: night.recording_seconds])
        assert night.warnings


@pytest.mark.parametrize(
    ("kind", "place"),
    [("Contec", 1080), ("Viatom", 9), ("Viatom", 13), ("O2Ring S", -36), ("MedView", 1)],
)
@given(count=st.integers(0, 2**16 - 1))
def test_a_wrong_count_never_gives_wrong_values(tmp_path, kind, place, count):
    data = bytearray(WRITERS[kind]())
    data[place : place + 2] = count.to_bytes(2, "little")
    (path := tmp_path / NAME).write_bytes(data)
    with suppress(InputError):
        night = read_night(path)
        assert_clean(night, SPO2[: night.recording_seconds])


def test_the_pulse_of_a_table_and_of_an_edf_but_no_alarm_or_waveform(tmp_path):
    path = write_table(tmp_path / "a.csv", "Time,PR Reminder,SpO2,Pulse Rate", "{t},90,{v},61")
    np.testing.assert_array_equal(read_night(path).pulse, 0 * SPO2 + 61)
    wave = edfio.EdfSignal(np.sin(np.arange(9600)) * 900, 8, label="Pulse")
    rate = edfio.EdfSignal(PULSE, 1, label="H.R.", physical_range=(0, 255), digital_range=(0, 255))
    assert read_night(write_edf(tmp_path / "a.edf", after=[wave])).pulse is None
    np.testing.assert_array_equal(
        read_night(write_edf(tmp_path / "a.edf", after=[wave, rate])).pulse, RATES
    )


def test_bids_takes_its_columns_and_rate_from_the_json_beside_it(tmp_path):
    plain = write_table(tmp_path / "plain", "", "0.5\t{v}", step=0.5, missing="n/a")
    (path := tmp_path / "sub-1_physio.tsv.gz").write_bytes(gzip.compress(plain.read_bytes()))
    sidecar = {"SamplingFrequency": 2, "Columns": ["respiratory", "oxygen saturation"]}
    (tmp_path / "sub-1_physio.json").write_text(json.dumps(sidecar))
    assert_clean(read_night(path))


@pytest.mark.parametrize(
    ("header", "row", "missing"),
    [("Sats,Rate", "{v},92", "--"), ("SpO2", "{v}", ""), ("", "{v}", "0")],
)
def test_a_table_with_no_times_needs_its_step(tmp_path, header, row, missing):
    path = write_table(tmp_path / "a.txt", header, row, step=2, missing=missing)
    assert_clean(read_night(path, step=2))
    with pytest.raises(InputError, match="--step"):
        read_night(path)


@pytest.mark.parametrize(
    ("header", "row"),
    [("time,Sats,Rate", "{s},{v},92"), ("Time,SpO2,Pulse,ECG,,", "{t:%H:%M:%S},{v},60,,0,20.9")],
)
def test_short_names_and_columns_with_none(tmp_path, header, row):
    assert_clean(read_night(write_table(tmp_path / "a.csv", header, row)))


@pytest.mark.parametrize("days", [("44261", "44262"), ("20210306", "20210307")])
def test_a_date_that_is_a_plain_number_keeps_the_start(tmp_path, days):
    path = write_table(tmp_path / "a.csv", "Date,Time,SpO2", "{t:day%d,%H:%M:%S},{v}")
    path.write_text(path.read_text().replace("day06", days[0]).replace("day07", days[1]))
    assert read_night(path).start == START
    assert_clean(read_night(path))


def test_fitbits_50_is_no_reading(tmp_path):
    spo2 = np.repeat([95.3, np.nan, 96.1], 600)
    path = write_table(
        tmp_path / "a.csv",
        "timestamp,value",
        "{t:%Y-%m-%dT%H:%M:%SZ},{v}",
        step=60,
        spo2=spo2,
        missing="50.0",
    )
    assert_clean(read_night(path), spo2)


def test_records_past_an_edfs_count_are_read_if_they_are_spo2(tmp_path):
    night = read_night(patch(write_edf(tmp_path / "a.edf"), 236, "900"))
    assert_clean(night)
    assert "300 more records than its header says" in night.warnings[0]
    path = write_edf(tmp_path / "b.edf")
    path.write_bytes(path.read_bytes() + np.random.default_rng(0).bytes(9000))
    assert_clean(read_night(path))


def test_a_field_that_is_no_number_is_quoted(tmp_path):
    with pytest.raises(InputError, match="physical '-1' to 'abc'"):
        read_night(patch(write_edf(tmp_path / "a.edf"), 256 + 2 * 112 + 8, "abc"))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (
            b"Date,Time,SpO2\n"
            + b"".join(b"2031-03-20,0%d:%d0,95\n" % (h, m) for h in range(7) for m in range(6)),
            "too sparse to show dips",
        ),
        (
            b"time,spo2\n"
            + b"".join(b"%d,95\n" % (1931729400000 + 43800000 * i) for i in range(200)),
            "too sparse to show dips",
        ),
        (
            b'<?xml version="1.0"?>\n<HealthData locale="en_US">',
            "Apple Health.*too sparse to show dips",
        ),
        (b"1".ljust(168) + b"19.03.3123.30.004864".ljust(900), "Löwenstein.*export it as EDF"),
        (b"\x0e 4\x08X\x02\0\0.FIT" + bytes(99), "Garmin FIT.*export"),
        (b"MATLAB 7.3 MAT-file".ljust(600), r"MATLAB 7\.3.*export"),
        (gzip.compress(contec())[:-20], "gzip compression is damaged or cut off"),
        (gzip.compress(bytes(60_000_000), 1), "unpacks to over"),
    ],
    ids=["summary", "spot checks", "apple", "wmedf", "fit", "matlab", "cut gzip", "bomb"],
)
def test_a_refusal_names_the_true_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=f"file: .*{cause}"):
        read_night(write_device(tmp_path / "file", lambda: content))
