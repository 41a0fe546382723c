"""All that the tests say about one muscle. Its sentence, key numbers, figure and table are views of this one value."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis.pipeline.hypothesis import follow_up, scope, significance
from analysis.pipeline.hypothesis.comparison import Comparison, Trend
from analysis.pipeline.hypothesis.follow_up import Pair
from analysis.pipeline.hypothesis.messages import spoken
from analysis.pipeline.hypothesis.outliers import warn_of_outlier
from analysis.pipeline.run import Run, Signal
from analysis.recipe.measures import MEASURES

_MOST_LEVELS = 12  # whose pairs are followed up


@dataclass(frozen=True)
class Answer:
    """A result that is told in full, with the pairs that say where its difference lies."""

    result: Comparison
    pairs: list[Pair]


@dataclass(frozen=True)
class Finding:
    results: list[Comparison]  # of every term, the leading one first
    answers: list[Answer]

    @property
    def lead(self) -> Comparison:
        return self.results[0]

    @property
    def rest(self) -> list[Comparison]:
        """The terms that are only mentioned."""
        return [result for result in self.results if all(result is not answer.result for answer in self.answers)]

    def rows(self) -> list[dict[str, Any]]:
        """A row for each term, with its pairs and its trend below it."""
        rows = []
        for answer in [*self.answers, *(Answer(result, []) for result in self.rest)]:
            result = answer.result
            rows.append(_row(result, result))
            rows += [_row(pair.result, result, pair.within) for pair in answer.pairs]
            if result.trend:
                rows.append(_trend_row(result, result.trend))
        return rows


def effect_size(result: Comparison) -> tuple[str, float]:
    """A test on ranks has its own, since Cohen's d may point the other way."""
    if result.shift:
        return "rank-biserial r", result.shift.rank_biserial
    return result.effect.name.replace("_z", " (paired)"), result.effect.size


def comparison_in_words(result: Comparison) -> str:
    term = result.design.term
    if term.references:
        return f"each {spoken(term.factors[1])} against {' and '.join(term.references)}"
    if term.is_interaction:
        return "interaction"
    return " − ".join(term.levels[0][::-1]) if len(term.cells) == 2 else f"all {len(term.cells)} levels"


def _row(result: Comparison, whole: Comparison, within: str = "") -> dict[str, Any]:
    estimate, (effect, size) = result.estimate, effect_size(result)
    return {
        "channel": result.channel,
        "factor": spoken(whole.design.factor),
        "comparison": comparison_in_words(result),
        "within": within,
        "n": result.design.n,
        "over": f"{result.design.noun}s",
        "difference": estimate.value if estimate else np.nan,
        "difference_low": estimate.low if estimate else np.nan,
        "difference_high": estimate.high if estimate else np.nan,
        "measure_unit": result.measure_unit,
        "p_quoted": result.p_adjusted,
        "tests_allowed_for": result.family.size,
        "effect": effect,
        "effect_size": size,
        "test": "not tested" if result.design.confounders else result.test,
        "confounded_with": ", ".join(result.design.confounders),
    }


def _trend_row(result: Comparison, trend: Trend) -> dict[str, Any]:
    return _row(result, result) | {
        "comparison": f"trend per {trend.per}",
        "difference": trend.slope,
        "difference_low": trend.low,
        "difference_high": trend.high,
        "p_quoted": result.family.adjusted(trend.p),
        "effect": "",
        "effect_size": np.nan,
        "test": "linear contrast",
    }


def _precedence(result: Comparison) -> tuple[int, int, float]:
    """An interaction that is there qualifies the rest, and the more factors it has the more so."""
    term = result.design.term
    if term.references:
        return 0, 0, 0
    if term.is_interaction:
        return (1, -len(term.factors), result.p) if result.found else (5, 0, 0)
    if result.found:
        return 2, 0, 0
    return 3 if result.design.confounders else 4, 0, 0


def by_muscle(results: Sequence[Comparison]) -> list[list[Comparison]]:
    """The results of each muscle, with the one that leads first."""
    channels: dict[str, list[Comparison]] = {}
    for result in results:
        channels.setdefault(result.channel, []).append(result)
    return [sorted(own, key=_precedence) for own in channels.values()]


def told(results: Sequence[Comparison]) -> list[Comparison]:
    """The lead, and whatever else was found that nothing before it qualifies."""
    chosen, covered = [results[0]], {*results[0].design.term.factors, *results[0].design.confounders}
    for result in results[1:]:
        factors = set(result.design.term.factors)
        is_new = result.found or (result.design.confounders and not result.design.is_interaction)
        if is_new and not factors <= covered:
            chosen.append(result)
            covered |= {*factors, *result.design.confounders}
    return chosen


def _pairs(run: Run, result: Comparison) -> list[Pair]:
    """They follow a difference that was found among more than two cells. A reference group is there to be compared."""
    term = result.design.term
    wanted = result.found or (term.references and not result.design.confounders)
    is_few = len(term.levels[follow_up.along(result)]) <= _MOST_LEVELS
    return follow_up.pairs_of(run, result) if wanted and is_few and len(term.cells) > 2 else []


def finding_of(run: Run, results: list[Comparison]) -> Finding:
    """From one muscle's part of `by_muscle`."""
    significance.warn_of_hidden_interactions(run, results)
    warn_of_outlier(run, results)
    return Finding(results, [Answer(result, _pairs(run, result)) for result in told(results)])


def about(muscles: Sequence[list[Comparison]], signals: Sequence[Signal]) -> list[list[Comparison]]:
    """Those in which one of the signals takes part. A measure of all muscles has one result for each leg."""
    label = "side" if MEASURES[muscles[0][0].measure].of_all_muscles else "channel"
    wanted = {signal.level(label) for signal in signals}
    return [own for own in muscles if any(each.signal.level(label) in wanted for each in own[0].observed)]


def in_scope(run: Run) -> list[list[Comparison]]:
    """The results of the run's channels, as the whole study gives them: narrowing the view must not change a p."""
    signals = scope.tested_signals(run) if run.channels else []
    if signals and all(signal.kind == "emg" for signal in signals):
        whole = by_muscle(significance.comparisons(run.varied(channels=())))
        if own := about(whole, signals):
            return own
    return by_muscle(significance.comparisons(run))


def rows(run: Run) -> list[dict[str, Any]]:
    return [row for results in in_scope(run) for row in finding_of(run, results).rows()]
