"""Reads and writes ``studies/<study>.h5``: a preprocessed night, or why it was excluded."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from oxisparse import storage
from oxisparse.night import Night
from oxisparse.preprocessing.windows import Windows
from oxisparse.storage.study_format import STUDY


@dataclass(frozen=True, eq=False)
class StudyFile:
    """A preprocessed study.

    Attributes
    ----------
    reason
        Why the study was excluded. It is empty for a study that is used.
    input_sha256
        The checksum of each input file.
    night
        The night, repaired if its signal's quality was checked. An excluded study keeps it too, if
        the signal could be read.
    windows
        The night's filtered windows.
    recorded, quality
        If the signal's quality was checked, the night as it was read and the result of the check.
    cause
        The category of `reason`, in words that all studies of that category share.
    label_fit
        For a scored night, the `outcome` and the `offset_s` of the check of its labels against the
        signal, and as `spo2` the mean SpO2 around its events.
    """

    reason: str
    input_sha256: dict[str, str]
    night: Night | None
    windows: Windows | None
    recorded: Night | None = None
    quality: Mapping[str, Any] | None = None
    cause: str = ""
    label_fit: Mapping[str, Any] | None = None


def write_study(path: Path, study: StudyFile, settings: Mapping[str, Any]) -> None:
    """Write a study, with the settings that made it."""
    storage.save(path, "study", study, STUDY, settings)


def read_study(path: Path) -> StudyFile:
    """Read a study that `write_study` wrote."""
    return storage.load(path, "study", STUDY)
