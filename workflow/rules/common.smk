# The checked config, the list of studies, and the helpers that rules share.

import os
import re
import sys
from dataclasses import asdict, replace
from pathlib import Path

from oxisparse.cohorts import challenge
from oxisparse.cohorts.layouts import DOWNLOADED, database_url, list_cohort
from oxisparse.cohorts.simulated import simulated_files
from oxisparse.detectors.methods import BASELINE, METHODS, SELECTIONS
from oxisparse.errors import InputError
from oxisparse.evaluation.splits import ALL, fold_names
from oxisparse.reporting import catalogue
from oxisparse.stages.plumbing.batches import grid_parts, method_batches, plane_minutes
from oxisparse.stages.plumbing.config import check_config, over_defaults
from oxisparse.stages.plumbing.fingerprint import PACKAGE, source_hash

try:
    GIVEN = over_defaults(config, ROOT / "config/config.yaml")
    CONFIG = check_config(GIVEN, ROOT / "workflow/schemas/config.schema.yaml")
    COHORT = list_cohort(CONFIG)
except InputError as error:
    sys.exit(f"error: {error}")

CONFIG["cohort"] = COHORT.name
SOURCE = COHORT.name.partition("+")[0]
RESULTS = str(COHORT.results)
STUDIES = {study.name: study for study in COHORT.studies}
MADE_FILES = dict.fromkeys(path for study in COHORT.made for path in study.files)
GIVEN_TEST = any(study.split == "test" for study in COHORT.studies)
FOLDS = fold_names(1 if GIVEN_TEST else CONFIG["split"]["folds"])
CHOSEN = list(dict.fromkeys([*CONFIG["methods"], BASELINE]))
CHOSEN_SELECTIONS = [method for method in CHOSEN if method in SELECTIONS]
REDUNDANCIES = sorted(CONFIG["grid"]["redundancies"])
RESTARTS = range(CONFIG["training"]["restarts"])
BATCHES = method_batches(CHOSEN, CONFIG, len(STUDIES))
GRID_PARTS = {redundancy: grid_parts(CHOSEN, CONFIG, redundancy) for redundancy in REDUNDANCIES}
FIGURES = catalogue.available(catalogue.FIGURES, CHOSEN)
MODEL_FIGURES = {name: FIGURES[name] for name in FIGURES if name in catalogue.MODEL_FIGURES}
RESULT_FIGURES = {name: FIGURES[name] for name in FIGURES if name not in MODEL_FIGURES}
PAPER_TABLES = catalogue.available(catalogue.TABLES, CHOSEN)
REPORT_TEMPLATES = ("report.html", "parts.html", "page.css", "report.css")
ENVIRONMENT = str(ROOT / "envs/environment.yaml")

STUDY = f"{RESULTS}/studies/{{study}}.h5"
SIMULATED_EDF, SIMULATED_XML = simulated_files(COHORT.results / "data", "{study}")
ROSTER = f"{RESULTS}/work/roster.h5"
DICTIONARY = f"{RESULTS}/work/dictionaries/{{fold}}/x{{redundancy}}-{{restart}}.h5"
CODES = f"{RESULTS}/work/codes/{{fold}}/x{{redundancy}}-{{restart}}.h5"
RANKINGS = f"{RESULTS}/work/rankings/{{fold}}/x{{redundancy}}-{{restart}}.h5"
PLANE = f"{RESULTS}/work/grid/{{fold}}/x{{redundancy}}-part{{part}}.csv"
GRID_NIGHTS = f"{RESULTS}/work/grid/{{fold}}/nights/x{{redundancy}}-part{{part}}.csv"
NOCICA = f"{RESULTS}/work/dictionaries/{{fold}}/nocica-{{kind}}.h5"
DIGITS = f"{RESULTS}/work/digits.h5"
MODEL = f"{RESULTS}/models/{{fold}}/{{method}}.h5"
SCORES = f"{RESULTS}/work/scores/{{batch}}.h5"
EVALUATION = {name: f"{RESULTS}/tables/{name}.csv" for name in catalogue.EVALUATION_TABLES}
STUDY_TABLE = f"{RESULTS}/tables/studies.csv"
BIOMARKERS = f"{RESULTS}/tables/biomarkers.csv"


wildcard_constraints:
    study="[^/]+",
    fold="[^/]+",
    method="[^/]+",
    redundancy=r"\d+",
    part=r"\d+",
    restart=r"\d+",


def one_of(names):
    """A wildcard constraint that matches just these names."""
    return "|".join(map(re.escape, names)) or "(?!)"


def stage(name):
    """The path of a stage's script."""
    return str(PACKAGE / "stages" / f"{name}.py")


def log_file(*parts):
    return f"{RESULTS}/logs/{'/'.join(parts)}.log"


def benchmark_file(*parts):
    return f"{RESULTS}/benchmarks/{'/'.join(parts)}.tsv"


def settings(*keys, **others):
    """Just these keys of the config. Snakemake reruns a rule when its params change."""
    return {key: CONFIG[key] for key in keys} | others


def grid_settings():
    """The grid's settings, less those that say only which planes exist and which cell wins."""
    grid = {k: v for k, v in CONFIG["grid"].items() if k not in ("redundancies", "select_by")}
    return classifier_settings(grid=grid, balanced=CONFIG["training"]["balanced"])


def grid_files(pattern, folds):
    """That file of every part of the grid."""
    return [
        pattern.format(fold=fold, redundancy=redundancy, part=part)
        for fold in folds
        for redundancy, parts in GRID_PARTS.items()
        for part in range(len(parts))
    ]


def grid_planes(wildcards):
    return GRID_PARTS[int(wildcards.redundancy)][int(wildcards.part)]


def searched_planes(wildcards):
    """A method that is given its cell does not wait for the grid."""
    return [] if CONFIG["training"]["cell"] else grid_files(PLANE, [wildcards.fold])


def selection_settings():
    return classifier_settings(
        *("filter", "windows", "training", "per_sleep_hour"),
        select_by=CONFIG["grid"]["select_by"],
        redundancies=REDUNDANCIES,
    )


def classifier_settings(*keys, **others):
    """Settings with the coder, the classifier, and just the chosen classifier's section."""
    chosen = ("seed", "classifier", CONFIG["classifier"])
    return settings(*chosen, *keys, coder=CONFIG["coding"]["coder"], **others)


def study_files(wildcards):
    """A study's files. A missing one is no input: it excludes the study, and stops nothing."""
    paths = STUDIES[wildcards.study].files
    return [path for path in paths if path in MADE_FILES or os.path.isfile(path)]


def simulated_severity(wildcards):
    return STUDIES[wildcards.study].stratum


def listed_study(wildcards):
    """What a study's file depends on, which its place in the experiment is not."""
    return asdict(replace(STUDIES[wildcards.study], split="", cohort=""))


def listing():
    keys = ("name", "subject", "stratum", "split", "cohort")
    return [{key: getattr(study, key) for key in keys} for study in COHORT.studies]


def mnist_files(wildcards):
    folder = CONFIG["digits"]["mnist"]
    return sorted(Path(folder).expanduser().glob("*ubyte*")) if folder else []


def trained_together(name):
    """The methods that one job trains in this module's own rule."""
    return BATCHES[name] if len(BATCHES.get(name, ())) > 1 else []


def job_methods(wildcards):
    """A job has one method, a batch of them, or those of Rolón 2017."""
    if method := wildcards.get("method"):
        return [method]
    return BATCHES[wildcards.get("batch", "rolon2017")]


def job_models(wildcards):
    return expand(MODEL, fold=FOLDS, method=job_methods(wildcards))


def shared_dictionaries(wildcards):
    kinds = {METHODS[method].dictionary for method in job_methods(wildcards)} - {None}
    return {kind: NOCICA.format(fold=wildcards.fold, kind=kind) for kind in sorted(kinds)}


def detector_settings(wildcards):
    methods = [METHODS[name] for name in job_methods(wildcards)]
    sections = sorted({section for method in methods for section in method.sections})
    restarts = CONFIG["training"]["restarts"] if methods[0].restarts else 1
    return settings("seed", "filter", "windows", "per_sleep_hour", *sections, restarts=restarts)


def detector_code(name):
    """The hash of a stage's source together with that of the methods that it runs."""
    return lambda wildcards: source_hash(
        f"stages.{name}", f"detectors.{METHODS[job_methods(wildcards)[0]].module}"
    )


def item_files(items, folder, ending, *, reported=False):
    """A file for each table or figure. Snakemake's own report shows those that are `reported`."""
    paths = {name: f"{RESULTS}/{folder}/{name}.{ending}" for name in items}
    marks = {"caption": str(ROOT / "workflow/report/item.rst"), "category": folder.capitalize()}
    if not reported:
        return list(paths.values())
    labels = {name: {"name": name, "shows": item.caption} for name, item in items.items()}
    return [report(path, **marks, labels=labels[name]) for name, path in paths.items()]


def item_code(name, items):
    """The hash of the stage, of each item's module, and of the published figures."""
    modules = sorted({item.module for item in items.values()})
    return source_hash(
        f"stages.{name}", *modules, files=tuple(PACKAGE.glob("reporting/published/*"))
    )


def trained_files(wildcards=None):
    """What training leaves. Single dictionaries are the first fold's."""
    files = {"roster": ROSTER, "models": expand(MODEL, fold=FOLDS, method=CHOSEN)}
    if CHOSEN_SELECTIONS:
        first = {"fold": FOLDS[0], "redundancy": REDUNDANCIES[0], "restart": 0}
        files["dictionary"] = DICTIONARY.format(**first)
        files["codes"] = CODES.format(**first)
        files["rankings"] = RANKINGS.format(**first)
        files["planes"] = grid_files(PLANE, FOLDS)
        files["grid_nights"] = grid_files(GRID_NIGHTS, FOLDS)
    if "multiclass" in CHOSEN:
        files["digits"] = DIGITS
    return files


def result_files(wildcards=None):
    """What tables, figures and the report may read."""
    return trained_files() | {"studies": STUDY_TABLE, **EVALUATION}


def report_code():
    """The hash of the report's source and its templates."""
    files = tuple(PACKAGE / "reporting/templates" / name for name in REPORT_TEMPLATES)
    return source_hash("stages.write_report", files=files)
