# What each rule asks of a cluster.
#
# Memory is 1.5 to 4 times the peak in docs/performance.md. Times are those measured there, scaled
# to the papers' full searches and about doubled. Each retry asks for as much again.

import math

NIGHTS = len(STUDIES)


def memory(megabytes, per_1000_nights=0):
    return lambda wildcards, attempt: attempt * round(megabytes + per_1000_nights * NIGHTS / 1000)


def minutes(fixed, per_1000_nights=0):
    return lambda wildcards, attempt: attempt * math.ceil(fixed + per_1000_nights * NIGHTS / 1000)


def plane_minutes(wildcards, attempt):
    """A plane's time follows its windows, its fits and the square of its dictionary's size."""
    grid, draws = CONFIG["grid"], 1
    if wildcards.method == "random":
        draws = CONFIG["ranking"]["random_draws"]
    fits = draws * grid["repetitions"] * len(grid["size_shares"]) * len(grid["sparsity_shares"])
    work = fits * grid["max_windows_per_class"] / 100000 * (7 + int(wildcards.redundancy) ** 2)
    return attempt * math.ceil(10 + work / 220)
