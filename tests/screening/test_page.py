"""The night's page, in a real browser."""

import re

import edfio
import numpy as np
import pytest
from nights import labelled_nights
from recordings import write_edf

from oxisparse import read_night, screen
from oxisparse.cli import main

NAME = "<img src=x onerror=alert(1)> & {{7}}"


@pytest.fixture
def recording(tmp_path, page):
    path = write_edf(
        tmp_path / f"{NAME}.edf",
        spo2=labelled_nights(3, hours=7)[2].spo2,
        label="SpO2 Quixote",
        patient=edfio.Patient(name="Quixote"),
        annotations=[edfio.EdfAnnotation(60, None, "Quixote snores")],
    )
    assert main(["screen", str(path), "--out", str(tmp_path)]) == 0
    page.goto(path.with_suffix(".html").as_uri())
    return path


def minutes_shown(page):
    start, end = (
        60 * int(h) + int(m) for h, m in re.findall(r" (\d\d):(\d\d)", page.inner_text("#stretch"))
    )
    return (end - start) % 1440


def test_it_shows_the_estimate_every_event_and_no_name_from_the_header(page, recording):
    result, text = screen(read_night(recording)), page.inner_text("body")
    assert f"About {result.ahi:.1f} breathing events an hour" in text
    assert f"By the 4% rule: {result.ahi4:.1f}" in text
    assert result.severity_range in page.inner_text("#range")
    assert page.inner_text(".classes .here").startswith(result.severity)
    assert page.locator("#night .event").count() == len(result.events) > 50
    assert page.locator("#night .dropout").count() > 0
    assert page.locator("#hours .bar").count() == 7
    assert "not a diagnosis" in text
    assert NAME in text
    assert page.locator("img").count() == 0
    assert "Quixote" not in page.content()


def test_dragging_and_the_buttons_zoom(page, recording):
    assert minutes_shown(page) == 20
    box = page.locator("#night").bounding_box()
    page.mouse.move(box["x"] + 42, box["y"] + 50)
    page.mouse.down()
    page.mouse.move(box["x"] + 42 + (box["width"] - 58) / 7, box["y"] + 50)
    page.mouse.up()
    assert page.inner_text("#stretch") == "Close-up: 23:50 to 00:50"
    page.click("#closer")
    page.click("#later")
    assert page.inner_text("#stretch") == "Close-up: 00:29 to 00:59"
    page.click("#whole")
    assert minutes_shown(page) == 420


def test_it_prints_on_one_sheet_and_fits_a_phone(page, recording):
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="Letter"))) == 1
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_the_mouse_and_a_tap_read_the_time_and_the_value(page, recording):
    spo2 = read_night(recording).spo2.round()
    box = page.locator("#night").bounding_box()
    middle = {"x": 42 + (box["width"] - 58) / 2, "y": 50}
    page.locator("#night").hover(position=middle)
    hours, minutes, seconds, value = re.match(
        r"(\d\d):(\d\d):(\d\d) · SpO₂ (\d+)%", page.inner_text("#readout")
    ).groups()
    clock = 3600 * int(hours) + 60 * int(minutes) + int(seconds)
    second = int(clock - read_night(recording).clock_s) % 86400
    assert second == pytest.approx(len(spo2) / 2, abs=30)
    assert int(value) == spo2[second]
    touch = page.context.new_cdp_session(page)
    for kind, points in (
        ("touchStart", [{"x": box["x"] + 42, "y": box["y"] + 50}]),
        ("touchEnd", []),
    ):
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    assert page.inner_text("#readout").startswith("23:50:")


def test_the_keys_step_through_the_events_and_find_the_lowest_dip(page, recording):
    night = read_night(recording)
    page.click("#whole")
    page.mouse.move(0, 0)
    for key in "nnnp":  # the focus is still on the button
        page.keyboard.press(key)
    assert f"event 2 of {len(screen(night).events)}" in page.inner_text("#readout")
    assert minutes_shown(page) == 20
    page.keyboard.press("l")
    at_the_dip = page.inner_text("#readout")
    assert f"SpO₂ {np.nanmin(night.spo2):.0f}% · the lowest dip" in at_the_dip
    assert page.locator("#detail .lowest").count() == 1
    page.focus("#detail")
    page.keyboard.press("ArrowRight")
    assert page.inner_text("#readout")[:8] != at_the_dip[:8]
    page.keyboard.press("ArrowLeft")
    assert page.inner_text("#readout") == at_the_dip


def test_the_hourly_bars_average_to_the_estimate(page, recording):
    rates = [rate for _, rate in page.evaluate("hours")]
    assert np.mean(rates) == pytest.approx(screen(read_night(recording)).ahi, rel=0.02)
