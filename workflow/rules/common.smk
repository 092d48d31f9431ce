# The checked config, the list of studies, the files' paths, and the helpers that rules share.
#
# PLAN holds the run's methods and the settings of each. plumbing/layout.py explains the files'
# names and their wildcards.

import os
import re
import sys
from functools import partial
from pathlib import Path

from oxisparse.cohorts import challenge
from oxisparse.cohorts.layouts import DOWNLOADED, database_urls, list_cohort
from oxisparse.cohorts.simulated import simulated_files
from oxisparse.detectors.methods import METHODS, SELECTIONS
from oxisparse.errors import InputError
from oxisparse.evaluation.splits import tested_folds
from oxisparse.folds import ALL, EVERYONE
from oxisparse.outside.extras import read_extras
from oxisparse.reporting import catalogue
from oxisparse.reporting.labels import run_names
from oxisparse.reporting.paper_settings import JUDGED_KEYS
from oxisparse.source_text import PACKAGE, source_hash
from oxisparse.stages.plumbing import layout
from oxisparse.stages.plumbing.config import full_config, read_settings
from oxisparse.stages.plumbing.plan import READ_BY_ALL, Plan, plane_minutes
from oxisparse.stages.plumbing.planning import check_snakemake, refuse_wildcards
from oxisparse.stages.plumbing.recordings import (
    existing_files,
    recall_listing,
    split_listing,
    study_facts,
    study_paths,
)

try:
    check_snakemake()
    for path in workflow.config_settings.configfiles:
        read_settings(path)  # which refuses a key that is given twice
    CONFIG = full_config(config, root=ROOT)
    COHORT = list_cohort(
        CONFIG, partial(recall_listing, CONFIG), dry_run=workflow.output_settings.dryrun
    )
    refuse_wildcards(path for study in COHORT.studies for path in study.files)
    CONFIG |= run_names(CONFIG, COHORT.name)
    FOLDS = tested_folds(COHORT.studies, CONFIG["split"]["folds"])
    PLAN = Plan(CONFIG, FOLDS, read_extras(CONFIG["extra_methods"], COHORT.studies), ROOT)
    REMARKS = COHORT.remarks
    if workflow.is_main_process:
        REMARKS["warnings"] += PLAN.check_code()
except InputError as error:
    sys.exit(f"error: {error}")

SOURCE = COHORT.name.partition("+")[0]  # the first cohort, if the name joins several with "+"
STUDIES = {study.name: study for study in COHORT.studies}
# The files that the workflow itself simulates or downloads.
MADE_FILES = dict.fromkeys(path for study in COHORT.made for path in study.files)
REDUNDANCIES = sorted(CONFIG["grid"]["redundancies"])
RESTARTS = range(CONFIG["training"]["restarts"])
# A built-in method's model can be asked for by its path, also if the config does not choose it.
STAGED = {*METHODS, *PLAN.staged}
# Those of them that select atoms, and so are trained by the rules of selection.smk.
BY_THE_CHAIN = {name for name in STAGED if PLAN.method({"method": name}).base in SELECTIONS}
EXPERIMENTS = {name: f"{COHORT.results}/{path}" for name, path in PLAN.experiment_tables().items()}
# A learning curve trains each fold again on some of its subjects, under a name such as "1@8-0".
DRAWN_FOLDS = [draw.of_fold(fold) for draw in PLAN.draws for fold in FOLDS]
FIGURES = catalogue.available(catalogue.FIGURES, PLAN.built_in, EXPERIMENTS)
MODEL_FIGURES = {name: FIGURES[name] for name in FIGURES if name in catalogue.MODEL_FIGURES}
RESULT_FIGURES = {name: FIGURES[name] for name in FIGURES if name not in MODEL_FIGURES}
PAPER_TABLES = catalogue.available(catalogue.TABLES, PLAN.built_in, EXPERIMENTS)
SHOWN_TABLES = catalogue.available(catalogue.DISPLAYS, PLAN.built_in, EXPERIMENTS)
REPORT_TEMPLATES = ("report.html", "parts.html", "page.css", "report.css")
MNIST = CONFIG["digits"]["mnist"]
ENVIRONMENT = str(ROOT / "envs/environment.yaml")

RESULTS = str(COHORT.results)
STUDY = f"{RESULTS}/{layout.STUDY}"
SIMULATED_EDF, SIMULATED_XML = simulated_files(COHORT.results / "data", "{study}")
ROSTER = f"{RESULTS}/{layout.ROSTER}"
DICTIONARY = f"{RESULTS}/{layout.DICTIONARY}"
CODES = f"{RESULTS}/{layout.CODES}"
RANKINGS = f"{RESULTS}/{layout.RANKINGS}"
PLANE = f"{RESULTS}/{layout.PLANE}"
GRID_NIGHTS = f"{RESULTS}/{layout.GRID_NIGHTS}"
FINAL_TEST = f"{RESULTS}/{layout.FINAL_TEST}"
CURVE = f"{RESULTS}/{layout.CURVE}"
NOCICA = f"{RESULTS}/{layout.NOCICA}"
DIGITS = f"{RESULTS}/{layout.DIGITS}"
MODEL = f"{RESULTS}/{layout.MODEL}"
FOLD_SCORES = f"{RESULTS}/{layout.FOLD_SCORES}"
SCORES = f"{RESULTS}/{layout.SCORES}"
OXIMETER_SCORES = f"{RESULTS}/{layout.OXIMETER_SCORES}"
FOLD_OXIMETER_SCORES = f"{RESULTS}/{layout.FOLD_OXIMETER_SCORES}"
POINT_SCORES = f"{RESULTS}/{layout.POINT_SCORES}"
EXPORT = f"{RESULTS}/{layout.EXPORT}"
EVALUATION = {name: f"{RESULTS}/tables/{name}.csv" for name in catalogue.EVALUATION_TABLES}
COHORT_TABLES = {name: f"{RESULTS}/tables/{name}.csv" for name in catalogue.COHORT_TABLES}
BIOMARKERS = f"{RESULTS}/tables/biomarkers.csv"

method_of = PLAN.method


def one_of(names):
    """Return a wildcard constraint that matches just these names."""
    return "|".join(map(re.escape, sorted(names))) or "(?!)"  # "(?!)" matches nothing


wildcard_constraints:
    study=r"[^/]+",
    fold=one_of([*FOLDS, *DRAWN_FOLDS, ALL, EVERYONE]),
    method=r"[^/]+",
    selection=one_of(SELECTIONS),
    redundancy=r"[\d.]+",
    draw=r"\d+",
    restart=r"\d+",
    point=r"\d+-\d+",
    kind="cd|od",
    variant=one_of(["", *PLAN.variants]) if PLAN.variants else "(?:)",


def settings(*keys, method_sections=False):
    """Give a job these keys of the config, such as "coding" or "grid.repetitions".

    The job runs again when one of them changes. A job of a method that has settings of its own gets
    those. "classifier" brings the section of the chosen classifier with it, and `method_sections`
    adds the sections that the table of methods lists for the job's method.
    """

    def of_job(wildcards):
        sections = method_of(wildcards).built_in.sections if method_sections else ()
        return PLAN.settings(wildcards, *keys, *sections)

    return of_job


def every(pattern):
    """Give a job its method's files of a kind, for every restart or redundancy that it uses."""
    return lambda wildcards: in_results(PLAN.files(pattern.removeprefix(f"{RESULTS}/"), wildcards))


def shared(pattern):
    """Give a job the one file of a kind that has its wildcards. Other methods may share it."""
    return lambda wildcards: every(pattern)(wildcards)[0]


def in_every_fold(pattern, redundancies):
    """Return the shared work files of a kind, by fold, then by redundancy, then by restart."""
    return expand(pattern, fold=FOLDS, redundancy=redundancies, restart=RESTARTS, variant="")


def at_point(pattern):
    """Return a method's file in each fold, as trained at one point of the learning curve."""
    return expand(pattern.replace("{fold}", "{fold}@{point}"), fold=FOLDS, allow_missing=True)


def own_resources(extra):
    """Return what a job that trains a method of the user's asks for, apart from its threads."""
    asked = {key: value for key, value in extra.resources.items() if key != "threads"}
    return {"mem_mb": memory(4000), "runtime": minutes(60, 60)} | asked


def for_planes(pattern, planes):
    """Return a pattern for each selection and draw, with the other wildcards left open."""
    return [pattern.replace("{selection}-{draw}", f"{name}-{draw}") for name, draw in planes]


def method_hash(script):
    """Give a job the hash of a script and of its method's module, which is loaded by name."""
    return lambda wildcards: source_hash(script, method_of(wildcards).built_in.module)


def item_hash(script, *catalogues, files=()):
    """Hash a script, the modules of these tables or figures, and all else that they show."""
    modules = sorted({item.module for items in catalogues for item in items.values()})
    templates = [PACKAGE / "reporting/templates" / name for name in files]
    shown = (*PACKAGE.glob("reporting/published/*"), *templates)
    return source_hash(script, "detectors.methods", *modules, files=shown)


def stage(name):
    """Return the path of a stage's script."""
    return str(PACKAGE / "stages" / f"{name}.py")


def log_file(*parts):
    return f"{RESULTS}/logs/{'/'.join(parts)}.log"


def benchmark_file(*parts):
    return f"{RESULTS}/benchmarks/{'/'.join(parts)}.tsv"


def in_results(files):
    """Return a path, or lists and dictionaries of paths, within the results folder."""
    if isinstance(files, dict):
        return {name: in_results(each) for name, each in files.items()}
    return f"{RESULTS}/{files}" if isinstance(files, str) else list(map(in_results, files))


def study_files(wildcards):
    """Return a study's input files: all if the workflow makes them, or else those that exist."""
    study = STUDIES[wildcards.study]
    return study.files if study.signal in MADE_FILES else existing_files(study)


def mnist_files(wildcards):
    return sorted(filter(Path.is_file, Path(MNIST).expanduser().glob("*ubyte*"))) if MNIST else []


def item_files(items, folder, ending, *, reported=False):
    """Return a file for each table or figure. Snakemake's own report shows the `reported` ones."""
    paths = {name: f"{RESULTS}/{folder}/{name}.{ending}" for name in items}
    if not reported:
        return list(paths.values())

    def labels(name):  # a function, since reading a caption imports the item's module
        return lambda wildcards: {"name": name, "shows": items[name].caption}

    marks = {"caption": str(ROOT / "workflow/report/item.rst"), "category": folder.capitalize()}
    return [report(path, **marks, labels=labels(name)) for name, path in paths.items()]


def trained_files(wildcards=None):
    """Return what the figures of the trained methods read."""
    return in_results(PLAN.trained_files())


def result_files(wildcards=None):
    """Return what tables, figures and the report may read."""
    return in_results(PLAN.result_files() | PLAN.final_test_files())
