"""Folders as input: a CPAP machine's card, links, and deep nesting."""

import os
from contextlib import chdir
from pathlib import Path

import numpy as np
import pytest
from devices import resmed_events, resmed_signal
from recordings import SPO2, write_edf, write_table

from oxisparse import InputError
from oxisparse.cohorts.listing import list_folder


def card(folder, worn):
    """Three sessions, with an oximeter in those of `worn`."""
    flow = resmed_signal("Flow.40ms", np.zeros(120))
    files = {"STR.edf": flow, "Journal.dat": bytes(99), "Identification.tgt": b"#SRN 0"}
    files |= {"SETTINGS/AGL.tgt": b"#", "System Volume Information/WPSettings.dat": bytes(12)}
    files["DATALOG/20210306/20210306_120000_SAD.edf"] = resmed_signal("SpO2.1s", np.zeros(0))
    for day, kind in enumerate(["SAD", "SAD", "SA2"]):
        stem = f"DATALOG/2021030{6 + day}/2021030{6 + day}_235004"
        spo2 = SPO2 if day in worn else np.full(1200, -1)
        files |= {f"{stem}_{kind}.edf": resmed_signal("SpO2.1s", spo2), f"{stem}_{kind}.crc": b"0"}
        files |= {f"{stem}_{other}.edf": flow for other in ("BRP", "PLD")}
        files |= {f"{stem}_{other}.edf": resmed_events([]) for other in ("EVE", "CSL")}
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return folder


def recording(folder):
    folder.mkdir(parents=True, exist_ok=True)
    return write_table(folder / "a.csv", "time,spo2", "{s},{v}")


def test_a_cpap_card_gives_its_oximetry(oxisparse, tmp_path):
    status, nights, errors = oxisparse("inspect", card(tmp_path, worn=[0, 2]), "--json")
    assert (status, [night["valid_seconds"] for night in nights]) == (0, [1180, 1180])
    assert [line.partition(":")[0] for line in errors.splitlines()] == ["skipped"] * 2
    assert [study.name[-3:] for study in list_folder(tmp_path)] == ["SAD", "SA2"]


@pytest.mark.parametrize("command", [["inspect"], ["screen", "--nights"], ["biomarkers"]])
def test_a_cpap_card_with_no_oximetry_gets_one_message(oxisparse, tmp_path, command):
    status, _, errors = oxisparse(*command, card(tmp_path, worn=[]))
    assert (status, errors.count("\n")) == (1, 1)
    assert "ResMed CPAP machine, and none of them has oximetry" in errors
    with pytest.raises(InputError, match="none of them has oximetry"):
        list_folder(tmp_path)


@pytest.mark.parametrize("name", ["20210306_235004_EVE.edf", "scoring.edf"])
def test_an_edf_of_annotations_in_a_folder_is_skipped(oxisparse, tmp_path, name):
    write_edf(tmp_path / "night.edf")
    (tmp_path / name).write_bytes(resmed_events([(100, 20, "Apnea")]))
    status, nights, errors = oxisparse("inspect", tmp_path, "--json")
    assert (status, len(nights)) == (0, 1)
    assert errors.startswith("skipped:")
    assert name in errors


def test_linked_folders_are_read_once_and_under_their_own_name(oxisparse, tmp_path):
    top = tmp_path / "top"
    paths = [recording(top / "b"), recording(top / "c")]
    recording(tmp_path / "elsewhere")
    links = {"a": "b", "b/c": "../c", "c/b": "../b", "c/up": "../..", "d": "../elsewhere"}
    for link, target in (links | {"e": "d", "loop": "loop"}).items():
        (top / link).symlink_to(target)
    _, nights, _ = oxisparse("inspect", top, top / "e", "--json")
    assert [night["file"] for night in nights] == [*map(str, paths), str(top / "d/a.csv")]


@pytest.mark.parametrize(("name", "status", "n_nights"), [("d", 0, 2), ("deeper", 1, 1)])
def test_deeply_nested_folders_give_their_files_or_an_error(
    oxisparse, tmp_path, name, status, n_nights
):
    recording(tmp_path)
    with chdir(tmp_path):
        for _ in range(1200):
            Path(name).mkdir()
            os.chdir(name)
        recording(Path())
        try:
            found, nights, errors = oxisparse("inspect", tmp_path, "--json")
        finally:  # pytest's own clearing recurses
            Path("a.csv").unlink()
            for _ in range(1200):
                os.chdir("..")
                Path(name).rmdir()
    assert (found, len(nights)) == (status, n_nights)
    assert ("nested too deeply" in errors) == bool(status)
