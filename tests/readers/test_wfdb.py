import numpy as np
import pytest
import wfdb
from recordings import SPO2, assert_clean

from oxisparse import InputError, read_night


@pytest.fixture
def record(tmp_path):
    """As Apnea-ECG stores a night."""
    samples = np.column_stack([np.zeros(120000), np.nan_to_num(SPO2).repeat(100)]).astype(int)
    scales = {"fmt": ["16"] * 2, "adc_gain": [20000, 1], "baseline": [0, 0]}
    wfdb.wrsamp(
        "a01r", 100, ["mV"] * 2, ["Resp C", "SpO2"], d_signal=samples, **scales, write_dir=tmp_path
    )
    return tmp_path / "a01r"


@pytest.mark.parametrize("suffix", ["", ".hea", ".dat"])
def test_a_record_is_read_by_any_of_its_names(record, suffix):
    assert_clean(read_night(f"{record}{suffix}"))


def test_minute_labels_become_marked_stretches(record):
    wfdb.wrann(
        "a01r", "apn", 6000 * np.arange(18), list("NAANNANNNNNNNNNNNN"), write_dir=record.parent
    )
    night = read_night(record, events=f"{record}.apn")
    assert (list(night.events.start_s), list(night.events.end_s)) == ([60, 300], [180, 360])
    assert night.labelled_seconds == 18 * 60


def test_a_cut_off_a_missing_and_an_endless_signal_are_refused(record):
    signal, header = record.with_suffix(".dat"), record.with_suffix(".hea")
    signal.write_bytes(signal.read_bytes()[:1000])
    with pytest.raises(InputError, match="cut-off"):
        read_night(header)
    signal.unlink()
    with pytest.raises(InputError, match=r"a01r\.dat is missing"):
        read_night(header)
    header.write_text(header.read_text().replace("120000", "9" * 12))
    with pytest.raises(InputError, match="over the limit"):
        read_night(header)
