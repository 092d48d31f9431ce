"""The table of cohort layouts."""

from collections.abc import Callable
from pathlib import Path

from oxisparse.cohorts.hugcdn import list_hugcdn
from oxisparse.cohorts.nsrr import list_nsrr
from oxisparse.cohorts.study import Study
from oxisparse.errors import InputError

LAYOUTS: dict[str, Callable[[Path], list[Study]]] = {"hugcdn": list_hugcdn, "shhs": list_nsrr}


def list_studies(cohort: str, data: Path) -> list[Study]:
    """The studies in a cohort's folder."""
    if not data.exists():
        raise InputError(f"config: data: {data} does not exist")
    return LAYOUTS[cohort](data)
