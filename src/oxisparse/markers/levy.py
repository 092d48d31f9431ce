"""Computes the 44 oximetry biomarkers of Levy et al. (2021).

They fall into four families: general statistics, complexity, periodicity and measures of dips.
`NAMES` has the paper's names in the paper's order, and docs/biomarkers.md defines each of them. The
endings ``_u`` and ``_sd`` mark a mean and a standard deviation over the dips. A signal is NaN
wherever it is not to be used, and no window spans such a gap.
"""

import numpy as np

from oxisparse.arrays import Bools, Floats, span_sums
from oxisparse.markers.complexity import complexity
from oxisparse.markers.dips import MAX_INVALID_SECONDS, Desaturations, find_desaturations
from oxisparse.markers.measure import Measures, Missing, mean_or, whole_windows
from oxisparse.night import Night

_DELTA_SECONDS = 12  # the length of the means that the delta index compares
_HALF_SECONDS = 10  # the time that `phase_rectified` averages on each side of a fall
_LAG_SECONDS = 2  # the lag of the autocorrelation
_SEGMENT_SECONDS = 256  # the window of Welch's method
_BAND_HZ = (0.014, 0.033)  # the band of PSD_band, PSD_ratio and PSD_peak

_PRSA_NAMES = ("PRSAc", "PRSAad", "PRSAos", "PRSAsb", "PRSAsa")
_PSD_NAMES = ("PSD_total", "PSD_band", "PSD_ratio", "PSD_peak")
# A dip's length, its depth under its top and under 100%, its slope, and its two matching areas.
_PER_DIP_NAMES = ("DL", "DDmax", "DD100", "DS", "DAmax", "DA100")
NAMES = (
    *("AV", "MED", "Min", "SD", "RG", "P", "M", "ZC", "DI"),
    *("ApEn", "LZ", "CTM", "SampEn", "DFA"),
    *_PRSA_NAMES,
    "AC",
    *_PSD_NAMES,
    "ODI",
    *(f"{name}_{statistic}" for name in (*_PER_DIP_NAMES, "TD") for statistic in ("u", "sd")),
    *("POD", "AODmax", "AOD100", "CT", "CA"),
)


def levy_biomarkers(night: Night, counted: Bools, measured: Bools) -> Measures:
    """Return the 44 biomarkers of the `counted` seconds, which must all be valid.

    `measured` marks the values that were not repaired. The measures of dips also use the repaired
    values, and the other measures do not.
    """
    if not (counted & measured).any():
        return dict.fromkeys(NAMES, Missing("no second is valid"))
    spo2 = np.where(counted & measured, night.spo2, np.nan)
    dips = find_desaturations(night, min_depth=3)
    measures = {**general(spo2), **complexity(spo2), **periodicity(spo2)}
    measures |= desaturations(night.spo2, dips, counted)
    return {name: measures[name] for name in NAMES}


def general(spo2: Floats) -> Measures:
    """Return the general statistics. The signal must have a valid second.

    M is the percentage of time at least 2 points under the median, and ZC counts the crossings of
    the mean. CT is the percentage of time under 90%, and CA is the mean shortfall from 90%.
    """
    valid = spo2[~np.isnan(spo2)]
    mean, median = valid.mean(), np.median(valid)
    return {
        "AV": mean,
        "MED": median,
        "Min": valid.min(),
        "SD": valid.std(),
        "RG": np.ptp(valid),
        "P": np.percentile(valid, 1),
        "M": 100 * (valid <= median - 2).mean(),
        "ZC": np.count_nonzero((spo2[1:] - mean) * (spo2[:-1] - mean) < 0),
        "DI": delta_index(spo2),
        "CT": 100 * (valid < 90).mean(),
        "CA": np.maximum(90 - valid, 0).mean(),
    }


def delta_index(spo2: Floats) -> float | Missing:
    """Return the mean absolute change between successive 12 s means (Pépin et al. 1991)."""
    pairs = whole_windows(spo2, 2 * _DELTA_SECONDS, hop=_DELTA_SECONDS)
    changes = np.diff(pairs.reshape(-1, 2, _DELTA_SECONDS).mean(axis=2))
    return mean_or(np.abs(changes), "no valid stretch lasts 24 s")


def periodicity(spo2: Floats) -> Measures:
    """Return the ten periodicity biomarkers: PRSA, autocorrelation and the power spectrum."""
    triples = whole_windows(spo2, _LAG_SECONDS + 1, hop=1)
    autocorrelation = mean_or(triples[:, 0] * triples[:, -1], "no valid stretch lasts 3 s")
    return {**phase_rectified(spo2), "AC": autocorrelation, **spectrum(spo2)}


def phase_rectified(spo2: Floats) -> Measures:
    """Return the five measures of the phase-rectified signal average (PRSA; Bauer et al. 2006).

    An anchor is a second at which SpO2 has just fallen, and the PRSA is the mean of the 20 s
    fragments around all anchors. Its measures are its capacity, its range, and its slope overall,
    before the anchor and after it.
    """
    half = _HALF_SECONDS
    anchors = np.flatnonzero(np.diff(spo2) < 0) + 1
    anchors = anchors[(anchors >= half) & (anchors + half <= len(spo2))]
    fragments = spo2[anchors[:, None] + np.arange(-half, half)]
    fragments = fragments[~np.isnan(fragments).any(axis=1)]
    if not len(fragments):
        return dict.fromkeys(_PRSA_NAMES, Missing("SpO2 never falls within a valid stretch"))
    mean = fragments.mean(axis=0)
    # The capacity compares the two seconds from the anchor on with the two seconds before it.
    capacity = (mean[half : half + 2].sum() - mean[half - 2 : half].sum()) / 4
    slopes = (np.polyfit(range(len(part)), part, 1)[0] for part in (mean, mean[:half], mean[half:]))
    return dict(zip(_PRSA_NAMES, (capacity, np.ptp(mean), *slopes), strict=True))


def spectrum(spo2: Floats) -> Measures:
    """Return the four measures of the power spectral density (PSD), leaving out 0 Hz.

    The density is estimated by Welch's method, with half-overlapping Hamming windows of 256 s from
    which the mean is removed.
    """
    segments = whole_windows(spo2, _SEGMENT_SECONDS, hop=_SEGMENT_SECONDS // 2)
    if not len(segments):
        return dict.fromkeys(_PSD_NAMES, Missing(f"no valid stretch lasts {_SEGMENT_SECONDS} s"))
    taper = np.hamming(_SEGMENT_SECONDS + 1)[:-1]  # the periodic form of the window
    hertz = np.fft.rfftfreq(_SEGMENT_SECONDS)[1:]
    spectra = np.fft.rfft((segments - segments.mean(axis=1, keepdims=True)) * taper)[:, 1:]
    # The density is one-sided, so every frequency under the Nyquist frequency counts twice.
    density = (np.abs(spectra) ** 2).mean(axis=0) * np.where(hertz < 0.5, 2, 1) / (taper**2).sum()
    low_hz, high_hz = _BAND_HZ
    band = density[(hertz >= low_hz) & (hertz <= high_hz)]
    total = density.sum() / _SEGMENT_SECONDS
    in_band = band.sum() / _SEGMENT_SECONDS
    ratio = in_band / total if total > 1e-20 else Missing("the signal is flat")
    return dict(zip(_PSD_NAMES, (total, in_band, ratio, band.max()), strict=True))


def desaturations(spo2: Floats, dips: Desaturations, counted: Bools) -> Measures:
    """Return the biomarkers of the dips that begin in a counted second.

    Rates and totals are relative to the counted time. A dip includes the second at `end_s`.
    """
    dips = dips.where(counted[dips.start_s])
    seconds = int(counted.sum())
    spans = zip(dips.start_s, dips.end_s, strict=True)
    rows = [_measure_dip(spo2[start : end + 1]) for start, end in spans]
    per_dip = dict(zip(_PER_DIP_NAMES, np.reshape(rows, (-1, 6)).T, strict=True))
    # TD is the time from one dip to the next, unless too much uncounted time lies between them.
    intervals = np.diff(dips.start_s)
    uncounted_seconds = span_sums(~counted, dips.start_s[:-1], intervals)
    per_dip["TD"] = intervals[uncounted_seconds <= MAX_INVALID_SECONDS]

    measures: dict[str, float | Missing] = {"ODI": 3600 * len(dips) / seconds}
    missing = Missing("no two dips follow one another" if len(dips) else "the night has no dip")
    for name, values in per_dip.items():
        measures[f"{name}_u"] = values.mean() if len(values) else missing
        measures[f"{name}_sd"] = values.std() if len(values) else missing
    # The dips' total length and their two total areas, for each counted second.
    for name, summed in (("POD", "DL"), ("AODmax", "DAmax"), ("AOD100", "DA100")):
        measures[name] = per_dip[summed].sum() / seconds
    return measures


def _measure_dip(spo2: Floats) -> tuple[float, ...]:
    """Return the measures in `_PER_DIP_NAMES`, given the SpO2 of one dip."""
    times = np.flatnonzero(~np.isnan(spo2))
    valid = spo2[times]
    top, bottom = valid.max(), valid.min()
    # The slope is a least-squares fit from the start to the last second at the lowest value.
    n_falling = max(2, len(valid) - int(np.argmin(valid[::-1])))
    lags = times[:n_falling] - times[:n_falling].mean()
    slope = lags @ valid[:n_falling] / (lags @ lags)
    length = len(spo2) - 1
    return length, top - bottom, 100 - bottom, slope, (top - valid).sum(), (100 - valid).sum()
