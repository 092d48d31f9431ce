"""Recognises the files that a command of any release wrote, by their content."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import unquote

import numpy as np

from oxisparse.night import Night

# What ``screen`` writes: a page, a CSV of scores, a CSV of events, and an EDF+ file of events.
_PAGE = re.compile(rb"<!DOCTYPE html>.*?<title>Overnight oximetry: .*Made by oxisparse ", re.DOTALL)
_SCORES = re.compile(rb"start_s,end_s,score\s+(\d+,\d+,\S*\s+)*+")
_EVENTS = re.compile(
    rb"start_s,end_s,duration_s,type,lowest_spo2\s+(\d+,\d+,\d+,Apnea or hypopnea,\w*\s+)*+"
)
# An EDF+ header with an anonymous patient and only annotations, then our annotation of the start.
_ANNOTATIONS = re.compile(
    rb"0 {7}X X X X .{236}1   EDF Annotations .*\x14Recording start time\x14", re.DOTALL
)
_STUDY_PAGE = re.compile(
    rb"\s*<!DOCTYPE html>.*?<title>Test night: .*Made by oxisparse ", re.DOTALL
)
# Parts of a page: its links, the data of its chart, and the start of its recording.
_LINK = re.compile(r'<a href="([^"]*)"')
_DATA = re.compile(r'<script type="application/json" id="data">(.*?)</script>', re.DOTALL)
_START = re.compile(r" · from (\d+-\d\d-\d\d \d\d:\d\d) · ")
_MAX_BYTES = 50_000_000  # a larger file is taken not to be ours


def is_our_result(path: Path) -> bool:
    """Return whether ``screen`` wrote this file, as a page or as a night's scores or events."""
    content = _content(path)
    if path.suffix == ".csv":
        return bool(_SCORES.fullmatch(content) or _EVENTS.fullmatch(content))
    return bool((_PAGE if path.suffix == ".html" else _ANNOTATIONS).match(content))


def is_study_page(path: Path) -> bool:
    """Return whether ``show`` wrote this file."""
    return bool(_STUDY_PAGE.match(_content(path)))


def is_our_table(path: Path, columns: Sequence[str]) -> bool:
    """Return whether a CSV file starts with the first four of these columns, and has no others.

    An earlier release may have written fewer columns. A further column means that a user added it.
    """
    header = _content(path).partition(b"\n")[0].decode(errors="replace").strip().split(",")
    return header[:4] == list(columns[:4]) and set(header) <= set(columns)


def linked_pages(path: Path) -> set[str]:
    """Return the names of the pages that an overview of nights links to."""
    return set(map(unquote, _LINK.findall(_content(path).decode(errors="replace"))))


def is_page_of(path: Path, night: Night) -> bool:
    """Return whether a page of ours shows this recording, by its start and its SpO2 values.

    The name is not enough, since two people's files may share one.
    """
    page = _content(path).decode(errors="replace")
    try:
        data = json.loads(_DATA.findall(page)[-1])
        drawn = np.array(data["spo2"])
    except (IndexError, KeyError, ValueError):
        return False
    starts = [night.start.strftime("%Y-%m-%d %H:%M")] if night.start else []
    if _START.findall(page)[-1:] != starts or len(drawn) != night.recording_seconds:
        return False
    differs = drawn != np.nan_to_num(night.spo2).round()
    for start, end in data.get("artifacts", ()):  # these are drawn as they were repaired
        differs[start:end] = False
    return not differs.any()


def _content(path: Path) -> bytes:
    """Return a file's bytes, or no bytes if it is unreadable or too large to be ours."""
    try:
        return path.read_bytes() if path.is_file() and path.stat().st_size < _MAX_BYTES else b""
    except OSError:
        return b""
