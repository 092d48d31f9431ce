"""The 44 oximetry biomarkers of Levy et al. (2021), in that paper's order."""

import numpy as np

from oxisparse.arrays import Bools, Floats, span_sums
from oxisparse.markers.complexity import complexity
from oxisparse.markers.dips import MAX_INVALID_SECONDS, Desaturations, find_desaturations
from oxisparse.markers.measure import Measures, Missing, mean_or, whole_windows
from oxisparse.night import Night

_HALF_SECONDS = 10  # of a fragment, to each side of its anchor
_LAG_SECONDS = 2
_SEGMENT_SECONDS = 256
_BAND_HZ = (0.014, 0.033)


_DELTA_SECONDS = 12


NAMES = (
    *("AV", "MED", "Min", "SD", "RG", "P", "M", "ZC", "DI"),
    *("ApEn", "LZ", "CTM", "SampEn", "DFA"),
    *("PRSAc", "PRSAad", "PRSAos", "PRSAsb", "PRSAsa", "AC"),
    *("PSD_total", "PSD_band", "PSD_ratio", "PSD_peak", "ODI"),
    *(
        f"{name}_{figure}"
        for name in ("DL", "DDmax", "DD100", "DS", "DAmax", "DA100", "TD")
        for figure in ("u", "sd")
    ),
    *("POD", "AODmax", "AOD100", "CT", "CA"),
)


def levy_biomarkers(night: Night, counted: Bools, measured: Bools) -> Measures:
    """Of the counted seconds, which must be valid ones. Only the dips use any not `measured`."""
    if not (counted & measured).any():
        return dict.fromkeys(NAMES, Missing("no second is valid"))
    spo2 = np.where(counted & measured, night.spo2, np.nan)
    dips = find_desaturations(night, 3)
    found = {**general(spo2), **complexity(spo2), **periodicity(spo2)}
    found |= desaturations(night.spo2, dips, counted)
    return {name: found[name] for name in NAMES}


def general(spo2: Floats) -> Measures:
    """The signal must have a valid second."""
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
    """The mean change from one 12 s mean to the next (Pépin et al. 1991)."""
    pairs = whole_windows(spo2, 2 * _DELTA_SECONDS, _DELTA_SECONDS)
    changes = np.diff(pairs.reshape(-1, 2, _DELTA_SECONDS).mean(axis=2))
    return mean_or(np.abs(changes), "no valid stretch lasts 24 s")


def periodicity(spo2: Floats) -> Measures:
    """All ten."""
    triples = whole_windows(spo2, _LAG_SECONDS + 1, 1)
    lagged = mean_or(triples[:, 0] * triples[:, -1], "no valid stretch lasts 3 s")
    return {**phase_rectified(spo2), "AC": lagged, **spectrum(spo2)}


def phase_rectified(spo2: Floats) -> Measures:
    """Of the mean fragment about the seconds at which SpO2 has just fallen (Bauer et al. 2006)."""
    names = ("PRSAc", "PRSAad", "PRSAos", "PRSAsb", "PRSAsa")
    half = _HALF_SECONDS
    anchors = np.flatnonzero(np.diff(spo2) < 0) + 1
    anchors = anchors[(anchors >= half) & (anchors + half <= len(spo2))]
    fragments = spo2[anchors[:, None] + np.arange(-half, half)]
    if not len(fragments := fragments[~np.isnan(fragments).any(axis=1)]):
        return dict.fromkeys(names, Missing("SpO2 never falls within a valid stretch"))
    mean = fragments.mean(axis=0)
    capacity = (mean[half : half + 2].sum() - mean[half - 2 : half].sum()) / 4
    slopes = (np.polyfit(range(len(part)), part, 1)[0] for part in (mean, mean[:half], mean[half:]))
    return dict(zip(names, (capacity, np.ptp(mean), *slopes), strict=True))


def spectrum(spo2: Floats) -> Measures:
    """By Welch's method: half-overlapping Hamming windows of 256 s, each less its mean."""
    names = ("PSD_total", "PSD_band", "PSD_ratio", "PSD_peak")
    if not len(segments := whole_windows(spo2, _SEGMENT_SECONDS, _SEGMENT_SECONDS // 2)):
        return dict.fromkeys(names, Missing(f"no valid stretch lasts {_SEGMENT_SECONDS} s"))
    taper = np.hamming(_SEGMENT_SECONDS + 1)[:-1]
    hertz = np.fft.rfftfreq(_SEGMENT_SECONDS)[1:]
    waves = np.fft.rfft((segments - segments.mean(axis=1, keepdims=True)) * taper)[:, 1:]
    density = (np.abs(waves) ** 2).mean(axis=0) * np.where(hertz < 0.5, 2, 1) / (taper**2).sum()
    band = density[(hertz >= _BAND_HZ[0]) & (hertz <= _BAND_HZ[1])]
    total = density.sum() / _SEGMENT_SECONDS
    inside = band.sum() / _SEGMENT_SECONDS
    ratio = inside / total if total > 1e-20 else Missing("the signal is flat")
    return dict(zip(names, (total, inside, ratio, band.max()), strict=True))


def desaturations(spo2: Floats, dips: Desaturations, counted: Bools) -> Measures:
    """Of the dips that begin in a counted second, per such second. A dip includes its last."""
    dips = dips.where(counted[dips.start_s])
    seconds = int(counted.sum())
    rows = []
    for start, end in zip(dips.start_s, dips.end_s, strict=True):
        part = spo2[start : end + 1]
        times = np.flatnonzero(~np.isnan(part))
        valid = part[times]
        top, bottom = valid.max(), valid.min()
        falling = max(2, len(valid) - int(np.argmin(valid[::-1])))  # to the last lowest value
        lags = times[:falling] - times[:falling].mean()
        slope = lags @ valid[:falling] / (lags @ lags)
        rows.append(
            (
                end - start,
                top - bottom,
                100 - bottom,
                slope,
                (top - valid).sum(),
                (100 - valid).sum(),
            )
        )
    each = dict(
        zip(
            ("DL", "DDmax", "DD100", "DS", "DAmax", "DA100"),
            np.reshape(rows, (-1, 6)).T,
            strict=True,
        )
    )
    gaps = np.diff(dips.start_s)
    each["TD"] = gaps[span_sums(~counted, dips.start_s[:-1], gaps) <= MAX_INVALID_SECONDS]
    found: dict[str, float | Missing] = {"ODI": 3600 * len(dips) / seconds}
    for name, values in each.items():
        none = Missing("no two dips follow one another" if len(dips) else "the night has no dip")
        found[f"{name}_u"] = values.mean() if len(values) else none
        found[f"{name}_sd"] = values.std() if len(values) else none
    totals = {"POD": "DL", "AODmax": "DAmax", "AOD100": "DA100"}
    return found | {name: each[of].sum() / seconds for name, of in totals.items()}
