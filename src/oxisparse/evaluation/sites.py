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
_MIN_DF = 4  # the fewest degrees of freedom from which the variance between subjects is estimated
_LEAST_VARIANCE = 1e-4  # the floor of a site's variance, on the logit scale
Row = dict[str, Any]


@dataclass(frozen=True)
class SiteAuc:
    """A site's AUC, with the variance of its logit and that variance's degrees of freedom."""

    value: float
    variance: float
    df: float

    def interval(self, confidence: float) -> tuple[float, float]:
        """Return the interval by Student's t."""
        half_width = stdtrit(self.df, (1 + confidence) / 2) * np.sqrt(self.variance)
        low, high = expit(logit(self.value) + np.array([-half_width, half_width]))
        return min(low, self.value), max(high, self.value)


@dataclass(frozen=True)
class SiteSample:
    """A site's minute AUC with its plain bootstrap, and its actual and effective subjects.

    `subjects` is their count, and `size` is Kish's effective number of them.
    """

    auc: Estimate
    subjects: int
    size: float

    @property
    def is_small(self) -> bool:
        """Whether the site has too few subjects to estimate the variance between them."""
        return self.subjects < MIN_SUBJECTS or self.size <= _MIN_DF

    @property
    def variance(self) -> float:
        """The variance of the AUC's logit, corrected for the bootstrap's bias of (n - 1) / n."""
        resampled = logit(self.auc.resampled[np.isfinite(self.auc.resampled)])
        is_known = self.size > 1.01 and len(resampled)  # a single subject has no variance
        return float(resampled.var()) * self.size / (self.size - 1) if is_known else 0.0


def with_variances(samples: Mapping[str, SiteSample]) -> dict[str, SiteAuc]:
    """Return each site's AUC with a variance, or nothing if there are too few subjects in all.

    A small site borrows the variance per subject that is pooled over all sites, unless the site's
    variance is larger.
    """
    total_df = sum(each.size - 1 for each in samples.values())
    if total_df < _MIN_DF:
        return {}
    # A site's variance times its size is its variance per subject. These are averaged, with each
    # site's degrees of freedom as its weight.
    squares = sum((each.size - 1) * each.size * each.variance for each in samples.values())
    per_subject = squares / total_df
    aucs = {}
    for site, sample in samples.items():
        borrowed = per_subject / sample.size if sample.is_small else 0.0
        variance = max(sample.variance, borrowed, _LEAST_VARIANCE)
        df = total_df if sample.is_small else sample.size - 2
        aucs[site] = SiteAuc(sample.auc.value, variance, df)
    return aucs


def pooled(aucs: Collection[SiteAuc], confidence: float) -> Row:
    """Return the random-effects estimate of two or more sites, as the cells of a row."""
    values, variances = np.transpose([(auc.value, auc.variance) for auc in aucs])
    effects = RandomEffects.of(logit(values), variances)
    names = ("pooled", "pooled_low", "pooled_high", "prediction_low", "prediction_high")
    logits = [effects.mean, *effects.interval(confidence), *effects.prediction(confidence)]
    spread = {"sites": len(aucs), "tau": effects.tau, "i2": effects.i2}
    return spread | dict(zip(names, expit(logits), strict=True))


def site_rows(
    nights: Sequence[ScoredNight], covariates: Covariates, settings: Mapping[str, Any], seed: int
) -> tuple[list[Row], list[Row]]:
    """Return a method's row for each site, and its pooled row for each kind of AUC.

    Both lists are empty if there are fewer than two sites.
    """
    groups = _by_site(nights, covariates.sites)
    if len(groups) < 2:
        return [], []
    rows: dict[str, Row] = {}
    minute_samples = {}
    night_aucs = {}
    confidence = settings["confidence"]
    for site, at_site in groups.items():
        rng = derive_rng(seed, "site", site)
        subjects = {night.subject for night in at_site}
        screening = JudgedNights.at(settings["screening_ahi"], at_site)
        rows[site] = {
            "variable": covariates.site_column,
            "site": site,
            "subjects": len(subjects),
            "nights": len(at_site),
            "positive_nights": int(screening.positive.sum()),
            "negative_nights": int((~screening.positive).sum()),
        }
        for name, estimate in night_metrics(at_site, settings, rng).items():
            rows[site] |= estimate.columns(name, confidence)
        n_positive, n_negative = screening.subjects_on_each_side
        if min(n_positive, n_negative) >= MIN_ON_EACH_SIDE:
            night_aucs[site] = night_auc(rows[site]["night_auc"], n_positive, n_negative)
        bootstrap = Bootstrap(subjects, settings["resamples"], rng)
        auc = minute_auc(at_site, bootstrap, rng).get("minute_auc")
        if auc is not None:
            rows[site]["minute_auc"] = auc.value
            minute_samples[site] = SiteSample(auc, len(subjects), _effective_subjects(at_site))
    minute_aucs = with_variances(minute_samples)
    for site, site_auc in minute_aucs.items():
        rows[site]["minute_auc_low"], rows[site]["minute_auc_high"] = site_auc.interval(confidence)
        rows[site]["borrowed"] = minute_samples[site].is_small
    all_subjects = {night.subject for at_site in groups.values() for night in at_site}
    if sum(row["subjects"] for row in rows.values()) > len(all_subjects):
        return list(rows.values()), []  # sites that share subjects are not independent
    by_metric = {"minute_auc": minute_aucs, "night_auc": night_aucs}
    return list(rows.values()), _pooled_rows(by_metric, rows, confidence)


def _by_site(
    nights: Sequence[ScoredNight], sites: Mapping[str, str]
) -> dict[str, list[ScoredNight]]:
    """Group the nights by their study's site, in order of name. Leave out those without a site."""
    groups = defaultdict(list)
    for night in nights:
        if night.study in sites:
            groups[sites[night.study]].append(night)
    return {site: groups[site] for site in sorted(groups)}


def _pooled_rows(
    by_metric: Mapping[str, Mapping[str, SiteAuc]], rows: Mapping[str, Row], confidence: float
) -> list[Row]:
    """Return a pooled row for each metric that at least two sites have. `rows` are the sites'."""
    pooled_rows = []
    for metric, aucs in by_metric.items():
        values = [rows[site][metric] for site in aucs]
        if len(values) > 1:
            extremes = {"metric": metric, "lowest": min(values), "highest": max(values)}
            pooled_rows.append(extremes | pooled(aucs.values(), confidence))
    return pooled_rows


def night_auc(auc: float, m: int, n: int) -> SiteAuc:
    """Return a site's night AUC with its variance, for `m` positive and `n` negative subjects.

    Half a concordant and half a discordant pair are added, which keeps the logit finite.
    """
    inside = (auc * m * n + 0.5) / (m * n + 1)
    # The division converts the variance to the logit scale, by the delta method.
    return SiteAuc(inside, float(auc_variance(inside, m, n)) / (inside * (1 - inside)) ** 2, np.inf)


def _effective_subjects(nights: Sequence[ScoredNight]) -> float:
    """Return the effective number of subjects in the class of minutes that has fewer of them."""
    owner = np.unique([night.subject for night in nights], return_inverse=True)[1]
    events = np.array([night.minutes.positive.sum() for night in nights])
    others = np.array([len(night.minutes.positive) for night in nights]) - events
    return min(effective_size(np.bincount(owner, each)) for each in (events, others))
