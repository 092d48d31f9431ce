"""``oxisparse compare``: what differs between two results folders, and whether they agree."""

import json
import math
import sys
from argparse import Namespace
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from oxisparse.errors import InputError
from oxisparse.phrases import counted, listed
from oxisparse.reporting.labels import cohorts_label
from oxisparse.reporting.two_runs import compare_runs
from oxisparse.stages.plumbing.finished_run import read_finished_run
from oxisparse.stages.plumbing.records import records_behind
from oxisparse.stages.plumbing.upkeep import outdated_warning, read_outdated

_MAX_NAMED = 10
_TROUBLE = 2  # as for diff, since 1 means that the runs differ
_UNLIKE = {
    "window": "The runs have different windows or labels, so their window metrics are not alike.",
    "minute": "The runs do not score exactly the same minutes with the same labels.",
    "night": "The runs' night AUCs are for different nights, references or AHI thresholds.",
}
Found = Mapping[str, Any]


def main(arguments: Namespace) -> int:
    """Print the comparison, and return 0 if the runs agree and 1 if they do not."""
    try:
        if not 0 <= arguments.tolerance < math.inf:
            raise InputError(
                f"--tolerance must be a finite number of 0 or more, not {arguments.tolerance}"
            )
        a, b = read_finished_run(arguments.a), read_finished_run(arguments.b)
        found = compare_runs(a, b, arguments.tolerance)
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return _TROUBLE
    (code_a, used_a), (code_b, used_b) = map(_made_with, (arguments.a, arguments.b))
    found["versions"] |= {
        name: {"a": used_a[name], "b": used_b[name]}
        for name in sorted(used_a.keys() & used_b.keys())
        if used_a[name] != used_b[name]
    }
    changed = {
        code_a[name][0] for name in code_a.keys() & code_b if code_a[name][1] != code_b[name][1]
    }
    found["code"] = sorted(changed) if code_a and code_b else None
    found["outdated"] = {"a": read_outdated(arguments.a), "b": read_outdated(arguments.b)}
    for warning in filter(None, map(outdated_warning, (arguments.a, arguments.b))):
        print(f"warning: {warning}", file=sys.stderr)
    print(json.dumps(found) if arguments.json else "\n".join(_lines(found)))
    return 0 if found["agree"] else 1


def _made_with(folder: Path) -> tuple[dict[str, tuple[str, str]], dict[str, str]]:
    """Return each file's rule and hash of its code, and the versions that made any of the files."""
    code, versions = {}, defaultdict(set)
    for name, record in records_behind(folder):
        code[name] = record.rule, record.settings["code"]
        for package, version in record.versions.items():
            versions[package].add(version)
    return code, {package: " and ".join(sorted(each)) for package, each in versions.items()}


def _lines(found: Found) -> Iterator[str]:
    for side in "ab":
        cohort = cohorts_label(found["cohorts"][side])
        yield f"{side.upper()}: {found['folders'][side]} ({cohort})"
    yield ""
    if found["has_provenance"]:
        yield from _changes("settings", found["settings"])
        yield from _inputs(found["inputs"])
        yield from _changes("versions", found["versions"])
    else:
        yield "Settings, inputs and versions cannot be compared: a folder has no provenance.json."
    if found["code"] is None:
        yield "The code cannot be compared: a folder is from a release that kept no record."
    else:
        yield (
            f"The code differs in {listed(found['code'])}."
            if found["code"]
            else "The code is the same."
        )
    yield ""
    yield from _results(found)
    yield ""
    yield _verdict(found)


def _changes(what: str, pairs: Found) -> Iterator[str]:
    yield f"These {what} differ:" if pairs else f"The {what} are the same."
    for key, pair in pairs.items():
        first, second = (pair[s] if isinstance(pair[s], str) else json.dumps(pair[s]) for s in "ab")
        yield f"  {key}: {first} in A, {second} in B"


def _inputs(pairs: Found) -> Iterator[str]:
    yield "These inputs differ:" if pairs else "The inputs are the same."
    kinds = defaultdict(list)
    for study, pair in pairs.items():
        kind = "only in B" if pair["a"] is None else "only in A" if pair["b"] is None else "changed"
        kinds[kind].append(study)
    for kind, studies in kinds.items():
        more = [f"{len(studies) - _MAX_NAMED} more"] * (len(studies) > _MAX_NAMED)
        yield f"  {counted(len(studies), 'study')} {kind}: {listed(studies[:_MAX_NAMED] + more)}"


def _results(found: Found) -> Iterator[str]:
    rows = found["differences"]
    for side, methods in found["methods_only_in"].items():
        if methods:
            yield f"Only {side.upper()} has {listed(methods)}."
    if not found["same_subjects"]:
        yield "The runs tested different nights, and their differences are not paired."
    elif any(row["low"] is None and row["difference"] for row in rows):
        yield "A difference has no interval where subjects are too few, or work/scores is missing."
    if not (moved := [row for row in rows if row["difference"] != 0]):
        yield "No metric of a method that both runs have differs."
        return
    yield pd.DataFrame(map(_cells, moved)).to_string(index=False)
    if len(moved) < len(rows):
        yield "The other metrics are equal."
    if any(row["low"] is not None for row in moved):
        yield "Each interval is paired by subject, and is not corrected for the number of them."
    unlike = {row["metric"].partition("_")[0] for row in moved if row["same_spans"] is False}
    yield from (sentence for level, sentence in _UNLIKE.items() if level in unlike)


def _cells(row: Found) -> dict[str, str]:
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


def _verdict(found: Found) -> str:
    bounds = (
        f"the tolerance is {found['tolerance']:g} for a metric and {found['ahi_tolerance']:g} an "
        "hour for a night's estimated AHI"
    )
    largest = f"{found['largest_difference']:.4f} and {found['largest_ahi_difference']:.1f}"
    if found["agree"]:
        return f"The results agree: {bounds}, and the largest differences are {largest}."
    if not found["same_nights"] or any(found["methods_only_in"].values()):
        other = "methods" if found["same_nights"] else "nights"
        return f"The results do not agree: the runs tested different {other}."
    if any(row["difference"] is None for row in found["differences"]):
        return "The results do not agree: one run has a metric that the other lacks."
    return f"The results do not agree: {bounds}, and the largest differences are {largest}."
