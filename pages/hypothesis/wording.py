"""A test's result as sentences that a student can quote."""

from collections.abc import Sequence

import numpy as np

from analysis.pipeline.hypothesis.choice import Choice, listed, spoken
from analysis.pipeline.hypothesis.comparison import Comparison
from analysis.pipeline.hypothesis.design import Design
from analysis.pipeline.hypothesis.follow_up import Pair, along
from analysis.recipe.measures import MEASURES
from components.plots.formatting import counted, p_phrase, quantity, rounded


def capitalized(text: str) -> str:
    return text[:1].upper() + text[1:]


def adjusted_p(result: Comparison) -> str:
    return p_phrase(result.p_adjusted, at_most=result.at_floor)


def what_of(result: Comparison) -> str:
    """“Mean force”, but “Median frequency of biceps”."""
    if result.design.factor == "channel":
        return MEASURES[result.measure].name
    return MEASURES[result.measure].in_words(result.channel)


def scheme_of(design: Design, method: str) -> str:
    return design.scheme if method == "permutation" else design.scheme.removeprefix("shuffled ")


def _evidence(result: Comparison) -> str:
    design, parts = result.design, [result.test]
    if not any(word in result.test for word in ("paired", "repeated", "mixed")):
        parts.append(scheme_of(design, result.method))
    parts.append(f"n = {counted(design.n, design.noun)}")
    if result.method == "t" and np.isfinite(result.p):
        test = design.model.test
        f, first, second = (float(each[0]) for each in (test.f, test.first, test.second))
        one, other = (f"{round(each, 1):g}" for each in (first, second))
        parts.append(
            f"F({one}, {other}) = {rounded(f)}" if "ANOVA" in result.test else f"t({other}) = {rounded(f**0.5)}"
        )
        parts += ["Huynh–Feldt corrected"] * (result.is_corrected and bool(test.epsilon[0] < 1))
    parts.append(p_phrase(result.p, at_most=result.at_floor))
    if result.p_adjusted != result.p and np.isfinite(result.p):
        parts.append(f"adjusted {adjusted_p(result)}")
    return ", ".join(parts)


def _interaction(result: Comparison) -> str:
    at, factors = along(result), result.design.term.factors
    verdict = "depended" if result.found else "did not detectably depend"
    what = what_of(result)
    what = what if what[1:2].isupper() else what[0].lower() + what[1:]
    return f"The effect of {factors[at]} on {what} {verdict} on {factors[1 - at]} (interaction, {_evidence(result)})."


def sentence(result: Comparison) -> str:
    design, effect, alpha = result.design, result.effect, result.settings.alpha
    subject, factor, evidence = what_of(result), spoken(design.factor), _evidence(result)
    if design.is_interaction:
        return _interaction(result)
    if result.smallest_adjusted >= alpha or np.isnan(result.p):
        after = " after adjusting for the other comparisons" * (0 < result.smallest_p < alpha)
        return (
            f"{subject} cannot be tested by {factor}: no result of {counted(design.n, design.noun)} could be "
            f"significant{after} ({evidence})."
        )
    if len(design.levels) > 2:
        return (
            f"{subject} {'differed' if result.found else 'showed no detectable difference'} between the "
            f"{len(design.levels)} levels of {factor} ({evidence})."
        )
    first, second = design.levels
    low, high, size = (
        quantity(value, result.measure_unit, like=effect.difference)
        for value in (effect.low, effect.high, effect.difference)
    )
    amount = f"difference {size}" + (f", 95 % CI {low} to {high}" if np.isfinite(effect.low) else "")
    verdict = (
        f"was {'higher' if effect.difference > 0 else 'lower'} in {second} than in"
        if result.found
        else f"showed no detectable difference between {second} and"
    )
    return f"{subject} {verdict} {first} ({amount}; {evidence})."


def in_brief(results: Sequence[Comparison]) -> str:
    """What stands behind the leading result."""
    parts = [
        f"{'the interaction ' * each.design.is_interaction}{spoken(each.design.factor)} (adjusted {adjusted_p(each)})"
        for each in results
    ]
    return listed(parts)


def pairs_in_words(result: Comparison, pairs: Sequence[Pair]) -> str:
    if not pairs:
        return ""
    if result.design.is_interaction and len({pair.within for pair in pairs}) == len(pairs) <= 4:
        first, second = pairs[0].result.design.levels
        parts = [
            f"{quantity(pair.result.effect.difference, result.measure_unit)} in {pair.within} "
            f"(adjusted {adjusted_p(pair.result)})"
            for pair in pairs
        ]
        return f"The difference {second} − {first} was {listed(parts)}."
    count = sum(pair.result.found for pair in pairs)
    if not count:
        return f"None of the {len(pairs)} pairs of levels differs after adjustment."
    return f"After adjustment, {count} of the {len(pairs)} pairs of levels differ{'s' * (count == 1)} (✱)."


def trend_in_words(result: Comparison) -> str:
    if not (trend := result.trend) or np.isnan(trend.p):
        return ""
    if trend.p >= result.settings.alpha:
        return f"There was no detectable linear trend ({p_phrase(trend.p)})."
    return (
        f"It {'rose' if trend.slope > 0 else 'fell'} by {quantity(abs(trend.slope), result.measure_unit)} per "
        f"{trend.per} (linear trend, {p_phrase(trend.p)})."
    )


def why(choice: Choice, test: str) -> str:
    assumption = "; it assumes roughly normal scatter" * (choice.method == "t")
    return f"The {test} was chosen because {choice.reason}{assumption}." if choice.reason else ""
