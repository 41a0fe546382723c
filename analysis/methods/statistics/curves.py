"""Whole curves compared on the largest t (or F) along them, by permutation or by random field theory."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy import optimize, special

from analysis.methods.statistics.anova import Model
from analysis.methods.statistics.permutation import Sample, f_ratio, shuffled_labels
from analysis.model import Array


@dataclass(frozen=True)
class CurveTest:
    statistic: Array  # t of second minus first, or F for more levels; NaN where a value is missing
    critical: float  # infinite when the design cannot reach the level
    p: Array  # at each point, corrected for the whole curve
    smallest_p: float
    exact: bool


def _every_labelling(sample: Sample) -> Iterator[Array]:
    members = sample.members
    own = [sample.labellings(rows) for rows in members]
    picks = np.array(list(product(*(range(len(each)) for each in own))))
    for start in range(0, len(picks), 2000):
        labels = np.empty((len(picks[start : start + 2000]), len(sample.groups)), np.int16)
        for rows, each, picked in zip(members, own, picks[start : start + 2000].T, strict=True):
            labels[:, rows] = each[picked]
        yield labels


def curve_test(sample: Sample, *, shuffles: int, seed: int, alpha: float) -> CurveTest:
    """Where curves differ: t or F at each point, against the largest that shuffles give (Nichols and Holmes 2002).

    Both rise with the share of variance between the groups, so only that share is shuffled.
    """
    complete = np.isfinite(sample.values).all(axis=0)
    centred, sizes = sample.centred()[:, complete], np.bincount(sample.groups)
    norms = np.linalg.norm(centred, axis=0)
    # A point at which nothing varies is no evidence, and rounding must not make it some.
    unit = centred / np.where(norms > 1e-12 * np.abs(sample.values[:, complete]).max(axis=0, initial=0), norms, np.inf)

    def shares(labels: Array) -> Array:
        if sample.levels == 2:
            return np.square(labels.astype(float) @ unit) / sample.weight()
        return np.sum([np.square((labels == level) @ unit) / size for level, size in enumerate(sizes)], axis=0)

    exact = sample.is_enumerated(shuffles)
    batches = (
        _every_labelling(sample)
        if exact
        else shuffled_labels(sample, shuffles, seed, cost=unit.shape[1] * sample.levels)
    )
    observed = shares(sample.groups[None])[0]
    null = np.concatenate([shares(labels).max(axis=1, initial=0) for labels in batches])
    null = np.sort(null if exact else np.r_[null, observed.max(initial=0)])

    def statistic(share: Array) -> Array:
        ratio = f_ratio(share, np.ones(1), sample)
        return np.sqrt(ratio) if sample.levels == 2 else ratio

    values, p = np.full((2, sample.values.shape[1]), np.nan)
    values[complete] = statistic(observed) * (np.sign(sample.groups @ unit) if sample.levels == 2 else 1)
    p[complete] = 1 - np.searchsorted(null, observed * (1 - 1e-9)) / len(null)
    smallest = float(np.mean(null >= null[-1] * (1 - 1e-9)))
    critical = statistic(null[len(null) - 1 - int(alpha * len(null))][None])[0] if smallest <= alpha else np.inf
    return CurveTest(values, float(critical), p, smallest, exact)


def _field_p(f: Array, first: float, second: float, length: float, points: int) -> Array:
    """How often a smooth F field rises above f somewhere (Worsley 1994), or Bonferroni's bound if that is less."""
    ratio, single = np.maximum(first * f / second, 1e-300), special.fdtrc(first, second, f)
    gammas = special.gammaln((first + second - 1) / 2) - special.gammaln(first / 2) - special.gammaln(second / 2)
    density = np.exp(gammas + (first - 1) / 2 * np.log(ratio) - (first + second - 2) / 2 * np.log1p(ratio))
    crossings = length * density / np.sqrt(np.pi)
    # The formula holds for high thresholds; below F = 1 it would fall again.
    return np.where(f < 1, 1, np.minimum(1 - (1 - single) * np.exp(-crossings), points * single))


def field_test(model: Model, *, alpha: float) -> CurveTest:
    """Where curves differ: a model's t or F at each point, against the largest of a smooth Gaussian field.

    The field's length is the angle through which the residuals turn along the curve (Taylor and Worsley 2007). It needs
    no shuffles, so it also serves few subjects and interactions. Corrected degrees of freedom are averaged.
    """
    complete = np.isfinite(model.scores).all(axis=(0, 1))
    known = replace(model, scores=model.scores[..., complete])
    test, residuals = known.test, known.residuals.reshape(-1, complete.sum())
    values, p = np.full((2, model.scores.shape[2]), np.nan)
    if known.df < 1:
        values[complete], p[complete] = 0, 1
        return CurveTest(values, np.inf, p, 1, False)
    steps = np.linalg.norm(np.diff(residuals / np.sqrt(known.squares[1])), axis=0)
    length = float(np.sum(2 * np.arcsin(np.minimum(steps / 2, 1))))
    field = float(test.first.mean()), float(test.second.mean()), length, len(test.f)
    single = known.estimates[..., 0].size == 1
    values[complete] = np.sign(known.estimates[0, 0]) * np.sqrt(test.f) if single else test.f
    p[complete] = _field_p(test.f, *field)
    critical = np.exp(optimize.brentq(lambda log: _field_p(np.exp(log), *field) - alpha, -1, 200))
    return CurveTest(values, float(np.sqrt(critical) if single else critical), p, 0, False)
