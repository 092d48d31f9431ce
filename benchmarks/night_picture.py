"""Writes the README's picture of the page for a simulated night. Needs Chromium."""

import shutil
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

from oxisparse import screen
from oxisparse.cohorts.simulator import simulate_night
from oxisparse.night import clock_seconds
from oxisparse.quality.assessment import assess
from oxisparse.reporting.night.page import render_night

PICTURE = Path(__file__).parents[1] / "docs/night.png"


def main() -> None:
    """Save a picture of the top of the page, down to the close-up."""
    night = simulate_night("moderate", 7.6, np.random.default_rng(3))
    start = datetime(2026, 3, 14, 23, 5)
    night = replace(night, format="CSV", start=start, clock_s=clock_seconds(start.time()))
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1000, "height": 1200})
        page.set_content(
            render_night("simulated-night.csv", assess(night), screen(night), None, "", {})
        )
        page.screenshot(path=PICTURE, clip={"x": 10, "y": 0, "width": 980, "height": 1100})


if __name__ == "__main__":
    main()
