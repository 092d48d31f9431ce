"""The cohorts of ``../shared/cases``, whose right reference AHIs are known."""

import pytest

from oxisparse import load_cohort


@pytest.mark.parametrize(
    ("name", "column", "ahi", "rule"),
    [
        ("abc", "counted", 30, None),
        ("abc", "ahi_ap0uhp3x4u_f1t1", 28, 4),
        ("abc", "nsrr_ahi_hp3r_aasm15", 30, 3),
        ("mros", "nsrr_ahi_hp3r_aasm15", 30, 3),
    ],
)
def test_it_gives_its_reference_ahi(cases, name, column, ahi, rule):
    [night] = load_cohort(cases / "cohorts" / name, {"reference_ahi": column})
    assert (night.reference.value, night.reference.rule) == (pytest.approx(ahi), rule)
