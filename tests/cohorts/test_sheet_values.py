"""A sample sheet's cells keep their meaning, and one person's ids are one person's."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from nights import labelled_nights

from oxisparse import InputError
from oxisparse.cohorts.loading import load_study
from oxisparse.cohorts.people import with_one_spelling
from oxisparse.cohorts.shhs_writer import write_edf
from oxisparse.cohorts.study import Study
from oxisparse.preprocessing.label_checks import check_scoring
from oxisparse.readers.options import ReadOptions


def sheet(heading, cells, start=""):
    return f"signal;{heading} / " + " / ".join(f"{start}{i}.edf;{c}" for i, c in enumerate(cells))


def values(cohort, column):
    return [cohort.covariates.columns[column].get(study.name) for study in cohort.studies]


@pytest.mark.parametrize(
    ("cells", "read"),
    [
        (["none", "mild", "severe", "NA"], ["none", "mild", "severe", None]),
        (["+", "-", "+", ""], ["+", "-", "+", None]),
        (["yes", "-", "no"], ["yes", None, "no"]),
        (["1,200", "850", "600"], [1200, 850, 600]),
        (["1.200", "850", "600"], [1200, 850, 600]),
        (["1,200", "2", "3"], [1.2, 2, 3]),
        (["1,200", "850,5", "600"], [1.2, 850.5, 600]),
    ],
)
def test_a_covariate_keeps_its_levels_and_its_thousands(listed, cells, read):
    assert values(listed({"a.csv": sheet("x", cells)}, subgroups=["x"]), "x") == read


def test_two_scales_of_skin_tone_are_never_pooled_and_one_keeps_its_released_name(listed):
    sheets = {"a.csv": sheet("Fitzpatrick", [1, 6, 99], "a"), "b.csv": sheet("Monk", [1, 10], "b")}
    for subgroups in (None, ["skin_tone"]):
        cohort = listed(sheets, subgroups=subgroups)
        assert values(cohort, "fitzpatrick") == [1, 6, None, None, None]
        assert values(cohort, "monk") == [None, None, None, 1, 10]
        assert "skin_tone" not in cohort.covariates.subgroups
    assert "1 of 3 values are not on its scale" in " ".join(cohort.warnings)
    roman = listed({"a.csv": sheet("Fitzpatrick", ["II", 2, 99])})
    assert values(roman, "skin_tone") == ["II", "II", None]


def test_sites_that_number_the_sexes_differently_get_a_warning(listed):
    cohort = listed({"a.csv": sheet("sex", [0, 1], "a"), "b.csv": sheet("sex", [1, 2], "b")})
    assert "has the codes 0 and 1, and b has 1 and 2" in " ".join(cohort.warnings)


@pytest.mark.parametrize(
    ("cells", "read"), [("HM", ["male", "female"]), ("VM", ["V", "M"]), ("MW", ["male", "female"])]
)
def test_m_is_male_only_where_the_sites_other_letter_allows_it(listed, cells, read):
    cohort = listed({"a.csv": sheet("sex", cells, "a"), "b.csv": sheet("sex", "MF", "b")})
    assert values(cohort, "sex") == [*read, "male", "female"]


@pytest.mark.parametrize(
    "ids",
    [
        ("00123456", "123456"),
        ("Jos\xe9", "Jose\u0301"),
        ("A 12", "A\xa012"),
        ("123456.0", "123 456"),
    ],
)
def test_ids_that_differ_only_in_spelling_are_one_person_with_a_warning(listed, ids):
    cohort = listed({"a.csv": sheet("subject", [*ids, "other"])})
    assert [study.subject for study in cohort.studies] == [ids[0], ids[0], "other"]
    assert "differ only in spelling" in cohort.warnings[0]


def test_a_record_number_is_one_person_at_two_sites_however_it_is_padded(listed):
    sheets = {"a.csv": sheet("subject", ["00123456", 1], "a"), "b.csv": sheet("subject", [123456, "001"], "b")}  # fmt: skip
    assert len({study.subject for study in listed(sheets).studies}) == 3
    with pytest.raises(InputError, match="both trained and tested on"):
        listed(sheets, split={"by": "site"})


@given(st.lists(st.tuples(st.integers(1, 30), st.integers(1, 30)), unique=True, max_size=20))
def test_ids_of_different_numbers_stay_different_people(pairs):
    place = {"site": "a", "cohort": "a"}
    studies = [Study(str(i), f"{a}-{b}", "", covariates=place) for i, (a, b) in enumerate(pairs)]
    assert with_one_spelling(studies) == (studies, [])


@pytest.mark.parametrize(("column", "split"), [("site", {"by": "site"}), ("fold", {}), ("ward", {"by": "ward"})])  # fmt: skip
def test_spellings_of_one_number_are_one_fold(listed, column, split):
    cohort = listed({"a.csv": sheet(column, ["1", "01", "1.0", "2", "10"])}, split=split)
    assert [study.fold for study in cohort.studies] == ["1", "1", "1", "2", "10"]


def test_a_study_whose_name_looks_like_a_comment_is_kept(listed):
    cohort = listed({"a.csv": "study,signal / # 1,a.edf / # left out,b.edf / c,c.edf"})
    assert [study.name for study in cohort.studies] == ["# 1", "c"]
    assert "line 2 begins with #, and is read as a study" in cohort.warnings[0]


def test_an_ahi_may_be_a_range(listed):
    cohort = listed({"a.csv": sheet("ahi", [">25", "< 5", "5-15", "≥30", "7,5"])})
    bounds = [(study.ahi_low, study.ahi_high) for study in cohort.studies]
    assert bounds == [(25, math.inf), (0, 5), (5, 15), (30, math.inf), (7.5, 7.5)]
    for wrong in ("15-5", ">5-15", "-3", "high"):
        with pytest.raises(InputError, match="or a range such as"):
            listed({"a.csv": sheet("ahi", [wrong])})


def test_runs_of_marked_epochs_get_a_warning_unless_the_sheet_says_what_they_are(listed, tmp_path):
    night = replace(labelled_nights(4, hours=2)[3], events=None)
    write_edf(night, tmp_path / "a.edf")
    starts = np.arange(300, 7000, 600)
    rows = "".join(f"{start},{30 * (1 + i * 5 % 16)}\n" for i, start in enumerate(starts))
    (tmp_path / "runs.csv").write_text(f"onset,duration\n{rows}")

    def read(labels):
        [study] = listed({"a.csv": f"signal,events,labels / a.edf,runs.csv,{labels}"}).studies
        return check_scoring(load_study(study, ReadOptions()), study)

    assert "write `epochs` in the sheet's column `labels`" in " ".join(read("").warnings)
    marked = read("Epochs")
    assert (marked.labelled_seconds, marked.reference, len(marked.events)) == (7200, None, 12)
    assert "epochs" not in " ".join(marked.warnings)
    assert read("by the night nurse").labelled_seconds is None  # a covariate of that name
