"""Whole curves compared by a permutation test on the largest t (or F) along them."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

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

    exact = sample.arrangements() <= shuffles and max(map(len, sample.members)) <= 40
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
