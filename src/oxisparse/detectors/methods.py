"""The table of methods. It imports no detector, so the Snakefile can read it cheaply."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Method:
    """A method's display name, its module in this package, and the config sections it reads.

    The module has ``build(method, settings)``, which gives the unfitted detector. The methods of
    Rolón 2018 are the exception: the workflow builds those in stages.
    """

    title: str
    module: str
    sections: tuple[str, ...] = ()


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
METHODS = {
    **{name: Method(title, "sparse_detector") for name, title in SELECTIONS.items()},
    BASELINE: Method("Standard deviation", "sd"),
}
