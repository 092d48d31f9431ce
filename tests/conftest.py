from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from nights import labelled_nights

from oxisparse.detectors.base import Training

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


@pytest.fixture(scope="session")
def real_data():
    if not REAL_DATA.is_dir():
        pytest.skip("the real recordings are not in ../shared/data")
    return REAL_DATA


@pytest.fixture(scope="session")
def training():
    """Simulated nights of every severity: eight to fit on, and four to validate on."""
    nights = labelled_nights(12, hours=2)
    return Training(nights[:8], nights[8:])
