"""The tables of the two optional experiments: other oximeters, and learning curves.

Both are judged by the minute AUC, on the resamples of subjects that the leaderboard uses.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from oxisparse.detectors.model import Model
from oxisparse.detectors.screen.oximeter import Oximeter
from oxisparse.evaluation.bootstrap import Estimate
from oxisparse.evaluation.intervals import SpanBootstrap
from oxisparse.evaluation.roster import StoredNights
from oxisparse.evaluation.scoring import ScoredNight, by_draw, identity_of, score_night
from oxisparse.evaluation.span_level import pool
from oxisparse.numerics.roc import has_both_classes
from oxisparse.numerics.seeds import derive_rng

Nights = Sequence[ScoredNight]
Row = dict[str, Any]
OXIMETER_COLUMNS = [
    "method", "oximeter", "step", "averaging", "minute_auc",
    "difference", "difference_low", "difference_high", "index_ratio",
]  # fmt: skip
CURVE_COLUMNS = ["method", "subjects", "minute_auc", "minute_auc_low", "minute_auc_high", "draws"]


def score_on_oximeters(
    model: Model, test: StoredNights, devices: Mapping[str, Mapping[str, int]]
) -> Iterator[tuple[str, ScoredNight]]:
    """Yield each device's name with each test night, as it scores when that device records it.

    The night keeps its labels and its dropouts, so that all devices are judged on the same minutes.
    """
    for entry in test.entries:
        night, windows = test.read(entry)
        for name, device in devices.items():
            recorded = Oximeter(
                step=device.get("step", 1), averaging=device.get("averaging", 1)
            ).record_night(night)
            yield name, score_night(model, recorded, windows, {}, **identity_of(entry))


def oximeter_rows(
    method: str, original: Nights, by_device: Mapping[str, Nights], settings: Mapping[str, Any]
) -> Iterator[Row]:
    """Yield a method's row for each device, with its paired difference from the original nights."""
    before = _minute_aucs(original, settings)
    total_index = sum(night.index for night in original)
    for name, nights in by_device.items():
        after = _minute_aucs(nights, settings)
        row = {"method": method, "oximeter": name, "step": 1, "averaging": 1}
        row |= settings["oximeters"][name]
        row["index_ratio"] = sum(night.index for night in nights) / (total_index or np.nan)
        if after:
            gaps = [new - old for new, old in zip(after, before, strict=True)]
            runs = by_draw([gap.value for gap in gaps], original[0])
            rng = derive_rng(settings["seed"], "oximeter", method, name)
            gap = Estimate.mean(gaps).with_training_spread(runs, rng)
            row["minute_auc"] = Estimate.mean(after).value
            row |= gap.columns("difference", settings["evaluation"]["confidence"], signed=True)
        yield row


def curve_row(
    method: str, subjects: int, draws: Sequence[Nights], settings: Mapping[str, Any]
) -> Row:
    """Return a point of a learning curve. Its interval includes the spread between the draws."""
    row = {"method": method, "subjects": subjects, "draws": len(draws)}
    by_repetition = [_minute_aucs(nights, settings) for nights in draws]
    if not all(by_repetition):
        return row
    aucs = list(map(Estimate.mean, by_repetition))
    rng = derive_rng(settings["seed"], "curve", method, subjects)
    auc = Estimate.mean(aucs).with_training_spread(np.array([each.value for each in aucs]), rng)
    return row | auc.columns("minute_auc", settings["evaluation"]["confidence"])


def _minute_aucs(nights: Nights, settings: Mapping[str, Any]) -> list[Estimate]:
    """Return each repetition's minute AUC, or none if the minutes are of one class."""
    positive, scores, night_of_minute = pool([night.minutes for night in nights])
    if not has_both_classes(positive):
        return []
    subjects = [night.subject for night in nights]
    rng = derive_rng(settings["seed"], "bootstrap")
    bootstrap = SpanBootstrap(subjects, settings["evaluation"]["resamples"], rng)
    owner = bootstrap.owners(subjects)[night_of_minute]
    return [bootstrap.auc(positive, row, owner) for row in scores]
