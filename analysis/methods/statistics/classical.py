"""Rank tests, effect sizes, and corrections for many tests."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special, stats

from analysis.methods.statistics.anova import Model
from analysis.methods.statistics.permutation import Sample
from analysis.model import Array


@dataclass(frozen=True)
class Effect:
    """The difference is second minus first; with more levels, the highest mean minus the lowest."""

    difference: float
    low: float
    high: float
    name: str
    size: float
    size_low: float
    size_high: float


def by_level(sample: Sample) -> list[Array]:
    """Each level's values in the order of their strata, so that pairs line up."""
    order = np.argsort(sample.strata, kind="stable")
    return [sample.values[order][sample.groups[order] == level] for level in range(sample.levels)]


def _tested(name: str, test: Any, *groups: Array, **options: object) -> tuple[str, float]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # constant or tiny samples: the NaN says it
        try:
            return name, float(test(*groups, **options).pvalue)
        except ValueError:
            return name, np.nan


def _stratified_ranks(sample: Sample) -> float:
    """Van Elteren (1960), for any number of levels: ranks within each stratum, over its size plus one."""
    sums, covariance = np.zeros(sample.levels), np.zeros((sample.levels, sample.levels))
    for rows, counts in zip(sample.members, sample.counts, strict=True):
        scores = stats.rankdata(sample.values[rows]) / (len(rows) + 1) - 0.5
        sums += np.bincount(sample.groups[rows], scores, sample.levels)
        covariance += (
            np.sum(scores**2) / max(len(rows) - 1, 1) * (np.diag(counts) - np.outer(counts, counts) / len(rows))
        )
    df = np.linalg.matrix_rank(covariance, rtol=1e-10)
    return float(special.chdtrc(df, sums @ np.linalg.pinv(covariance, rcond=1e-10) @ sums)) if df else np.nan


def rank_test(sample: Sample) -> tuple[str, float]:
    """The name and two-sided p of the test on ranks that suits the design. Strata are never ranked together."""
    groups, two = by_level(sample), sample.levels == 2
    if sample.paired:
        name, test = ("Wilcoxon signed-rank", stats.wilcoxon) if two else ("Friedman", stats.friedmanchisquare)
    elif len(sample.members) > 1:
        return "van Elteren test", _stratified_ranks(sample)
    else:
        name, test = ("Mann–Whitney", stats.mannwhitneyu) if two else ("Kruskal–Wallis", stats.kruskal)
    return _tested(f"{name} test", test, *groups)


def _eta_squared(model: Model, means: Array) -> Effect:
    between, error = (float(each[0]) for each in model.squares)
    first, second = (model.scores.shape[1] * each for each in (len(model.hypothesis), model.df))
    bounds = [np.nan, np.nan]
    if second > 0 and error > 1e-12 * between:
        ratio = between / first / (error / second)
        for at, share in enumerate((0.975, 0.025)):
            shift = special.ncfdtrinc(first, second, share, ratio) if special.fdtr(first, second, ratio) > share else 0
            bounds[at] = shift / (shift + first + second + 1) if shift < 9999 else np.nan  # where SciPy's search ends
    return Effect(float(np.ptp(means)), np.nan, np.nan, "η²", between / (between + error), *bounds)


def effect(model: Model, means: Array, *, paired: bool) -> Effect:
    """A model's one contrast and Cohen's d (d_z for pairs), each with its 95 % interval; with more, partial η²."""
    if model.estimates.size > 1:
        return _eta_squared(model, means)
    difference, name = model.estimates.item(), "d_z" if paired else "d"
    between, error = (float(each[0]) for each in model.squares)
    if model.df < 1 or error <= 1e-12 * between + 1e-199:
        return Effect(difference, np.nan, np.nan, name, np.nan, np.nan, np.nan)
    deviation, scale = np.sqrt(error / model.df), np.linalg.norm(model.hypothesis)
    size = difference / deviation
    low, high = special.nctdtrinc(model.df, np.array([0.975, 0.025]), size / scale) * scale
    test = model.test  # whose error is Welch's, where groups have spreads of their own
    standard_error = abs(difference) / np.sqrt(test.f[0]) if test.f[0] else deviation * scale
    reach = special.stdtrit(test.second[0], 0.975) * standard_error
    return Effect(difference, difference - reach, difference + reach, name, size, low, high)


def adjusted(p: Array, method: str) -> Array:
    """P-values adjusted for their number, by Holm (1979) or Benjamini and Hochberg (1995). NaN does not count."""
    result = np.array(p, float)
    order = np.argsort(result)[: np.isfinite(result).sum()]
    if method == "holm":
        result[order] = np.minimum(np.maximum.accumulate(result[order] * np.arange(len(order), 0, -1)), 1)
    elif method == "fdr" and len(order):
        result[order] = stats.false_discovery_control(result[order])
    return result
