"""What every learned detector must do, and what sets some of them apart."""

from dataclasses import replace

import numpy as np
import pytest
from nights import DEFAULTS, WINDOWING, configured, labelled_nights
from scipy.sparse import csr_array

from oxisparse.classifiers import ELMClassifier
from oxisparse.detectors.base import Training
from oxisparse.detectors.method import Restarts
from oxisparse.detectors.methods import METHODS, SELECTIONS, VARIANTS
from oxisparse.detectors.model import Model
from oxisparse.detectors.model_file import read_model, write_model
from oxisparse.detectors.rolon2017 import activation_differences, mdas, mdcs, top_of_each_class
from oxisparse.detectors.rolon2018.class_dictionaries import learn_class_dictionaries
from oxisparse.detectors.rolon2018.grid_search import sparsity, subdictionary_size
from oxisparse.detectors.severity_balance import balanced_nights
from oxisparse.nested import merged
from oxisparse.night import Events, Kind, Night, ReferenceAhi
from oxisparse.numerics.roc import Roc
from oxisparse.preprocessing.sampling import sample_classes, sample_for_training
from oxisparse.reporting.tables.published import published_table
from oxisparse.sparse import omp

SMALL = {
    "mlp": {"batches": 20, "batch_size": 300},
    "rolon2017": {"feature_counts": [16, 32], "hidden_units": [16]},
    "lestussi": {"iterations": 2, "hidden_units": 4, "pursuit_steps": 2},
    "screen": {"batches": 40, "depth": 5},
    "multiclass": {"atoms_per_class": 4},
}
UNSEEN = labelled_nights(4, hours=2, seed=1)


@pytest.fixture(scope="module")
def sample(training):
    return sample_classes(
        map(WINDOWING.cut, training), 1000, np.random.default_rng(0), balanced=True
    )


@pytest.fixture(scope="module")
def atoms(sample):
    return learn_class_dictionaries(sample, 1, DEFAULTS["dictionary"], 0)


def fitted(method, training, atoms, **changes):
    settings = merged(merged(DEFAULTS, SMALL), changes)
    restarts = Restarts(settings["seed"], dictionaries=[atoms])
    return next(configured(method, settings).fit(training, restarts))


@pytest.mark.parametrize(
    "method",
    [
        name
        for name in METHODS
        if name not in (*SELECTIONS, *VARIANTS, "biomarkers") and "-cd" not in name
    ],
)
def test_it_beats_chance_from_the_signals_alone_and_scores_the_same_once_saved(
    method, training, atoms, tmp_path
):
    model = Model.calibrated(
        method, [fitted(method, training, atoms)], training, per_sleep_hour=False
    )
    write_model(tmp_path / "model.h5", model, {})
    loaded, scores = read_model(tmp_path / "model.h5"), []
    for night in UNSEEN:
        (found,), (again,) = (
            model.detections(night),
            loaded.detections(Night(night.spo2, pulse=night.pulse)),
        )
        np.testing.assert_array_equal(found.scores, again.scores)
        assert found.index == again.index
        scores.append(found.over(WINDOWING.cut(night).starts, 128))
    positive = np.hstack([WINDOWING.cut(night).positive for night in UNSEEN])
    assert Roc.of(positive, np.hstack(scores)).auc > 0.65
    assert len(loaded.detections(Night(np.full(500, np.nan)))[0].events) == 0


def test_shuffled_training_labels_give_chance_on_average(sample, atoms):
    windows = [WINDOWING.cut(night) for night in UNSEEN]
    train, test = (
        omp(x, atoms[::10], 1) for x in (sample.signals, np.vstack([w.signals for w in windows]))
    )
    positive, rng = np.hstack([w.positive for w in windows]), np.random.default_rng(0)

    def auc(labels):
        return Roc.of(
            positive, ELMClassifier(random_state=0).fit(train, labels).decision_function(test)
        ).auc

    assert auc(sample.positive) > 0.85
    assert np.mean([auc(rng.permutation(sample.positive)) for _ in range(60)]) == pytest.approx(
        0.5, abs=0.03
    )


def test_sub_dictionaries_have_the_papers_sizes():
    assert [subdictionary_size(0.1, n) for n in (128, 256, 512)] == [12, 24, 50]
    assert [sparsity(share, 12) for share in (0.01, 0.05, 0.5)] == [1, 1, 6]


def test_mdas_keeps_coefficients_where_mdcs_codes_again():
    atoms, signal, top = np.array([[1, 0], [0.6, 0.8]]), np.array([[3.0, 4]]), np.array([0])
    assert mdas(signal, atoms, top, 1).toarray() == 0  # the other atom took the whole signal
    assert mdcs(signal, atoms, top, 1).toarray() == pytest.approx(3)


def test_the_2017_ranking_uses_raw_counts():
    codes = csr_array([[1, 5], [1, 0], [1, 0], [-1, 0]])
    assert list(activation_differences(codes, np.array([True, False, False, False]))) == [2, 1]


def test_lestussi_rejects_detections_of_ten_seconds_or_less(training, atoms, monkeypatch):
    detector = fitted("lestussi", training, atoms)
    outputs = np.zeros(219)  # one for each 4 s
    outputs[10:12] = outputs[50:53] = 0.9
    outputs[100:120] = 0.7
    monkeypatch.setattr(detector.network, "decision_function", lambda codes: outputs)
    events = detector.detect(Night(np.full(1000, 96.0))).events
    assert (list(events.start_s), list(events.end_s)) == ([262], [274])
    assert detector.windowing.filter.zeroed_details == 0
    outputs[:] = 0.9  # unbroken apnea is many events, and not one
    assert detector.detect(Night(np.full(1000, 96.0))).index == pytest.approx(7 * 3.6)


def test_the_training_set_is_balanced_by_severity():
    ahis = [1] * 3 + [7] * 4 + [12] * 3 + [40] * 20
    nights = [Night(np.ones(1), reference=ReferenceAhi(ahi, ahi, "")) for ahi in ahis]
    chosen = balanced_nights(Training(nights, []), bool, 21, np.random.default_rng(0))
    assert [night.reference.value for night in chosen] == [1] * 3 + [7] * 3 + [12] * 3 + [40] * 3


def test_the_multiclass_detector_has_three_classes_or_two(training, atoms):
    untyped = [replace(n, events=Events.of(n.events.start_s, n.events.end_s)) for n in training]
    for nights, kinds in (
        (training, {Kind.NORMAL, Kind.APNEA, Kind.HYPOPNEA}),
        (Training(untyped, []), {Kind.NORMAL, Kind.UNTYPED}),
    ):
        assert set(fitted("multiclass", nights, atoms).detect(UNSEEN[3]).kinds) == kinds


def test_mdcs_od_takes_half_of_its_atoms_from_each_classs_own_ranking():
    assert list(top_of_each_class(np.array([7.0, 9, 8, 1, 3, 2]), 4)) == [1, 4, 2, 5]


def test_the_published_sizes_are_table_1_and_need_no_validation_nights(training, atoms):
    overcomplete, nights = np.vstack([atoms, atoms[:, ::-1]]), Training(training.fitting, [])
    changes = {"rolon2017": {"published_sizes": True}, "mlp": {"batches": 2}}
    for row in published_table("rolon2017_table1").itertuples():
        found = fitted(
            row.method, nights, atoms if row.method.endswith("cd") else overcomplete, **changes
        )
        assert (len(found.top), found.classifier.hidden_units) == (row.features, row.hidden_units)
        if row.method == "mdcs-od":
            assert (found.top < 128).sum() == 32
            signals = WINDOWING.cut(UNSEEN[3]).signals
            assert (found.features(signals) != mdcs(signals, overcomplete, found.top, 16)).nnz == 0


def test_an_unbalanced_sample_keeps_the_nights_own_share_of_events(training):
    windows, rng = list(map(WINDOWING.cut, training)), np.random.default_rng(0)
    share = np.hstack([each.positive for each in windows]).mean()
    drawn = [sample_for_training(windows, 500, rng, balanced=b).positive for b in (True, False)]
    assert [len(each) for each in drawn] == [1000, 1000]
    assert [each.mean() for each in drawn] == pytest.approx([0.5, share], abs=0.03)


def test_the_biomarker_model_follows_the_ahi_or_its_side_and_ignores_a_nights_length(
    training, tmp_path
):
    bounds = {True: ReferenceAhi(15, np.inf, ""), False: ReferenceAhi(0, 15, "")}
    sides = Training([replace(n, reference=bounds[n.reference.reaches(15)]) for n in training], [])
    for nights in (training, sides):
        model = Model.calibrated(
            "biomarkers", [fitted("biomarkers", nights, None)], nights, per_sleep_hour=False
        )
        write_model(tmp_path / "model.h5", model, {})
        (detector,) = read_model(tmp_path / "model.h5").repetitions
        indices = [detector.detect(night).index for night in UNSEEN]
        assert max(indices[:2]) < indices[3]
        twice = Night(np.tile(UNSEEN[3].spo2, 2))
        assert detector.detect(twice).index == pytest.approx(indices[3], rel=0.05)
