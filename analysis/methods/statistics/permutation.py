"""Permutation tests. Labels move only within a stratum; a subject as stratum makes the test paired."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import chain, combinations

import numpy as np

from analysis.model import Array
from analysis.progress import track

ENUMERATED = 300_000  # up to this many arrangements p is exact: 18 pairs, or 10 against 10
_BINS = 40


@dataclass(frozen=True)
class Sample:
    """Observations with their group (0, 1, …) and their stratum. For curves, `values` has a row for each."""

    values: Array
    groups: Array
    strata: Array

    @cached_property
    def levels(self) -> int:
        return int(self.groups.max()) + 1

    @cached_property
    def members(self) -> list[Array]:
        """The rows of each stratum."""
        return [np.flatnonzero(self.strata == stratum) for stratum in np.unique(self.strata)]

    @cached_property
    def paired(self) -> bool:
        """Whether every stratum has each level exactly once."""
        return len(self.members) > 1 and bool((self.counts == 1).all())

    @property
    def df(self) -> int:
        """Residual degrees of freedom, after strata and levels."""
        return len(self.groups) - len(self.members) - self.levels + 1

    @property
    def key(self) -> tuple[bytes, ...]:
        return self.values.tobytes(), self.groups.tobytes(), self.strata.tobytes()

    def labellings(self, rows: Array) -> Array:
        """Every distinct order of one stratum's groups."""
        return all_labellings(tuple(np.bincount(self.groups[rows], minlength=self.levels).tolist()))

    @cached_property
    def counts(self) -> Array:
        """Strata × levels."""
        return np.array([np.bincount(self.groups[rows], minlength=self.levels) for rows in self.members])

    def centred(self) -> Array:
        centred = np.array(self.values, float)
        for rows in self.members:
            centred[rows] -= centred[rows].sum(axis=0) / len(rows)
        return centred

    def weight(self) -> float:
        """Σ n₀n₁/n over strata. The centred sum of group 1 over this is the difference of means within strata."""
        return float(np.sum(self.counts[:, 0] * self.counts[:, 1] / self.counts.sum(axis=1)))

    def arrangements(self) -> int:
        return math.prod(
            math.factorial(sum(own)) // math.prod(map(math.factorial, own)) for own in self.counts.tolist()
        )

    def is_enumerated(self, most: int = ENUMERATED) -> bool:
        return max(map(len, self.members)) <= 40 and self.arrangements() <= most

    def smallest_p(self, shuffles: int) -> float:
        """That any values could give. With levels of equal size, every renaming of them is as extreme."""
        ties = 1 if np.ptp(self.counts, axis=1).any() else math.factorial(self.levels)
        return max(ties / self.arrangements(), 0 if self.is_enumerated() else 1 / (shuffles + 1))


@dataclass(frozen=True)
class Permutation:
    statistic: float  # |difference of means| for two levels, F for more
    p: float
    exact: bool
    count: int  # arrangements, or shuffles
    smallest_p: float
    null_counts: Array
    null_edges: Array
    studentized: bool = False  # the statistic is then Welch's |t|, or its square for more levels


@lru_cache(maxsize=16)
def all_labellings(counts: tuple[int, ...]) -> Array:
    """Every distinct order of `counts[g]` copies of each label g."""
    size = sum(counts)
    if len(counts) == 1:
        return np.zeros((1, size), np.int16)
    rest, ways = all_labellings(counts[:-1]), math.comb(size, counts[-1])
    last = np.fromiter(chain.from_iterable(combinations(range(size), counts[-1])), int).reshape(ways, counts[-1])
    is_last = np.zeros((ways, size), bool)
    np.put_along_axis(is_last, last, True, axis=1)
    labels = np.full((ways * len(rest), size), len(counts) - 1, np.int16)
    labels[~np.repeat(is_last, len(rest), axis=0)] = np.tile(rest, (ways, 1)).ravel()
    return labels


def _group_sums(labels: Array, values: Array, levels: int) -> Array:
    """Of all groups but the first: centred sums add to zero, which gives that one's."""
    return np.stack([(labels == level) @ values for level in range(1, levels)], axis=-1)


def _enumerated_sums(sample: Sample, centred: Array) -> Array:
    """Strata are independent, so their sums combine without ever listing whole arrangements."""
    sums = np.zeros((1, sample.levels - 1))
    for rows in sample.members:
        labels = sample.labellings(rows)
        sums = (_group_sums(labels, centred[rows], sample.levels)[:, None] + sums).reshape(-1, sums.shape[1])
    return sums


def shuffled_labels(sample: Sample, shuffles: int, seed: int, *, cost: int = 1) -> Iterator[Array]:
    """Batches of shuffled groups, each small enough for memory at `cost` values a shuffle."""
    rng, batch = np.random.default_rng(seed), max(1, 2_000_000 // max(cost, len(sample.groups)))
    for start in track(range(0, shuffles, batch), "Shuffling"):
        labels = np.empty((min(batch, shuffles - start), len(sample.groups)), np.int16)
        for rows in sample.members:
            labels[:, rows] = rng.permuted(np.tile(sample.groups[rows], (len(labels), 1)), axis=1)
        yield labels


def f_ratio(between: Array, total: Array, sample: Sample) -> Array:
    df = max(sample.df, 1)
    return between / (sample.levels - 1) / (np.maximum(total - between, 1e-12 * total + 1e-300) / df)


def _welch_statistic(sums: Array, squares: Array, sizes: Array, total: float) -> Array:
    """From the sums, and the sums of squares, of centred values in all groups but the first."""
    sums, squares = np.c_[-sums.sum(axis=1), sums], np.c_[total - squares.sum(axis=1), squares]
    means = sums / sizes
    weights = sizes * (sizes - 1) / np.maximum(squares - sums * means, 1e-12 * total + 1e-200)
    centre = np.sum(weights * means, axis=1, keepdims=True) / weights.sum(axis=1, keepdims=True)
    ratio = np.sum(weights * (means - centre) ** 2, axis=1) / (len(sizes) - 1)
    return np.sqrt(ratio) if len(sizes) == 2 else ratio


def permutation_test(sample: Sample, *, shuffles: int, seed: int, robust: bool = False) -> Permutation:
    """The two-sided p of a difference between groups: how often shuffled labels give one as large.

    It is exact when the arrangements are few. Otherwise b of m shuffles give p = (b + 1)/(m + 1), which is never 0
    (Phipson and Smyth 2010). If `robust`, separate groups of unequal size are compared by Welch's statistic (Janssen
    1997), since a plain difference takes unequal spreads for an effect.
    """
    centred, sizes = sample.centred(), np.bincount(sample.groups)
    studentized = bool(robust and len(sample.members) == 1 and 1 < sizes.min() < sizes.max())

    def statistic(summed: Callable[[Array], Array]) -> Array:
        sums = summed(centred)
        if studentized:
            return _welch_statistic(sums, summed(centred**2), sizes, np.sum(centred**2))
        if sample.levels == 2:
            return np.abs(sums[:, 0]) / sample.weight()
        between = (sums**2 / sizes[1:]).sum(axis=1) + sums.sum(axis=1) ** 2 / sizes[0]
        return f_ratio(between, np.sum(centred**2), sample)

    def of(labels: Array) -> Array:
        return statistic(lambda values: _group_sums(labels, values, sample.levels))

    exact, plain = sample.is_enumerated(), sample.levels == 2 and not studentized
    if exact:
        null = statistic(lambda values: _enumerated_sums(sample, values))
    else:
        null = np.concatenate([of(labels) for labels in shuffled_labels(sample, shuffles, seed)])
    observed, own = float(of(sample.groups[None])[0]), int(not exact)
    # Arrangements that tie with the observed one must not be lost to rounding.
    slack = 1e-9 * observed + (1e-13 * np.abs(sample.values).max() if plain else 1e-12)
    p = (np.count_nonzero(null >= observed - slack) + own) / (len(null) + own)
    top = null.max() if plain else min(null.max(), 20 * null.mean())
    edges = np.linspace(0, top if top > 1e-200 else 1, _BINS + 1)
    counts = np.bincount(np.minimum(null / edges[1], _BINS - 1).astype(int), minlength=_BINS)
    return Permutation(observed, float(p), exact, len(null), sample.smallest_p(shuffles), counts, edges, studentized)
