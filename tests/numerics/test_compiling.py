"""Many jobs at once, on an install that is shared or read-only."""

import os
import subprocess
import sys

import pytest

SCRIPT = "from oxisparse.numerics.emd import extrema; import numpy as np; print(extrema(np.array([0., 2, 1, 3]))[0])"


@pytest.mark.parametrize("cache", ["cold", "unwritable"])
def test_jobs_that_start_together_all_finish(tmp_path, cache):
    (tmp_path / "unwritable").touch()  # no folder can be made under a file, even by root
    settings = {
        "NUMBA_CACHE_DIR": str(tmp_path / cache),
        "NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator",
    }
    jobs = [
        subprocess.Popen(
            [sys.executable, "-c", SCRIPT],
            env=os.environ | settings,
            stdout=subprocess.PIPE,
            text=True,
        )
        for _ in range(4)
    ]
    assert [job.communicate()[0] for job in jobs] == ["[1]\n"] * 4
    assert len(list(tmp_path.rglob("*.nbc"))) == (cache == "cold")


def test_an_edit_to_compiled_code_that_another_file_calls_is_not_hidden_by_the_cache(tmp_path):
    start = "from oxisparse.numerics.compiling import compiled\n"
    outer = (
        "from inner import number\n@compiled()\ndef twice(): return 2 * number()\nprint(twice())"
    )
    (tmp_path / "outer.py").write_text(start + outer)
    for value in (1, 20):
        (tmp_path / "inner.py").write_text(f"{start}@compiled()\ndef number(): return {value}")
        printed = subprocess.check_output([sys.executable, "outer.py"], cwd=tmp_path, text=True)
        assert int(printed) == 2 * value


def test_a_cache_on_a_full_disk_does_no_harm(tmp_path):
    full = "import numba.core.caching as c\ndef save(*_): raise OSError(28, 'full')\nc.IndexDataCacheFile.save = save\n"
    variables = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    assert subprocess.check_output([sys.executable, "-c", full + SCRIPT], env=variables) == b"[1]\n"
