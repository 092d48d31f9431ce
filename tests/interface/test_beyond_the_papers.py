"""conv-sparse, the controls and the variants, on simulated nights."""

import numpy as np
import pytest
from nights import WINDOWING, alive, night_with_dips
from small import SMALL

import oxisparse
from oxisparse.detectors.conv_sparse.parts import falls
from oxisparse.detectors.methods import STEPS, VARIANTS
from oxisparse.detectors.model_file import read_model
from oxisparse.nested import merged

CONFIG = merged(
    SMALL, {"mlp": {"batches": 20}, "ranking": {"random_draws": 1}, "emd": {"search": False}}
)


@pytest.fixture(scope="module")
def results():
    kl = {"kl-magnitudes": {"like": "kl", "settings": {"readout": {"magnitudes": True}}}}
    methods = ["dcaf", "emd", "conv-sparse", "sd-smoothed", "raw-mlp", *VARIANTS, kl]
    return oxisparse.evaluate(methods, oxisparse.load_cohort(config=CONFIG))


def detector(results, name):
    return read_model(results.folder / f"models/test/{name}.h5").repetitions[0]


def test_every_new_method_beats_chance(results):
    assert (results.table("summary")["window_auc"] > 0.7).all()


@pytest.mark.parametrize(
    ("name", "is_blind"), [("dcaf", False), ("dcaf-magnitudes", True), ("kl-magnitudes", True)]
)
def test_on_magnitudes_a_windows_sign_makes_no_difference(results, name, is_blind):
    signals = WINDOWING.cut(night_with_dips([(t, 5, 20) for t in range(100, 7000, 90)])).signals
    score = detector(results, name).score_windows
    assert np.allclose(score(signals), score(-signals)) == is_blind


def test_each_step_changes_one_thing(results):
    def traits(each):
        return each.classifier.input_norm, each.magnitudes, each.context_seconds

    found = [detector(results, name) for name in STEPS[:-1]]
    assert list(map(traits, found)) == [
        (None, False, 0),
        (3, False, 0),
        (3, True, 0),
        (3, True, 64),
    ]
    assert all(np.array_equal(each.atoms, found[0].atoms) for each in found)
    assert (len(found[0].atoms), found[0].n_nonzero) == (12, 1)
    table = results.table("steps").query("figure == 'window_auc'")
    np.testing.assert_allclose(table["gain"][1:], np.diff(table["auc"]), atol=1e-5)


def test_a_smoothed_score_is_the_mean_of_five_windows(results):
    night = night_with_dips([(1000, 6, 20)])
    plain, smooth = (detector(results, name).detect(night).scores for name in ("sd", "sd-smoothed"))
    np.testing.assert_allclose(smooth[2:-2], np.convolve(plain, np.ones(5) / 5, "valid"), atol=1e-8)


def test_small_dictionaries_have_fewer_atoms_than_samples(results):
    assert len(detector(results, "dcaf-small").atoms) <= 64
    assert len(list(results.folder.glob("work/dictionaries/test/x0.*"))) == 3


def test_each_event_of_conv_sparse_is_one_atom_at_a_planted_dip(results):
    own, onsets = detector(results, "conv-sparse"), np.arange(600, 4200, 60)
    night = alive(night_with_dips([(t, 7, 24) for t in onsets]))
    found, parts = own.detect(night), own.parts(falls(night)[0])
    uses, _ = own.events_among(parts, own.chances(parts))
    assert len(found.events) == len(uses) == pytest.approx(60, rel=0.2)
    assert np.abs(2 * parts.nadirs[uses, None] - (onsets + 24)).min(axis=1).max() <= 8
    assert len(own.atoms) <= 16
    assert list(own.ranks) == sorted(own.ranks, reverse=True)


def test_the_opening_plot_leaves_the_variants_to_their_own(results):
    rows = {
        name: [label.get_text() for label in results.figure(name).axes[0].get_yticklabels()]
        for name in ("leaderboard", "variants")
    }
    assert rows["leaderboard"][:2] == ["kl-magnitudes (own)", "Convolutional sparse coding"]
    assert "DCAF on magnitudes" in set(rows["variants"]) - set(rows["leaderboard"])
    for name in ("steps", "conv_sparse_atoms", "conv_sparse_night"):
        assert results.figure(name)._repr_png_()


def test_an_event_of_conv_sparse_meets_no_other_and_no_gap(results):
    spo2 = night_with_dips([(t, 7, 24) for t in range(600, 4200, 50)]).spo2
    spo2 = np.insert(spo2, 2018, np.full(3600, np.nan))
    events = detector(results, "conv-sparse").detect(oxisparse.Night(spo2)).events
    assert len(events) > 30
    assert (events.end_s - events.start_s).max() <= 48
    assert (events.start_s[1:] >= events.end_s[:-1]).all()
