"""The table of built-in methods. The Snakefile reads it, so it imports no NumPy.

A selection is a method of Rolón 2018: one way to choose atoms from a learned dictionary. A variant
is another method with some settings changed. docs/glossary.md spells out the abbreviations.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from oxisparse.nested import merged


@dataclass(frozen=True)
class BuiltIn:
    """The description of a built-in method.

    Attributes
    ----------
    title
        Its display name.
    location
        Its `Method`, as ``module:Class`` within `oxisparse.detectors`. A selection of Rolón 2018 is
        trained by a chain of stages instead, and names only its detector's module.
    sections
        The keys of the config that it reads, besides those that every method reads.
    paper
        The section of the report for the document that it comes from.
    group
        Its place on the leaderboard: "papers", "ours", "control" or "variant".
    restarts
        Whether it depends so much on its seed that it is trained `training.restarts` times.
    seeded
        Whether it depends on its seed at all.
    nocica_kind
        The dictionary that it shares with other methods, if any: "cd" (complete) or "od"
        (overcomplete). Both are learned by noise overcomplete ICA (NOCICA).
    varies, overrides
        For a variant, the name of the method that it is based on, and the settings that differ.
    """

    title: str
    location: str
    sections: tuple[str, ...] = ()
    paper: str = ""
    group: str = "papers"
    restarts: bool = False
    seeded: bool = True
    nocica_kind: str | None = None
    varies: str | None = None
    overrides: Mapping[str, Any] = field(default_factory=dict)

    @property
    def module(self) -> str:
        """The module of its detector, within the package."""
        return f"detectors.{self.location.partition(':')[0]}"


# Each of these fills in the fields that a family of methods shares.
_selection = partial(
    BuiltIn,
    location="rolon2018.detector",
    sections=(
        "dictionary",
        "coding",
        "ranking",
        "grid",
        "readout",
        "training",
        "classifier",
        "elm",
        "mlp",
        "svm",
    ),
    paper="rolon2018",
    restarts=True,
)
_rolon2017 = partial(BuiltIn, sections=("rolon2017", "mlp"), paper="rolon2017", restarts=True)
_schlotthauer = partial(BuiltIn, paper="schlotthauer")
_seminar = partial(BuiltIn, paper="seminar", restarts=True)
_ours = partial(BuiltIn, group="ours")
_control = partial(BuiltIn, group="control", seeded=False)

METHODS: dict[str, BuiltIn] = {
    "dcaf": _selection("DCAF"),
    "kl": _selection("Kullback-Leibler"),
    "j": _selection("Jeffrey"),
    "js": _selection("Jensen-Shannon"),
    "fisher": _selection("Fisher"),
    "random": _selection("Random selection"),
    "full": _selection("Full dictionary"),
    "dcaf-eq11": _selection("DCAF by equation 11", paper="", group="variant"),
    "joint": _selection("Joint selection (ours)", paper="", group="ours"),
    "full-cd": _rolon2017("FULL-CD", "rolon2017:Full", nocica_kind="cd"),
    "mdas-cd": _rolon2017("MDAS-CD", "rolon2017:Mdas", nocica_kind="cd"),
    "mdcs-cd": _rolon2017("MDCS-CD", "rolon2017:Mdcs", nocica_kind="cd"),
    "full-od": _rolon2017("FULL-OD", "rolon2017:Full", nocica_kind="od"),
    "mdas-od": _rolon2017("MDAS-OD", "rolon2017:Mdas", nocica_kind="od"),
    "mdcs-od": _rolon2017("MDCS-OD", "rolon2017:Mdcs", nocica_kind="od"),
    "mdcs-od-svm": _rolon2017(
        "MDCS-OD with SVM", "rolon2017:MdcsWithSvm", sections=("rolon2017", "svm"), nocica_kind="od"
    ),
    "lestussi": BuiltIn("Lestussi", "lestussi:Lestussi", ("lestussi",), "lestussi", restarts=True),
    "emd": _schlotthauer("EMD", "schlotthauer:Emd", ("emd",)),
    "chiner": _schlotthauer("Chiner", "baselines:Chiner", ("chiner",), seeded=False),
    "vazquez": _schlotthauer("Vázquez", "baselines:Vazquez", seeded=False),
    "multiclass": _seminar(
        "Multi-class dictionary", "multiclass:Multiclass", ("mlp", "multiclass")
    ),
    "das-ksvd": _seminar("DAS-KSVD", "multiclass:DasKsvd", ("mlp", "das_ksvd")),
    "conv-sparse": _ours(
        "Convolutional sparse coding",
        "conv_sparse.detector:ConvSparse",
        ("conv_sparse",),
        restarts=True,
    ),
    "screen": _ours("oxisparse screen", "screen.detector:Screen", ("screen",)),
    "screen-pulse": _ours(
        "oxisparse with the pulse", "screen.detector:ScreenWithPulse", ("screen",)
    ),
    "biomarkers": _control("Biomarkers", "biomarkers:BiomarkerRidge", ("biomarkers",)),
    "odi3": _control("ODI3", "baselines:Odi3"),
    "odi4": _control("ODI4", "baselines:Odi4"),
    "sd-smoothed": _control("Smoothed standard deviation", "controls:SdSmoothed"),
    "raw-mlp": _control(
        "Network on raw windows", "controls:RawMlp", ("mlp", "training"), restarts=True, seeded=True
    ),
    "sd": _control("Standard deviation", "sd:Sd"),
}
BASELINE = "sd"


def _variant(name: str, title: str, **overrides: Any) -> BuiltIn:
    """Describe a variant of the method `name`, with these sections of the config overridden."""
    return replace(
        METHODS[name], title=title, paper="", group="variant", varies=name, overrides=overrides
    )


# The variants' overrides. `_SCALED` adds scaled codes to the published settings, and `_UNSIGNED`
# also drops the codes' signs.
_MAGNITUDES = {"readout": {"magnitudes": True}}
_AS_PUBLISHED: dict[str, Any] = {
    "classifier": "elm",
    "training": {"cell": [1, 12, 1], "balanced": False},  # redundancy, atoms and sparsity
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
    # The design of the shipped sparse model; benchmarks/choose_sparse_model.py compares others.
    "embedded": _variant(
        "joint",
        "Joint selection for a device (ours)",
        classifier="mlp",
        mlp={"hidden_units": 16},
        training={"cell": [1, 12, 1]},
        readout={"magnitudes": True, "context_seconds": 96},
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
# The steps that lead from DCAF as published to our convolutional method.
STEPS = ("step-published", "step-scaled", "step-magnitudes", "step-context", "conv-sparse")


def of_paper(paper: str) -> tuple[str, ...]:
    """Return the names of a paper's methods."""
    return tuple(name for name, method in METHODS.items() if method.paper == paper)


SELECTIONS = (*of_paper("rolon2018"), "dcaf-eq11", "joint")  # the ways to select atoms
MEASURED = ("dcaf", "kl", "j", "js", "fisher")  # those by the five measures of Rolón 2018
ROLON2017 = tuple(name for name in of_paper("rolon2017") if "mlp" in METHODS[name].sections)
RULES = of_paper("schlotthauer")  # the rule-based methods that the papers compare
VARIANTS = tuple(name for name, method in METHODS.items() if method.varies)
