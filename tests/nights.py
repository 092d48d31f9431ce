"""Nights and settings that many tests share."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import yaml

from oxisparse.ahi import SEVERITIES
from oxisparse.cohorts.loading import counted_ahi
from oxisparse.cohorts.shhs_writer import write_edf, write_xml
from oxisparse.cohorts.simulator import simulate_night
from oxisparse.detectors.method import load_method
from oxisparse.detectors.methods import METHODS
from oxisparse.nested import merged
from oxisparse.night import Night
from oxisparse.preprocessing.windows import Windowing

ROOT = Path(__file__).parents[1]
DEFAULTS = yaml.safe_load((ROOT / "config/config.yaml").read_text(encoding="utf-8"))
WINDOWING = Windowing.from_config(DEFAULTS)


def configured(name, config=DEFAULTS):
    """A built-in method that is not a selection of 2018, with a config's settings."""
    return load_method(METHODS[name].location, merged(config, METHODS[name].overrides))


def labelled_nights(count, hours, seed=0):
    """Simulated nights of each severity in turn, with their AHI."""
    rng = np.random.default_rng(seed)
    nights = [simulate_night(SEVERITIES[i % 4], hours, rng) for i in range(count)]
    return [replace(night, reference=counted_ahi(night)) for night in nights]


def alive(night, baseline=96.0):
    """The night with a point less now and then on its baseline, so that it is not frozen."""
    second = np.arange(night.recording_seconds)
    dipping = np.convolve(night.spo2 != baseline, np.ones(241), "same") > 0
    return replace(night, spo2=night.spo2 - (~dipping & (second % 100 < 40)))


def night_with_dips(dips, seconds=7200, baseline=96.0):
    """A flat night with (onset, depth, seconds of fall) dips, each recovering in 8 s."""
    spo2 = np.full(seconds, baseline)
    for onset, depth, fall in dips:
        spo2 -= np.interp(range(seconds), [onset, onset + fall, onset + fall + 8], [0, depth, 0])
    return Night(spo2.round())


def write_sheet(folder, nights, rows):
    folder.mkdir()
    for name, night in nights.items():
        write_edf(night, folder.parent / "plain.edf")
        (folder.parent / "plain.edf").rename(folder / f"{name}.edf")
        if night.events is not None:
            write_xml(night, folder / f"{name}.xml")
    (folder / "sheet.csv").write_text(
        "study;signal;events;ahi;split\n" + "\n".join(rows), encoding="cp1252"
    )
    return str(folder / "sheet.csv")
