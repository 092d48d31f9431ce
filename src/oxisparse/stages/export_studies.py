"""Writes the studies' signals and labels as CSV, for tools in other languages."""

from pathlib import Path

import numpy as np
import pandas as pd

from oxisparse.preprocessing.study_file import read_study
from oxisparse.stages.plumbing.job import run
from oxisparse.storage import write_text

_COLUMNS = ["second", "spo2", "pulse", "label"]


def export_studies(studies: list[Path], tables: list[Path]) -> None:
    """Read the preprocessed `studies`, and write each as one of the CSV `tables`.

    A table has a row for each second, as the built-in methods see the night. The label is 1 in an
    event, 0 outside one, and empty where there is no scoring. An excluded study gets no rows.
    """
    for path, table in zip(studies, tables, strict=True):
        stored = read_study(path)
        night = stored.night
        rows = pd.DataFrame(columns=_COLUMNS)
        if night and not stored.reason:
            kinds = night.scored_kinds()
            label = np.nan if kinds is None else np.where(night.labelled, kinds > 0, np.nan)
            columns = np.arange(night.recording_seconds), night.spo2, night.pulse, label
            rows = pd.DataFrame(dict(zip(_COLUMNS, columns, strict=True)))
            rows["label"] = rows["label"].astype("Int64")
        write_text(table, rows.to_csv(index=False, lineterminator="\n"))


if __name__ == "__main__":
    run(export_studies)
