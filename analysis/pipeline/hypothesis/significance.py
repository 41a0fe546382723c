"""Tests a measure between the levels of a factor, for every muscle."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from analysis import cache
from analysis.errors import InputError
from analysis.methods.statistics import classical
from analysis.methods.statistics.permutation import Permutation, permutation_test
from analysis.pipeline.compare.empty_comparisons import warn_of_empty_comparison
from analysis.pipeline.compare.factors import panel_of
from analysis.pipeline.compare.measures import MEASURES, Observed, observe
from analysis.pipeline.hypothesis.design import Design, automatic_unit, design_of, factors_to_test, tested_signals
from analysis.pipeline.run import Run, Signal
from analysis.recipe.hypothesis import MEASURES as LABELS

_MOST_LEVELS = 40
_CORRECTIONS = {"holm": "Holm's method", "fdr": "the Benjamini–Hochberg false discovery rate"}


@dataclass(frozen=True)
class Comparison:
    channel: str
    measure: str
    measure_unit: str
    design: Design
    permutation: Permutation
    effect: classical.Effect
    method: str
    p_adjusted: float = np.nan
    smallest_adjusted: float = 0.0  # that any data of this design could give

    @cached_property
    def others(self) -> dict[str, tuple[str, float]]:
        """By method, the test's name and its p. On demand, since a view shows them for one muscle of many."""
        sample = self.design.sample
        return cache.results.remember(
            ("other tests", cache.digest(*sample.key)),
            lambda: {"t": classical.t_test(sample), "rank": classical.rank_test(sample)},
        )

    @property
    def test(self) -> str:
        if self.method == "permutation":
            return "exact permutation test" if self.permutation.exact else "permutation test"
        return self.others[self.method][0]

    @property
    def p(self) -> float:
        return self.permutation.p if self.method == "permutation" else self.others[self.method][1]

    @property
    def at_floor(self) -> bool:
        """Whether no shuffle was as extreme as the data."""
        return self.method == "permutation" and not self.permutation.exact and self.p < 1.5 / self.permutation.count

    def row(self) -> dict[str, Any]:
        design, effect = self.design, self.effect
        return {
            "channel": self.channel,
            "factor": design.factor,
            "levels": " vs ".join(design.levels[::-1]),
            "measure": self.measure,
            "unit": design.unit,
            "n": design.n,
            "difference": effect.difference,
            "difference_low": effect.low,
            "difference_high": effect.high,
            "measure_unit": self.measure_unit,
            "p": self.p,
            "p_adjusted": self.p_adjusted,
            "effect": effect.name,
            "effect_size": effect.size,
            "effect_low": effect.size_low,
            "effect_high": effect.size_high,
            "test": self.test,
            "design": design.scheme,
            "p_permutation": self.permutation.p,
            "p_t": self.others["t"][1],
            "p_rank": self.others["rank"][1],
            "smallest_p": self.permutation.smallest_p,
        }


def unit_for(run: Run, signals: list[Signal], factor: str) -> str:
    settings = run.recipe.test
    if settings.unit in ("activation", "cycle") and settings.unit not in MEASURES[settings.measure].columns:
        run.warn(
            f"{LABELS[settings.measure]} has no value for each {settings.unit}, so the unit was chosen automatically.",
            {"test.unit": "auto"},
        )
    elif settings.unit != "auto":
        return settings.unit
    return automatic_unit(signals, factor)


def caution(run: Run, design: Design, smallest_p: float) -> None:
    """Say what the result generalizes to, and when the design cannot reach significance."""
    people = len(set(design.subjects))
    if design.scheme == "pooled" and design.factor != "subject":
        run.warn(
            f"{design.unit.capitalize()}s of {people} subjects are pooled as if independent. Where subjects differ in "
            "their response, this finds effects that are not there in the population.",
            {"test.unit": "auto", "test.shuffle": "within"},
        )
    elif design.unit in ("activation", "cycle"):
        run.warn(
            f"The {design.unit}s of one trial are not independent, so p is too small. It describes these recordings "
            "only.",
            {"test.unit": "auto"},
        )
    elif design.unit == "trial":
        whom = "this subject" if people == 1 else f"these {people} subjects"
        run.inform(f"Trials are the unit, so the result holds for {whom}, not for people in general.")
    if smallest_p > run.recipe.test.alpha:
        run.warn(
            f"With so few {design.unit}s the smallest possible p is {smallest_p:.2g}, so no effect could be "
            "significant. Record more."
        )


def _compare(run: Run, channel: str, observed: list[Observed], factor: str, unit: str) -> Comparison:
    settings, design = run.recipe.test, design_of(run, observed, factor, unit)
    sample = design.sample
    if len(design.levels) > _MOST_LEVELS:
        raise InputError(f"{factor} has over {_MOST_LEVELS} levels. Name the two that you want to compare.")

    tested = cache.results.remember(
        ("test", cache.digest(*sample.key), settings.shuffles, settings.seed),
        lambda: (permutation_test(sample, shuffles=settings.shuffles, seed=settings.seed), classical.effect(sample)),
    )
    result = Comparison(channel, settings.measure, observed[0].unit, design, *tested, settings.method)
    caution(run, design, result.permutation.smallest_p)
    if np.isnan(result.p):
        run.warn(
            f"The {result.test} cannot be computed from so few, or such equal, values.", {"test.method": "permutation"}
        )
    shuffled = settings.method == "permutation" and not result.permutation.exact
    run.describe(
        f"{LABELS[settings.measure]} was compared between levels of {factor} by a two-sided {result.test}"
        f"{f' ({settings.shuffles} shuffles, seed {settings.seed})' if shuffled else ''}, with the {unit} as unit "
        f"(n = {design.n}, {design.scheme})."
    )
    return result


def comparisons(run: Run) -> list[Comparison]:
    """One for each factor and muscle, with p adjusted across them all."""
    signals, settings = tested_signals(run), run.recipe.test
    tasks = []
    for factor in factors_to_test(run, signals):
        unit = unit_for(run, signals, factor)
        panels: dict[str, list[Observed]] = {}
        for each in observe(run, signals, settings.measure, unit):
            panels.setdefault(panel_of(each.signal, factor), []).append(each)
        tested = [each.signal for own in panels.values() for each in own]
        warn_of_empty_comparison(run, tested, settings.measure, factor, unit)
        tasks += [(channel, observed, factor, unit) for channel, observed in panels.items()]
    if not tasks:
        raise InputError(
            f"No recording has a value of “{LABELS[settings.measure]}”. Choose another measure, or lower the "
            "detector's threshold."
        )
    results = [result for _, result in run.each(tasks, lambda task: _compare(run, *task), "Testing")]
    if len(results) > 1 and settings.correction != "none":
        run.describe(
            f"P-values were adjusted across {len(results)} comparisons by {_CORRECTIONS[settings.correction]}."
        )
    # A t test has no floor, but one that shuffles or ranks has.
    floors = [result.permutation.smallest_p * (settings.method != "t") for result in results]
    adjusted, least = (
        classical.adjusted(np.array(each), settings.correction) for each in ([result.p for result in results], floors)
    )
    if blocked := [after for before, after in zip(floors, least, strict=True) if before < settings.alpha <= after]:
        run.warn(
            f"Adjusted for {len(results)} comparisons, the smallest possible p is {min(blocked):.2g}, so "
            f"{'none' if len(blocked) == len(results) else 'not all'} of them could be significant. Record more; or, "
            "if one muscle was chosen before recording, use its unadjusted p."
        )
    return [
        replace(result, p_adjusted=float(p), smallest_adjusted=float(floor))
        for result, p, floor in zip(results, adjusted, least, strict=True)
    ]
