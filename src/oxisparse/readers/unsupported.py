"""Refuse formats that we recognise but do not read, and tell the user what to do instead."""

import re

from oxisparse.errors import InputError

# A pattern for the first bytes of each format, and the message with which it is refused.
_REFUSALS = {
    rb"%PDF": "it is a PDF document; export the recording itself, as CSV or EDF",
    rb"\x89HDF": "it is an HDF5 file, not a recording",
    rb"version https://git-lfs": "it is a Git LFS pointer; fetch the file itself",
    rb"MATLAB 7\.3": "it is a MATLAB 7.3 file, which is not read; export the time and SpO2 as CSV",
    rb"[\x0c\x0e].{7}\.FIT": "it is a Garmin FIT file, which is not read. A watch's SpO2 is too "
    "sparse to show dips; export an oximeter's recording as CSV",
    rb"1 {7}[^\n]{160}\d\d\.\d\d\.\d{4}\.\d\d\.\d\d": "it is a Löwenstein .wmedf file, which is "
    "not read; export it as EDF or CSV from the maker's software",
    rb".*<(!DOCTYPE )?HealthData\b": "it is Apple Health's export.xml, whose spot checks are too "
    "sparse to show dips; export the whole recording as CSV from an oximeter's own app",
}


def refuse_foreign(head: bytes) -> None:
    """Raise an InputError if a file's first bytes are those of a format that we do not read."""
    for pattern, cause in _REFUSALS.items():
        if re.match(pattern, head, re.DOTALL):
            raise InputError(cause)


def refuse_pod2(head: bytes, name: str) -> None:
    """Refuse a Wellue POD2 file. It has no header, and is named by its start in milliseconds."""
    if re.fullmatch(r"\d{13}(\.dat)?", name, re.IGNORECASE) and b"\0" in head:
        raise InputError(
            "it seems to be a Wellue POD2 file, which is not read; export it as CSV from the app"
        )
