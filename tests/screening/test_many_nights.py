"""``oxisparse screen --nights``: files into nights, and the page of all of them."""

import re
import shutil
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from devices import contec, viatom, write_device
from nights import alive, labelled_nights, night_with_dips
from recordings import write_table

from oxisparse.night import Night
from oxisparse.screening.splitting import night_spans

EVENING, HOUR = datetime(2031, 3, 19, 23, 30), 3600
MILD, _, SEVERE = (night.spo2[::4].repeat(4) for night in labelled_nights(4, hours=5)[1:])


def ring(folder, spo2, first=0, past=None, *, day=0, name="ring"):
    start = EVENING + timedelta(day, first)
    return write_device(
        folder / f"{name}_{start:%Y%m%d%H%M%S}.vld", viatom, spo2=spo2[first:past], start=start
    )


def export(path, spo2, start=EVENING):
    return write_table(
        path,
        "Time,Oxygen Level",
        "{t:%H:%M:%S %b %d %Y},{v}",
        step=4,
        spo2=spo2,
        start=start,
        edit=lambda rows: [r for r in rows if "--" not in r],
    )


def test_the_files_of_one_night_are_joined_and_their_gaps_are_invalid(oxisparse, tmp_path):
    parts = [ring(tmp_path, SEVERE, *span) for span in ((0, 3000), (3200, 9000), (9400, None))]
    kept = np.r_[SEVERE[:3000], SEVERE[3200:9000], SEVERE[9400:]]
    status, [night], _ = oxisparse("screen", tmp_path, "--nights", "--json")
    assert (status, night["files"], night["severity"]) == (0, list(map(str, parts)), "severe")
    assert (night["recording_seconds"], night["valid_seconds"]) == (
        5 * HOUR,
        (~np.isnan(kept)).sum(),
    )
    assert night["mean_spo2"] == pytest.approx(np.nanmean(kept), abs=0.001)


def test_without_the_flag_parts_and_several_nights_say_so(oxisparse, tmp_path):
    whole = np.tile(MILD, 2)
    (
        ring(tmp_path, whole, 0, 5 * HOUR),
        ring(tmp_path, whole, 5 * HOUR + 60),
        ring(tmp_path, MILD, day=3),
    )
    export(tmp_path / "two.csv", np.r_[MILD, np.full(19 * HOUR, np.nan), MILD])
    hints = [
        [w for w in facts["warnings"] if "--nights" in w]
        for facts in oxisparse("screen", tmp_path, "--json")[1]
    ]
    assert [len(each) for each in hints] == [1, 1, 0, 1]
    assert "2 nights" in hints[3][0]


def test_a_file_of_two_nights_is_split(oxisparse, tmp_path):
    dipping = night_with_dips([(t, 5, 24) for t in range(100, 6 * HOUR, 240)], 6 * HOUR).spo2
    path = export(
        tmp_path / "a.csv",
        np.r_[dipping, np.full(18 * HOUR, np.nan), alive(night_with_dips([], 6 * HOUR)).spo2],
    )
    _, nights, _ = oxisparse("screen", path, "--nights", "--json")
    assert [(n["start"][:10], n["recording_seconds"], n["odi4"]) for n in nights] == [
        ("2031-03-19", 6 * HOUR, 15),
        ("2031-03-20", 6 * HOUR, 0),
    ]


@pytest.mark.parametrize(
    ("clock", "hours", "spans"),
    [
        (22, [2, -5, 2], [(0, 9)]),  # the ring was off for most of the night
        (14, [2, -7, 8], [(0, 2), (9, 17)]),  # a nap
        (9, [2, -1, 5], [(0, 8)]),  # sleep by day
        (22, [48], [(0, 14), (14, 38), (38, 48)]),  # never taken off
    ],
)
def test_where_nights_part(clock, hours, spans):
    spo2 = np.concatenate([np.full(abs(h) * HOUR, 96 if h > 0 else np.nan) for h in hours])
    assert night_spans(Night(spo2, clock_s=clock * HOUR)) == [
        (a * HOUR, b * HOUR) for a, b in spans
    ]


def test_copies_and_overlapping_exports_count_once(oxisparse, tmp_path):
    shutil.copy(ring(tmp_path, SEVERE, 0, 3 * HOUR), tmp_path / "copy of it")
    ring(tmp_path, SEVERE, 2 * HOUR)
    export(tmp_path / "from the app.csv", SEVERE[: 2 * HOUR])
    _, [night], _ = oxisparse("screen", tmp_path, "--nights", "--json")
    assert (len(night["files"]), night["valid_seconds"]) == (4, (~np.isnan(SEVERE)).sum())


@pytest.mark.parametrize("case", ["one name", "two names", "two folders", "two devices", "in turn"])
def test_two_peoples_or_devices_recordings_are_never_merged(oxisparse, tmp_path, case):
    ring(tmp_path / "ann", MILD, 0, 2 * HOUR)
    if case == "two devices":
        write_device(tmp_path / "ann/finger.SpO2", contec, spo2=SEVERE, start=EVENING)
    elif case == "in turn":
        ring(tmp_path / "ann", SEVERE, 2 * HOUR + 60, name="bob")
    else:
        ring(
            tmp_path / ("bob" if case == "two folders" else "ann"),
            SEVERE,
            40,
            name="bob" if case == "two names" else "ring",
        )
    if case != "in turn":
        ring(tmp_path / "ann", MILD, 2 * HOUR + 400)
    _, nights, _ = oxisparse("screen", tmp_path, "--nights", "--json")
    assert sorted(len(n["files"]) for n in nights) == {
        "one name": [1, 1, 1],
        "in turn": [1, 1],
    }.get(case, [1, 2])
    assert all("kept apart" in " ".join(night["warnings"]) for night in nights)
    assert [n["severity"] for n in nights].count("severe") == 1


def test_no_file_of_a_folder_is_passed_over_in_silence(oxisparse, tmp_path):
    (
        ring(tmp_path, MILD),
        export(tmp_path / "a.csv", MILD),
        write_device(tmp_path / "20310319233000", contec),
    )
    (tmp_path / "photo.jpg").write_bytes(bytes(range(256)) * 9)
    (tmp_path / "a.events.csv").write_text("onset,duration\n")
    status, found, errors = oxisparse("inspect", tmp_path, "--json")
    assert (status, len(found)) == (0, 3)
    assert re.search(
        r"skipped: .*a\.events\.csv\nskipped: .*photo\.jpg: not a known format", errors
    )


@pytest.fixture
def month(oxisparse, tmp_path):
    for day in range(31):
        ring(
            tmp_path / "ring",
            SEVERE if day % 4 == 0 else MILD,
            past=1200 if day == 5 else None,
            day=day,
            name="<b>#é",
        )
    status, nights, _ = oxisparse(
        "screen", tmp_path / "ring", "--nights", "--out", tmp_path / "ring", "--json"
    )
    assert (status, len(nights)) == (0, 31)
    return nights


def test_a_month_gets_a_table_and_one_sheet_that_links_to_each_night(
    month, page, oxisparse, tmp_path
):
    table = pd.read_csv(tmp_path / "ring/nights.csv")
    assert list(table["night"]) == [f"{EVENING + timedelta(day):%F}" for day in range(31)]
    assert list(table["left_out"].dropna().index) == [5]
    page.goto((tmp_path / "ring/index.html").as_uri())
    assert f"typical night has about {month[1]['ahi']:.1f}" in page.inner_text(".finding")
    assert "of the 30 nights lie" in page.inner_text(".finding")
    assert (page.locator("#ahi .range").count(), page.locator("#ahi .mark").count()) == (30, 31)
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="Letter"))) == 1
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.locator("#nights a").nth(4).click()
    assert f"About {month[4]['ahi']:.1f}" in page.inner_text("#estimate")
    assert page.locator("#pulse .pulse").count() == 1
    assert "the lowest was 60 and the highest 68" in page.inner_text(".measures")
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="Letter"))) == 1
    assert oxisparse("inspect", tmp_path / "ring")[0] == 0  # its own output is no bad input


def test_two_people_get_a_typical_night_each(oxisparse, tmp_path):
    for day in range(2):
        ring(tmp_path / "ann", MILD, day=day), ring(tmp_path / "bob", SEVERE, day=day)
    text = " ".join(oxisparse("screen", tmp_path, "--nights")[1].split())
    assert re.search(
        r"typical night of ann/.*typical night of bob/ring.*: severe\. The nights", text
    )


@pytest.mark.parametrize(
    ("names", "warned"),
    [(("alice", "bob"), True), (("001", "002"), True), (("part 1", "part 2"), False)],
)
def test_joined_files_of_different_names_get_a_warning(oxisparse, tmp_path, names, warned):
    for i, name in enumerate(names):
        export(tmp_path / f"{name}.csv", MILD[:HOUR], EVENING + timedelta(hours=2 * i))
    _, [night], _ = oxisparse("screen", tmp_path, "--nights", "--json")
    assert any("different names" in warning for warning in night["warnings"]) == warned


def test_the_terminal_says_how_many_nights_are_left_out(oxisparse, tmp_path):
    export(tmp_path / "monday.csv", SEVERE)
    export(tmp_path / "other.csv", MILD)
    export(tmp_path / "tuesday.csv", MILD, EVENING + timedelta(1))
    _, printed, _ = oxisparse("screen", tmp_path, "--nights")
    assert "Only one night counts" in " ".join(printed.split())
    assert "The summary leaves out 2 nights: another recording covers the same hours." in " ".join(
        printed.split()
    )


def test_a_week_is_fit_for_a_doctor_and_prints_as_one_document(page, oxisparse, tmp_path):
    for day in range(7):
        ring(tmp_path / "week", SEVERE if day == 2 else MILD, day=day)
    oxisparse("screen", tmp_path / "week", "--nights", "--out", tmp_path, "--name", "<b>Case 7")
    page.goto((tmp_path / "index.html").as_uri())
    text = page.inner_text("body")
    for words in ("sleep apnea", "(AHI)", "<b>Case 7", "every 4 s", "4% rule", "darker skin"):
        assert words in text
    assert re.search(r"Worst night\s+2031-03-21", text)
    assert re.search(rf"Lowest SpO₂\s+{np.nanmin(SEVERE):.0f}%, on 2031-03-21", text)
    page.locator("#nights a").first.click()
    page.click("text=Next night")
    assert "from 2031-03-20" in page.inner_text("body")
    page.click("text=All nights")
    page.click("text=Print this page and all its nights")
    assert page.locator("article .spo2[d]").count() == 7
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="Letter"))) == 8


def test_chosen_hours_give_the_night_of_a_whole_day(oxisparse, tmp_path):
    awake = alive(night_with_dips([], 10 * HOUR)).spo2
    path = export(tmp_path / "day.csv", np.r_[awake, SEVERE], EVENING - timedelta(hours=10))
    alone = export(tmp_path / "night.csv", SEVERE)
    whole, night = oxisparse("screen", path, alone, "--json")[1]
    assert "too long" in whole["quality_causes"]
    assert "--between" in " ".join(whole["warnings"])
    [chosen] = oxisparse("screen", path, "--between", "23:30-07:00", "--json")[1]
    assert chosen["ahi"] == pytest.approx(night["ahi"], rel=0.01)
    assert (chosen["quality"], chosen["excluded_seconds"]) == ("good", 10 * HOUR)
    [less] = oxisparse("screen", alone, "--exclude", "23:50-00:10", "1:00-1:10", "--json")[1]
    assert less["excluded_seconds"] == 1800


@pytest.mark.parametrize("hours", ["23-7", "25:00-07:00", "07:00-07:00"])
def test_wrong_hours_are_refused(oxisparse, tmp_path, hours):
    status, _, error = oxisparse("screen", export(tmp_path / "a.csv", MILD), "--between", hours)
    assert (status, hours in error) == (1, True)


def test_chosen_hours_add_up_and_warn_of_the_dips_that_they_leave_out(oxisparse, tmp_path):
    calm = alive(night_with_dips([], 4 * HOUR)).spo2
    path = export(tmp_path / "a.csv", np.r_[calm, SEVERE], EVENING.replace(hour=0, minute=0))
    spans = ["--between", "00:00-01:00", "--between", "01:30-04:00"]
    [early] = oxisparse("screen", path, *spans, "--json")[1]
    assert early["excluded_seconds"] == len(SEVERE) + 1800
    assert "far more dips" in " ".join(early["warnings"])
    assert "as anonymised files do" in " ".join(early["warnings"])
    [late] = oxisparse("screen", path, "--exclude", "00:00-04:00", "--json")[1]
    assert "far more dips" not in " ".join(late["warnings"])
    [none] = oxisparse("screen", path, "--between", "18:00-20:00", "--json")[1]
    assert "0 minutes in the chosen hours" in " ".join(none["warnings"])
