"""Files that each release wrote still open, whole, and score as they did."""

import json
from pathlib import Path

import h5py
import numpy as np
import pytest

from oxisparse import screen
from oxisparse.detectors.model_file import read_model, write_model
from oxisparse.preprocessing.study_file import read_study
from oxisparse.screening.one_night import SHIPPED_MODEL

FOLDERS = sorted(Path(__file__).parent.glob("format*"))
MODELS = sorted(path for folder in FOLDERS for path in folder.glob("models/*.h5"))


def expected(folder, name):
    return json.loads((folder / "expected.json").read_text())[name]


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_a_released_study_opens_whole(folder):
    study = read_study(folder / "study.h5")
    night = study.night
    assert expected(folder, "study") == {
        "start": night.start.isoformat(),
        "mean_spo2": pytest.approx(np.nanmean(night.spo2)),
        "valid_hours": night.valid_hours,
        "sleep_hours": night.sleep_hours,
        "events": len(night.events),
        "reference_ahi": night.reference.value,
        "positive_windows": study.windows.positive.sum(),
        "window_sd": pytest.approx(study.windows.signals.std()),
        "inputs": sorted(study.input_sha256),
    }


@pytest.mark.parametrize("path", MODELS, ids=lambda path: f"{path.parts[-3]}-{path.stem}")
def test_a_released_model_scores_as_it_did_and_can_be_saved_again(path, tmp_path):
    night = read_study(path.parents[1] / "study.h5").night
    then = expected(path.parents[1], path.stem)
    write_model(tmp_path / "again.h5", read_model(path), {})
    for model in (path, tmp_path / "again.h5"):
        result = screen(night, model=model)
        ahi = max(then["ahi"], 5)  # the night has over 10 dips an hour, so it is never normal
        assert (result.index, result.ahi) == pytest.approx((then["index"], ahi), rel=1e-5)
        assert len(result.events) == then["events"]
        # One commit's scores of Lestussi's model differ by 1e-4 between two machines.
        limit = 1e-3 if path.stem == "lestussi" else 1e-5
        np.testing.assert_allclose(result.scores[::6], np.array(then["scores"], float), atol=limit)


def test_without_h5py_the_shipped_model_reads_the_same(monkeypatch):
    night = read_study(FOLDERS[0] / "study.h5").night
    monkeypatch.setattr("oxisparse.storage.container.find_spec", lambda name: None)
    assert screen(night, model=SHIPPED_MODEL).ahi == screen(night).ahi


def test_a_model_that_is_open_in_h5py_can_be_read():
    with h5py.File(MODELS[-1]):
        assert read_model(MODELS[-1]).method == MODELS[-1].stem
