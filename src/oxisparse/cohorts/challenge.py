"""Lists the studies of PhysioNet's Challenge 2018.

Each record has a folder with a WFDB header (``.hea``), the signals (``.mat``) and the annotations
(``.arousal``). The workflow's download keeps only a CSV file of SpO2 in place of the signals.
"""

from collections.abc import Iterable
from pathlib import Path

from oxisparse.cohorts.study import Study
from oxisparse.errors import InputError

NAME = "challenge-2018"
KEPT_SIGNAL = ".spo2.csv"  # the ending of the file that a download keeps in place of the .mat file
NOT_ON_SERVER = b"the server does not have this record\n"  # the content of a placeholder file
# The dip in SpO2, in percent, that a hypopnea needs. It is inferred from how often a dip follows a
# scored event.
_RULE = 4
_MAX_PLACEHOLDER_BYTES = 100


def challenge_headers(folder: Path) -> list[Path]:
    """Return the records' headers, whether this is the database's root or its training folder."""
    return sorted(
        path for under in ("", "*/", "training/*/") for path in folder.glob(f"{under}tr??-????.hea")
    )


def list_challenge(headers: Iterable[Path]) -> list[Study]:
    """Return a study for each header.

    Its signal is the WFDB record if the ``.mat`` file exists, and otherwise the downloaded SpO2.
    """
    return [
        Study(
            name=path.stem,
            subject=path.stem,
            signal=str(
                path if path.with_suffix(".mat").is_file() else path.with_suffix(KEPT_SIGNAL)
            ),
            annotations=(str(path.with_suffix(".arousal")),),
            rule=_RULE,
        )
        for path in headers
    ]


def check_downloaded(study: Study) -> None:
    """Raise an `InputError` if the study's signal is the placeholder of a failed download."""
    path = Path(study.signal)
    is_kept_signal = path.name.endswith(KEPT_SIGNAL) and path.is_file()
    if is_kept_signal and path.stat().st_size < _MAX_PLACEHOLDER_BYTES:
        content = path.read_bytes()
        if not content:
            raise InputError("it could not be downloaded, and the next run tries again")
        if content == NOT_ON_SERVER:
            raise InputError("it could not be downloaded, because the server does not have it")
