"""The studies of the simulated cohort, which is laid out as SHHS is."""

from pathlib import Path

from oxisparse.cohorts.nsrr import ANNOTATIONS, EDFS
from oxisparse.cohorts.study import Study
from oxisparse.night import SEVERITIES

_FIRST_ID = 900001  # outside the range of real SHHS ids


def list_simulated(folder: Path, n_nights: int) -> list[Study]:
    """The nights that the simulator will write, of each severity in turn."""
    return [
        Study(
            name=f"simulated-{_FIRST_ID + i}",
            subject=str(_FIRST_ID + i),
            signal=str(folder / EDFS / "shhs1" / f"simulated-{_FIRST_ID + i}.edf"),
            annotations=(
                str(folder / ANNOTATIONS / "shhs1" / f"simulated-{_FIRST_ID + i}-nsrr.xml"),
            ),
            stratum=SEVERITIES[i % len(SEVERITIES)],
        )
        for i in range(n_nights)
    ]
