"""Tests a measure between the levels of each factor, and their interactions, for every muscle."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from analysis.errors import InputError
from analysis.methods.statistics import classical
from analysis.pipeline.compare.empty_comparisons import warn_of_empty_comparison
from analysis.pipeline.compare.factors import WITHIN_RECORDING
from analysis.pipeline.compare.measures import finer_units, observe
from analysis.pipeline.hypothesis import messages, scope
from analysis.pipeline.hypothesis.choice import caution, choose
from analysis.pipeline.hypothesis.comparison import Comparison, Family
from analysis.pipeline.hypothesis.messages import listed, spoken
from analysis.pipeline.hypothesis.planning import Planned, automatic_unit, designs
from analysis.pipeline.run import Run, Signal
from analysis.recipe.measures import MEASURES

CORRECTIONS = {"holm": "Holm's method", "fdr": "the Benjamini–Hochberg false discovery rate"}


def _unit_for(run: Run, signals: list[Signal], factor: str) -> str:
    settings = run.recipe.test
    if settings.unit in ("activation", "cycle") and settings.unit not in finer_units(settings.measure):
        run.warn(messages.NO_FINER_UNIT(measure=MEASURES[settings.measure].name, unit=settings.unit))
    elif settings.unit != "auto":
        return settings.unit
    return automatic_unit(run, signals, factor)


def _describe(run: Run, result: Comparison) -> None:
    settings, design, test = run.recipe.test, result.design, result.test
    measure, term = MEASURES[settings.measure].name, spoken(design.factor)
    if design.confounders:
        run.describe(f"The effect of {term} was not tested, being confounded with {listed(design.confounders)}.")
        return
    if result.method == "permutation" and not result.permutation.exact:
        test += f" ({settings.shuffles} shuffles, seed {settings.seed})"
    if result.is_corrected:
        test += " with the Huynh–Feldt correction for sphericity"
    if design.beside and result.method == "t":
        test += f", allowing for {listed([spoken(factor) for factor in design.beside])}"
    how = f"with the {design.noun} as unit (n = {design.n}, {design.scheme_in_words})"
    if design.is_interaction:
        run.describe(f"The interaction {term} was tested by {test}, {how}.")
        return
    is_f_test = result.method == "t" and (len(design.levels) > 2 or design.is_factorial)
    run.describe(
        f"{measure} was compared between levels of {term} by {'' if is_f_test else 'a two-sided '}{test}, {how}."
    )
    if result.shift:
        run.describe("The size of a difference in ranks is the Hodges–Lehmann median difference.")
    if result.trend:
        run.describe(f"The linear trend over {term} was tested as a contrast of the levels' means.")


def as_family(results: Sequence[Comparison], correction: str) -> list[Comparison]:
    """Each with a p that allows for all."""
    p = np.array([result.p for result in results])
    least = classical.adjusted(np.array([result.smallest_p for result in results]), correction)
    return [
        replace(result, family=Family(p, at, correction), smallest_adjusted=float(least[at]))
        for at, result in enumerate(results)
    ]


def _say_what_p_allows_for(run: Run, family: Sequence[Comparison]) -> None:
    settings, size = run.recipe.test, family[0].family.size
    if size > 1:
        within = " within each muscle" if settings.family == "muscle" else ""
        run.describe(f"P-values were adjusted across {size} comparisons{within} by {CORRECTIONS[settings.correction]}.")
    if blocked := [
        each.smallest_adjusted for each in family if each.smallest_p < settings.alpha <= each.smallest_adjusted
    ]:
        which = "none" if len(blocked) == len(family) else "not all"
        run.warn(messages.TOO_MANY_TESTS(count=size, p=min(blocked), which=which))


def tested(run: Run, planned: Sequence[Planned], among: int = 0) -> list[Comparison]:
    """Each design under its test, with a p that allows for them all, or for those of its muscle.

    Where these are only a part of the study's tests, `among` is their whole number, so that the same test is chosen.
    """
    settings = run.recipe.test

    def family_of(channel: str) -> str:
        return channel if settings.family == "muscle" else ""

    sizes = Counter(family_of(each.channel) for each in planned)

    def compare(each: Planned) -> Comparison:
        result = Comparison(*each, choose(run, each.design, max(among, sizes[family_of(each.channel)])), settings)
        caution(run, result.design, result.choice, result.smallest_p)
        if np.isnan(result.p) and not result.design.confounders:
            run.warn(messages.NOT_COMPUTABLE(test=result.test))
        _describe(run, result)
        return result

    results = [result for _, result in run.each(planned, compare, "Testing")]
    for name in dict.fromkeys(family_of(result.channel) for result in results):
        places = [at for at, result in enumerate(results) if family_of(result.channel) == name]
        family = as_family([results[at] for at in places], settings.correction)
        _say_what_p_allows_for(run, family)
        for at, result in zip(places, family, strict=True):
            results[at] = result
    return results


def planned_for(run: Run, signals: list[Signal], factors: Sequence[str], only: str = "") -> list[Planned]:
    measure, named = run.recipe.test.measure, scope.named_factor(run, signals)
    units = {factor: _unit_for(run, signals, factor) for factor in factors}
    return designs(run, units, lambda unit: observe(run, signals, measure, unit), named, only)


def _with_every_factor(run: Run, signals: list[Signal], named: str) -> list[Comparison]:
    """What would be tested if the user had not named a factor, or levels of one. Empty where that adds nothing."""
    others = [factor for factor in scope.every_factor(run, signals) if factor != named]
    is_a_factor = named in (*scope.varying_factors(run, signals), *WITHIN_RECORDING)
    if not (others and is_a_factor and run.recipe.test.interactions):
        return []
    quiet = run.varied({"test.method": "t"}, quiet=True)
    with suppress(InputError):
        return tested(quiet, planned_for(quiet, signals, [named, *others]))
    return []


def _factors(run: Run, signals: list[Signal]) -> tuple[list[str], dict[str, list[str]]]:
    """The factors to test; and for each muscle, the untested ones on which the effect of the named one depends.

    Naming levels keeps every factor where their effect depends on another, since its average would then mislead.
    """
    factors, named = scope.factors_to_test(run, signals), scope.named_factor(run, signals)
    if named == "condition" and (parts := scope.parts_of_condition(run, signals)):
        run.inform(messages.COMBINED_FACTORS(factors=listed(parts)))
    wider = _with_every_factor(run, signals, named) if named else []
    hidden: dict[str, list[str]] = {}
    for result in wider:
        own = result.design.term.factors
        if result.design.is_interaction and named in own and result.p < result.settings.alpha:
            hidden.setdefault(result.channel, []).extend(factor for factor in own if factor not in factors)
    every = list(dict.fromkeys(factor for result in wider for factor in result.design.term.factors))
    if not run.recipe.test.factor and any(each.found and each.design.is_interaction for each in wider):
        return list(dict.fromkeys([named, *every])), {}
    if untested := [spoken(factor) for factor in every if factor not in factors]:
        run.inform(messages.OTHER_FACTORS(factor=spoken(named), others=listed(untested, last="or")))
    return factors, hidden


def comparisons(run: Run) -> list[Comparison]:
    """One for each factor and muscle, and then for each interaction."""
    signals, measure = scope.tested_signals(run), run.recipe.test.measure
    factors, hidden = _factors(run, signals)
    if not (planned := planned_for(run, signals, factors)):
        raise InputError(messages.NO_VALUES(measure=MEASURES[measure].name))
    for factor in factors:
        own = [each for each in planned if each.design.factor == factor]
        if compared := [value.signal for each in own for value in each.observed]:
            warn_of_empty_comparison(run, compared, measure, factor, own[0].design.unit)
    return [
        replace(result, depends_on=tuple(dict.fromkeys(hidden.get(result.channel, ()))))
        if result.design.factor == factors[0]
        else result
        for result in tested(run, planned)
    ]


def warn_of_hidden_interactions(run: Run, results: Sequence[Comparison]) -> None:
    for result in results:
        if result.depends_on:
            others = listed([spoken(factor) for factor in result.depends_on])
            run.warn(messages.HIDDEN_INTERACTION(factor=spoken(result.design.factor), others=others))


def rows(run: Run) -> list[dict[str, object]]:
    results = comparisons(run)
    warn_of_hidden_interactions(run, results)
    return [result.row() for result in results]
