"""Harder looks at a comparison: over whole curves, at each unit, and under other reasonable settings."""

from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from analysis import cache, stretches
from analysis.errors import InputError, LackingError
from analysis.model import Array
from analysis.pipeline import hypothesis
from analysis.pipeline.comparison import curves_of
from analysis.pipeline.design import Design, automatic_unit, design_of, factors_to_test, panel_of, tested_signals
from analysis.pipeline.hypothesis import Comparison
from analysis.pipeline.observations import MEASURES, Observed, observe
from analysis.pipeline.run import Run
from analysis.pipeline.segmentation import segmentation
from analysis.recipe import PARAMETERS
from analysis.recipe.inference import CURVES
from analysis.statistics.curves import CurveTest, curve_test

HIGH_PASSES = {"10 Hz": {"bandpass.low": 10}, "20 Hz": {"bandpass.low": 20}, "40 Hz": {"bandpass.low": 40}}
SMOOTHERS: dict[str, dict[str, object]] = {
    "3 Hz": {"envelope.method": "butterworth", "envelope.cutoff": 3},
    "10 Hz": {"envelope.method": "butterworth", "envelope.cutoff": 10},
    "100 ms RMS": {"envelope.method": "moving-rms", "envelope.window": 100},
}


@dataclass(frozen=True)
class CurveComparison:
    channel: str
    curve: str
    x: Array
    unit: str
    design: Design
    test: CurveTest
    alpha: float

    @property
    def differing(self) -> Array:
        """[start, end) index pairs."""
        return stretches.runs(self.test.p <= self.alpha)

    def rows(self) -> list[dict[str, Any]]:
        """One for each stretch that differs; without any, one that gives the curve's p."""
        design, test = self.design, self.test
        lead = {
            "channel": self.channel,
            "factor": design.factor,
            "levels": " vs ".join(design.levels[::-1]),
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
                "p": np.nanmin(test.p[part]),
            }
            for start, end, part in spans
        ]


def _curve_name(run: Run) -> str:
    if run.recipe.test.curve != "auto":
        return run.recipe.test.curve
    try:
        segmentation(run.varied(quiet=True), run.trials(mvc=False)[0])
    except InputError:
        return "activation"
    return "cycle"


def _curve_comparison(
    run: Run, name: str, x: Array, channel: str, observed: list[Observed], factor: str, unit: str
) -> CurveComparison:
    settings, design = run.recipe.test, design_of(run, observed, factor, unit)
    sample = design.sample
    if not np.isfinite(sample.values).all(axis=0).any():
        raise InputError("No point of the curve has a value in every recording. Leave out those with long gaps.")
    key = cache.digest(
        *sample.key,
        settings.shuffles,
        settings.seed,
        settings.alpha,
    )
    test = cache.results.remember(
        ("curve test", key),
        lambda: curve_test(sample, shuffles=settings.shuffles, seed=settings.seed, alpha=settings.alpha),
    )
    hypothesis.caution(run, design, test.smallest_p if np.nanmax(np.abs(test.statistic)) else 0)
    run.describe(
        f"{CURVES[name]} curves were compared between levels of {factor} by a permutation test on the maximum "
        f"{'t' if sample.levels == 2 else 'F'} "
        f"({'exact' if test.exact else f'{settings.shuffles} shuffles'}), with the {unit} as unit (n = {design.n}, "
        f"{design.scheme})."
    )
    return CurveComparison(channel, name, x, observed[0].unit, design, test, settings.alpha)


def curve_comparisons(run: Run) -> list[CurveComparison]:
    signals, name, tasks = tested_signals(run), _curve_name(run), []
    found = curves_of(run, signals, name)
    x, wanted = found[0][1].x, run.recipe.test.unit
    inside = (
        (x >= run.recipe.bandpass.low) & (x <= run.recipe.bandpass.high)
        if name == "spectrum"
        else np.ones(len(x), bool)
    )
    for factor in factors_to_test(run, signals):
        unit = wanted if wanted in ("subject", "trial", name) else automatic_unit(signals, factor)
        panels: dict[str, list[Observed]] = {}
        for signal, curves in found:
            rows = (curves.rows if unit == name else stretches.mean_rows(curves.rows)[None])[:, inside]
            # Power is skewed; its logarithm is what a t statistic suits.
            each = (
                Observed(signal, 10 * np.log10(np.maximum(rows, 1e-300)), "dB")
                if name == "spectrum"
                else Observed(signal, rows, curves.unit)
            )
            panels.setdefault(panel_of(signal, factor), []).append(each)
        tasks += [(channel, observed, factor, unit) for channel, observed in panels.items()]
    return [
        result
        for _, result in run.each(tasks, lambda task: _curve_comparison(run, name, x[inside], *task), "Testing curves")
    ]


def _first_factor(run: Run) -> str:
    """The variants run quietly, so the warnings and methods of the data itself are gathered here."""
    signals = tested_signals(run)
    with suppress(InputError):  # a variant may still have a result
        observe(run, signals, run.recipe.test.measure)
    return run.recipe.test.factor or factors_to_test(run, signals)[0]


def by_unit(run: Run) -> list[Comparison]:
    """The first comparison in the run's scope, from the widest unit to pooling the narrowest."""
    factor = _first_factor(run)
    finer = [unit for unit in ("activation", "cycle") if unit in MEASURES[run.recipe.test.measure].columns]
    variants = [
        ("subject", "within"),
        ("trial", "within"),
        *((unit, "within") for unit in finer[::-1]),
        *((unit, "pooled") for unit in [*finer[::-1], "trial"]),
    ]
    results: dict[tuple[str, str], Comparison] = {}
    refusal: InputError = LackingError("There is nothing to compare.")
    for unit, shuffle in variants:
        if (unit in finer and {each for each, _ in results} & set(finer) - {unit}) or (
            (unit, shuffle) == ("trial", "pooled") and len(results) > 2
        ):
            continue
        try:
            result = hypothesis.comparisons(
                run.varied({"test.factor": factor, "test.unit": unit, "test.shuffle": shuffle}, quiet=True)
            )[0]
            results.setdefault((unit, result.design.scheme), result)
        except InputError as error:
            refusal = error
    if not results:
        raise refusal
    run.describe(
        f"The test was repeated with each unit: {', '.join(f'{unit} ({scheme})' for unit, scheme in results)}."
    )
    return list(results.values())


def robustness_rows(run: Run) -> list[dict[str, Any]]:
    """The first comparison in the run's scope under every combination of high-pass, smoother and reference."""
    factor = _first_factor(run)
    references = ["none", "subject-max", "subject-mean", *["mvc"] * any(trial.is_mvc for trial in run.study.trials)]

    run.describe(
        f"The test was repeated for every combination of high-pass ({', '.join(HIGH_PASSES)}), smoother "
        f"({'; '.join(SMOOTHERS)}) and reference ({', '.join(references)})."
    )

    def row(variant: tuple[str, str, str]) -> dict[str, Any]:
        high_pass, smoother, reference = variant
        settings = {
            **HIGH_PASSES[high_pass],
            **SMOOTHERS[smoother],
            "normalization.method": reference,
            "test.factor": factor,
        }
        result = hypothesis.comparisons(run.varied(settings, quiet=True))[0]
        hypothesis.caution(run, result.design, result.permutation.smallest_p)
        found = result.row()
        kept = ("channel", "factor", "levels", "unit", "n", "effect", "effect_size", "effect_low", "effect_high", "p")
        return {
            "high_pass": high_pass,
            "smoother": smoother,
            "reference": reference,
            **{key: found[key] for key in kept},
        }

    variants = list(product(HIGH_PASSES, SMOOTHERS, references))
    rows = [found for _, found in run.each(variants, row, "Trying other settings")]
    most = max(each["n"] for each in rows)
    if fewer := [each for each in rows if each["n"] < most]:
        named = dict.fromkeys(PARAMETERS["normalization.method"].show(each["reference"]) for each in fewer)
        run.warn(
            f"Some analyses (reference: {', '.join(named)}) have only {min(each['n'] for each in fewer)} of the {most} "
            f"{rows[0]['unit']}s. Their p may differ for that reason alone."
        )
    return rows
