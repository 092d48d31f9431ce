"""The classes of the apnea-hypopnea index, and the rules that labs count it by."""

import re

SEVERITIES = ("normal", "mild", "moderate", "severe")
SEVERITY_EDGES = (5.0, 15.0, 30.0)
RULES = (3, 4)  # the AASM's two: a hypopnea needs a dip of 3 points or an arousal, or a dip of 4
DEFAULT_RULE = 3


def rule_named_in(text: str) -> int | None:
    """The rule in the name of an NSRR column: ahi_a0h3a, poahi4, or ahi_ap0uhp3x4u_f1t1."""
    found = re.search(r"(?:\dh|_hp|hp\dx|ahi|rdi)([34])(?!\d)", text.lower())
    return int(found[1]) if found else None
