"""Several cohorts in one study: their names, ids, folds and covariates, before a file is read."""

import zipfile

import pytest
import xlrd
from hypothesis import given
from hypothesis import strategies as st
from nights import DEFAULTS

from oxisparse import InputError
from oxisparse.cohorts.layouts import list_cohort
from oxisparse.cohorts.sites import file_names
from oxisparse.reporting.labels import run_names


def of(cohort, field):
    return [getattr(study, field) for study in cohort.studies]


REUSED = "study,signal / 001,a.edf / 002,b.edf"


def test_sites_that_reuse_ids_are_named_by_their_folders_and_left_out_in_turn(listed):
    cohort = listed({"lyon/sheet.csv": REUSED, "São Paulo/sheet.csv": REUSED}, split={"by": "site"})
    assert of(cohort, "name") == ["lyon-001", "lyon-002", "São-Paulo-001", "São-Paulo-002"]
    assert of(cohort, "subject") == of(cohort, "name")
    assert of(cohort, "fold") == ["lyon", "lyon", "São-Paulo", "São-Paulo"]
    assert run_names(DEFAULTS, cohort.name)["title"] == "Lyon and São Paulo"
    assert "2 of their subject ids, as in the studies lyon-001 and São-Paulo-001" in cohort.warnings[0]  # fmt: skip


def test_test_cohorts_may_reuse_ids_too_and_keep_the_released_results_folder(listed):
    sheets = {f"{site}/sheet.csv": REUSED for site in "abc"}
    cohort = listed(sheets, data=["a/sheet.csv"], test_data=["b/sheet.csv", "c/sheet.csv"])
    assert (cohort.name, str(cohort.results)) == ("a+b+c", "results/sheet+sheet+sheet")
    assert of(cohort, "split") == ["train"] * 2 + ["test"] * 4


def test_a_column_names_the_sites_of_one_sheet(listed):
    text = "signal,Centre / l/001.edf,Lyon / o/001.edf,Oslo / o/002.edf,OSLO / x/003.edf,"
    cohort = listed({"all.csv": text}, split={"by": "site"})
    assert of(cohort, "name") == ["Lyon-001", "Oslo-001", "Oslo-002", "003"]
    assert of(cohort, "fold") == ["Lyon", "Oslo", "Oslo", "train"]
    assert "empty for 1 of 4 studies" in cohort.warnings[-1]


def test_subjects_of_two_sheets_differ_but_those_of_one_nsrr_cohort_do_not(listed, tmp_path):
    sheets = {f"{site}.csv": f"study,subject,signal / {site}1,p1,{site}.edf" for site in "ab"}
    assert of(listed(sheets), "subject") == ["a-p1", "b-p1"]
    for visit in ("shhs1", "shhs2"):
        (tmp_path / visit).mkdir()
        (tmp_path / visit / f"{visit}-200001.edf").touch()
    assert of(listed({}, data=["shhs1", "shhs2"]), "subject") == ["200001"] * 2
    with pytest.raises(InputError, match="'200001' in the folds shhs1 and shhs2"):
        listed({}, data=["shhs1", "shhs2"], split={"by": "cohort"})
    (tmp_path / "mesa").mkdir()
    (tmp_path / "mesa/mesa-sleep-200001.edf").touch()
    assert of(listed({}, data=["shhs1", "mesa"]), "subject") == ["shhs-200001", "mesa-200001"]


@pytest.mark.parametrize(
    ("cells", "folds", "splits"),
    [
        ("1 2 train -1", ["1", "2", "train", "train"], [""] * 4),
        ("a all ../x", ["a", "all-2", "x"], [""] * 3),
        ("Train test test", [""] * 3, ["train", "test", "test"]),
    ],
)
def test_a_sheet_gives_its_own_folds(listed, cells, folds, splits):
    rows = "".join(f" / {i}.edf,{cell}" for i, cell in enumerate(cells.split()))
    cohort = listed({"s.csv": f"signal,fold{rows}"})
    assert (of(cohort, "fold"), of(cohort, "split")) == (folds, splits)


@pytest.mark.parametrize(
    ("text", "changes", "cause"),
    [
        ("signal,fold / a.edf,1 / b.edf,", {}, "fold is empty for the study 'b'"),
        ("signal,fold / a.edf,train / b.edf,validation / c.edf,test", {}, "`fold` holds 'validation'"),
        ("signal,subject,split / a.edf,P1,train / b.edf,p1,test", {}, "both trained and tested"),
        ("signal,fold / a.edf,1 / b.edf,1", {}, "at least two different values"),
        ("signal,subject,fold / a.edf,p,1 / b.edf,p,2", {}, "'p' in the folds 1 and 2"),
        ("signal,age / a.edf,40", {"split": {"by": "device"}}, "no covariate 'device', or it is empty; it has age"),
        ("signal,age / a.edf,40", {"subgroups": ["race"]}, "subgroups: .* 'race'"),
        ("signal,sex / a.edf,F", {"subgroups": [{"sex": [1]}]}, "has edges, but holds no numbers"),
        ("signal / a/1.edf / b/1.edf", {}, "those of .*a/1.edf and .*b/1.edf.* column `study`"),
        ("study,signal / <b>x,a.edf", {}, "'<b>x' cannot name a file, because Snakemake"),
        ("study,signal / x,<b>.edf", {}, "<b>.edf: Snakemake takes <b>"),
    ],
)  # fmt: skip
def test_what_cannot_work_is_refused_by_name(listed, text, changes, cause):
    with pytest.raises(InputError, match=cause):
        listed({"s.csv": text}, **changes)


@given(st.lists(st.text(max_size=60)))
def test_any_values_get_distinct_names_that_are_safe_in_a_path(values):
    names = [name.casefold() for name in file_names(values, reserved=["test"]).values()]
    assert len({*names, "test"}) == len(set(values)) + 1
    assert all(name[0] != "." and not set(name) & set("/\\{}<> $") for name in names)


@pytest.mark.parametrize(
    ("header", "cell", "warned"),
    [
        ("MRN", "77{half}", True),
        ("Hospital ID", "77{half}", True),
        ("subject,Opioid", "p{i},{odd}", False),
        ("Kürzel", "k{half}", True),
        ("subject,MRN", "p{i},77{half}", True),
        ("subject,MRN", "p{half},77{half}", False),
        ("MRN", "77{i}", False),
        ("age", "4{half}", False),
        ("device", "d{odd}", False),
    ],
)
def test_a_column_that_repeats_as_a_person_does_is_warned_of(listed, header, cell, warned):
    rows = (f"{i}.edf," + cell.format(i=i, half=i // 2, odd=i % 2) for i in range(12))
    cohort = listed({"s.csv": " / ".join([f"signal,{header}", *rows])})
    assert [header.split(",")[-1] in each for each in cohort.warnings] == [True] * warned
    assert "770" not in str(cohort.remarks)


def test_a_record_number_that_repeats_in_another_sheet_is_warned_of(listed):
    sheets = {f"{s}.csv": f"signal,MRN / {s}1.edf,77 / {s}2.edf,78" for s in "ab"}
    [warning] = listed(sheets, data=["a.csv"], test_data=["b.csv"]).warnings
    assert "'MRN' (2 different values among 4 subjects)" in warning


def test_a_record_number_is_one_person_although_the_sites_reuse_their_short_ids(listed):
    sheets = {
        f"{site}/s.csv": f"signal,subject,Patient ID / 001.edf,7700123,1 / 002.edf,{other},2"
        for site, other in (("lyon", 7700456), ("oslo", 8800789))
    }
    cohort = listed(sheets)
    assert of(cohort, "subject") == ["7700123", "7700456", "7700123", "8800789"]
    assert not cohort.warnings
    with pytest.raises(InputError, match="'7700123' in the folds lyon and oslo"):
        listed(sheets, split={"by": "site"})


@pytest.mark.parametrize(
    ("heading", "shared"), [("MRN", "4512"), ("Full name", "Ann Lee"), ("Patient ID", "7700123")]
)
def test_a_person_under_two_sites_subject_ids_is_warned_of(listed, heading, shared):
    sheets = {
        f"{s}.csv": f"signal,subject,{heading} / {s}1.edf,{s}1,{shared} / {s}2.edf,{s}2,{s}"
        for s in "ab"
    }
    [warning] = listed(sheets).warnings
    assert f"{heading!r} (3 different values among 4 subjects)" in warning


def test_a_cell_that_is_not_a_number_is_never_quoted(listed):
    [warning] = by_site(listed, "age", "40;41;42;43;1961-03-04").warnings
    assert "'a4'" in warning
    assert "1961" not in warning


def test_a_column_that_the_releases_ignored_is_no_rival_of_the_events(listed):
    [study] = listed({"s.csv": "signal,Annotations,Scoring file / a.edf,a.xml,a.pdf"}).studies
    assert [path[-5:] for path in study.annotations] == ["a.xml"]


def test_files_that_two_sites_name_by_their_dates_are_not_one_person(listed):
    cohort = listed({f"{site}/s.csv": "signal / 20310319.edf" for site in "ab"})
    assert of(cohort, "subject") == ["a-20310319", "b-20310319"]


def by_site(listed, heading, *sites, **changes):
    """Each site's cells are separated by semicolons."""
    sheets = {
        f"{s}.csv": f"signal,{heading}"
        + "".join(f" / {s}{i}.edf,{cell}" for i, cell in enumerate(cells.split(";")))
        for s, cells in zip("abc", sites, strict=False)
    }
    return listed(sheets, **changes)


@pytest.mark.parametrize(
    ("sites", "edges", "values"),
    [
        (["II;v", "2;5", "Type II;typ 6"], None, ["II", "V", "II", "V", "II", "VI"]),
        (["II;v", "2;Type 6"], [4], [2, 5, 2, 6]),
        (["1;4", "8;10"], None, [1, 4, 8, 10]),
        (["II;V", "2;8"], None, ["II", "V", "2", "8"]),
    ],
)
def test_fitzpatrick_types_are_one_scale_however_they_are_written(listed, sites, edges, values):
    cohort = by_site(listed, "Skin type", *sites, subgroups=[{"Skin type": edges}])
    assert list(cohort.covariates.columns["skin_tone"].values()) == values


@pytest.mark.parametrize(
    ("heading", "warned", "not_warned", "sentence"),
    [
        ("sex", ["M;F", "M;K"], ["1;2", "2;1"], "the column sex holds 'K'"),
        ("race", ["white;black", "1;2"], ["white;black", "asian;White"], "a and b have no value in common"),
        ("subject,sex", ["p,M;p,F"], ["p,M;p,male;p,;q,F"], "'a0' and 'a1' have the same subject but not"),
        ("age", ["40;999"], ["40;unknown"], "The first is that of the study 'a1'"),
    ],
)  # fmt: skip
def test_values_that_would_split_or_lose_a_group_are_warned_of(
    listed, heading, warned, not_warned, sentence
):
    [warning] = by_site(listed, heading, *warned).warnings
    assert sentence in warning
    assert not by_site(listed, heading, *not_warned).warnings


def test_renamed_studies_do_not_hide_a_subject_who_is_also_tested_on(listed):
    sheets = {f"{s}/s.csv": f"signal,subject / 001.edf,{s}1" for s in "lo"}
    with pytest.raises(InputError, match="'l1', would be both trained and tested on"):
        listed(
            sheets | {"f.csv": "signal,subject / x.edf,l1"}, data=list(sheets), test_data=["f.csv"]
        )


def test_a_sheets_own_cohort_column_is_not_its_site_and_any_column_can_split(listed):
    sheets = {
        f"{s}.csv": f"signal,subject,cohort / {s}1.edf,1,OSA / {s}2.edf,2,control" for s in "ab"
    }
    assert of(listed(sheets, split={"by": "site"}), "fold") == ["a", "a", "b", "b"]
    assert of(listed(sheets, split={"by": "subject"}), "fold") == ["a-1", "a-2", "b-1", "b-2"]
    by_cohort = listed(sheets, split={"by": "cohort"})
    assert of(by_cohort, "fold") == ["OSA", "control"] * 2
    assert by_cohort.covariates.subgroups == {"site": []}


def test_bands_stay_categories_and_units_are_dropped(listed):
    columns = listed(
        {"s.csv": "signal,age,bmi / a.edf,45 y,<30 / b.edf,61y,>=30"}
    ).covariates.columns
    assert columns == {"age": {"a": 45, "b": 61}, "bmi": {"a": "<30", "b": ">=30"}}


def test_it_says_how_each_column_was_understood_and_passes_on_only_the_usual_and_the_named(listed):
    text = (
        "Night ID;Patient;EDF file;Gender;Age (years);BMI;Full name;ESS / "
        "a;1;a.edf;M;90+;31,5;Ann;3 / b;2;b.edf;female;999;NA;Bo;12 / c;3;c.edf;unknown;45;22;Cy;8"
    )
    cohort = listed({"s.csv": text}, subgroups=["sex", {"ESS": [10]}])
    assert cohort.notes == [
        "s.csv: The columns Night ID (as study), Patient (as subject), EDF file (as signal) describe "
        "the studies. The covariates are Gender (as sex), Age (years) (as age), BMI, ESS. Not used, "
        "unless the config names them: Full name."
    ]
    assert cohort.covariates.columns == {
        "age": {"a": 90, "c": 45},
        "sex": {"a": "male", "b": "female"},
        "bmi": {"a": 31.5, "c": 22},
        "ESS": {"a": 3, "b": 12, "c": 8},
    }
    assert cohort.covariates.subgroups == {"sex": [], "ESS": [10]}
    assert "age, 1 of 3 values are not plausible" in cohort.warnings[0]


def test_nsrr_gives_its_harmonized_demographics_and_flags_a_split_night(listed, tmp_path):
    (tmp_path / "homepap/datasets").mkdir(parents=True)
    for name in ("full-1600001", "split-1600002"):
        (tmp_path / f"homepap/homepap-lab-{name}.edf").touch()
    (tmp_path / "homepap/datasets/homepap-baseline-harmonized-dataset-0.2.0.csv").write_text(
        "nsrrid,nsrr_age,nsrr_sex,nsrr_race,nsrr_bmi,ess\n"
        "1600001,51,female,black or african american,33.2,4\n1600002,-9,male,not reported,,15\n"
    )
    cohort = listed({}, data=["homepap"], subgroups=["ess"])
    assert {name: list(own.values()) for name, own in cohort.covariates.columns.items()} == {
        "age": [51],
        "sex": ["female", "male"],
        "bmi": [33.2],
        "race": ["black or african american"],
        "ess": [4, 15],
    }
    assert ["split night" in "".join(each) for each in of(cohort, "warnings")] == [False, True]


def test_the_covariates_of_ucddb_and_apnea_ecg_are_those_that_they_publish(real_data):
    folders = [str(real_data / name) for name in ("ucddb", "apnea-ecg")]
    columns = list_cohort(DEFAULTS | {"data": folders}).covariates.columns
    sheet = xlrd.open_workbook(real_data / "ucddb/SubjectDetails.xls").sheet_by_index(0)
    rows = map(sheet.row_values, range(1, sheet.nrows))
    published = {row[1].lower(): (row[8], row[4], row[7]) for row in rows}
    for line in (real_data / "apnea-ecg/additional-information.txt").read_text().splitlines():
        if (cells := line.split()) and f"{cells[0]}r" in columns["age"]:
            bmi = float(cells[11]) / (float(cells[10]) / 100) ** 2
            published[f"{cells[0]}r"] = float(cells[8]), cells[9], round(bmi, 1)
    assert len(published) == 33
    assert published == {
        name: (age, columns["sex"][name][0].upper(), columns["bmi"][name])
        for name, age in columns["age"].items()
    }


def zipped(path, names):
    path.parent.mkdir(exist_ok=True)
    with zipfile.ZipFile(path, "w") as archive:
        for name in names:
            archive.writestr(name, name)
    return path


HUGCDN = [
    f"HuGCDN2014-OXI/{part}/{name}.mat" for part in ("SAT", "LABELS") for name in ("C1", "D2")
]


@pytest.mark.parametrize("data", ["down/h.zip", "down", "wrapped.zip", "above"])
def test_hugcdn_is_taken_as_it_comes(listed, tmp_path, data):
    plain = zipped(tmp_path / "down/h.zip", [*HUGCDN, "__MACOSX/SAT/._C1.mat", "../evil.txt"])
    with zipfile.ZipFile(tmp_path / "wrapped.zip", "w") as outer, zipfile.ZipFile(plain) as inner:
        outer.write(plain, "cdxs63gdzc-1/h.zip")
        inner.extractall(tmp_path / "above/v1", HUGCDN)
    cohort = listed({}, data=[data], cohort="hugcdn")
    assert (cohort.name, of(cohort, "name")) == ("hugcdn", ["C1", "D2"])
    with open(cohort.studies[1].annotations[0]) as file:  # noqa: PTH123
        assert file.read() == HUGCDN[3]
    assert not list(tmp_path.rglob("evil.txt"))


def test_another_or_a_cut_zip_is_refused(listed, tmp_path):
    zipped(tmp_path / "other.zip", ["a.edf"])
    (tmp_path / "cut.zip").write_bytes(zipped(tmp_path / "h.zip", HUGCDN).read_bytes()[:200])
    for name, cause in (("other.zip", "has no SAT"), ("cut.zip", "may have been cut off")):
        with pytest.raises(InputError, match=rf"{name}: .*{cause}"):
            listed({}, data=[name])


def test_a_title_is_free_text_but_never_hides_simulated_nights():
    assert run_names(DEFAULTS | {"title": "A + B"}, "lyon+oslo")["title"] == "A + B"
    assert run_names(DEFAULTS | {"title": "Mine"}, "lyon+simulated")["title"] == "Mine (simulated)"
    tested = DEFAULTS | {"test_data": ["o.csv"]}
    assert run_names(tested, "hugcdn+oslo")["title"] == "Oslo (trained on: HuGCDN2014-OXI)"
