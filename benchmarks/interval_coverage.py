"""How often each kind of 95% interval holds the truth, on simulated cohorts of many sizes.

Subjects differ in how many of their windows hold an event and in how plainly those show, as real
ones do. The truth is the same figure on a very large cohort.
"""

import argparse
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, ndtr, ndtri

from oxisparse.arrays import Bools, Floats, Ints
from oxisparse.evaluation.bootstrap import Bootstrap, Estimate
from oxisparse.evaluation.intervals import NightBootstrap, SpanBootstrap, effective_size, logit
from oxisparse.evaluation.sites import SiteSample, pooled, with_variances
from oxisparse.numerics.roc import Roc

RESAMPLES, WINDOWS, RUNS = 400, 150, 3
PLAINNESS = np.linspace(-1, 1, 9)  # its logarithm, at which a site's true AUC is computed
Trial = Iterator[tuple[str, Any, float]]  # a kind of interval, its estimate, and the truth


def windows(n: int, rng: np.random.Generator, plainness: float = 1) -> tuple[Bools, Floats, Ints]:
    """Return the labels, the scores and the owners of `n` subjects' windows."""
    owner = np.arange(n).repeat(WINDOWS)
    share = rng.beta(0.6, 1.4, n)
    positive = rng.random(len(owner)) < share[owner]
    scores = positive * plainness * rng.lognormal(0.5, 0.4, n)[owner]
    scores += (share + rng.normal(0, 0.3, n))[owner] + rng.standard_normal(len(owner))
    return positive, scores, owner


def span_estimates(n: int, rng: np.random.Generator, kind: type[Bootstrap]) -> dict[str, Estimate]:
    """Score a method, a slightly worse rival, and one whose training varies."""
    positive, scores, owner = windows(n, rng)
    rival = scores + rng.normal(0, 0.5, len(owner)) + rng.normal(0, 0.3, n)[owner]
    bootstrap = kind(map(str, range(n)), RESAMPLES if kind is SpanBootstrap else 0, rng)
    auc = bootstrap.auc(positive, scores, owner)
    called = scores > 1.2
    found = bootstrap.decisions(positive, called, owner)
    lead = found["accuracy"] - bootstrap.mean((rival > 1.2) == positive, owner)
    luck = rng.normal(0, 0.03 * (kind is SpanBootstrap), RUNS)
    lucky = Estimate(lead.value + luck.mean(), lead.resampled + luck.mean())
    return found | {
        "AUC": auc,
        "event F1": bootstrap.ratio(2.0 * (called & positive), 1.0 * called + positive, owner),
        "difference of AUCs": auc - bootstrap.auc(positive, rival, owner),
        "difference of accuracies": lead,
        "that, over 3 trainings": lucky.with_training_spread(luck, rng),
    }


def span_trial(n: int, truth: dict[str, Estimate], rng: np.random.Generator) -> Trial:
    """One cohort's windows."""
    for name, estimate in span_estimates(n, rng, SpanBootstrap).items():
        yield name, estimate, truth[name].value


def night_trial(ill: int, well: int, auc: float, rng: np.random.Generator) -> Trial:
    """One cohort's indices. Those of the ill spread twice as widely."""
    positive = np.arange(ill + well) < ill
    owner = np.arange(ill + well)
    gap = ndtri(auc) * 5**0.5
    index = rng.standard_normal(ill + well) * (1 + positive) + gap * positive
    rival = index + rng.standard_normal(ill + well)
    seed = rng.integers(2**32)
    first, second = (
        NightBootstrap(map(str, owner), RESAMPLES, np.random.default_rng(seed), rng) for _ in "ab"
    )
    found = first.auc(positive, index, owner)
    yield "AUC", found, auc
    yield "difference of AUCs", found - second.auc(positive, rival, owner), auc - ndtr(gap / 7**0.5)
    for rule, cutoff in {
        "frozen": gap / 3,
        "as published": Roc.of(positive, index).corner_cutoff,
    }.items():
        hits, passes = ndtr((gap - cutoff) / 2), ndtr(cutoff)
        truths = hits, passes, (hits + passes) / 2, (ill * hits + well * passes) / (ill + well)
        decisions = first.decisions(positive, index >= cutoff, owner)
        for (name, estimate), truth in zip(decisions.items(), truths, strict=True):
            yield f"{name}, {rule}", estimate, truth


@dataclass(frozen=True)
class Limits:
    """An interval that has been computed already."""

    low: float
    high: float

    def interval(self, confidence: float) -> tuple[float, float]:
        """Return it."""
        return self.low, self.high


@cache
def true_logits() -> Floats:
    """Return the logit of the AUC at each `PLAINNESS`."""
    cohorts = (windows(10000, np.random.default_rng(1), np.exp(each)) for each in PLAINNESS)
    return logit(np.array([Roc.of(*cohort[:2]).auc for cohort in cohorts]))


def site_trial(sizes: tuple[int, ...], tau: float, rng: np.random.Generator) -> Trial:
    """One study of sites of these sizes, whose true AUCs have the spread `tau` as logits."""
    centre, samples, truths = true_logits()[len(PLAINNESS) // 2], {}, {}
    for site, n in enumerate(sizes):
        truths[site] = np.clip(rng.normal(centre, tau), *true_logits()[[0, -1]])
        plainness = np.exp(np.interp(truths[site], true_logits(), PLAINNESS))
        positive, scores, owner = windows(n, rng, plainness)
        if positive.any():
            auc = Bootstrap(map(str, range(n)), RESAMPLES, rng).auc(positive, scores, owner)
            size = min(effective_size(np.bincount(owner, rows)) for rows in (positive, ~positive))
            samples[site] = SiteSample(auc, n, size)
    for site, auc in (aucs := with_variances(samples)).items():
        yield f"a {'small' if samples[site].is_small else 'large'} site", auc, expit(truths[site])
    if len(aucs) > 1:
        row = pooled(aucs.values(), 0.95)
        yield "pooled", Limits(row["pooled_low"], row["pooled_high"]), expit(centre)
        band = Limits(row["prediction_low"], row["prediction_high"])
        yield "a new site", band, expit(rng.normal(centre, tau))


def coverage(trial: Callable[[np.random.Generator], Trial], trials: int) -> pd.Series:
    """Of the intervals that are printed; NaN if hardly any is."""
    rng, rows = np.random.default_rng(0), []
    for _ in range(trials):
        for name, estimate, truth in trial(rng):
            low, high = estimate.interval(0.95)
            rows.append((name, np.nan if np.isnan(low) else float(low <= truth <= high)))
    held = pd.DataFrame(rows, columns=["interval", "held"]).groupby("interval", sort=False)["held"]
    return held.mean().where(held.count() > trials / 10)


def main() -> None:
    """Print the coverage in percent."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=1000)
    trials = parser.parse_args().trials
    truth = span_estimates(20000, np.random.default_rng(1), Bootstrap)
    spans = {n: coverage(partial(span_trial, n, truth), trials) for n in (8, 10, 12, 25, 82)}
    print("Simulated windows, by the number of subjects")
    print((100 * pd.DataFrame(spans)).round().to_string())
    nights = {
        (auc, f"{ill}:{well}"): coverage(partial(night_trial, ill, well, auc), trials)
        for auc in (0.8, 0.95, 0.99)
        for ill, well in ((11, 1), (5, 5), (5, 40), (40, 5), (44, 38))
    }
    print("\nSimulated nights, by their true AUC and the subjects on each side")
    print((100 * pd.DataFrame(nights)).round().to_string())
    sites = {
        (tau, "+".join(map(str, sizes))): coverage(partial(site_trial, sizes, tau), trials)
        for tau in (0, 0.4)
        for sizes in ((82, 6, 3, 2), (30, 30), (4, 4, 4), (40, 20, 12, 8, 5, 3))
    }
    print("\nSimulated sites, by the spread of their true AUCs and their sizes")
    print((100 * pd.DataFrame(sites)).round().to_string())


if __name__ == "__main__":
    main()
