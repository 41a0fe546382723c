"""t and rank tests, effect sizes, and corrections for many tests."""

import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import special, stats

from analysis.methods.statistics.permutation import Sample, f_ratio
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


def _sums_of_squares(sample: Sample) -> tuple[Any, Any]:
    """Between the levels and in all, both within strata."""
    centred, indicators = sample.centred(), replace(sample, values=np.eye(sample.levels)[sample.groups]).centred()
    return np.sum((indicators @ np.linalg.lstsq(indicators, centred)[0]) ** 2), np.sum(centred**2)


def _tested(name: str, test: Any, *groups: Array, **options: object) -> tuple[str, float]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # constant or tiny samples: the NaN says it
        try:
            return name, float(test(*groups, **options).pvalue)
        except ValueError:
            return name, np.nan


def _anova_within_strata(sample: Sample) -> float:
    return float(stats.f.sf(f_ratio(*_sums_of_squares(sample), sample), sample.levels - 1, sample.freedom))


def t_test(sample: Sample) -> tuple[str, float]:
    """The name and two-sided p of the t test or ANOVA that suits the design; for two groups, Welch's (1947)."""
    groups, two = by_level(sample), sample.levels == 2
    if sample.paired:
        if two:
            return _tested("paired t test", stats.ttest_rel, *groups)
        return "repeated-measures ANOVA", _anova_within_strata(sample)
    if len(sample.members) > 1:
        return f"blocked {'t test' if two else 'ANOVA'}", _anova_within_strata(sample)
    if two:
        return _tested("Welch's t test", stats.ttest_ind, *groups, equal_var=False)
    return _tested("one-way ANOVA", stats.f_oneway, *groups)


def rank_test(sample: Sample) -> tuple[str, float]:
    """The name and two-sided p of the test on ranks that suits the design."""
    groups = by_level(sample)
    if sample.paired:
        name, test = (
            ("Wilcoxon signed-rank", stats.wilcoxon) if len(groups) == 2 else ("Friedman", stats.friedmanchisquare)
        )
    else:
        name, test = ("Mann–Whitney", stats.mannwhitneyu) if len(groups) == 2 else ("Kruskal–Wallis", stats.kruskal)
    pooled = "pooled " * (not sample.paired and len(sample.members) > 1)  # rank tests know no blocks
    return _tested(f"{pooled}{name} test", test, *groups)


def _eta_squared(sample: Sample) -> Effect:
    between, total = _sums_of_squares(sample)
    means = np.bincount(sample.groups, sample.centred()) / np.bincount(sample.groups)
    first, second = sample.levels - 1, sample.freedom
    bounds = [np.nan, np.nan]
    if second > 0 and total > between:
        ratio = f_ratio(between, total, sample)
        for at, share in enumerate((0.975, 0.025)):
            shift = special.ncfdtrinc(first, second, share, ratio) if special.fdtr(first, second, ratio) > share else 0
            bounds[at] = shift / (shift + first + second + 1) if shift < 9999 else np.nan  # where SciPy's search ends
    return Effect(float(np.ptp(means)), np.nan, np.nan, "η²", float(between / total) if total else np.nan, *bounds)


def effect(sample: Sample) -> Effect:
    """The difference within strata and Cohen's d (d_z for pairs), each with its 95 % interval."""
    if sample.levels > 2:
        return _eta_squared(sample)
    centred, weight = sample.centred(), sample.weight()
    difference = float(centred[sample.groups == 1].sum() / weight)
    freedom, residual = sample.freedom, np.sum(centred**2) - difference**2 * weight
    name, units = ("d_z", 2 * weight) if sample.paired else ("d", weight)
    if freedom < 1 or residual <= 1e-12 * np.sum(centred**2):
        return Effect(difference, np.nan, np.nan, name, np.nan, np.nan, np.nan)
    error = np.sqrt(residual / freedom / weight)
    t, reach = difference / error, special.stdtrit(freedom, 0.975) * error
    low, high = special.nctdtrinc(freedom, np.array([0.975, 0.025]), t) / np.sqrt(units)
    if len(sample.members) == 1 and np.bincount(sample.groups).min() > 1:  # Welch: separate groups may differ in spread
        shares = np.array([group.var(ddof=1) / len(group) for group in by_level(sample)])
        welch = shares.sum() ** 2 / np.sum(shares**2 / (np.bincount(sample.groups) - 1))
        reach = special.stdtrit(welch, 0.975) * np.sqrt(shares.sum())
    return Effect(difference, difference - reach, difference + reach, name, t / np.sqrt(units), low, high)


def adjusted(p: Array, method: str) -> Array:
    """P-values adjusted for their number, by Holm (1979) or Benjamini and Hochberg (1995). NaN does not count."""
    result = np.array(p, float)
    order = np.argsort(result)[: np.isfinite(result).sum()]
    if method == "holm":
        result[order] = np.minimum(np.maximum.accumulate(result[order] * np.arange(len(order), 0, -1)), 1)
    elif method == "fdr" and len(order):
        result[order] = stats.false_discovery_control(result[order])
    return result
