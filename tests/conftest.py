import json
import os
import shutil
from pathlib import Path
from unittest.mock import patch

import forking
import pytest
from hypothesis import HealthCheck, settings
from nights import DEFAULTS, labelled_nights

from oxisparse.cli import main
from oxisparse.cohorts.layouts import list_cohort
from oxisparse.detectors.base import Training
from oxisparse.nested import merged

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

REAL_DATA = Path(__file__).parents[2] / "shared" / "data"


def pytest_collection_modifyitems(items):
    """The workflow's files take minutes each, so they start first, and no core waits at the end."""
    items.sort(key=lambda item: item.path.parent.name != "workflow")


@pytest.fixture(scope="session", autouse=True)
def forked_folds():
    """`evaluate` starts a process for each fold of a user's method, which here is a fork."""

    def run_python(arguments, variables):
        return forking.run(arguments, variables=variables)

    with patch("oxisparse.interface.isolation._run_python", run_python):
        yield


@pytest.fixture(scope="session")
def real_data():
    if not REAL_DATA.is_dir():
        pytest.skip("the real recordings are not in ../shared/data")
    return REAL_DATA


@pytest.fixture(scope="session")
def cases():
    if not (folder := REAL_DATA.with_name("cases")).is_dir():
        pytest.skip("the inputs with known values are not in ../shared/cases")
    return folder


@pytest.fixture
def page():
    """A page of a real browser. A script's error, or a request for another file, fails the test."""
    from playwright.sync_api import sync_playwright

    names = [os.environ.get("BROWSER", ""), "chromium", "chromium-browser", "google-chrome"]
    if not (program := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("Chromium is not installed")
    faults = []

    def keep_offline(route):
        if route.request.url.startswith("file:") and route.request.is_navigation_request():
            route.continue_()
        else:
            faults.append(route.request.url)
            route.abort()

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=["--disable-quic"])
        opened = browser.new_page(viewport={"width": 1000, "height": 1200})
        opened.route("**/*", keep_offline)
        opened.on("pageerror", lambda error: faults.append(error))
        opened.on(
            "console", lambda message: message.type == "error" and faults.append(message.text)
        )
        yield opened
        browser.close()
    assert not faults


@pytest.fixture(scope="session")
def training():
    """Simulated nights of every severity: eight to fit on, and four to validate on."""
    nights = labelled_nights(12, hours=2)
    return Training(nights[:8], nights[8:])


@pytest.fixture
def oxisparse(capsys):
    """Runs the command. It gives the exit status, the output (parsed, with --json) and the errors."""

    def run(*arguments):
        status = main(list(map(str, arguments)))
        printed = capsys.readouterr()
        return (
            status,
            list(map(json.loads, printed.out.splitlines()))
            if "--json" in arguments
            else printed.out,
            printed.err,
        )

    return run


@pytest.fixture
def listed(tmp_path):
    """Writes sheets by their paths, and lists those that `data` names, or else all."""

    def run(sheets, **changes):
        for name, text in sheets.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(text.replace(" / ", "\n"))
        paths = {"data": list(sheets)} | {
            k: changes.pop(k) for k in {"data", "test_data"} & {*changes}
        }
        config = {key: [str(tmp_path / name) for name in names] for key, names in paths.items()}
        return list_cohort(merged(DEFAULTS, config | changes), scratch=tmp_path / "unpacked")

    return run
