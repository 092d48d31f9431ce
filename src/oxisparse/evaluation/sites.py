"""Each method's results at each site, and their pooled estimate with the spread between sites.

Intervals and pooling are on the logit scale. benchmarks/interval_coverage.py measures how often
they hold the truth.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import expit, stdtrit

from oxisparse.cohorts.covariates import Covariates
from oxisparse.evaluation.bootstrap import MIN_SUBJECTS, Bootstrap, Estimate
from oxisparse.evaluation.intervals import MIN_ON_EACH_SIDE, auc_variance, effective_size, logit
from oxisparse.evaluation.meta_analysis import RandomEffects
from oxisparse.evaluation.metrics import minute_auc, night_metrics
from oxisparse.evaluation.night_level import JudgedNights
from oxisparse.evaluation.scoring import ScoredNight
from oxisparse.evaluation.subgroups import METRICS
from oxisparse.numerics.seeds import derive_rng

SITE_COLUMNS = [
    *("variable", "site", "subjects", "nights", "positive_nights", "negative_nights"),
    *(name + end for name in METRICS for end in ("", "_low", "_high")),
    "borrowed",
]
POOLED_COLUMNS = [
    *("metric", "sites", "pooled", "pooled_low", "pooled_high"),
    *("lowest", "highest", "tau", "i2", "prediction_low", "prediction_high"),
]
_MIN_DF = 4  # over all sites, for the spread between subjects to be known at all
_LEAST_VARIANCE = 1e-4
Row = dict[str, Any]


@dataclass(frozen=True)
class SiteAuc:
    """A site's AUC, with the variance of its logit and that variance's degrees of freedom."""

    value: float
    variance: float
    df: float

    def interval(self, confidence: float) -> tuple[float, float]:
        """Return the interval by Student's t."""
        reach = stdtrit(self.df, (1 + confidence) / 2) * np.sqrt(self.variance)
        low, high = expit(logit(self.value) + np.array([-reach, reach]))
        return min(low, self.value), max(high, self.value)


@dataclass(frozen=True)
class SiteSample:
    """A site's minute AUC with its plain bootstrap, its subjects and their effective number."""

    auc: Estimate
    subjects: int
    size: float

    @property
    def is_small(self) -> bool:
        """Whether it has too few subjects to say how much subjects differ."""
        return self.subjects < MIN_SUBJECTS or self.size <= _MIN_DF

    @property
    def variance(self) -> float:
        """The variance of its logit, of which a bootstrap finds only (size - 1) / size."""
        resampled = logit(self.auc.resampled[np.isfinite(self.auc.resampled)])
        is_known = self.size > 1.01 and len(resampled)
        return float(resampled.var()) * self.size / (self.size - 1) if is_known else 0.0


def with_variances(samples: Mapping[str, SiteSample]) -> dict[str, SiteAuc]:
    """Return each site's AUC with a variance, or none if all together have too few subjects.

    A small site takes the variance per subject that all sites show together, unless its own is
    larger.
    """
    if (df := sum(each.size - 1 for each in samples.values())) < _MIN_DF:
        return {}
    per_subject = sum((s.size - 1) * s.size * s.variance for s in samples.values()) / df
    return {
        site: SiteAuc(
            each.auc.value,
            max(each.variance, per_subject / each.size * each.is_small, _LEAST_VARIANCE),
            df if each.is_small else each.size - 2,
        )
        for site, each in samples.items()
    }


def pooled(aucs: Collection[SiteAuc], confidence: float) -> Row:
    """Return the random-effects estimate of two or more sites, as the cells of a row."""
    values, variances = np.transpose([(auc.value, auc.variance) for auc in aucs])
    found = RandomEffects.of(logit(values), variances)
    names = ("pooled", "pooled_low", "pooled_high", "prediction_low", "prediction_high")
    logits = [found.mean, *found.interval(confidence), *found.prediction(confidence)]
    spread = {"sites": len(aucs), "tau": found.tau, "i2": found.i2}
    return spread | dict(zip(names, expit(logits), strict=True))


def site_rows(
    nights: Sequence[ScoredNight], covariates: Covariates, settings: Mapping[str, Any], seed: int
) -> tuple[list[Row], list[Row]]:
    """Return a method's row for each site, and its pooled row for each AUC. One site has none."""
    groups = defaultdict(list)
    for night in sorted(nights, key=lambda night: covariates.sites.get(night.study, "")):
        if night.study in covariates.sites:
            groups[covariates.sites[night.study]].append(night)
    if len(groups) < 2:
        return [], []
    rows, samples, night_aucs = dict[str, Row](), {}, {}
    confidence = settings["confidence"]
    for site, own in groups.items():
        rng, subjects = derive_rng(seed, "site", site), {night.subject for night in own}
        screening = JudgedNights.at(settings["screening_ahi"], own)
        rows[site] = {
            "variable": covariates.site_column,
            "site": site,
            "subjects": len(subjects),
            "nights": len(own),
            "positive_nights": int(screening.positive.sum()),
            "negative_nights": int((~screening.positive).sum()),
        }
        for name, estimate in night_metrics(own, settings, rng).items():
            rows[site] |= estimate.columns(name, confidence)
        if min(sides := screening.subjects_on_each_side) >= MIN_ON_EACH_SIDE:
            night_aucs[site] = night_auc(rows[site]["night_auc"], *sides)
        for auc in minute_auc(own, Bootstrap(subjects, settings["resamples"], rng), rng).values():
            rows[site]["minute_auc"] = auc.value
            samples[site] = SiteSample(auc, len(subjects), _effective_subjects(own))
    for site, found in (minute_aucs := with_variances(samples)).items():
        rows[site]["minute_auc_low"], rows[site]["minute_auc_high"] = found.interval(confidence)
        rows[site]["borrowed"] = samples[site].is_small
    if sum(row["subjects"] for row in rows.values()) > len(
        {night.subject for own in groups.values() for night in own}
    ):
        return list(rows.values()), []  # sites that share subjects are not independent
    together = []
    for metric, aucs in {"minute_auc": minute_aucs, "night_auc": night_aucs}.items():
        if len(values := [rows[site][metric] for site in aucs]) > 1:
            reach = {"metric": metric, "lowest": min(values), "highest": max(values)}
            together.append(reach | pooled(aucs.values(), confidence))
    return list(rows.values()), together


def night_auc(auc: float, m: int, n: int) -> SiteAuc:
    """Return the AUC of `m` against `n` subjects. Half a pair each way keeps its logit finite."""
    inside = (auc * m * n + 0.5) / (m * n + 1)
    return SiteAuc(inside, float(auc_variance(inside, m, n)) / (inside * (1 - inside)) ** 2, np.inf)


def _effective_subjects(nights: Sequence[ScoredNight]) -> float:
    """Return their number in the class of minutes that fewer subjects supply."""
    owner = np.unique([night.subject for night in nights], return_inverse=True)[1]
    events = np.array([night.minutes.positive.sum() for night in nights])
    others = np.array([len(night.minutes.positive) for night in nights]) - events
    return min(effective_size(np.bincount(owner, each)) for each in (events, others))
