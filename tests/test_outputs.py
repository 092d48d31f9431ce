"""No command replaces a file that is not its own."""

import os
import shutil
import tarfile
from pathlib import Path
from urllib.parse import unquote

import numpy as np
import pandas as pd
import pytest
from nights import labelled_nights
from recordings import START, write_table

FIRST, SECOND = (night.spo2.round() for night in labelled_nights(4, hours=1.2)[2:])
RELEASED = sorted((Path(__file__).parent / "storage/outputs").glob("*.tar.xz"))


def export(path, spo2=FIRST, day=19):
    path.parent.mkdir(exist_ok=True)
    return write_table(path, "time,spo2", "{t},{v}", spo2=spo2, start=START.replace(day=day))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_pattern_after_out_does_not_replace_the_first_recording(cases, oxisparse, tmp_path):
    folder = shutil.copytree(cases / "outputs/two_recordings", tmp_path / "a")
    before = contents(folder)
    status, _, errors = oxisparse("biomarkers", "--out", *sorted(folder.iterdir()))
    assert (status, "mon.csv" in errors, contents(folder)) == (1, True, before)


def test_a_users_own_scoring_is_kept(cases, oxisparse, tmp_path):
    folder = shutil.copytree(cases / "outputs/own_scoring", tmp_path / "a")
    before = contents(folder)
    status, _, errors = oxisparse("screen", folder, "--out", folder)
    assert (status, "night.events.csv" in errors, contents(folder)) == (1, True, before)


@pytest.mark.parametrize(
    "name", ["b.html", "b.scores.csv", "b.events.csv", "b.events.edf", "index.html", "nights.csv"]
)
def test_a_foreign_file_stops_all_writing_unless_it_is_forced(oxisparse, tmp_path, name):
    files = export(tmp_path / "a.csv"), export(tmp_path / "b.csv", SECOND, 21)
    (out := tmp_path / "out").mkdir()
    (out / name).write_text("mine")
    status, _, errors = oxisparse("screen", *files, "--nights", "--out", out)
    assert (status, "--force" in errors, contents(out)) == (1, True, {name: b"mine"})
    assert oxisparse("screen", *files, "--nights", "--out", out, "--force")[0] == 0
    written = contents(out)
    assert written[name] != b"mine"
    assert oxisparse("screen", *files, "--nights", "--out", out)[0] == 0
    assert contents(out) == written


def test_events_that_a_user_added_to_ours_are_kept(oxisparse, tmp_path):
    oxisparse("screen", path := export(tmp_path / "a.csv"), "--out", tmp_path)
    with (tmp_path / "a.events.csv").open("a") as file:
        file.write("10,30,20,Central apnea,91\n")
    assert oxisparse("screen", path, "--out", tmp_path)[0] == 1


def test_an_input_is_never_replaced(oxisparse, tmp_path):
    files = export(tmp_path / "nights.csv"), export(tmp_path / "b.csv", SECOND, 21)
    (tmp_path / "link.csv").symlink_to(files[0])
    before = contents(tmp_path)
    assert oxisparse("screen", *files, "--nights", "--out", tmp_path, "--force")[0] == 1
    for name in ("nights.csv", "link.csv"):
        assert oxisparse("biomarkers", *files, "--out", tmp_path / name, "--force")[0] == 1
    assert contents(tmp_path) == before


def test_the_page_of_another_recording_takes_another_name(oxisparse, tmp_path):
    spiked = np.where(np.arange(len(FIRST)) == 500, 60, FIRST)
    ann, bob = export(tmp_path / "ann/n.csv", spiked), export(tmp_path / "bob/n.csv", SECOND)
    pages = [
        Path(oxisparse("screen", path, "--out", tmp_path / "out", "--json")[1][0]["page"]).name
        for path in (ann, bob, bob, ann)
    ]
    assert pages == ["n.html", "n-2.html", "n-2.html", "n.html"]


@pytest.mark.parametrize("archive", RELEASED, ids=lambda path: path.name)
def test_the_output_of_a_release_is_replaced_with_no_flag(oxisparse, tmp_path, archive):
    with tarfile.open(archive) as packed:
        packed.extractall(tmp_path, filter="data")
    files, out = sorted(tmp_path.glob("*.csv")), tmp_path / "out"
    before = contents(out)
    assert oxisparse("screen", *files, "--nights", "--out", out)[0] == 0
    assert oxisparse("biomarkers", *files, "--out", out / "biomarkers.csv")[0] == 0
    assert set(contents(out)) == {
        *before,
        "index.html",
        "index.print.html",
        "nights.csv",
        "biomarkers.csv",
    }
    assert contents(out)["a.html"] != before["a.html"]


def test_odd_names_give_whole_rows_and_live_links(oxisparse, tmp_path):
    names = ["é" * 124 + ".csv", "a\rb.csv", os.fsdecode(b"caf\xe9.csv")]
    try:
        files = [export(tmp_path / name, day=19 + 2 * i) for i, name in enumerate(names)]
    except (OSError, UnicodeError):
        pytest.skip("this file system refuses such names")
    out = tmp_path / "out"
    assert oxisparse("screen", *files, "--nights", "--out", out, "--json")[0] == 0
    table = pd.read_csv(out / "nights.csv")
    links = (out / "index.html").read_text(encoding="utf-8").split('href="')[3:]
    pages = {unquote(link.partition('"')[0]) for link in links}
    assert len(table) == len(pages) == 3
    assert set(table["page"]) == pages == {path.name for path in out.glob("[!i]*.html")}


def test_the_overview_of_other_nights_takes_another_name(oxisparse, tmp_path):
    out = tmp_path / "out"
    for person, spo2 in (("ann", FIRST), ("bob", SECOND)):
        for day in (19, 21):
            export(tmp_path / person / f"{day}.csv", spo2, day)
    oxisparse("screen", tmp_path / "ann", "--nights", "--out", out)
    anns = contents(out)
    for _ in range(2):
        assert "index-2.html" in oxisparse("screen", tmp_path / "bob", "--nights", "--out", out)[1]
    assert contents(out).items() > anns.items()
    export(tmp_path / "ann/23.csv", FIRST, 23)
    oxisparse("screen", tmp_path / "ann", "--nights", "--out", out)
    assert [len(pd.read_csv(out / name)) for name in ("nights.csv", "nights-2.csv")] == [3, 2]


def test_a_column_that_a_user_added_to_our_table_is_kept(oxisparse, tmp_path):
    command = "biomarkers", export(tmp_path / "a.csv"), "--out", tmp_path / "table.csv"
    oxisparse(*command)
    pd.read_csv(command[-1]).assign(notes="mine").to_csv(command[-1], index=False)
    assert oxisparse(*command)[0] == 1
