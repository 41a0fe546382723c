"""A finding as sentences that a student can quote."""

from collections.abc import Sequence

import numpy as np

from analysis.pipeline.compare.factors import WITHIN_RECORDING, is_between
from analysis.pipeline.hypothesis import findings
from analysis.pipeline.hypothesis.comparison import Comparison
from analysis.pipeline.hypothesis.design import BLOCKED, POOLED, Design
from analysis.pipeline.hypothesis.findings import Answer, Finding
from analysis.pipeline.hypothesis.follow_up import Pair, along
from analysis.pipeline.hypothesis.messages import listed, spoken
from analysis.recipe.measures import MEASURES
from components.plots.formatting import counted, p_phrase, quantity, rounded

_MOST_PAIRS, _LARGEST_PAIRS = 6, 3  # that a sentence names; of more, it names the largest, and the table has them all
_MOST_IN_BRIEF = 3
_WORTH_A_RATIO = 2
_FEW_DF = 3  # up to here, a test misses even a difference of several times


def capitalized(text: str) -> str:
    return text[:1].upper() + text[1:]


def p_of(result: Comparison) -> str:
    return p_phrase(result.p_adjusted, at_most=result.at_floor)


def term_in_words(design: Design) -> str:
    return f"the interaction {spoken(design.factor)}" if design.is_interaction else spoken(design.factor)


def what_of(result: Comparison) -> str:
    """“Mean force”, but “Median frequency of biceps”."""
    measure = MEASURES[result.measure]
    return (
        measure.name if len({each.signal.muscle for each in result.observed}) > 1 else measure.in_words(result.channel)
    )


def _within_sentence(words: str) -> str:
    return words if words[1:2].isupper() else words[0].lower() + words[1:]


def scheme_of(design: Design, method: str) -> str:
    """What a test's name does not say about its pairing."""
    if design.scheme == BLOCKED and method != "permutation":
        return f"within {listed([block.lower() for block in design.blocks])}"
    is_in_the_name = method == "t" and design.scheme != POOLED
    return "" if is_in_the_name else design.scheme_in_words


def _statistic(result: Comparison) -> list[str]:
    design, test = result.design, result.design.model.test
    if result.method != "t" or np.isnan(result.p):
        return []
    first, second = (f"{round(float(each[0]), 1):g}" for each in (test.first, test.second))
    if len(design.levels) == 2 and not design.is_factorial:
        return [f"t({second}) = {rounded(test.f[0] ** 0.5)}"]
    corrected = ["Huynh–Feldt corrected"] if result.is_corrected and test.epsilon[0] < 1 else []
    return [f"F({first}, {second}) = {rounded(test.f[0])}", *corrected]


def _evidence(result: Comparison) -> str:
    design, size = result.design, result.family.size
    parts = [result.test, scheme_of(design, result.method), f"n = {counted(design.n, design.noun)}"]
    parts += [*_statistic(result), p_of(result), f"allowing for {size} tests" if size > 1 else ""]
    return ", ".join(filter(None, parts))


def interval_of(result: Comparison, sign: float = 1) -> str:
    """Of the estimate, or of its opposite; empty where there is none."""
    if not (estimate := result.estimate) or np.isnan(estimate.low):
        return ""
    edges = sorted([sign * estimate.low, sign * estimate.high])
    return " to ".join(quantity(edge, result.measure_unit, like=estimate.value) for edge in edges)


def _is_large(result: Comparison) -> bool:
    means = result.design.means
    return bool(means.min() > 0 and means.max() >= _WORTH_A_RATIO * means.min())


def _seen(result: Comparison) -> str:
    """The means alone, with no claim about other people or other trials."""
    design, means = result.design, result.design.means
    low, high = int(means.argmin()), int(means.argmax())
    if low == high:
        return f"{what_of(result)} averaged {quantity(means[0], result.measure_unit)} throughout."
    ends = [
        f"{quantity(means[at], result.measure_unit, like=means[high])} in {design.levels[at]}" for at in (low, high)
    ]
    ratio = f", which is {round(means[high] / means[low], 1):g} times as much" if _is_large(result) else ""
    if len(means) == 2:
        return f"{what_of(result)} was {ends[0]} and {ends[1]}{ratio}."
    return f"{what_of(result)} ranged from {ends[0]} to {ends[1]}{ratio}."


def _confounded(result: Comparison) -> str:
    factor, others = spoken(result.design.factor), listed([spoken(each) for each in result.design.confounders])
    return (
        f"The effect of {factor} cannot be told apart from that of {others}, since the two change together in this "
        f"study. {_seen(result)} Either could be the cause, so there is no p."
    )


def _untestable(result: Comparison) -> str:
    design = result.design
    if np.isnan(result.p) or design.model.df < 1:
        return f"{_seen(result)} That is only what was seen: it cannot be tested with {counted(design.n, design.noun)}."
    after = " after adjusting for the other tests" if result.smallest_p < result.settings.alpha else ""
    return (
        f"{_seen(result)} This cannot be tested: no result of {counted(design.n, design.noun)} could be "
        f"significant{after} ({_evidence(result)})."
    )


def _of_two_levels(result: Comparison) -> str:
    (first, second), estimate, unit = result.design.levels, result.estimate, result.measure_unit
    assert estimate is not None
    if not (result.found and estimate.value):
        verdict = "differed" if result.found else "showed no detectable difference"
        interval = f", 95 % CI {interval_of(result)}" if interval_of(result) else ""
        amount = f"{findings.comparison_in_words(result)}: {quantity(estimate.value, unit)}{interval}"
        return f"{what_of(result)} {verdict} between {first} and {second} ({amount}; {_evidence(result)})."
    interval = interval_of(result, np.sign(estimate.value))
    size = quantity(abs(estimate.value), unit)
    if estimate.name != "difference":
        size = f"a {estimate.name} of {size}"
    return (
        f"{what_of(result)} was {'higher' if estimate.value > 0 else 'lower'} in {second} than in {first}, by {size} "
        f"({f'95 % CI {interval}; ' if interval else ''}{_evidence(result)})."
    )


def _of_interaction(result: Comparison) -> str:
    factors = [spoken(factor) for factor in result.design.term.factors]
    compared = factors.pop(along(result))
    verdict = "depended" if result.found else "did not detectably depend"
    others = factors[0] if len(factors) == 1 else f"the combination of {listed(factors)}"
    what = _within_sentence(what_of(result))
    return f"The effect of {compared} on {what} {verdict} on {others} (interaction, {_evidence(result)})."


def _verdict(result: Comparison) -> str:
    design, term = result.design, result.design.term
    if design.confounders:
        return _confounded(result)
    if not result.is_testable:
        return _untestable(result)
    if design.is_interaction:
        return _of_interaction(result)
    if not result.found and design.model.df <= _FEW_DF and _is_large(result):
        count = counted(design.n, design.noun)
        return f"{_seen(result)} With only {count}, the test cannot rule out chance ({_evidence(result)})."
    if len(design.levels) == 2:
        return _of_two_levels(result)
    verdict = "differed" if result.found else "showed no detectable difference"
    between = f"the {len(design.levels)} levels of {spoken(design.factor)}"
    if term.references:
        which = "at least one" if result.found else "any"
        between = f"{listed(term.references)} and {listed(term.levels[0], last='or')} in {which} {term.factors[1]}"
    return f"{what_of(result)} {verdict} between {between} ({_evidence(result)})."


def _size(pair: Pair) -> float:
    return pair.result.estimate.value if pair.result.estimate else np.nan


def _how_much(pair: Pair) -> str:
    """“61 µV higher”."""
    return f"{quantity(abs(_size(pair)), pair.result.measure_unit)} {'higher' if _size(pair) > 0 else 'lower'}"


def _differs(pair: Pair) -> bool:
    return pair.result.found and _size(pair) != 0


def _where(pair: Pair) -> str:
    if not pair.within:
        return ""
    return f"in “{pair.within}”" if ", " in pair.within else f"in {pair.within}"


def _too_few(pair: Pair) -> str:
    return f"too few {pair.result.design.noun}s for this test"


def _changes(pairs: Sequence[Pair]) -> str:
    """Two levels that the same people went through, in each group."""
    (first, second), unit = pairs[0].result.design.levels, pairs[0].result.measure_unit
    moved = [
        f"{'rose' if _size(pair) > 0 else 'fell'} by {quantity(abs(_size(pair)), unit)} {_where(pair)} "
        f"({p_of(pair.result)})"
        for pair in pairs
        if _differs(pair)
    ]
    moved += [
        f"changed by {quantity(_size(pair), unit)} {_where(pair)} ({_too_few(pair)})"
        for pair in pairs
        if not pair.result.is_testable
    ]
    still = [
        f"{_where(pair)} ({quantity(_size(pair), unit)}, {p_of(pair.result)})"
        for pair in pairs
        if pair.result.is_testable and not _differs(pair)
    ]
    parts = [listed(moved), f"did not change detectably {listed(still, last='or')}" if still else ""]
    return f"From {first} to {second}, it {', but '.join(filter(None, parts))}"


def _difference(pair: Pair) -> str:
    if not pair.result.is_testable:
        return f"{_how_much(pair)} {_where(pair)} ({_too_few(pair)})"
    if _differs(pair):
        return f"{_how_much(pair)} {_where(pair)} ({p_of(pair.result)})"
    size = quantity(_size(pair), pair.result.measure_unit)
    return f"not detectably different {_where(pair)} ({size}, {p_of(pair.result)})"


def _differences(pairs: Sequence[Pair]) -> str:
    """The same two levels, at each level of something else."""
    parts = [_difference(pair) for pair in pairs]
    first, second = pairs[0].result.design.levels
    return f"Compared with {first}, {second} was {listed(parts)}"


def _named_pairs(pairs: Sequence[Pair]) -> str:
    differing = [pair for pair in pairs if _differs(pair)]
    count = f"All {len(pairs)}" if len(differing) == len(pairs) else f"{len(differing)} of the {len(pairs)}"
    lead, named, parts = f"{count} pairs differed", differing, []
    if len(differing) > _MOST_PAIRS:
        lead += " (see the table), most of all these"
        named = sorted(differing, key=lambda pair: -abs(_size(pair)))[:_LARGEST_PAIRS]
    for where in dict.fromkeys(map(_where, named)):
        own = [_higher_or_lower(pair) for pair in named if _where(pair) == where]
        parts.append(f"{where}, {listed(own)}" if where else listed(own))
    if quiet := [where for where in dict.fromkeys(map(_where, pairs)) if where not in map(_where, differing)]:
        parts.append(f"none differed {listed(quiet, last='or') if len(quiet) <= _MOST_IN_BRIEF else 'elsewhere'}")
    return f"{lead}: {'; '.join(parts)}"


def _higher_or_lower(pair: Pair) -> str:
    first, second = pair.result.design.levels
    return f"“{second}” was {_how_much(pair)} than “{first}” ({p_of(pair.result)})"


def _pairs(answer: Answer) -> str:
    if not (pairs := answer.pairs):
        return ""
    factor, size = pairs[0].result.design.factor, pairs[0].result.family.size
    is_repeated = not is_between((each.signal for each in answer.result.observed), factor)
    if len({tuple(pair.result.design.levels) for pair in pairs}) == 1 and len(pairs) <= _MOST_PAIRS:
        words = _changes(pairs) if is_repeated and factor not in WITHIN_RECORDING else _differences(pairs)
    elif any(map(_differs, pairs)):
        words = _named_pairs(pairs)
    elif not any(pair.result.is_testable for pair in pairs):
        return f"The {len(pairs)} pairs cannot be told apart: there are {_too_few(pairs[0])}."
    else:
        return f"None of the {len(pairs)} pairs differed detectably by itself."
    return f"{words}. These p allow for {size} pairs." if size > 1 else f"{words}."


def _trend(result: Comparison) -> str:
    if not (trend := result.trend) or np.isnan(trend.p) or not result.is_testable:
        return ""
    p = result.family.adjusted(trend.p)
    if p >= result.settings.alpha:
        return f"There was no detectable linear trend ({p_phrase(p)})."
    return (
        f"{'It' if result.found else 'Along a straight line, though, it'} {'rose' if trend.slope > 0 else 'fell'} by "
        f"{quantity(abs(trend.slope), result.measure_unit)} per {trend.per} (linear trend, {p_phrase(p)})."
    )


def _against_the_means(result: Comparison) -> str:
    if not result.found or not result.estimate or result.estimate.value * result.effect.difference >= 0:
        return ""
    cause = "a few large values" if result.method == "rank" else "unequal numbers of repeats"
    return f"The means lie the other way round, because of {cause}."


def _adjusted(result: Comparison, verdict: str) -> str:
    factors = [spoken(factor) for factor in result.design.adjusted_for]
    if not factors or result.design.confounders:
        return verdict
    return f"Adjusted for {listed(factors)}, {_within_sentence(verdict)}"


def _hidden(result: Comparison) -> str:
    others = listed([spoken(factor) for factor in result.depends_on])
    return f"That is an average over {others}, on which the effect depends." if others else ""


def _in_brief(finding: Finding) -> str:
    rest = [result for result in finding.rest if np.isfinite(result.p)]
    parts = [f"{term_in_words(result.design)} ({p_of(result)})" for result in rest]
    if not rest:
        return ""
    if len(rest) > _MOST_IN_BRIEF:
        return f"The table has the {len(rest)} other tests of this muscle."
    if any(result.found or not result.is_testable for result in rest):
        return f"Also tested: {listed(parts)}."
    return f"Nothing was detectable for {listed(parts, last='or')}{'' if finding.lead.found else ' either'}."


def in_words(finding: Finding) -> list[str]:
    words = []
    for answer in finding.answers:
        result = answer.result
        words += [
            _adjusted(result, _verdict(result)),
            _against_the_means(result),
            _hidden(result),
            _trend(result),
            _pairs(answer),
        ]
    return [*words, _in_brief(finding)]


def overview(muscles: Sequence[Sequence[Comparison]]) -> str:
    """In which muscles each term was found and, where it has one, in which direction."""
    found: dict[str, list[str]] = {}
    for results in muscles:
        for result in findings.told(results):
            if result.found:
                found.setdefault(_claim(result), []).append(result.channel)
    if not found:
        is_testable = any(result.is_testable for results in muscles for result in results)
        return "No difference was detectable in any muscle." if is_testable else "No muscle can be tested."
    claims = "; ".join(f"{claim} for {_which(channels, len(muscles))}" for claim, channels in found.items())
    return f"{MEASURES[muscles[0][0].measure].name} {claims}."


def _which(channels: Sequence[str], count: int) -> str:
    return f"all {count} muscles" if len(channels) == count > 2 else listed(channels, most=8)


def _claim(result: Comparison) -> str:
    design, estimate = result.design, result.estimate
    if design.is_interaction:
        return f"showed {term_in_words(design)}"
    if not (estimate and estimate.value):
        return f"differed by {spoken(design.factor)}"
    return f"was {'higher' if estimate.value > 0 else 'lower'} in {design.levels[1]} than in {design.levels[0]}"
