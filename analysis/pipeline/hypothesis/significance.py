"""Tests a measure between the levels of each factor, and their interactions, for every muscle."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from analysis.errors import InputError
from analysis.methods.statistics import classical
from analysis.pipeline.compare.empty_comparisons import warn_of_empty_comparison
from analysis.pipeline.compare.factors import panel_of
from analysis.pipeline.compare.measures import Observed, finer_units, observe
from analysis.pipeline.hypothesis.choice import caution, choose, listed, spoken
from analysis.pipeline.hypothesis.comparison import Comparison
from analysis.pipeline.hypothesis.design import Design, automatic_unit, design_of
from analysis.pipeline.hypothesis.terms import factors_to_test, interactions, term_of, tested_signals, with_named_levels
from analysis.pipeline.run import Run, Signal
from analysis.recipe.measures import MEASURES

_MOST_LEVELS = 40
CORRECTIONS = {"holm": "Holm's method", "fdr": "the Benjamini–Hochberg false discovery rate"}
Planned = tuple[str, list[Observed], Design]  # with its channel


def unit_for(run: Run, signals: list[Signal], factor: str) -> str:
    settings = run.recipe.test
    if settings.unit in ("activation", "cycle") and settings.unit not in finer_units(settings.measure):
        run.warn(
            f"{MEASURES[settings.measure].name} has no value for each {settings.unit}, so the unit was "
            "chosen automatically.",
            {"test.unit": "auto"},
        )
    elif settings.unit != "auto":
        return settings.unit
    return automatic_unit(run, signals, factor)


def values_of(run: Run, signals: list[Signal], unit: str) -> list[Observed]:
    return observe(run, signals, run.recipe.test.measure, unit)


def _panels(observed: Sequence[Observed], factor: str) -> dict[str, list[Observed]]:
    panels: dict[str, list[Observed]] = {}
    for each in observed:
        panels.setdefault(panel_of(each.signal, factor), []).append(each)
    return panels


def interaction_designs(run: Run, channel: str, observed: list[Observed], units: dict[str, str]) -> list[Planned]:
    """Of the factors that have the same unit. One without repeats to judge it by is not tested."""
    planned = []
    for term in interactions(run, [each.signal for each in observed], list(units)):
        first, second = map(units.__getitem__, term.factors)
        with suppress(InputError):  # the factors alone have said what is wrong
            if first == second and len(term.cells) <= _MOST_LEVELS:
                design = design_of(run, observed, term, first)
                if design.model.df > 0:
                    planned.append((channel, observed, design))
                else:
                    run.inform(f"The interaction {term.name} cannot be tested without repeats of its combinations.")
    return planned


def designs(run: Run, units: dict[str, str], read: Callable[[str], list[Observed]]) -> list[Planned]:
    """For each factor and muscle, and then for the interactions. `read` gives the values at a factor's unit."""

    def plan(task: tuple[str, list[Observed], str]) -> Planned:
        channel, observed, factor = task
        term = term_of(run, [each.signal for each in observed], factor)
        if len(term.cells) > _MOST_LEVELS:
            raise InputError(f"{factor} has over {_MOST_LEVELS} levels. Name the two that you want to compare.")
        return channel, observed, design_of(run, observed, term, units[factor])

    values = {unit: read(unit) for unit in dict.fromkeys(units.values())}
    tasks = []
    for factor, unit in units.items():
        panels = _panels(values[unit], factor)
        signals = {name: [each.signal for each in own] for name, own in panels.items()}
        tasks += [(name, panels[name], factor) for name in with_named_levels(run, signals, factor)]
    planned = [each for _, each in run.each(tasks, plan, "Testing")]
    for unit, observed in values.items():
        alike = {factor: own for factor, own in units.items() if own == unit}
        for channel, own in _panels(observed, "").items() if len(alike) > 1 else ():
            planned += interaction_designs(run, channel, own, alike)
    return planned


def _describe(run: Run, result: Comparison) -> None:
    settings, design = run.recipe.test, result.design
    label, test = MEASURES[settings.measure].name, result.test
    if result.method == "permutation" and not result.permutation.exact:
        test += f" ({settings.shuffles} shuffles, seed {settings.seed})"
    test += " with the Huynh–Feldt correction for sphericity" * result.is_corrected
    how = f"with the {design.noun} as unit (n = {design.n}, {design.scheme})"
    if design.is_interaction:
        run.describe(f"The interaction {design.factor} was tested by {test}, {how}.")
        return
    beside = f", allowing for {listed(list(design.beside))}" if design.beside and result.method == "t" else ""
    run.describe(
        f"{label} was compared between levels of {spoken(design.factor)} by {'a two-sided ' * ('ANOVA' not in test)}"
        f"{test}{beside}, {how}."
    )
    if result.trend:
        run.describe(f"The linear trend over {design.factor} was tested as a contrast of the levels' means.")


def adjusted(results: Sequence[Comparison], correction: str) -> list[Comparison]:
    p, least = (
        classical.adjusted(np.array(each), correction)
        for each in ([result.p for result in results], [result.smallest_p for result in results])
    )
    return [
        replace(result, p_adjusted=float(own), smallest_adjusted=float(floor))
        for result, own, floor in zip(results, p, least, strict=True)
    ]


def tested(run: Run, planned: Sequence[Planned], among: int = 0) -> list[Comparison]:
    """Each design under its test, with p adjusted across them all."""
    settings, family = run.recipe.test, max(among, len(planned))

    def compare(each: Planned) -> Comparison:
        result = Comparison(*each, choose(run, each[2], family), settings)
        caution(run, result.design, result.smallest_p)
        if np.isnan(result.p):
            run.warn(
                f"The {result.test} cannot be computed from so few, or such equal, values.",
                {"test.method": "permutation"},
            )
        _describe(run, result)
        return result

    results = adjusted([result for _, result in run.each(planned, compare, "Testing")], settings.correction)
    if len(results) > 1 and settings.correction != "none":
        run.describe(f"P-values were adjusted across {len(results)} comparisons by {CORRECTIONS[settings.correction]}.")
    if blocked := [
        each.smallest_adjusted for each in results if each.smallest_p < settings.alpha <= each.smallest_adjusted
    ]:
        run.warn(
            f"Adjusted for {len(results)} comparisons, the smallest possible p is {min(blocked):.2g}, so "
            f"{'none' if len(blocked) == len(results) else 'not all'} of them could be significant. Let the design "
            "choose the test; or, if one muscle was chosen before recording, use its unadjusted p.",
            {"test.method": "auto"},
        )
    return results


def comparisons(run: Run, among: int = 0) -> list[Comparison]:
    """One for each factor and muscle, and then for each interaction.

    Where the run holds only a part of the study's comparisons, `among` is their whole number, so that the same test is
    chosen.
    """
    signals = tested_signals(run)
    units = {factor: unit_for(run, signals, factor) for factor in factors_to_test(run, signals)}
    if not (planned := designs(run, units, lambda unit: values_of(run, signals, unit))):
        raise InputError(
            f"No recording has a value of “{MEASURES[run.recipe.test.measure].name}”. Choose another measure, "
            "or lower the detector's threshold."
        )
    for factor, unit in units.items():
        own = [each.signal for _, observed, design in planned if design.factor == factor for each in observed]
        warn_of_empty_comparison(run, own, run.recipe.test.measure, factor, unit)
    return tested(run, planned, among)
