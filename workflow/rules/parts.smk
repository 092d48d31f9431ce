# From a job's wildcards to its parts, which src/oxisparse/stages/plumbing/parts.py describes.
#
# A job makes only the parts that are out of date, so a change to one method leaves the others alone.

import json

PARTS = PLAN.parts


def inputs_of(parts):
    """An input function that gives every file which any of the parts reads."""

    def paths(wildcards):
        named = [files for each in parts(wildcards) for files in each["inputs"].values()]
        return in_results(list(dict.fromkeys(flatten(named))))

    return paths


def shared_part(make, plain):
    """The part of a job whose files methods may share. `plain` names one of ours that has them."""

    def parts(wildcards):
        names = dict(wildcards.items())
        place = {
            key: json.loads(names[key]) for key in ("redundancy", "restart", "draw") if key in names
        }
        ours = PLAN.method(plain(wildcards))
        kin = [each for each in PLAN.staged.values() if each.about.paper == ours.about.paper]
        found = (make(method, fold=wildcards.fold, **place) for method in (ours, *kin))
        return [each for each in found if each["params"]["variant"] == names.get("variant", "")][:1]

    return parts


def method_part(make):
    """The part of a job whose wildcards name its method."""
    return lambda wildcards: [make(PLAN.method(wildcards.method), **others_of(wildcards))]


def batch_parts(make, paper):
    """The parts of a job that works for all the chosen methods of a paper."""
    return lambda wildcards: [make(PLAN.method(name), **wildcards) for name in PLAN.batches[paper]]


def others_of(wildcards):
    return {key: value for key, value in wildcards.items() if key != "method"}


def on_their_own(keep=lambda method: True):
    """A wildcard constraint for the methods that share no job, and that `keep` accepts."""
    batched = {name for names in PLAN.batches.values() for name in names}
    names = [name for name in {**METHODS, **PLAN.staged} if name not in batched]
    return one_of(name for name in names if keep(PLAN.method(name)))


def own_part(extra):
    return lambda wildcards: [PARTS.own_fold(extra, fold=wildcards.fold)]


def joined_part(wildcards):
    return [PARTS.joined(PLAN.outside[wildcards.method])]


def all_planes(wildcards):
    place = {"fold": wildcards.fold, "redundancy": json.loads(wildcards.redundancy)}
    return [PARTS.plane(PLAN.method(method), draw=draw, **place) for method, draw in PLANES]


DICTIONARY_PART = shared_part(PARTS.dictionary, lambda wildcards: "dcaf")
CODES_PART = shared_part(PARTS.codes, lambda wildcards: "dcaf")
RANKINGS_PART = shared_part(PARTS.rankings, lambda wildcards: "dcaf")
PLANE_PART = shared_part(PARTS.plane, lambda wildcards: wildcards.method)
NOCICA_PART = shared_part(PARTS.nocica, lambda wildcards: f"full-{wildcards.kind}")
