"""``oxisparse compare``: says what differs between two results folders, and whether they agree.

`oxisparse.reporting.two_runs` compares the settings, inputs and metrics. This module adds the
differences in code and package versions, and prints the comparison as text or as JSON.
"""

import json
import math
import sys
from argparse import Namespace
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from oxisparse.errors import InputError
from oxisparse.phrases import counted, listed
from oxisparse.reporting.labels import cohorts_label
from oxisparse.reporting.two_runs import compare_runs
from oxisparse.stages.plumbing.finished_run import read_finished_run
from oxisparse.stages.plumbing.records import records_behind
from oxisparse.stages.plumbing.upkeep import outdated_warning, read_outdated

_MAX_NAMED = 10  # the most studies that one line lists by name
_ERROR_STATUS = 2  # as for diff, since the exit status 1 means that the runs differ
# For each level of metric, the note to print if the two runs measured it on different data.
# A run is one execution of the workflow, and has one results folder.
_UNLIKE = {
    "window": "The runs have different windows or labels, so their window metrics are not alike.",
    "minute": "The runs do not score exactly the same minutes with the same labels.",
    "night": "The runs' night AUCs are for different nights, references or AHI thresholds.",
}
Comparison = Mapping[str, Any]  # as `oxisparse compare --json` prints it


class _Code(NamedTuple):
    """The workflow rule that made a file, and the hash of that rule's code."""

    rule: str
    hash: str


def main(arguments: Namespace) -> int:
    """Print the comparison, and return 0 if the runs agree and 1 if they do not."""
    try:
        if not 0 <= arguments.tolerance < math.inf:
            raise InputError(
                f"--tolerance must be a finite number of 0 or more, not {arguments.tolerance}"
            )
        a, b = read_finished_run(arguments.a), read_finished_run(arguments.b)
        comparison = compare_runs(a, b, arguments.tolerance)
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return _ERROR_STATUS
    code_a, versions_a = _made_with(arguments.a)
    code_b, versions_b = _made_with(arguments.b)
    # Add the packages that both runs used, but in different versions.
    comparison["versions"] |= {
        name: {"a": versions_a[name], "b": versions_b[name]}
        for name in sorted(versions_a.keys() & versions_b.keys())
        if versions_a[name] != versions_b[name]
    }
    changed_rules = {
        code.rule
        for name, code in code_a.items()
        if name in code_b and code.hash != code_b[name].hash
    }
    comparison["code"] = sorted(changed_rules) if code_a and code_b else None
    comparison["outdated"] = {"a": read_outdated(arguments.a), "b": read_outdated(arguments.b)}
    for warning in filter(None, map(outdated_warning, (arguments.a, arguments.b))):
        print(f"warning: {warning}", file=sys.stderr)
    print(json.dumps(comparison) if arguments.json else "\n".join(_lines(comparison)))
    return 0 if comparison["agree"] else 1


def _made_with(folder: Path) -> tuple[dict[str, _Code], dict[str, str]]:
    """Return the code and the package versions that made a folder's results.

    The code is given by file. Each package has the versions of it that made any of the files.
    """
    code = {}
    versions = defaultdict(set)
    for name, record in records_behind(folder):
        code[name] = _Code(record.rule, record.settings["code"])
        for package, version in record.versions.items():
            versions[package].add(version)
    return code, {package: " and ".join(sorted(each)) for package, each in versions.items()}


def _lines(comparison: Comparison) -> Iterator[str]:
    """Yield the lines of the whole comparison as text."""
    for side in "ab":
        cohort = cohorts_label(comparison["cohorts"][side])
        yield f"{side.upper()}: {comparison['folders'][side]} ({cohort})"
    yield ""
    if comparison["has_provenance"]:
        yield from _changes("settings", comparison["settings"])
        yield from _inputs(comparison["inputs"])
        yield from _changes("versions", comparison["versions"])
    else:
        yield "Settings, inputs and versions cannot be compared: a folder has no provenance.json."
    if comparison["code"] is None:
        yield "The code cannot be compared: a folder is from a release that kept no record."
    elif comparison["code"]:
        yield f"The code differs in {listed(comparison['code'])}."
    else:
        yield "The code is the same."
    yield ""
    yield from _results(comparison)
    yield ""
    yield _verdict(comparison)


def _changes(what: str, pairs: Mapping[str, Any]) -> Iterator[str]:
    """Yield the lines that list the settings or the versions that differ."""
    yield f"These {what} differ:" if pairs else f"The {what} are the same."
    for key, pair in pairs.items():
        a, b = (
            value if isinstance(value, str) else json.dumps(value)
            for value in (pair["a"], pair["b"])
        )
        yield f"  {key}: {a} in A, {b} in B"


def _inputs(pairs: Mapping[str, Any]) -> Iterator[str]:
    """Yield the lines that list the studies that changed, or that only one run has."""
    yield "These inputs differ:" if pairs else "The inputs are the same."
    kinds = defaultdict(list)
    for study, pair in pairs.items():
        if pair["a"] is None:
            kinds["only in B"].append(study)
        elif pair["b"] is None:
            kinds["only in A"].append(study)
        else:
            kinds["changed"].append(study)
    for kind, studies in kinds.items():
        names = studies[:_MAX_NAMED]
        if len(studies) > _MAX_NAMED:
            names.append(f"{len(studies) - _MAX_NAMED} more")
        yield f"  {counted(len(studies), 'study')} {kind}: {listed(names)}"


def _results(comparison: Comparison) -> Iterator[str]:
    """Yield the table of the metrics that differ, with notes on how to read it."""
    rows = comparison["differences"]
    for side, methods in comparison["methods_only_in"].items():
        if methods:
            yield f"Only {side.upper()} has {listed(methods)}."
    if not comparison["same_subjects"]:
        yield "The runs tested different nights, and their differences are not paired."
    elif any(row["low"] is None and row["difference"] for row in rows):
        yield "A difference has no interval where subjects are too few, or work/scores is missing."
    differing = [row for row in rows if row["difference"] != 0]
    if not differing:
        yield "No metric of a method that both runs have differs."
        return
    yield pd.DataFrame(map(_cells, differing)).to_string(index=False)
    if len(differing) < len(rows):
        yield "The other metrics are equal."
    if any(row["low"] is not None for row in differing):
        yield "Each interval is paired by subject, and is not corrected for the number of them."
    # A metric's name begins with its level, as in window_auc.
    unlike = {row["metric"].partition("_")[0] for row in differing if row["same_spans"] is False}
    yield from (sentence for level, sentence in _UNLIKE.items() if level in unlike)


def _cells(row: Mapping[str, Any]) -> dict[str, str]:
    """Format one metric's row of the table."""

    def shown(name: str, style: str) -> str:
        return "" if row[name] is None else f"{row[name]:{style}}"

    interval = f"{shown('low', '+.4f')} to {shown('high', '+.4f')}"
    return {
        "method": row["method"],
        "metric": row["metric"],
        "A": shown("a", ".4f"),
        "B": shown("b", ".4f"),
        "B − A": shown("difference", "+.4f"),
        "95% interval": "" if row["low"] is None else interval,
    }


def _verdict(comparison: Comparison) -> str:
    """Return the closing sentence, which says whether the results agree."""
    bounds = (
        f"the tolerance is {comparison['tolerance']:g} for a metric and "
        f"{comparison['ahi_tolerance']:g} an hour for a night's estimated AHI"
    )
    largest = (
        f"{comparison['largest_difference']:.4f} and {comparison['largest_ahi_difference']:.1f}"
    )
    if comparison["agree"]:
        return f"The results agree: {bounds}, and the largest differences are {largest}."
    if not comparison["same_nights"] or any(comparison["methods_only_in"].values()):
        other = "methods" if comparison["same_nights"] else "nights"
        return f"The results do not agree: the runs tested different {other}."
    if any(row["difference"] is None for row in comparison["differences"]):
        return "The results do not agree: one run has a metric that the other lacks."
    return f"The results do not agree: {bounds}, and the largest differences are {largest}."
