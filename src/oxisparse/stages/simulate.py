"""Writes one night of the simulated cohort."""

from pathlib import Path
from typing import Any

from oxisparse.cohorts.shhs_writer import write_edf, write_xml
from oxisparse.cohorts.simulator import Sleeper, simulate_night
from oxisparse.numerics.seeds import derive_rng
from oxisparse.stages.plumbing.job import run


def simulate(edf: Path, xml: Path, study: str, severity: str, settings: dict[str, Any]) -> None:
    """Simulate a night, and write its signals to `edf` and its scoring to `xml`.

    The random draws depend only on the seed and the study's name.
    """
    rng = derive_rng(settings["seed"], study)
    sleeper = Sleeper.of_a_clinic(severity, derive_rng(settings["seed"], study, "sleeper"))
    night = simulate_night(severity, rng.uniform(*settings["simulation"]["hours"]), rng, sleeper)
    write_edf(night, edf)
    write_xml(night, xml)


if __name__ == "__main__":
    run(simulate)
