# What each method's files are made from, in the rules that can work for several methods at once.
#
# Such a rule has a part for each method, with that method's own inputs, outputs and settings. A job
# makes only the parts that are out of date, so a change to one method leaves the others alone.


def part(inputs, outputs, **params):
    """The paths are kept relative to the results folder."""

    def relative(files):
        if isinstance(files, str):
            return files.removeprefix(f"{RESULTS}/")
        return [relative(path) for path in files]

    return {
        "inputs": {name: relative(files) for name, files in inputs.items()},
        "outputs": {name: relative(files) for name, files in outputs.items()},
        "params": params,
    }


def inputs_of(parts):
    """An input function that gives every file which any of the parts reads."""

    def paths(wildcards):
        named = [files for each in parts(wildcards) for files in each["inputs"].values()]
        return [f"{RESULTS}/{name}" for name in dict.fromkeys(flatten(named))]

    return paths


def one_method(method_part):
    """The parts of a job whose wildcards name its method."""
    return lambda wildcards: [method_part(**wildcards)]


def batch(method_part, paper):
    """The parts of a job that works for all the chosen methods of a paper."""
    return lambda wildcards: [method_part(method=name, **wildcards) for name in BATCHES[paper]]


def on_their_own(methods):
    """A wildcard constraint for those of these methods that share no job."""
    return one_of(name for name in methods if not any(name in each for each in BATCHES.values()))


def restart_files(fold, redundancies):
    """The dictionaries and rankings of Rolón 2018, by redundancy and then by restart."""
    return {
        name: [
            pattern.format(fold=fold, redundancy=redundancy, restart=restart)
            for redundancy in redundancies
            for restart in RESTARTS
        ]
        for name, pattern in {"dictionaries": DICTIONARY, "rankings": RANKINGS}.items()
    }


def plane_part(fold, redundancy, method, draw):
    """It leaves out the settings that say only which planes exist, and which cell wins."""
    place = {"fold": fold, "redundancy": redundancy, "method": method, "draw": int(draw)}
    grid = {k: v for k, v in CONFIG["grid"].items() if k not in ("redundancies", "select_by")}
    return part(
        {"roster": ROSTER, **restart_files(fold, [redundancy])},
        {"cells": PLANE.format(**place), "nights": GRID_NIGHTS.format(**place)},
        method=method,
        draw=int(draw),
        settings=classifier_settings(grid=grid, balanced=CONFIG["training"]["balanced"]),
        code=source_hash("stages.search_grid"),
    )


def all_planes(wildcards):
    return [plane_part(method=method, draw=draw, **wildcards) for method, draw in PLANES]


def selection_part(fold, method):
    """A method that is given its cell does not wait for the grid."""
    searched = [] if CONFIG["training"]["cell"] else grid_planes([method], CONFIG)
    planes = grid_files(PLANE, [fold], searched)
    return part(
        {"roster": ROSTER, "planes": planes, **restart_files(fold, REDUNDANCIES)},
        {"model": MODEL.format(fold=fold, method=method)},
        method=method,
        settings=classifier_settings(
            *("filter", "windows", "training", "per_sleep_hour"),
            select_by=CONFIG["grid"]["select_by"],
            redundancies=REDUNDANCIES,
        ),
        code=source_hash("stages.train_selection"),
    )


def detector_part(fold, method):
    own, inputs = METHODS[method], {"roster": ROSTER}
    if own.dictionary:
        inputs["dictionary"] = NOCICA.format(fold=fold, kind=own.dictionary)
    restarts = CONFIG["training"]["restarts"] if own.restarts else 1
    shared = ("seed", "filter", "windows", "per_sleep_hour")
    return part(
        inputs,
        {"model": MODEL.format(fold=fold, method=method)},
        method=method,
        settings=settings(*shared, *own.sections, restarts=restarts),
        code=source_hash("stages.train_detector", f"detectors.{own.module}"),
    )


def scores_part(method):
    return part(
        {"roster": ROSTER, "models": [MODEL.format(fold=fold, method=method) for fold in FOLDS]},
        {"scores": SCORES.format(method=method)},
        method=method,
        settings=settings(folds=FOLDS, ahi_thresholds=CONFIG["evaluation"]["ahi_thresholds"]),
        code=source_hash("stages.score_nights", f"detectors.{METHODS[method].module}"),
    )
