"""A results folder equals a fresh run's, and only what a change affects is computed again."""

import json
import os
import random
import shutil
import signal
import subprocess
import tarfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pandas as pd
import pytest
from checkout import Checkout, stamps
from nights import labelled_nights, write_sheet

from oxisparse import InputError, evaluate, load_cohort
from oxisparse.cohorts.shhs_writer import write_xml
from oxisparse.nested import merged
from oxisparse.stages.plumbing.upkeep import read_outdated

NIGHTS = dict(zip("abcdef", labelled_nights(6, hours=1.5), strict=True))
SHEET = "data/sheet.csv"
TRAINING = {"search_grid", "train_selection", "train_detector"}


def with_cohort(folder, **changes):
    write_sheet(folder / "data", NIGHTS, [f"{n};{n}.edf;{n}.xml;;" for n in NIGHTS])
    return Checkout.create(folder, data=SHEET, **changes)


def results(folder):
    """The tables, less the one of times, and the settings that the folder says made them."""
    found = {p.name: p.read_bytes() for p in folder.glob("tables/*") if p.stem != "timings"}
    provenance = json.loads((folder / "provenance.json").read_text())
    return found | provenance | {"config": provenance["config"] | {"results": None}}


def freshly(checkout):
    """The `results` of a fresh run. `evaluate` gives the same files, and sooner."""
    config = checkout.config | {"results": None}
    cohort = load_cohort(checkout.folder / config["data"])
    run = evaluate(config["methods"], cohort, config)
    found = results(run.folder)
    return found | {"config": found["config"] | {"data": config["data"]}}


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    checkout = with_cohort(tmp_path_factory.mktemp("records"), methods=["kl", "js", "emd"])
    checkout.run()
    return checkout


@pytest.fixture
def copy(original, tmp_path):
    """The whole project somewhere else, with times past and future and without Snakemake's notes."""
    moved = original.copy(tmp_path / "copy")
    for path in [*(tmp_path / "copy/out").rglob("*"), *(tmp_path / "copy/data").iterdir()]:
        os.utime(path, (when := random.Random(path.name).uniform(1e9, 3e9), when))
    return moved


def test_a_copy_is_current_and_a_dry_run_of_other_settings_changes_nothing(copy):
    before = stamps(copy.out)
    assert copy.run() == {}
    assert copy.run("-n", windows={"seconds": 64})["preprocess_study"] == len(NIGHTS)
    assert copy.run("-n", seed=1).keys() >= {"split", "train_selection", "write_report"}
    assert copy.run("-n", methods=["kl"]).keys().isdisjoint(TRAINING)
    assert stamps(copy.out) == before


def test_other_names_for_the_same_folders_change_only_the_provenance(copy):
    copy.out.rename(copy.folder / "moved")
    planned = copy.run("-n", results=str(copy.folder / "moved"), data=str(copy.folder / SHEET))
    assert planned.keys() == {"record_provenance", "write_report"}


def test_a_method_comes_and_goes_without_training_any_other(copy):
    before, models = results(copy.out), stamps(copy.out / "models")
    (mine := copy.out / "tables/mine.csv").write_text("mine")
    (edited := copy.out / "tables/schlotthauer_table1.tex").write_text("edited")
    ran = copy.run("evaluate", methods=["kl", "j"])
    assert ran.keys() == {
        *("search_grid", "train_selection", "score_nights"),
        *("compare_methods", "record_provenance"),
    }
    assert stamps(copy.out / "models").items() > models.items()
    outdated = read_outdated(copy.out)
    assert {"report.html", "figures/schlotthauer_roc.png"} <= set(outdated)
    assert "figures/biomarkers.png" not in outdated  # the methods do not affect it
    assert edited.read_text() == "edited"
    mine.unlink()
    assert copy.run("tables").keys() == {"compare_methods", "make_table", "record_provenance"}
    assert results(copy.out) == before


def test_a_damaged_result_is_made_again_and_so_is_a_backdated_input(copy):
    model = copy.out / "models/test/js.h5"
    whole = model.read_bytes()
    model.write_bytes(whole[:-9] + bytes(reversed(range(9))))
    assert copy.run() == {"train_selection": 1}
    assert model.read_bytes() == whole
    events = copy.folder / "data/d.xml"
    times = events.stat()
    events.write_text(events.read_text().replace("<Start>", "<Start>0", 1).replace("\n", "", 1))
    os.utime(events, ns=(times.st_atime_ns, times.st_mtime_ns))
    assert copy.run("-n")["preprocess_study"] == 1


def test_without_its_work_files_a_folder_is_still_current(copy):
    shutil.rmtree(copy.out / "work")
    assert copy.run("-n") == {}


def test_only_files_that_we_wrote_are_removed(copy):
    theirs = [copy.folder / "paper" / name for name in ("figures/roc.pdf", "report.html")]
    for path in theirs:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("mine")
    copy.run("split", results="paper")
    assert all(path.exists() for path in theirs)
    before = stamps(copy.out / "figures")
    here = {"results": ".", "data": str(copy.folder / SHEET)}
    assert copy.run("split", "--directory", copy.out, **here) == {}
    assert stamps(copy.out / "figures") == before


def test_a_folder_that_holds_the_recordings_and_the_sheet_is_refused_untouched(tmp_path):
    write_sheet(tmp_path / "export", NIGHTS, [])
    (tmp_path / "tables").mkdir()
    rows = "".join(f"{n},../export/{n}.csv,../export/{n}.xml\n" for n in NIGHTS)
    (tmp_path / "tables/participants.csv").write_text(f"study,signal,events\n{rows}")
    for name, night in NIGHTS.items():
        pd.DataFrame({"SpO2": night.spo2}).to_csv(tmp_path / f"export/{name}.csv")
    checkout = Checkout.create(tmp_path, data="tables/participants.csv", results=".")
    checkout.arguments()
    before = stamps(tmp_path / "export") | stamps(tmp_path / "tables")
    printed = checkout.refusal("all", "export")
    assert all(each in printed for each in ("7 inputs", "tables/participants.csv", "export/f.csv"))
    with pytest.raises(InputError, match=r"1 input of this run:\n.*participants\.csv"):
        evaluate("sd", load_cohort(tmp_path / "tables/participants.csv"), {"results": tmp_path})
    assert stamps(tmp_path / "export") | stamps(tmp_path / "tables") == before
    assert not (tmp_path / "record").exists()


def test_a_brace_in_the_path_of_the_recordings_works_or_is_named(copy):
    (copy.folder / "data").rename(copy.folder / "{da}ta")
    (copy.out / "studies/a.h5").unlink()
    assert "takes a word in braces" in copy.refusal("preprocess", data="{da}ta/sheet.csv")
    (copy.folder / "link {").symlink_to("{da}ta")
    assert copy.run("preprocess", data="link {/sheet.csv")["preprocess_study"] == 1


def test_evaluate_and_the_workflow_go_on_in_each_others_folder(copy, monkeypatch):
    monkeypatch.chdir(copy.folder)
    cohort, config = load_cohort(SHEET), copy.config
    before = stamps(copy.out / "models") | stamps(copy.out / "work") | stamps(copy.out / "tables")
    evaluate(config["methods"], cohort, config)
    assert stamps(copy.out).items() >= before.items()
    assert read_outdated(copy.out) == [
        "finding.txt",
        "methods.md",
        "report.html",
    ]  # `data` is whole
    evaluate(config["methods"], cohort, config | {"evaluation": {"resamples": 60}})
    assert "figures/roc.png" in read_outdated(copy.out)
    assert "figures/biomarkers.png" not in read_outdated(copy.out)
    config = config | {"results": "python", "data": cohort.settings["data"]}
    figure = evaluate(config["methods"], cohort, config).figure("leaderboard")
    (mine := copy.folder / "python/figures/leaderboard.pdf").parent.mkdir()
    figure.savefig(mine)
    assert copy.run("evaluate", **config) == {}
    assert "python/figures/leaderboard.pdf" in copy.refusal(**config)
    assert mine.exists()


def test_a_run_that_is_training_keeps_a_second_one_out(copy, tmp_path):
    other = replace(copy, folder=tmp_path, config=copy.config | {"results": str(copy.out), "data": str(copy.folder / SHEET)})  # fmt: skip
    started, go_on = tmp_path / "started", tmp_path / "go on"
    wait = f"import time; open({str(started)!r}, 'w').close()\nwhile not os.path.exists({str(go_on)!r}): time.sleep(0.02)"
    with ThreadPoolExecutor() as pool:
        first = pool.submit(copy.run, "train", methods=["odi3"], before_job=wait)
        try:
            while not (started.exists() or first.done()):
                time.sleep(0.02)
            assert "another run is using" in other.refusal("preprocess", windows={"seconds": 64})
            with pytest.raises(InputError, match="another run is using"):
                evaluate("odi3", load_cohort(copy.folder / SHEET), {"results": copy.out})
        finally:
            go_on.touch()
        assert first.result() == {"train_detector": 1}


def test_what_a_killed_job_wrote_is_removed_once_the_config_no_longer_makes_it(copy):
    table = copy.out / "tables/schlotthauer_table1.csv"
    kill = "import oxisparse.stages.plumbing.job as j; j._record = lambda *a, f=j._record, finished: os._exit(9) if finished else f(*a, finished=finished)"
    copy.attempt(table.relative_to(copy.folder), "--force", "--keep-incomplete", before_job=kill)
    assert table.exists()
    copy.run(methods=["kl", "js"])
    assert not [*copy.out.glob("*/schlotthauer*"), *copy.out.glob("outdated.txt")]


def test_forcing_a_rule_runs_what_follows_it(original):
    planned = original.run("-n", "--forcerun", "rank_atoms")
    assert planned.keys() >= {"rank_atoms", "train_selection", "write_report"}
    assert planned.keys().isdisjoint({"code_windows", "train_detector"})


def test_without_the_recordings_figures_come_back_and_nothing_is_lost(copy):
    for path in copy.folder.glob("data/*.edf"):
        path.unlink()
    (copy.folder / "data/a.xml").write_text("corrected")
    assert "recordings are not there" in copy.attempt("-n")[1]
    shutil.rmtree(copy.folder / "data")
    (copy.out / "figures/biomarkers.png").unlink()
    before = stamps(copy.out)
    status, printed = copy.attempt(windows={"seconds": 64})
    assert (status, stamps(copy.out)) == (1, before)
    assert "the cohort's recordings are not there" in printed
    assert "Traceback" not in printed
    assert copy.run() == {"draw_biomarkers": 1}
    assert "elsewhere.csv does not exist" in copy.attempt(data="elsewhere.csv")[1]


def test_after_an_upgrade_stored_studies_stand_in_for_absent_recordings_with_a_note(copy):
    shutil.rmtree(copy.folder / "data")
    (copy.out / "figures/biomarkers.png").unlink()
    before = stamps(copy.out / "studies")
    with copy.edited("readers/edf.py"):
        status, printed = copy.attempt("biomarkers", "evaluate")
    assert (status, stamps(copy.out / "studies")) == (0, before)
    assert "another version of the code preprocessed" in printed
    assert (copy.out / "figures/biomarkers.png").exists()


def test_a_folder_with_no_record_is_not_trusted(copy):
    shutil.rmtree(copy.out / "record")
    (copy.out / "methods.md").write_text("No earlier release wrote a file of this name.")
    assert "did not write:\n  out/methods.md\n" in copy.refusal("-n")
    (copy.out / "methods.md").unlink()
    assert copy.run("-n").keys() >= {"preprocess_study", "train_selection", "write_report"}
    assert copy.run("split", seed=1) == {"split": 1}
    assert {"report.html", "tables/summary.csv", "models/test/kl.h5"} <= set(
        read_outdated(copy.out)
    )


def test_an_edited_methods_paragraph_is_set_aside_before_it_is_written_again(copy):
    ours = (path := copy.out / "methods.md").read_text()
    (copy.out / "methods-edited-1.md").write_text("My first draft.")
    path.write_text("My second draft.")
    status, printed = copy.attempt()
    assert (status, path.read_text()) == (0, ours)
    assert "was moved to out/methods-edited-2.md" in printed
    assert copy.run() == {}
    drafts = sorted(copy.out.glob("methods-*"))
    assert [each.read_text() for each in drafts] == ["My first draft.", "My second draft."]


def relocate(checkout, how, name):
    """Move the results to a new name in one of the ways that people do."""
    source, target = checkout.out, checkout.folder / name
    if how == "archive":
        with tarfile.open(checkout.folder / "results.tar", "w") as archive:
            archive.add(source, name)
        subprocess.run(["tar", "-xmf", "results.tar"], cwd=checkout.folder, check=True)
    else:
        subprocess.run([*how.split(), source, target], check=True)
    return replace(checkout, config=checkout.config | {"results": name})


def interrupt(checkout, records, **changes):
    """Kill a run of other settings, with its jobs, as it writes one more record than these."""
    tally = checkout.folder / "tally"
    tally.write_text("")
    kill = f"""
import oxisparse.stages.plumbing.job as job
def write_text(*arguments, write=job.write_text):
    with open({str(tally)!r}, "a") as file:
        file.write(".")
    if os.path.getsize({str(tally)!r}) > {records}:
        os.killpg(0, 9)
    write(*arguments)
job.write_text = write_text
"""
    assert (
        checkout.attempt("evaluate", "--nolock", before_job=kill, **changes)[0] == -signal.SIGKILL
    )


def test_a_seeded_sequence_of_edits_copies_and_interruptions_equals_fresh_runs(tmp_path):
    rng = random.Random(int(os.environ.get("SEQUENCE_SEED", 17)))
    checkout = with_cohort(tmp_path, methods=["odi3"])
    checkout.run("evaluate")
    reading = {"preprocess_study", "take_roster", "train_detector", "score_nights"}
    always = {"compare_methods", "list_studies", "record_provenance"}
    edits = [  # each with the rules that it may run
        ({"windows": {"seconds": 64}}, reading),
        ({"seed": 3}, reading - {"preprocess_study"} | {"split"}),
        ({"methods": ["chiner"]}, {"train_detector", "score_nights"}),
        ({"evaluation": {"screening_ahi": 5}}, set()),
        ("labels", reading),
    ]
    moves = ["cp -a", "cp -r", "mv", "archive", "cp -a"]
    rng.shuffle(edits)
    rng.shuffle(moves)
    broken = rng.sample(range(len(edits)), 2)
    for step, ((edit, allowed), how) in enumerate(zip(edits, moves, strict=True)):
        checkout = relocate(checkout, how, f"step{step}")
        if step in broken:
            interrupt(checkout, rng.randint(2, 8), filter={"zeroed_details": 2})
        if rng.random() < 0.5:
            shutil.rmtree(tmp_path / ".snakemake")
        if edit == "labels":
            write_xml(replace(NIGHTS["d"], events=NIGHTS["c"].events), tmp_path / "data/d.xml")
        else:
            checkout = replace(checkout, config=merged(checkout.config, edit))
        ran = checkout.run("evaluate")
        mended = {"preprocess_study", "take_roster"} if step in broken else set()
        assert allowed <= ran.keys() <= allowed | always | mended, (edit, how)
        assert results(checkout.out) == freshly(checkout), (edit, how)
