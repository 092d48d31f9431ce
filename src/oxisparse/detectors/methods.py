"""Our methods, a line each. No job's hash covers this file, so a new line reruns nothing else."""

from dataclasses import replace
from typing import Any

from oxisparse.detectors.about import About
from oxisparse.nested import merged

_CLASSES = {
    "dcaf": "rolon2018.method:Dcaf",
    "kl": "rolon2018.method:KullbackLeibler",
    "j": "rolon2018.method:Jeffrey",
    "js": "rolon2018.method:JensenShannon",
    "fisher": "rolon2018.method:Fisher",
    "random": "rolon2018.method:RandomSelection",
    "full": "rolon2018.method:FullDictionary",
    "full-cd": "rolon2017:FullCd",
    "mdas-cd": "rolon2017:MdasCd",
    "mdcs-cd": "rolon2017:MdcsCd",
    "full-od": "rolon2017:FullOd",
    "mdas-od": "rolon2017:MdasOd",
    "mdcs-od": "rolon2017:MdcsOd",
    "mdcs-od-svm": "rolon2017:MdcsOdSvm",
    "lestussi": "lestussi:Lestussi",
    "emd": "schlotthauer:Emd",
    "chiner": "baselines:Chiner",
    "vazquez": "baselines:Vazquez",
    "multiclass": "multiclass:Multiclass",
    "das-ksvd": "multiclass:DasKsvd",
    "conv-sparse": "conv_sparse.detector:ConvSparse",
    "screen": "screen.detector:Screen",
    "screen-pulse": "screen.detector:ScreenWithPulse",
    "biomarkers": "biomarkers:BiomarkerRidge",
    "odi3": "baselines:Odi3",
    "odi4": "baselines:Odi4",
    "sd-smoothed": "controls:SdSmoothed",
    "raw-mlp": "controls:RawMlp",
    "sd": "sd:Sd",
}
METHODS = {name: About.read(location) for name, location in _CLASSES.items()}
BASELINE = "sd"


def _variant(ours: str, title: str, **overrides: Any) -> About:
    return replace(
        METHODS[ours], title=title, paper="", group="variant", varies=ours, overrides=overrides
    )


_MAGNITUDES = {"readout": {"magnitudes": True}}
_AS_PUBLISHED: dict[str, Any] = {
    "classifier": "elm",
    "training": {"cell": [1, 12, 1], "balanced": False},
    "readout": {"magnitudes": False, "context_seconds": 0},
}
_SCALED = _AS_PUBLISHED | {"elm": {"input_norm": 3}}
_UNSIGNED = merged(_SCALED, _MAGNITUDES)
METHODS |= {
    "dcaf-magnitudes": _variant("dcaf", "DCAF on magnitudes", **_MAGNITUDES),
    "random-magnitudes": _variant("random", "Random selection on magnitudes", **_MAGNITUDES),
    "dcaf-small": _variant(
        "dcaf",
        "DCAF with fewer atoms than samples",
        grid={"redundancies": [0.125, 0.25, 0.5], "size_shares": [0.5, 1]},
        training={"cell": None},
    ),
    "emd-ensemble": _variant("emd", "Ensemble EMD", emd={"trials": 8}),
    "step-published": _variant(
        "dcaf", "DCAF as published", **_AS_PUBLISHED, elm={"input_norm": None}
    ),
    "step-scaled": _variant("dcaf", "With scaled codes", **_SCALED),
    "step-magnitudes": _variant("dcaf", "With magnitudes", **_UNSIGNED),
    "step-context": _variant(
        "dcaf", "With context", **merged(_UNSIGNED, {"readout": {"context_seconds": 64}})
    ),
    "step-random": _variant("random", "With magnitudes, on random atoms", **_UNSIGNED),
}
STEPS = ("step-published", "step-scaled", "step-magnitudes", "step-context", "conv-sparse")


def of_paper(paper: str) -> tuple[str, ...]:
    """Return the names of a paper's methods."""
    return tuple(name for name, about in METHODS.items() if about.paper == paper)


SELECTIONS = of_paper("rolon2018")
ROLON2017 = tuple(name for name in of_paper("rolon2017") if "mlp" in METHODS[name].sections)
RULES = of_paper("schlotthauer")  # the rule-based methods that the papers compare
VARIANTS = tuple(name for name, about in METHODS.items() if about.varies)
