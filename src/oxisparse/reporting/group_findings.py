"""Computes the report's sentences on the sites, the subgroups and the agreement with the labs.

A subgroup is one level, such as "< 50", of a variable, such as age. The column ``versus`` names the
level that it is compared with. A joint interval is corrected for the number of comparisons.
"""

from collections.abc import Iterator

import pandas as pd

from oxisparse.detectors.methods import BASELINE
from oxisparse.evaluation.bootstrap import MIN_SUBJECTS
from oxisparse.evaluation.subgroups import METRICS
from oxisparse.phrases import counted, listed
from oxisparse.reporting.display import column_title
from oxisparse.reporting.findings import in_a_sentence
from oxisparse.reporting.labels import title
from oxisparse.reporting.results import Results

_MAX_NAMED = 4  # more methods than this, or twice as many subgroups, are counted and not named
_NIGHTS_FOR_LIMITS = 30  # with fewer, the report calls the limits of agreement uncertain
_SKIN_TONE_VARIABLES = {"race", "ethnicity", "skin_tone"}


def sites_noun(results: Results) -> str:
    """Return the plural noun for the sites, which may be the values of any column."""
    column = results.table("sites")["variable"].iloc[0]
    return {"site": "sites", "cohort": "cohorts"}.get(column, f"values of {column}")


def subgroup_name(variable: str, level: str) -> str:
    """Return a subgroup's name, such as "age < 50" or "sex: female"."""
    is_a_range = level[0] in "<≥" or " to < " in level
    return f"{column_title(variable)}{'' if is_a_range else ':'} {level}"


def on_sites(results: Results) -> str:
    """Return a paragraph on how the methods fare across sites. It is empty for a single site."""
    sites, pooled = results.table("sites"), results.table("pooled")
    if sites.empty:
        return ""
    sizes = sites.drop_duplicates("site")["subjects"]
    noun = sites_noun(results)
    sentences = [f"The test subjects come from {len(sizes)} {noun}."]
    if sizes.sum() > results.table("summary")["subjects"].max():
        return f"{sentences[0]} Some were recorded at several, so the {noun} are not pooled."
    if sizes.max() > 2 * sizes.sum() / 3:
        sentences.append(
            f"The largest has {sizes.max()} of the {sizes.sum()} subjects, so it dominates every "
            "result that takes all nights together."
        )
        if results.provenance.get("config", {}).get("split", {}).get("by"):
            rest = counted(results.table("flow")["subjects"].max() - sizes.max(), "subject")
            sentences.append(f"It was tested with models trained on only the other {rest}.")
    if pooled.empty:
        why = "They are not pooled, since they have too few labelled subjects, or share some."
        return " ".join([*sentences, why])
    metric = "minute_auc" if (pooled["metric"] == "minute_auc").any() else "night_auc"
    by_method = pooled[pooled["metric"] == metric].set_index("method").sort_values("pooled")
    others = by_method.index.drop(BASELINE, errors="ignore")
    # The methods to report, each with its wording: the baseline, and the best of the others.
    names = {BASELINE: "the baseline"} if BASELINE in by_method.index else {}
    if len(others):
        best = title(others[-1])
        names[others[-1]] = f"the best other method, {best}," if len(others) > 1 else best
    for method, name in names.items():
        row = by_method.loc[method]
        sentences.append(
            f"Pooled over {row['sites']} {noun}, {name} has a {column_title(metric)} of "
            f"{in_a_sentence(results, row, 'pooled')}, with single {noun} ranging from "
            f"{row['lowest']:.3f} to {row['highest']:.3f}."
        )
    small = int((sizes < MIN_SUBJECTS).sum())
    if small:
        sentences.append(
            f"With fewer than {MIN_SUBJECTS} subjects at {small} of the {len(sizes)} {noun}, this "
            "is thin evidence of how a method does elsewhere."
        )
    return " ".join(sentences)


def on_subgroups(results: Results) -> str:
    """Return a paragraph on which subgroups clearly differ, and which could not be compared."""
    table = results.table("subgroups")
    sentences = list(_differences(table)) if table["versus"].notna().any() else []
    judged = table[list(METRICS)].notna().any(axis="columns")
    groups = table.assign(judged=judged).groupby(["variable", "level"], sort=False)["judged"].any()
    small = [subgroup_name(*key) for key in groups.index[~groups]]
    if small:
        which = f"{len(small)} subgroups" if len(small) > 2 * _MAX_NAMED else listed(small)
        sentences.append(
            f"There are too few labelled test subjects to give any result for {which}."
        )
    if table.empty:
        sentences.append("This run does not divide its test subjects into subgroups.")
    if not _SKIN_TONE_VARIABLES & set(table.dropna(subset="versus")["variable"]):
        sentences.append(
            "Oximeters read differently on darker skin. This run has no comparison by skin tone, "
            "race or ethnicity, so it cannot say whether its results hold for darker skin."
        )
    return " ".join(sentences)


def on_agreement(results: Results) -> str:
    """Return any caveats on the agreement between the estimated and the reference AHI."""
    nights = results.table("nights").query("method == @BASELINE")
    exact = nights["reference_ahi"].count()
    sentences = []
    if exact < len(nights):
        sentences.append(
            f"Only {exact} of the {len(nights)} test nights have an exact AHI. The others have "
            "just a range, or no reference."
        )
    if exact < _NIGHTS_FOR_LIMITS:
        sentences.append("With so few nights, the limits of agreement are themselves uncertain.")
    references = [entry.reference for entry in results.roster.used.entries if entry.reference]
    if len({each.rule for each in references if each.value is not None} - {None}) > 1:
        sentences.append(
            "Some labs counted by the 3% rule and others by the 4% rule, which gives a lower AHI. "
            "One line is fitted to both, so part of each error is the difference between the rules."
        )
    return " ".join(sentences)


def _differences(table: pd.DataFrame) -> Iterator[str]:
    """Yield a sentence for each difference whose joint interval excludes zero, and a summary."""
    compared = table.dropna(subset="versus")
    count = int(compared[[f"{name}_difference" for name in METRICS]].count().sum())
    # How many differences exclude zero with the correction, and how many without it.
    n_clear = n_uncorrected = 0
    for (variable, level, versus), pair in compared.groupby(["variable", "level", "versus"]):
        first, second = subgroup_name(variable, level), subgroup_name(variable, versus)
        for name in METRICS:
            gap = f"{name}_difference"
            n_uncorrected += int(((pair[f"{gap}_low"] > 0) | (pair[f"{gap}_high"] < 0)).sum())
            sides = {"lower": pair[f"{gap}_joint_high"] < 0, "higher": pair[f"{gap}_joint_low"] > 0}
            for side, rows in sides.items():
                methods = list(map(title, pair.loc[rows, "method"]))
                if not methods:
                    continue
                n_clear += len(methods)
                who = listed(methods) if len(methods) <= _MAX_NAMED else f"{len(methods)} methods"
                where = f"in “{first}” than in “{second}”"
                yield f"For {who}, the {column_title(name)} is {side} {where}."
    correction = f"a correction for {counted(count, 'comparison')}"
    if n_clear:
        yield f"These differences remain after {correction}. They do not show their own cause."
    else:
        yield (
            f"No difference between subgroups remains after {correction}. That does not show that "
            "there is none; the intervals say how large one could be."
        )
    if n_uncorrected > n_clear:
        more = counted(n_uncorrected - n_clear, "more difference" if n_clear else "difference")
        yield f"Without the correction, the interval excludes zero for {more}, perhaps by chance."
