"""Whole curves compared between the levels of a factor."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis import cache
from analysis.errors import InputError
from analysis.methods import stretches
from analysis.methods.statistics.curves import CurveTest, curve_test, field_test
from analysis.model import Array
from analysis.pipeline.compare.group_curves import curves_of
from analysis.pipeline.compare.measures import Observed
from analysis.pipeline.gait.gait_events import events_of
from analysis.pipeline.hypothesis import messages, scope
from analysis.pipeline.hypothesis.choice import Choice, caution, choose
from analysis.pipeline.hypothesis.design import Design
from analysis.pipeline.hypothesis.planning import Planned, automatic_unit, designs
from analysis.pipeline.run import Run, Signal
from analysis.recipe.hypothesis import CURVES


@dataclass(frozen=True)
class CurveComparison:
    channel: str
    curve: str
    x: Array
    unit: str
    design: Design
    test: CurveTest
    alpha: float
    choice: Choice

    @property
    def letter(self) -> str:
        return "t" if len(self.design.term.contrast) == 1 else "F"

    @property
    def p(self) -> float:
        return np.nan if self.design.confounders else float(np.nanmin(self.test.p))

    @property
    def differing(self) -> Array:
        """[start, end) index pairs. A term that cannot be told from another factor has none."""
        return stretches.runs((self.test.p <= self.alpha) & (not self.design.confounders))

    @property
    def percent_differing(self) -> float:
        return 100 * float(np.diff(self.differing).sum()) / len(self.x)

    def rows(self) -> list[dict[str, Any]]:
        """One for each stretch that differs; without any, one that gives the curve's p."""
        design, test = self.design, self.test
        lead = {
            "channel": self.channel,
            "factor": design.factor,
            "levels": design.compared,
            "curve": self.curve,
            "unit": design.unit,
            "n": design.n,
        }
        spans = [(self.x[start], self.x[end - 1], slice(start, end)) for start, end in self.differing] or [
            (np.nan, np.nan, slice(None))
        ]
        return [
            {
                **lead,
                "start": start,
                "end": end,
                "statistic": test.statistic[part][np.nanargmax(np.abs(test.statistic[part]))],
                "critical": test.critical,
                "p": np.nan if design.confounders else np.nanmin(test.p[part]),
                "differing_percent": self.percent_differing,
            }
            for start, end, part in spans
        ]


def _curve_name(run: Run) -> str:
    if run.recipe.test.curve != "auto":
        return run.recipe.test.curve
    try:
        events_of(run.varied(quiet=True), run.trials(mvc=False)[0])
    except InputError:
        return "activation"
    return "cycle"


def _curve_comparison(run: Run, name: str, x: Array, planned: Planned) -> CurveComparison:
    (channel, observed, design), settings = planned, run.recipe.test
    sample = design.sample
    if not np.isfinite(sample.values).all(axis=0).any():
        raise InputError(messages.NO_WHOLE_CURVE())
    # Curves have no test on ranks, and a chosen method has always meant shuffling for them.
    choice = choose(run, design) if settings.method == "auto" or not design.can_shuffle else Choice("permutation")
    if choice.method == "permutation":
        key = cache.digest(*sample.key, settings.shuffles, settings.seed, settings.alpha)
        test = cache.results.remember(
            ("curve test", key),
            lambda: curve_test(sample, shuffles=settings.shuffles, seed=settings.seed, alpha=settings.alpha),
        )
        how = f"by a permutation test ({'exact' if test.exact else f'{settings.shuffles} shuffles'})"
    else:
        test, how = field_test(design.model, alpha=settings.alpha), f"by random field theory ({design.model.name})"
    caution(run, design, choice, test.smallest_p if np.nanmax(np.abs(test.statistic)) else 0)
    result = CurveComparison(channel, name, x, observed[0].unit, design, test, settings.alpha, choice)
    what = "tested for the interaction" if design.is_interaction else "compared between levels of"
    run.describe(
        f"{CURVES[name]} curves were {what} {design.factor} on the maximum {result.letter}, {how}, with the "
        f"{design.noun} as unit (n = {design.n}, {design.scheme_in_words})."
    )
    return result


def _factors(run: Run, signals: list[Signal]) -> list[str]:
    factors = scope.factors_to_test(run, signals)
    others = [factor for factor in scope.varying_factors(run, signals) if factor not in factors]
    if others and factors[0] in scope.varying_factors(run, signals):
        run.inform(messages.OTHER_FACTORS(factor=factors[0], others=messages.listed(others, last="or")))
    return factors


def curve_comparisons(run: Run) -> list[CurveComparison]:
    signals, name = scope.tested_signals(run, curves=True), _curve_name(run)
    found = curves_of(run, signals, name)
    x, wanted = found[0][1].x, run.recipe.test.unit
    inside = (
        (x >= run.recipe.bandpass.low) & (x <= run.recipe.bandpass.high)
        if name == "spectrum"
        else np.ones(len(x), bool)
    )

    def read(unit: str) -> list[Observed]:
        observed = []
        for signal, curves in found:
            rows = (curves.rows if unit == name else stretches.mean_rows(curves.rows)[None])[:, inside]
            # Power is skewed; its logarithm is what a t statistic suits.
            observed.append(
                Observed(signal, 10 * np.log10(np.maximum(rows, 1e-300)), "dB")
                if name == "spectrum"
                else Observed(signal, rows, curves.unit)
            )
        return observed

    units = {
        factor: wanted if wanted in ("subject", "trial", name) else automatic_unit(run, signals, factor)
        for factor in _factors(run, signals)
    }
    planned = designs(run, units, read, scope.named_factor(run, signals))
    return [
        result
        for _, result in run.each(planned, lambda each: _curve_comparison(run, name, x[inside], each), "Testing curves")
    ]
