"""Every file that a study's readers open counts as one of its inputs."""

from pathlib import Path

import pytest

from oxisparse.cohorts.companions import companions
from oxisparse.cohorts.study import Study

HEADER = "# a remark\nnight 2 1 100\nspo2.bin 16 1 SpO2\npulse.bin 16 1 Pulse\n"
FILES = "night.hea night.dat spo2.bin pulse.bin scored.apn scored.hea physio.tsv.gz physio.json SAT/C1.mat RR/C1.mat night.edf"


@pytest.mark.parametrize(
    ("signal", "annotations", "expected"),
    [
        ("night.hea", [], {"spo2.bin", "pulse.bin"}),
        ("night", [], {"night.hea", "spo2.bin", "pulse.bin"}),
        ("night.dat", [], {"night.hea", "spo2.bin", "pulse.bin"}),
        ("physio.tsv.gz", ["scored.apn"], {"physio.json", "scored.hea"}),
        ("SAT/C1.mat", [], {"RR/C1.mat"}),
        ("night.edf", [], set()),
    ],
)
def test_the_files_beside_a_study_are_found(tmp_path, signal, annotations, expected):
    for name in FILES.split():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(HEADER)
    study = Study("s", "s", str(tmp_path / signal), tuple(str(tmp_path / a) for a in annotations))
    assert {Path(path).relative_to(tmp_path).as_posix() for path in companions(study)} == expected
