"""Our methods, a line each. No job's hash covers this file, so a new line reruns nothing else."""

from oxisparse.detectors.about import About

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
    "screen": "screen.detector:Screen",
    "screen-pulse": "screen.detector:ScreenWithPulse",
    "biomarkers": "biomarkers:BiomarkerRidge",
    "odi3": "baselines:Odi3",
    "odi4": "baselines:Odi4",
    "sd": "sd:Sd",
}
METHODS = {name: About.read(location) for name, location in _CLASSES.items()}
BASELINE = "sd"


def of_paper(paper: str) -> tuple[str, ...]:
    """Return the names of a paper's methods, or with "" those of no paper."""
    return tuple(name for name, about in METHODS.items() if about.paper == paper)


SELECTIONS = of_paper("rolon2018")
ROLON2017 = tuple(name for name in of_paper("rolon2017") if "mlp" in METHODS[name].sections)
RULES = of_paper("schlotthauer")  # the rule-based methods that the papers compare
