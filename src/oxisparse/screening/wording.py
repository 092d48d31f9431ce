"""Words a night's estimate for the terminal and the HTML page, so that the two agree."""

import math

from oxisparse.ahi import SEVERITIES
from oxisparse.detectors.model import Model
from oxisparse.night import estimated_class
from oxisparse.quality.grading import GOOD

INCONCLUSIVE = "inconclusive"
NOT_A_DIAGNOSIS = "This is not a diagnosis: oxisparse is research software, not a medical device."
TWO_RULES = (
    "Labs count shallow breathing by one of two rules, which give different results: the 3% rule "
    "needs a 3-point dip in oxygen or a brief waking, and the stricter 4% rule a 4-point dip."
)
FOR_ADULTS = (
    "The model is for adults. Children are scored by other rules, and it does not apply to them."
)
APPS_COUNT_FEWER = (
    "An oximeter's own app may count half as many dips. We measure a dip from the highest value "
    "before it, and an app may measure from a recent average, or count only dips of 4 points."
)
SKIN_TONE = "Oximeters can read too high on darker skin, which can hide low oxygen."
_CANNOT_RULE_OUT = (
    "Oximetry cannot rule sleep apnea out, because some events cause no dip. If you snore loudly, "
    "wake up gasping or are sleepy by day, see a doctor whatever this result is."
)
_RECORD_AGAIN = (
    "An inconclusive night shows few events, but the recording is not good enough to rule out "
    "more. Record a whole night again, with the sensor well seated."
)
_MILD_IS_COMMON = (
    "By the 3% rule a mild result is common, also in people who sleep well; "
    "it matters mostly if you have symptoms."
)


def severity(ahi: float) -> str:
    """Return the severity class of an AHI after rounding it to one decimal, as it is printed."""
    return SEVERITIES[estimated_class(ahi)]


def verdict(ahi: float, quality: str) -> str:
    """Return the severity class, with "inconclusive" for "normal" unless the quality is good."""
    name = severity(ahi)
    return INCONCLUSIVE if name == SEVERITIES[0] and quality != GOOD else name


def severity_span(low: float, high: float, quality: str = GOOD) -> str:
    """Return the severity classes that a range spans, such as "mild" or "mild to moderate"."""
    return " to ".join(dict.fromkeys([verdict(low, quality), verdict(high, quality)]))


def whole_range(low: float, high: float) -> str:
    """Format a range in whole events, rounding outwards from its one-decimal limits."""
    return f"{math.floor(round(low, 1))} to {math.ceil(round(high, 1))}"


def device(file_format: str, step_seconds: float) -> str:
    """Describe a recording's source, as in "Viatom file, a sample every 4 s"."""
    sampling = (
        f"a sample every {step_seconds:g} s"
        if step_seconds >= 1
        else f"{1 / step_seconds:.4g} samples a second"
    )
    return f"{file_format} file, {sampling}"


def percent(chance: float) -> str:
    """Format a probability. The data are too few to support values under 5% or over 95%."""
    chance = round(chance, 3)  # as in the JSON, so that the terminal and the page agree
    if chance < 0.05:
        return "under 5%"
    return "over 95%" if chance > 0.95 else f"about {chance:.0%}"


def advice(ahi: float, rule: int | None, quality: str = GOOD) -> tuple[str, ...]:
    """Return the advice for an inconclusive, normal or mild estimate. Others get none."""
    result = verdict(ahi, quality)
    if result == INCONCLUSIVE:
        return (_RECORD_AGAIN, _CANNOT_RULE_OUT)
    if result == "mild" and rule == 3:
        return (_MILD_IS_COMMON, _CANNOT_RULE_OUT)
    return (_CANNOT_RULE_OUT,) if result in ("normal", "mild") else ()


def range_method(model: Model) -> str:
    """Explain where a model's range and its chance of an AHI of 15 or more come from."""
    if model.lab_fit:
        return (
            f"This model was fitted to the AHIs of {model.lab_fit.nights} nights at one lab. The "
            "90% range comes from its errors there, and holds only for that lab's patients and "
            "scorers."
        )
    line = model.calibration.line
    if line is None:
        return (
            "The range is based on 721 recordings from five hospitals. A range this wide around a "
            "simple count of dips held the lab's result 9 times out of 10, but less often at the "
            "three hospitals with few recordings."
        )
    sources = " and ".join(sorted({each.source for each in model.calibration.references}))
    rule = f"the {model.calibration.rule}% rule" if model.calibration.rule else "no named rule"
    return (
        f"This model is calibrated on {sources}, by {rule}. The 90% range comes from its errors on "
        f"{line.nights} training nights, and has not been checked on others."
    )
