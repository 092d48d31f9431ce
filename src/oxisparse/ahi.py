"""The severity classes of the apnea-hypopnea index (AHI), and the rules for scoring it."""

import re

SEVERITIES = ("normal", "mild", "moderate", "severe")
SEVERITY_EDGES = (5.0, 15.0, 30.0)  # the AHIs at which mild, moderate and severe begin
# The American Academy of Sleep Medicine has two rules for scoring a hypopnea. The 3% rule requires
# a dip of 3 points or an arousal, and the 4% rule requires a dip of 4 points.
RULES = (3, 4)
DEFAULT_RULE = 3


def rule_named_in(text: str) -> int | None:
    """Return the scoring rule (3 or 4) that a column's name mentions, or None.

    The names are those of the National Sleep Research Resource (NSRR), such as ahi_a0h3a, poahi4
    and ahi_ap0uhp3x4u_f1t1.
    """
    # A lone 3 or 4 that follows a marker such as "0h", "_hp", "hp3x", "ahi" or "rdi".
    match = re.search(r"(?:\dh|_hp|hp\dx|ahi|rdi)([34])(?!\d)", text.lower())
    return int(match[1]) if match else None
