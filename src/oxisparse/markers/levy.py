"""The 44 oximetry biomarkers of Levy et al. (2021), in that paper's order."""

import numpy as np

from oxisparse.arrays import Bools
from oxisparse.markers.complexity import complexity
from oxisparse.markers.desaturations import desaturations
from oxisparse.markers.dips import find_desaturations
from oxisparse.markers.general import general
from oxisparse.markers.measure import Measures, Missing
from oxisparse.markers.periodicity import periodicity
from oxisparse.night import Night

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
