"""Lines and tests of slopes, against SciPy and the textbook formulas."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from analysis.methods.statistics.regression import difference_of, fit_line, mean_of


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.integers(0, 999), st.integers(3, 30), st.floats(1e-6, 1e4))
def test_the_band_is_that_of_the_normal_equations(seed, count, size):
    rng = np.random.default_rng(seed)
    x, at = rng.uniform(0, 400, count), np.array([-50.0, 200, 900])
    y = size * (x / 100 + rng.standard_normal(count))
    (slope, intercept), covariance = np.polyfit(x, y, 1, cov=True)
    t, line, rows = stats.t.ppf(0.975, count - 2), fit_line(x, y), np.vander(at, 2)
    assert line.at(at) == pytest.approx(intercept + slope * at, rel=1e-6)
    assert line.ci_half_width_at(at) == pytest.approx(t * np.sqrt(np.diag(rows @ covariance @ rows.T)), rel=1e-6)
    assert line.slope.high - slope == pytest.approx(t * covariance[0, 0] ** 0.5, rel=1e-6)
    assert (line.r, line.slope.p) == pytest.approx(tuple(stats.pearsonr(x, y)), rel=1e-6)


def test_two_points_have_a_slope_and_nothing_else():
    line = fit_line(np.array([1.0, 3]), np.array([2.0, 8]))
    assert (line.slope.value, line.intercept) == (3, -1)
    assert np.isnan([line.slope.low, line.slope.p, line.r]).all()


def test_a_measure_that_never_changes_has_no_r():
    line = fit_line(np.arange(4.0), np.ones(4))
    assert (line.slope.value, np.isnan(line.r), np.isnan(line.slope.p)) == (0, True, True)


def test_slopes_are_tested_as_scipy_does():
    first, second = np.array([1.0, 1.4, 0.7, 1.2]), np.array([2.0, 3.5, 1.1])
    for ours, theirs in (
        (mean_of(first), stats.ttest_1samp(first, 0)),
        (difference_of(mean_of(first), mean_of(second)), stats.ttest_ind(second, first, equal_var=False)),
    ):
        assert (ours.p, ours.low, ours.high) == pytest.approx((theirs.pvalue, *theirs.confidence_interval()))
