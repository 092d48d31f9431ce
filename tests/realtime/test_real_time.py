"""The stream against the whole-night detector, and the C against the stream."""

import pickle
import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from damaged_nights import real_files
from hypothesis import given, settings
from hypothesis import strategies as st
from nights import WINDOWING, labelled_nights
from real_time import SANITIZERS, built, in_c, streamed

from oxisparse import InputError, Night, Stream, read_night
from oxisparse.classifiers import ELMClassifier
from oxisparse.detectors.model_file import read_model
from oxisparse.detectors.rolon2018.detector import SparseDetector
from oxisparse.models import SHIPPED
from oxisparse.realtime.served import delay_seconds

RELEASED = Path(__file__).parents[1] / "storage/format3/models"
SPARSE = read_model(SHIPPED["shipped-sparse"])
SPO2 = np.nan_to_num(labelled_nights(4, hours=2)[3].spo2, nan=95)
SEEDS = st.integers(0, 10**6)


def odd_model(training):
    """Another wavelet, hops that do not divide each other, and atoms of any norm."""
    band = replace(
        WINDOWING.filter, wavelet="db4", levels=7, zeroed_details=2, block_hop_seconds=16
    )
    windowing = replace(WINDOWING, filter=band, seconds=90, hop_seconds=25)
    atoms = 3 * np.random.default_rng(0).normal(size=(6, 90)).cumsum(axis=1)
    elm = ELMClassifier(input_norm=3, single_precision=True, random_state=0)
    detector = SparseDetector(windowing, atoms, "omp", 3, elm, 500, 0, context_seconds=60)
    return replace(SPARSE, repetitions=(detector.fit(training),))


@pytest.fixture(scope="module", params=["shipped", "dcaf", "mdcs-cd", "mdas", "odd"])
def model(request, training):
    if request.param == "mdas":
        mdcs = read_model(RELEASED / "mdcs-cd.h5")
        mdcs.repetitions[0].selection = "mdas"
        return mdcs
    if request.param == "odd":
        return odd_model(training)
    return SPARSE if request.param == "shipped" else read_model(RELEASED / f"{request.param}.h5")


@pytest.fixture(scope="module")
def compiler():
    if not (shutil.which("cc") and shutil.which("c++")):
        pytest.skip("there is no C compiler")


@pytest.fixture(scope="module")
def shipped(compiler, tmp_path_factory):
    return built("shipped-sparse", tmp_path_factory.mktemp("c"), "-std=c99", *SANITIZERS)


@pytest.fixture(scope="module")
def program(model, shipped, tmp_path_factory):
    if model is SPARSE:
        return shipped
    folder = tmp_path_factory.mktemp("c")
    model.save(folder / "model.h5")
    return built(folder / "model.h5", folder, "-std=c99", *SANITIZERS)


def with_gaps(seed):
    """A signal of any length from none, with gaps of any length anywhere."""
    rng = np.random.default_rng(seed)
    spo2 = SPO2[1000 : 1000 + rng.integers(rng.choice([400, 6000]))].copy()
    for start in rng.integers(-20, len(spo2) + 1, rng.integers(6)):
        spo2[max(0, start) : max(0, start + rng.integers(1, rng.choice([3, 100, 1500])))] = np.nan
    return spo2


@settings(max_examples=15)
@given(SEEDS, st.sampled_from([1, 7, 32, 333, 10**5]))
def test_the_stream_gives_the_whole_night_in_pieces_of_any_size(model, seed, piece):
    spo2 = with_gaps(seed)[: 1500 if piece == 1 else None]
    whole, windows = model.repetitions[0].detect(Night(spo2)), streamed(model, spo2, piece)
    assert list(windows[:, 0]) == list(whole.starts)
    np.testing.assert_allclose(windows[:, 1], whole.scores, rtol=0, atol=1e-9)


@settings(max_examples=15)
@given(SEEDS)
def test_the_c_gives_the_windows_of_the_stream(model, program, seed):
    spo2 = with_gaps(seed)
    ours, theirs = streamed(model, spo2), in_c(program, spo2)
    assert list(theirs[:, 0]) == list(ours[:, 0])
    assert (np.abs(theirs[:, 1] - ours[:, 1]) > 0.01).sum() <= 1


def test_the_c_passes_its_self_test(program):
    assert subprocess.run([program, "--self-test"], check=False).returncode == 0


def test_the_three_forms_agree_on_real_nights(real_data, shipped):
    """`benchmarks/real_time.py` does the same for all of them."""
    same = []
    for night in map(read_night, real_files(real_data)[::3]):
        whole, ours = SPARSE.repetitions[0].detect(night), streamed(SPARSE, night.spo2, 5000)
        assert list(ours[:, 0]) == list(whole.starts)
        np.testing.assert_allclose(ours[:, 1], whole.scores, rtol=0, atol=1e-9)
        same += list(in_c(shipped, night.spo2)[:, 2] == ours[:, 2])
    assert np.mean(same) >= 0.999


def test_a_score_comes_at_the_stated_delay_and_the_memory_does_not_grow():
    stream, delays = Stream(), set()
    for second, value in enumerate(SPO2[:1500], 1):
        delays |= {second - window.start_s - 128 for window in stream.push(value)}
    assert delays == {delay_seconds(SPARSE.repetitions[0])} == {320}

    def size():
        return len(pickle.dumps({**vars(stream), "_detector": None}))

    before = size()
    stream.push(np.r_[np.tile(SPO2, 10), np.full(10**5, np.nan), SPO2])
    assert size() < 1.2 * before


def test_the_index_is_that_of_the_whole_night_and_a_closed_stream_takes_no_more():
    spo2, stream = with_gaps(3), Stream()
    stream.push(np.nan_to_num(spo2, nan=500))
    stream.close()
    assert stream.index == SPARSE.repetitions[0].detect(Night(spo2)).index
    assert stream.close() == []
    with pytest.raises(InputError, match="closed"):
        stream.push(95)


@pytest.mark.parametrize(("name", "reason"), [("screen", "OMP code"), ("mdcs-od-svm", "SVM")])
def test_another_model_is_refused_with_the_reason(oxisparse, tmp_path, name, reason):
    with pytest.raises(InputError, match=reason):
        Stream(RELEASED / f"{name}.h5")
    status, _, error = oxisparse("embed", RELEASED / f"{name}.h5", "--out", tmp_path / "c")
    assert (status, reason in error, (tmp_path / "c").exists()) == (1, True, False)


def test_a_month_of_any_values_brings_no_drift(shipped):
    wild = np.resize([np.nan, 500, -np.inf, 1e38, -1, 0], 86400 - len(SPO2))
    windows = in_c(shipped, np.tile(np.r_[SPO2, wild], 30)).reshape(30, -1, 3)
    np.testing.assert_array_equal(windows[1, :, 1:], windows[-2, :, 1:])
    assert windows[-1, 0, 0] == 29 * 86400


def said(program, text, *arguments):
    """The exit status of the example, and its messages."""
    command = [program, *arguments]
    done = subprocess.run(command, input=text, capture_output=True, text=True, check=False)
    return done.returncode, done.stderr


@pytest.mark.parametrize(
    ("hours", "words"), [(0.9, "Too little"), (2, "an hour.\n$"), (4, "over the")]
)
def test_a_result_needs_enough_valid_time(shipped, hours, words):
    text = "\n".join(map(str, np.resize(SPO2, int(3600 * hours))))
    assert re.search(words, said(shipped, text)[1])


@pytest.mark.parametrize(("every", "share"), [(120, 0), (160, 0.2), (320, 0.6)])
def test_brief_gaps_do_not_turn_a_severe_night_negative(shipped, every, share):
    """A gap of one second takes out four windows, which are 128 s of the time between two gaps."""
    spo2, stream = np.resize(SPO2, 4 * 3600), Stream("shipped-sparse")
    spo2[every - 1 :: every] = 0
    stream.push(spo2)
    stream.close()
    assert stream.scored_share == pytest.approx(share, abs=0.02)
    message = "Too little of the signal could be scored for an index.\n"
    assert said(shipped, "\n".join(map(str, spo2))) == (0, message)


def test_the_example_refuses_what_it_would_misread(shipped):
    assert said(shipped, "95\r\n96\r\n\r\n")[0] == 0
    for text in ("95\n\n96\n", "95\n95,60\n"):
        status, message = said(shipped, text)
        assert (status, "line 2 must" in message) == (1, True)
    assert said(shipped, "", "night.txt")[0] == 2


def test_it_is_plain_c_that_also_compiles_as_cpp_whatever_the_model_is_called(compiler, tmp_path):
    replace(SPARSE, method="x */ #error \\\n ??/").save(tmp_path / "a.h5")
    built(tmp_path / "a.h5", tmp_path, "-x", "c++", compiler="c++")
    subprocess.run(
        ["cc", "-c", "-fno-pic", "-fno-stack-protector", "oxisparse_model.c"],
        cwd=tmp_path,
        check=True,
    )
    listing = subprocess.check_output(["nm", tmp_path / "oxisparse_model.o"], text=True)
    symbols = [line.split()[-2:] for line in listing.splitlines()]
    assert not {kind.lower() for kind, _ in symbols} & {"b", "c", "d"}  # no writable data
    called = {name.lstrip("_") for kind, name in symbols if kind == "U"}
    assert called <= {"memset", "memcpy", "memmove", "sqrtf", "expf", "fminf", "copysignf"}


@pytest.mark.parametrize("edit", [("-= mean", "-= 0"), (">= THRESHOLD", ">= 5")])
def test_a_broken_port_fails_the_self_test_and_an_edited_file_is_kept(
    compiler, oxisparse, tmp_path, edit
):
    assert oxisparse("embed", "--out", tmp_path)[0] == oxisparse("embed", "--out", tmp_path)[0] == 0
    source = tmp_path / "oxisparse_model.c"
    source.write_text(source.read_text().replace(*edit))
    subprocess.run(["cc", "example.c", source, "-lm"], cwd=tmp_path, check=True)
    assert subprocess.run([tmp_path / "a.out", "--self-test"], check=False).returncode == 1
    assert "would be overwritten" in oxisparse("embed", "--out", tmp_path)[2]
    assert oxisparse("embed", "--out", tmp_path, "--force")[0] == 0


def test_a_file_with_an_odd_name_is_read_and_never_replaces_the_default(
    oxisparse, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    for name in ("~old.h5", "shipped-sparse"):
        shutil.copy(RELEASED / "screen.h5", name)
    assert "OMP code" in oxisparse("embed", "~old.h5", "--out", "c")[2]
    assert oxisparse("inspect", "~absent.csv")[0] == 1
    assert Stream().push(95) == []  # the file of that name would be refused
