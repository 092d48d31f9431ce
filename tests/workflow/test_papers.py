"""The `papers` preset at a small size, on a simulated cohort in NSRR's layout with planted faults."""

from dataclasses import replace

import numpy as np
import pytest
import yaml
from checkout import Checkout
from nights import ROOT, labelled_nights
from small import QUICK

from oxisparse.cohorts.shhs_writer import write_edf, write_xml
from oxisparse.detectors.model_file import read_model
from oxisparse.nested import merged
from oxisparse.night import Events

NIGHTS = {f"shhs1-2000{i:02}": night for i, night in enumerate(labelled_nights(12, hours=2))}
LOST, MISSING, ARTIFACT = "shhs1-200002", "shhs1-200005", "shhs1-200007"
SMALLER = QUICK | {
    "methods": ["dcaf", "random", "mdas-od", "mdcs-od", "emd", "das-ksvd"],
    "dictionary": {"iterations": 2},
    "grid": {"redundancies": [1], "size_shares": [0.1], "sparsity_shares": [0.05, 0.5]},
    "training": {"restarts": 2},
    "evaluation": {"resamples": 50},
}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("papers")
    for name, night in NIGHTS.items():
        xml = folder / f"shhs/polysomnography/annotations-events-nsrr/shhs1/{name}-nsrr.xml"
        write_edf(night, folder / f"shhs/polysomnography/edfs/shhs1/{name}.edf")
        events = night.events  # and two more, in the wake that every night begins with
        more = Events.of(
            np.r_[10, 50, events.start_s], np.r_[25, 65, events.end_s], np.r_[2, 2, events.kind]
        )
        if name != MISSING:
            write_xml(replace(night, events=Events.of([], []) if name == LOST else more), xml)
        if name == ARTIFACT:
            mark = "<EventConcept>SpO2 artifact|SpO2 artifact</EventConcept><Start>0</Start><Duration>1800</Duration>"
            xml.write_text(
                xml.read_text().replace(
                    "<ScoredEvents>", f"<ScoredEvents><ScoredEvent>{mark}</ScoredEvent>"
                )
            )
    (folder / "shhs/datasets").mkdir()
    rows = "".join(f"{name[-6:]},{night.reference.value}\n" for name, night in NIGHTS.items())
    (folder / "shhs/datasets/shhs1-dataset-0.21.0.csv").write_text(f"nsrrid,rdi0p\n{rows}")
    checkout = Checkout.create(folder)
    preset = yaml.safe_load((ROOT / "config/papers.yaml").read_text())
    checkout.config = merged(preset, SMALLER | {"data": "shhs", "results": "out"})
    checkout.run("tables")
    return checkout


def test_it_gives_the_planted_ahis_and_exclusions(finished):
    studies = finished.table("studies").set_index("study")
    used = studies[studies["status"] == "used"]
    assert set(studies.index) - set(used.index) == {LOST, MISSING}
    assert "its scoring is empty" in studies.loc[LOST, "reason"]
    assert "No such file" in studies.loc[MISSING, "reason"]
    planted = {name: NIGHTS[name].reference.value for name in used.index}
    assert used["reference_ahi"].to_dict() == pytest.approx(planted, rel=1e-5)
    assert used.loc[ARTIFACT, "valid_hours"] == pytest.approx(
        NIGHTS[ARTIFACT].valid[1800:].sum() / 3600, rel=1e-5
    )
    assert not used["validation"].any()


def test_it_trains_the_published_cell_draws_repetitions_and_networks(finished):
    dcaf, random, mdas = (
        read_model(finished.out / f"models/test/{m}.h5") for m in ("dcaf", "random", "mdas-od")
    )
    for model in (dcaf, random):
        cells = {
            (len(d.atoms), d.n_nonzero, d.balanced, d.classifier.input_norm)
            for d in model.repetitions
        }
        assert (len(model.repetitions), cells) == (60, {(12, 1, False, None)})
    assert (list(np.bincount(random.draws)), list(np.bincount(dcaf.draws))) == ([6] * 10, [30] * 2)
    assert [(len(d.top), d.classifier.hidden_units) for d in mdas.repetitions] == [(32, 16)] * 2
    assert not np.allclose(*(d.atoms for d in mdas.repetitions))


def test_one_table_sets_each_published_figure_beside_ours(finished):
    table = finished.table("published").set_index(["table", "method", "figure"]).sort_index()
    ours = finished.table("rolon2018_table3").set_index("method").loc["dcaf", "mean"]
    assert table.loc[
        [("rolon2018_table3", "dcaf", "mean")], ["published", "ours"]
    ].values.tolist() == [[72.57, ours]]
    for row in (
        ("schlotthauer_final_test", "emd", "cutoff"),
        ("das_ksvd_results", "das-ksvd", "auc"),
    ):
        assert table.loc[[row], "ours"].notna().all()
