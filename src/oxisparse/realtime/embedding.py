"""Writes a model as C. The code is in the folder ``c``, and only its constants are generated."""

import math
import re
import textwrap
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pywt

from oxisparse.arrays import Floats
from oxisparse.classifiers.elm import ELMClassifier
from oxisparse.cohorts.simulator import simulate_night
from oxisparse.detectors.model import Model
from oxisparse.detectors.rolon2017 import Rolon2017Detector
from oxisparse.errors import InputError
from oxisparse.phrases import counted
from oxisparse.realtime.served import VALID_SPO2, Served, delay_seconds
from oxisparse.realtime.stream import Stream
from oxisparse.reporting.labels import cohorts_label
from oxisparse.sparse.subspace import row_space
from oxisparse.version import __version__

Constants = dict[str, Any]  # a number becomes a macro, and an array a constant table

_SOURCES = Path(__file__).parent / "c"
_SCREENING_AHI = 15
# `screen` gives no estimate under the first of these, and calls no night normal under the second.
_INDEX_SECONDS, _RESULT_SECONDS = 3600, 3 * 3600
_SCORED_SHARE = 0.8  # of the valid time; 93 of our 94 real nights reach it


def c_files(model: Model, detector: Served, file_name: str, sha256: str) -> dict[str, str]:
    """Return the text of each file by its name. The header names the model's file and checksum."""
    sizes = _sizes(detector)
    constants = _filter(detector) | _pursuit_and_classifier(detector) | _decisions(model, detector)
    parts = {
        "DESCRIPTION": _description(model, detector, file_name, sha256, sizes | constants),
        "SIZES": _declared(sizes),
        "CONSTANTS": _declared(constants),
        "VECTOR": _declared(_test_vector(model)),
    }
    return {
        path.name: re.sub("@([A-Z]+)@", lambda match: parts[match[1]], path.read_text())
        for path in sorted(_SOURCES.glob("*.[ch]"))
    }


def _sizes(detector: Served) -> Constants:
    """Return the sizes that the header needs. The context is in windows to each side."""
    windowing = detector.windowing
    block, context = 2**windowing.filter.levels, detector.context_seconds // windowing.hop_seconds
    return {
        "OXISPARSE_BLOCK": block,
        "OXISPARSE_WINDOW": windowing.seconds,
        "OXISPARSE_CONTEXT": context,
        # One call can finish the windows that wait for the filter, and those that wait for context.
        "OXISPARSE_MAX_WINDOWS": block // windowing.hop_seconds + context + 2,
        "OXISPARSE_DELAY_SECONDS": delay_seconds(detector),
        "OXISPARSE_INDEX_SECONDS": _INDEX_SECONDS,
        "OXISPARSE_RESULT_SECONDS": _RESULT_SECONDS,
        "OXISPARSE_SCORED_SHARE": _SCORED_SHARE,
    }


def _filter(detector: Served) -> Constants:
    """Return the constants of the filter and of the windows."""
    windowing, band = detector.windowing, detector.windowing.filter
    wavelet = pywt.Wavelet(band.wavelet)
    if not np.allclose(np.reshape(wavelet.rec_lo, (-1, 2)).sum(axis=0), 0.5**0.5, 0, 1e-8):
        raise InputError(f"the wavelet {band.wavelet} is only approximate, and cannot be embedded")
    return {
        "LOWEST_SPO2": VALID_SPO2[0],
        "HIGHEST_SPO2": VALID_SPO2[1],
        "WINDOW_HOP": windowing.hop_seconds,
        "BLOCK_HOP": band.block_hop_seconds,
        "COMMON_HOP": math.lcm(windowing.hop_seconds, band.block_hop_seconds),
        # After so much of a gap, every window before it has been returned.
        "GAP_MARGIN": 2**band.levels + windowing.hop_seconds + detector.context_seconds + 1,
        "ZEROED_DETAILS": band.zeroed_details,
        "TAPS": wavelet.dec_len,
        "ANALYSIS": np.array(wavelet.dec_lo),
        "SYNTHESIS": np.array(wavelet.rec_lo),
    }


def _pursuit_and_classifier(detector: Served) -> Constants:
    """Return the atoms in the coordinates of their span, and a row of weights for each atom."""
    weights, network = _network(detector.classifier)
    if isinstance(detector, Rolon2017Detector):
        atoms, n_nonzero = detector.atoms[detector.top], detector.settings["rolon2017"]["n_nonzero"]
        if detector.selection != "mdcs":  # all atoms code, and only the top ones are classified
            atoms, top_weights = detector.atoms, weights
            weights = np.zeros((len(atoms), weights.shape[1]))
            weights[detector.top] = top_weights
    else:
        atoms, n_nonzero = detector.atoms, detector.n_nonzero
    # The pursuit takes unit atoms, so the weights take over their norms.
    norms = np.linalg.norm(atoms, axis=1, keepdims=True)
    norms[norms == 0] = 1
    basis = row_space(atoms / norms)
    return {
        "N_ATOMS": len(atoms),
        "RANK": len(basis),
        "N_NONZERO": min(n_nonzero, len(basis)),
        "MAGNITUDES": int(getattr(detector, "magnitudes", False)),
        "N_HIDDEN": weights.shape[1],
        "BASIS": basis,
        "ATOMS": atoms / norms @ basis.T,
        "HIDDEN_WEIGHTS": weights / norms,
        **network,
    }


def _network(classifier: Any) -> tuple[Floats, Constants]:
    """Return a classifier as a network of tangents: its hidden weights, and its other constants."""
    if isinstance(classifier, ELMClassifier):  # a sigmoid of z is (1 + tanh(z / 2)) / 2
        weights, biases = classifier.hidden_weights_ / 2, classifier.hidden_biases_ / 2
        output_weights = classifier.output_weights_[:, 0] / 2
        output_bias = output_weights.sum()
    else:  # the last row of each layer holds its biases
        first, second = classifier.network_.layers(classifier.weights_)
        weights, biases = first[:-1] / classifier.scale_, first[-1]
        output_weights, output_bias = second[:-1, 0], second[-1, 0]
    return weights, {
        "HIDDEN_BIASES": biases,
        "OUTPUT_WEIGHTS": output_weights,
        "OUTPUT_BIAS": float(output_bias),
        "OUTPUT_IS_TANH": int(not isinstance(classifier, ELMClassifier)),
    }


def _decisions(model: Model, detector: Served) -> Constants:
    """Return the threshold on a window's score, and the cut-off on the night's index.

    A cut-off that was fixed per hour of sleep does not hold for a device, which cannot tell sleep.
    """
    cutoffs = None if model.per_sleep_hour else model.calibration.cutoffs(_SCREENING_AHI)
    cutoff = math.nan if cutoffs is None else float(cutoffs[0])
    return {
        "THRESHOLD": float(detector.threshold),
        "HAS_CUTOFF": int(math.isfinite(cutoff)),
        "CUTOFF": cutoff if math.isfinite(cutoff) else 0.0,
    }


def _test_vector(model: Model) -> Constants:
    """Return an hour of a simulated night with a short and a long gap, and the stream's windows."""
    night = simulate_night("severe", 2, np.random.default_rng(0))
    spo2 = np.nan_to_num(night.spo2[3600:7200]).round()
    spo2[:5] = spo2[900:920] = spo2[1800:2700] = 0
    stream = Stream(model)
    windows = stream.push(spo2) + stream.close()
    return {
        "TEST_SECONDS": len(spo2),
        "TEST_WINDOWS": len(windows),
        "TEST_TOLERANCE": 0.01,
        "TEST_SPO2": spo2.astype(np.uint8),
        "TEST_STARTS": np.array([window.start_s for window in windows], dtype=np.int16),
        "TEST_SCORES": np.array([window.score for window in windows]),
        "TEST_POSITIVE": np.array([window.positive for window in windows], dtype=np.uint8),
    }


def _description(
    model: Model, detector: Served, file_name: str, sha256: str, values: Constants
) -> str:
    """Return the lines of the header's comment on the model's origin, delay and memory."""
    data = "nights that its file does not name"
    if model.origin and model.origin.cohorts:
        cohorts = cohorts_label("+".join(model.origin.cohorts))
        data = f"{counted(model.origin.nights, 'night')} ({cohorts})"
    flash = sum(4 * each.size for each in values.values() if isinstance(each, np.ndarray))
    block, rank, n_nonzero = values["OXISPARSE_BLOCK"], values["RANK"], values["N_NONZERO"]
    n_windows = values["OXISPARSE_MAX_WINDOWS"] + 2 * values["OXISPARSE_CONTEXT"] + 1
    state = 9 * block + 4 * values["OXISPARSE_WINDOW"] + 12 * n_windows + 40
    stack = 6 * block + 4 * (rank + n_nonzero * (rank + n_nonzero + 2)) + 256
    cutoff = "It has no cut-off for a whole night."
    if values["HAS_CUTOFF"]:
        cutoff = f"Its cut-off on the index, {values['CUTOFF']:.1f}, was fixed in training."
    paragraphs = (
        f"Origin: oxisparse {__version__} wrote this from {file_name} (SHA-256 {sha256[:16]}). It "
        f"is the first training of the method {model.method}, on {data}. {cutoff}",
        f"Windows: one of {detector.windowing.seconds} s begins every {values['WINDOW_HOP']} s. It "
        f"is positive if its score, which is no probability, reaches {values['THRESHOLD']:.3g}.",
        f"Delay: a window is scored {values['OXISPARSE_DELAY_SECONDS']} s after it ends. If a gap "
        "begins in that time, it is scored when the gap or the night ends.",
        f"Memory, on a 32-bit processor: {state} bytes of state, up to about {stack} bytes of "
        f"stack, and {flash} bytes of constants besides the code.",
    )
    # Text from a model file must not end the comment, so only harmless characters are kept.
    harmless = [re.sub(r"[^A-Za-z0-9 ,.:()+_-]", "_", paragraph) for paragraph in paragraphs]
    lines = (
        textwrap.fill(each, 100, initial_indent=" * ", subsequent_indent=" * ") for each in harmless
    )
    return "\n *\n".join(lines)


def _declared(constants: Mapping[str, Any]) -> str:
    """Return a macro for each number, and then a constant table for each array."""
    macros, tables = [], []
    for name, value in constants.items():
        if not np.isfinite(np.float32(value)).all():
            raise InputError(f"the model is damaged: {name} is not finite in single precision")
        if not isinstance(value, np.ndarray):
            macros.append(
                f"#define {name} ({_literal(value)})"
                if value < 0
                else f"#define {name} {_literal(value)}"
            )
            continue
        kind = {"uint8": "unsigned char", "int16": "short"}.get(value.dtype.name, "float")
        shape = "".join(f"[{size}]" for size in value.shape)
        rows = [", ".join(map(_literal, row)) for row in np.atleast_2d(value).tolist()]
        if value.ndim == 2:
            rows = [f"{{{row}}}," for row in rows]
        body = "\n".join(
            textwrap.fill(
                row, 100, initial_indent="    ", subsequent_indent="    ", break_on_hyphens=False
            )
            for row in rows
        )
        tables.append(f"static const {kind} {name}{shape} = {{\n{body}\n}};")
    return "\n\n".join(["\n".join(macros), *tables])


def _literal(value: float) -> str:
    """Return a number as C. A float gets the digits that identify it in single precision."""
    return str(value) if isinstance(value, int) else f"{np.float32(value)!s}f"
