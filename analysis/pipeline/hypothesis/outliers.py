"""Finds the one value that makes most of a test's scatter, as a loose electrode or a wrong unit does."""

import numpy as np
from scipy import stats

from analysis.messages import Wording
from analysis.methods.statistics import anova
from analysis.methods.statistics.permutation import Sample
from analysis.pipeline.hypothesis.comparison import Comparison
from analysis.pipeline.run import Run

_MOST_LEFT = 0.25  # of the scatter's sum of squares, once the value is left out
_BY_CHANCE = 0.001  # that normal scatter puts any of its values so far out
_FEWEST_DF = 4
_ROUNDING = 1e-9

FAR_FROM_THE_REST = Wording(
    "test.far-from-the-rest",
    "One value of {channel}, that of {whose} in “{level}”, lies far from the rest. It may hide an effect or make one, "
    "so check its recording for an artefact or a wrong unit.",
)


def outlier_of(sample: Sample) -> int | None:
    """Its place among the values. What a subject has in all levels does not count, since pairing removes that."""
    values = sample.values
    model = np.hstack([anova.indicators(sample.groups), anova.indicators(sample.strata)])
    df = len(values) - np.linalg.matrix_rank(model) - 1
    if df < _FEWEST_DF or not np.isfinite(values).all():
        return None
    inverse = np.linalg.pinv(model, rcond=_ROUNDING)
    residuals = values - model @ (inverse @ values)
    leverage = np.einsum("ij,ji->i", model, inverse)
    shares = residuals**2 / np.maximum(1 - leverage, _ROUNDING)
    total, largest = residuals @ residuals, shares.max()
    left = total - largest
    # Counts may all be equal but one, which is no sign of a fault.
    if left <= _ROUNDING**2 * (values @ values) + _ROUNDING * total or left > _MOST_LEFT * total:
        return None
    if len(values) * stats.f.sf(largest * df / left, 1, df) > _BY_CHANCE:
        return None
    # The two values of a pair are equally far from the fit, but not from their own levels.
    suspects = np.flatnonzero(np.isclose(shares / largest, 1))
    distances = [abs(values[at] - np.median(values[sample.groups == sample.groups[at]])) for at in suspects]
    return int(suspects[np.argmax(distances)])


def warn_of_outlier(run: Run, results: list[Comparison]) -> None:
    """For one muscle's results, by the term that tells most of its values apart."""
    result = max(results, key=lambda each: (len(each.design.term.factors), len(each.design.rows)))
    design = result.design
    if (at := outlier_of(design.sample)) is not None:
        trial = design.rows[at].trial
        whose = trial.subject if design.unit == "subject" else trial.name
        run.warn(FAR_FROM_THE_REST(channel=result.channel, whose=whose, level=design.levels[design.sample.groups[at]]))
