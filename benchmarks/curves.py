"""The whole-curve test against spm1d's non-parametric paired test."""

from collections.abc import Iterator

import numpy as np
import spm1d
from scipy import ndimage

from analysis.methods.statistics.curves import curve_test
from analysis.methods.statistics.permutation import Sample
from benchmarks.measuring import Figure, seconds


def measure() -> Iterator[Figure]:
    first, second = ndimage.gaussian_filter1d(np.random.default_rng(0).normal(size=(2, 18, 101)), 4)
    second[:, 30:45] += 0.3
    sample = Sample(np.r_[first, second], np.repeat([0, 1], 18), np.tile(np.arange(18), 2))

    def ours() -> float:
        return curve_test(sample, shuffles=10_000, seed=0, alpha=0.05).critical

    def theirs() -> float:
        return (
            spm1d.stats.nonparam.ttest_paired(second, first).inference(0.05, two_tailed=True, iterations=10_000).zstar
        )

    own, reference = seconds(ours, theirs, repeats=5)
    yield Figure("curve test, 18 × 101, 10,000 permutations", own * 1000, "ms")
    yield Figure("  faster than spm1d", reference / own, "×", at_least=5)
    yield Figure("  critical t, difference from spm1d's", 100 * abs(ours() / np.max(theirs()) - 1), "%", at_most=3)
