"""The table of methods. It imports no detector, so the Snakefile can read it cheaply."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Method:
    """A method's display name, its module in this package, and the config sections it reads.

    The module has ``build(method, settings)``, which gives the unfitted detector. The methods of
    Rolón 2018 are the exception: the workflow builds those in stages. `dictionary` names a NOCICA
    dictionary that several methods share; its atoms come in the settings. A method that
    `restarts` depends so much on its seed that it is trained `training.restarts` times. One that is
    `seeded` depends on it at all.
    """

    title: str
    module: str
    sections: tuple[str, ...] = ()
    dictionary: str | None = None
    restarts: bool = False
    seeded: bool = True


BASELINE = "sd"
SELECTIONS = {
    "dcaf": "DCAF",
    "kl": "Kullback-Leibler",
    "j": "Jeffrey",
    "js": "Jensen-Shannon",
    "fisher": "Fisher",
    "random": "Random selection",
    "full": "Full dictionary",
}
ROLON2017 = ("full-cd", "mdas-cd", "mdcs-cd", "full-od", "mdas-od", "mdcs-od")
NOT_FROM_THE_PAPERS = ("screen", "screen-pulse", "biomarkers", "odi3", "odi4", BASELINE)
RULES = ("emd", "chiner", "vazquez")  # those that the papers compare
METHODS = {
    **{name: Method(title, "rolon2018.detector") for name, title in SELECTIONS.items()},
    **{
        n: Method(n.upper(), "rolon2017", ("rolon2017", "mlp"), n[-2:], restarts=True)
        for n in ROLON2017
    },
    "mdcs-od-svm": Method(
        "MDCS-OD with SVM", "rolon2017", ("rolon2017", "svm"), "od", restarts=True
    ),
    "lestussi": Method("Lestussi", "lestussi", ("lestussi",), restarts=True),
    "emd": Method("EMD", "schlotthauer", ("emd",)),
    "chiner": Method("Chiner", "baselines", ("chiner",), seeded=False),
    "vazquez": Method("Vázquez", "baselines", seeded=False),
    "multiclass": Method(
        "Multi-class dictionary", "multiclass", ("multiclass", "mlp"), restarts=True
    ),
    "das-ksvd": Method("DAS-KSVD", "multiclass", ("das_ksvd", "mlp"), restarts=True),
    "screen": Method("oxisparse screen", "screen.detector", ("screen",)),
    "screen-pulse": Method("oxisparse with the pulse", "screen.detector", ("screen",)),
    "biomarkers": Method("Biomarkers", "biomarkers", ("biomarkers",), seeded=False),
    "odi3": Method("ODI3", "baselines", seeded=False),
    "odi4": Method("ODI4", "baselines", seeded=False),
    BASELINE: Method("Standard deviation", "sd", seeded=False),
}
