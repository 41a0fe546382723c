"""Rank tests, effect sizes, and corrections for many tests."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special, stats

from analysis.methods.statistics.anova import Model
from analysis.methods.statistics.permutation import Sample
from analysis.model import Array

_MOST_COMPARED = 1000  # values of one level
_END_OF_SEARCH = 9999  # SciPy looks no further for a noncentrality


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


@dataclass(frozen=True)
class Shift:
    """What a test on ranks estimates, for two levels: how far the second lies above the first."""

    value: float
    low: float
    high: float
    rank_biserial: float  # the share of comparisons in which the second is higher, less that in which it is lower


def _thinned(values: Array) -> Array:
    """Evenly spaced ranks stand for more values than can all be compared with each other."""
    return np.sort(values)[:: len(values) // _MOST_COMPARED + 1]


def _walsh_averages(sample: Sample) -> tuple[Array, Array, float]:
    first, second = by_level(sample)
    changes = (second - first)[second != first]  # as in Wilcoxon's test, those that are zero do not count
    count, kept = max(len(changes), 1), _thinned(changes)
    averages = np.add.outer(kept, kept)[np.triu_indices(len(kept))] / 2
    return averages, np.ones(len(averages)), np.sqrt((2 * count + 1) / (6 * count * (count + 1)))


def _differences_within_strata(sample: Sample) -> tuple[Array, Array, float]:
    """Each stratum weighs as in van Elteren's test."""
    differences, weights = [], []
    for rows, counts in zip(sample.members, sample.counts, strict=True):
        first, second = (_thinned(sample.values[rows][sample.groups[rows] == level]) for level in (0, 1))
        differences.append(np.subtract.outer(second, first).ravel())
        weights.append(np.full(len(differences[-1]), counts.prod() / (len(rows) + 1) / max(len(differences[-1]), 1)))
    total = np.sum(sample.counts.prod(axis=1) / (sample.counts.sum(axis=1) + 1))
    return np.concatenate(differences), np.concatenate(weights), 1 / np.sqrt(12 * total)


def shift(sample: Sample) -> Shift:
    """Hodges and Lehmann's estimate (1963): the median of the differences that the rank test counts.

    It has the sign of the test's statistic, which a difference of means need not have. Its 95 % interval holds the
    shifts that the test, in its normal approximation, would not reject.
    """
    differences, weights, share_sd = _walsh_averages(sample) if sample.paired else _differences_within_strata(sample)
    if not len(differences):
        return Shift(0.0, np.nan, np.nan, 0.0)

    def from_both_ends(share: float) -> tuple[float, float]:
        low, high = (np.quantile(sign * differences, share, weights=weights, method="inverted_cdf") for sign in (1, -1))
        return float(low), float(-high)

    tail = 0.5 - special.ndtri(0.975) * share_sd - 0.5 / len(differences)
    low, high = from_both_ends(tail) if tail > 0 else (np.nan, np.nan)
    median = sum(from_both_ends(0.5 - 1e-9)) / 2
    return Shift(median, low, high, float(np.average(np.sign(differences), weights=weights)))


def _eta_squared(model: Model, means: Array) -> Effect:
    between, error = (float(each[0]) for each in model.squares)
    first, second = (model.scores.shape[1] * each for each in (len(model.hypothesis), model.df))
    bounds = [np.nan, np.nan]
    if second > 0 and error > 1e-12 * between:
        ratio = between / first / (error / second)
        for at, share in enumerate((0.975, 0.025)):
            above_zero = special.fdtr(first, second, ratio) > share
            centre = special.ncfdtrinc(first, second, share, ratio) if above_zero else 0
            bounds[at] = centre / (centre + first + second + 1) if centre < _END_OF_SEARCH else np.nan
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
    ci_half_width = special.stdtrit(test.second[0], 0.975) * standard_error
    return Effect(difference, difference - ci_half_width, difference + ci_half_width, name, size, low, high)


def adjusted(p: Array, method: str) -> Array:
    """P-values adjusted for their number, by Holm (1979) or Benjamini and Hochberg (1995). NaN does not count."""
    result = np.array(p, float)
    order = np.argsort(result)[: np.isfinite(result).sum()]
    if method == "holm":
        result[order] = np.minimum(np.maximum.accumulate(result[order] * np.arange(len(order), 0, -1)), 1)
    elif method == "fdr" and len(order):
        result[order] = stats.false_discovery_control(result[order])
    return result
