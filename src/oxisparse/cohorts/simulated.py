"""Lists the studies of the simulated cohort, whose files are laid out as those of SHHS are."""

from pathlib import Path

from oxisparse.ahi import SEVERITIES
from oxisparse.cohorts.nsrr import ANNOTATIONS, EDFS
from oxisparse.cohorts.study import Study
from oxisparse.numerics.seeds import derive_seed

_FIRST_ID = 900001  # outside the range of real SHHS ids


def simulated_files(folder: Path, name: str) -> tuple[str, str]:
    """Return the paths of a night's EDF file and its XML file."""
    edf = EDFS / "shhs1" / f"{name}.edf"
    xml = ANNOTATIONS / "shhs1" / f"{name}-nsrr.xml"
    return str(folder / edf), str(folder / xml)


def list_simulated(folder: Path, n_nights: int) -> list[Study]:
    """Return the studies that the simulator will write. They take the severity classes in turn."""
    studies = []
    for i in range(n_nights):
        subject = str(_FIRST_ID + i)
        severity = SEVERITIES[i % len(SEVERITIES)]
        name = f"simulated-{subject}"
        edf, xml = simulated_files(folder, name)
        covariates = _invented_covariates(subject)
        studies.append(
            Study(
                name,
                subject,
                signal=edf,
                annotations=(xml,),
                stratum=severity,
                covariates=covariates,
            )
        )
    return studies


def _invented_covariates(subject: str) -> dict[str, str]:
    """Return an arbitrary age and sex for a subject.

    They have no effect on the night, so the subgroups differ by chance alone.
    """
    age = 30 + derive_seed(0, subject, "age") % 45  # from 30 to 74
    sex = "male" if derive_seed(0, subject, "sex") % 2 else "female"
    return {"age": str(age), "sex": sex}
