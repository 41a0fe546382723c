"""A straight line through points, and what the slopes of several people say together."""

from dataclasses import dataclass

import numpy as np
from scipy import special, stats

from analysis.model import Array


@dataclass(frozen=True)
class Estimate:
    """A value with its standard error, judged by Student's t. Without a degree of freedom it has no interval."""

    value: float
    error: float
    df: float

    @property
    def ci_half_width(self) -> float:
        """Half the 95 % interval."""
        return float(special.stdtrit(self.df, 0.975) * self.error) if self.df > 0 else np.nan

    @property
    def low(self) -> float:
        return self.value - self.ci_half_width

    @property
    def high(self) -> float:
        return self.value + self.ci_half_width

    @property
    def p(self) -> float:
        """Two-sided, against zero."""
        if not self.df > 0 or not (self.error or self.value):
            return np.nan
        return float(2 * special.stdtr(self.df, -abs(self.value) / self.error)) if self.error else 0.0


@dataclass(frozen=True)
class Line:
    slope: Estimate
    intercept: float
    r: float
    centre: float  # the mean of x
    variance: float  # of x, over n

    def at(self, x: Array) -> Array:
        return self.intercept + self.slope.value * x

    def ci_half_width_at(self, x: Array) -> Array:
        """Half the 95 % confidence band of the line: t·s·√(1/n + (x − x̄)² / Sxx)."""
        return self.slope.ci_half_width * np.sqrt(self.variance + (x - self.centre) ** 2)


def fit_line(x: Array, y: Array) -> Line:
    """The ordinary least-squares line of y on x, with Pearson's r, by `scipy.stats.linregress`. x must vary.

    Two points give a line, but no interval and no r, which would be ±1 whatever they are.
    """
    found, df = stats.linregress(x, y), len(x) - 2
    r = float(found.rvalue) if df and np.ptp(y) else np.nan
    slope = Estimate(float(found.slope), float(np.nan_to_num(found.stderr)), df)
    return Line(slope, float(found.intercept), r, float(x.mean()), float(x.var()))


def mean_of(values: Array) -> Estimate:
    """The mean of two or more independent values, as in the one-sample t test."""
    return Estimate(float(values.mean()), float(values.std(ddof=1) / np.sqrt(len(values))), len(values) - 1)


def difference_of(first: Estimate, second: Estimate) -> Estimate:
    """Second minus first, for independent estimates, with the degrees of freedom of Welch (1947)."""
    error = float(np.hypot(first.error, second.error))
    shares = sum((each.error / error) ** 4 / each.df for each in (first, second)) if error else np.nan
    return Estimate(second.value - first.value, error, 1 / shares)
