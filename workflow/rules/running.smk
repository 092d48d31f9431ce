# Which jobs run, by the results folder's own records, and what a person sees of them.

from oxisparse.stages.plumbing.planning import Planner, accept_released_names, lift_rate_limit
from oxisparse.stages.plumbing.progress import watch
from oxisparse.stages.plumbing.recordings import (
    absent_studies,
    from_other_code,
    remember_listings,
    users_files,
)

# The stored studies whose recordings are gone, and those whose recordings can be downloaded.
ABSENT = [layout.STUDY.format(study=name) for name in absent_studies(COHORT)]
DOWNLOADABLE = [
    layout.STUDY.format(study=study.name)
    for study in COHORT.made
    if SOURCE != "simulated" and not all(map(os.path.isfile, study.files))
]
# The files that are listed when they are out of date, besides tables, figures and the report.
WATCHED = [
    layout.MODEL.format(fold=ALL, method="screen"),
    *expand(layout.MODEL, fold=FOLDS, method=PLAN.staged),
    *expand(layout.EXPORT, study=STUDIES),
]


def begin_run(freshness):
    """Remember the cohort's studies, and say if stored ones stand in for their recordings."""
    remember_listings(COHORT, CONFIG, freshness.folder)
    records = filter(None, map(freshness.record, [*ABSENT, *DOWNLOADABLE]))
    older = sum(each.settings.get("code") != source_hash("stages.preprocess") for each in records)
    if older:
        logger.warning(f"note: {from_other_code(older)}")
    elif ABSENT:
        logger.warning(
            f"note: the recordings of {len(ABSENT)} studies are not there, "
            "so their stored study files stand in for them"
        )


def files_of(pattern, paper):
    """Return the files that an earlier release's rule made for the chosen methods of a paper."""
    names = [name for name in PLAN.built_in if METHODS[name].paper == paper]
    return list(dict.fromkeys(expand(pattern, fold=FOLDS, method=names)))


# For each rule name of an earlier release, today's rule, and its files if it made only some.
accept_released_names(
    workflow,
    {
        "search_own_grid": ("search_grid", []),
        "train_rolon2018": ("train_selection", []),
        "train_rolon2017": ("train_detector", files_of(MODEL, "rolon2017")),
        "score_rolon2018": ("score_nights", files_of(SCORES, "rolon2018")),
        "score_rolon2017": ("score_nights", files_of(SCORES, "rolon2017")),
    },
)

if workflow.is_main_process:
    for kind, remarks in (("note", REMARKS["notes"]), ("warning", REMARKS["warnings"])):
        for remark in remarks:
            logger.warning(f"{kind}: {remark}")

PLANNER = Planner(
    workflow,
    COHORT.results,
    inputs=users_files(COHORT),
    absent=ABSENT,
    downloadable=DOWNLOADABLE,
    watched=WATCHED,
    on_start=begin_run,
)
PLANNER.install()
if len(workflow.modifier_stack) == 1:  # as a module, it leaves the output to its user
    watch(workflow, PLANNER)


onstart:
    lift_rate_limit(workflow)
