"""Writes the simulated cohort."""

import logging
from pathlib import Path
from typing import Any

from oxisparse.cohorts.shhs_writer import write_edf, write_xml
from oxisparse.cohorts.simulated import list_simulated
from oxisparse.cohorts.simulator import simulate_night
from oxisparse.seeds import derive_rng
from oxisparse.stages.job import run
from oxisparse.storage import atomic


def simulate(folder: str, settings: dict[str, Any]) -> None:
    """Each night depends on the seed and its own name alone."""
    for study in list_simulated(Path(folder), settings["simulation"]["nights"]):
        rng = derive_rng(settings["seed"], study.name)
        night = simulate_night(study.stratum, rng.uniform(*settings["simulation"]["hours"]), rng)
        with atomic(Path(study.signal)) as edf, atomic(Path(study.annotations[0])) as xml:
            write_edf(night, edf)
            write_xml(night, xml)
        logging.getLogger(__name__).info("wrote %s (%s)", study.name, study.stratum)


if __name__ == "__main__":
    run(simulate)
