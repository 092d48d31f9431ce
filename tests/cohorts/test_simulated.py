"""The simulated cohort should be about as hard to screen as real nights are."""

import numpy as np
import pandas as pd
import pytest
from nights import DEFAULTS
from sklearn.metrics import roc_auc_score

from oxisparse.ahi import SEVERITIES
from oxisparse.cohorts.simulator import Sleeper, simulate_night
from oxisparse.detectors.method import load_method


def test_a_count_of_dips_scatters_about_the_ahi_as_in_five_hospitals(real_data):
    odi3, rng, rows = load_method("baselines:Odi3", DEFAULTS).build(0), np.random.default_rng(0), []
    for severity in 50 * SEVERITIES:
        night = simulate_night(severity, 6, rng, Sleeper.of_a_clinic(severity, rng))
        rows.append((3600 * len(night.events) / night.asleep.sum(), odi3.detect(night).index))
    simulated = pd.DataFrame(rows, columns=["ahi", "count_per_hour"])
    real = pd.read_csv(real_data / "dip-rates/nights.csv")
    scatters = [np.log((t["count_per_hour"] + 2) / (t["ahi"] + 2)).std() for t in (simulated, real)]
    aucs = [roc_auc_score(t["ahi"] >= 15, t["count_per_hour"]) for t in (simulated, real)]
    assert scatters[0] == pytest.approx(scatters[1], abs=0.12)
    assert aucs[0] == pytest.approx(aucs[1], abs=0.04)
    assert simulated["ahi"].between(10, 20).mean() > real["ahi"].between(10, 20).mean()
