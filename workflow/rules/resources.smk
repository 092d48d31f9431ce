# What each rule asks of a cluster.
#
# Memory is 1.5 to 4 times the peak that benchmarks/scale.py finds. Times are those that it finds,
# scaled to the papers' full searches and about doubled. Each retry asks for as much again.

import math

NIGHTS = len(STUDIES)


def memory(megabytes, per_1000_nights=0):
    return lambda wildcards, attempt: attempt * round(megabytes + per_1000_nights * NIGHTS / 1000)


def minutes(fixed, per_1000_nights=0):
    return lambda wildcards, attempt: attempt * math.ceil(fixed + per_1000_nights * NIGHTS / 1000)


def grid_minutes(wildcards, attempt):
    """Allow ten minutes, plus twice the estimate for each plane (one selection's grid) of a job."""
    each = plane_minutes(method_of(wildcards).config, float(wildcards.redundancy))
    return attempt * math.ceil(10 + 2 * len(PLAN.grid_parts(wildcards)) * each)
