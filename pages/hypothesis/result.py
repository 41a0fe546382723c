"""The tabs that show a test with its data."""

from collections.abc import Sequence

import numpy as np

from analysis.pipeline.compare.factors import panel_of
from analysis.pipeline.envelope.amplitude import chosen_stretches
from analysis.pipeline.hypothesis import follow_up, significance
from analysis.pipeline.hypothesis.choice import in_words, listed, spoken
from analysis.pipeline.hypothesis.comparison import Comparison
from analysis.pipeline.hypothesis.follow_up import Pair
from analysis.recipe.measures import MEASURES
from analysis.study.numeric_levels import numbers_in
from components.page.selection import Selection
from components.page.view import Link, Number, Source, View
from components.plots.figure import Figure, grid
from components.plots.formatting import counted, p_phrase, quantity, rounded
from components.tools.compare import link_to_relation
from pages.hypothesis import wording
from pages.hypothesis.panels import data_panel, null_panel, with_caption
from pages.hypothesis.wording import adjusted_p, capitalized

ONE_FACTOR = "Choose another under “Between levels of”."


def _own(selection: Selection, results: Sequence[Comparison]) -> list[Comparison]:
    """Those of the selected muscle. An interaction that is there comes first, since it qualifies the rest."""
    own = [result for result in results if result.channel == panel_of(selection.signal, result.design.factor)]
    if MEASURES[selection.recipe.test.measure].of_all_muscles:  # there is one result for each leg
        own = [result for result in results if selection.signal.side and selection.signal.side in result.channel]
    elif not own and not MEASURES[selection.recipe.test.measure].of_sensor:
        selection.run.warn(f"{selection.signal.name} could not be tested, so {results[0].channel} is shown.")
    own = own or [result for result in results if result.channel == results[0].channel]
    return sorted(own, key=lambda result: result.p - 1 if _leads(result) else 0)


def _leads(result: Comparison) -> bool:
    return result.design.is_interaction and result.found


def _pairs(selection: Selection, result: Comparison) -> list[Pair]:
    """They follow a difference that was found among more than two cells."""
    return follow_up.pairs_of(selection.run, result) if result.found and 2 < len(result.design.levels) <= 12 else []


def _numbers(result: Comparison) -> list[Number]:
    design, effect, unit = result.design, result.effect, result.measure_unit
    interval = " to ".join(quantity(edge, unit, like=effect.difference) for edge in (effect.low, effect.high))
    name = " − ".join(design.levels[::-1]) if len(design.levels) == 2 else "Range of means"
    others = [] if design.is_interaction else [(design.model.name, design.model.p), result.rank]
    numbers = [
        Number(
            "Difference of differences" if design.is_interaction else name,
            effect.difference,
            unit,
            f"95 %: {interval}" if np.isfinite(effect.low) else "",
        ),
        Number(
            "p",
            result.p,
            text=p_phrase(result.p, at_most=result.at_floor)[2:].removeprefix("= "),
            detail=f"adjusted {adjusted_p(result)}",
        ),
        Number(
            f"Effect size, {effect.name.replace('_z', ' (paired)')}",
            effect.size,
            detail=f"95 %: {rounded(effect.size_low, 2)} to {rounded(effect.size_high, 2)}",
        ),
        Number(
            "Unit",
            text=counted(design.n, design.noun),
            detail=f"smallest possible {p_phrase(result.smallest_p)}" if result.smallest_p else "",
        ),
    ]
    # Beside a test that was chosen for having no floor, one with a floor would only seem to contradict it.
    if result.method != "t":
        numbers += [Number(capitalized(name).removesuffix(" test"), p, text=p_phrase(p)) for name, p in others]
    return numbers[int(np.isnan(effect.difference)) :]


def _explain_interval(selection: Selection, result: Comparison) -> None:
    effect, alpha = result.effect, selection.recipe.test.alpha
    if np.isfinite(effect.low) and (effect.low * effect.high > 0) != (result.p_adjusted < alpha):
        selection.run.inform(
            f"The interval {'excludes' if effect.low * effect.high > 0 else 'includes'} 0, unlike the verdict: it is a "
            "95 % t interval for this muscle alone, whatever the test and its adjustment."
        )


def _links_to_relation(selection: Selection, results: Sequence[Comparison]) -> list[Link]:
    """A test treats 2.5, 5 and 10 kg as three names; a line uses their sizes."""
    factors = (
        each.design.factor
        for each in results
        if each.design.factor in selection.study.factors
        and (numbers := numbers_in(each.design.levels))
        and not numbers.only_count
    )
    settings = selection.recipe.test
    return [link_to_relation(selection, settings.measure, each, settings.subject) for each in factors][:1]


def _figure(selection: Selection, own: list[Comparison], pairs: list[list[Pair]]) -> Figure:
    def title(result: Comparison) -> str:
        return f"{capitalized(spoken(result.design.factor))}, {p_phrase(result.p, at_most=result.at_floor)}"

    panels = [
        data_panel(selection, result, title(result), "data", each) for result, each in zip(own, pairs, strict=True)
    ]
    if selection.recipe.test.histogram:
        figure = [
            [panel] if result.design.is_interaction else [panel, null_panel(result)]
            for result, panel in zip(own, panels, strict=True)
        ]
    else:
        figure = grid(panels[:1] if _leads(own[0]) else panels)
    if len(figure[0]) == 1 and any(pair.result.found for pair in pairs[0]):
        panels[0].title += f"; ✱ a pair with adjusted p < {own[0].settings.alpha:g}"
    drawn = own[:1] if len(figure) == len(figure[0]) == 1 else own
    factors = list(dict.fromkeys(spoken(factor) for result in drawn for factor in result.design.term.factors))
    design = own[0].design
    figure[0][0].heading = f"{wording.what_of(own[0])} by {listed(factors)} ({counted(design.n, design.noun)})"
    return figure


def _warn_of_interactions(selection: Selection, result: Comparison) -> None:
    if others := follow_up.hidden_interactions(selection.run, result):
        selection.run.warn(
            f"The effect of {result.design.factor} depends on {listed(others)}, which this average hides. Test the "
            "factors together.",
            {"test.factor": ""},
        )


def one_muscle(selection: Selection) -> View:
    settings = selection.recipe.test
    own = selection.first(_own(selection, significance.comparisons(selection.run)), 6, "tests", ONE_FACTOR)
    pairs, first = [_pairs(selection, result) for result in own], own[0]
    if any(result.channel == selection.signal.name for result in own):
        selection.run.varied(channels=[selection.signal.name]).signals(mvc=False)  # for its note on those without it
    if settings.factor and not (settings.first or settings.second):
        _warn_of_interactions(selection, first)
    told = own[:1] if _leads(first) else [result for result in own if not result.design.is_interaction]
    if len(told) < len(own):  # a table of terms is too long to spell out
        told = [result for result in told if result.found] or told[:1]
    words = [in_words(next((each for each in own if each.design.is_interaction), first).design)]
    for result, its_pairs in zip(own, pairs, strict=True):
        if any(result is each for each in told):
            _explain_interval(selection, result)
            words += [
                wording.sentence(result),
                wording.pairs_in_words(result, its_pairs),
                wording.trend_in_words(result),
            ]
    if rest := [result for result in own if not any(result is each for each in told)]:
        words.append(f"{'Also tested:' if _leads(first) else 'Nothing was detectable for'} {wording.in_brief(rest)}.")
    words.append(wording.why(first.choice, first.test) * (not first.design.is_interaction or settings.method != "auto"))
    words += dict.fromkeys(note.text for note in chosen_stretches(selection.run))
    label = "Hide the shuffles" if settings.histogram else "Show the shuffles"
    links = [Link(label, {"test.histogram": str(not settings.histogram).lower()}, quiet=True)]
    sources = [Source("tests"), *[Source("pairwise")] * any(len(each.design.levels) > 2 for each in own)]
    return View(
        _figure(selection, own, pairs),
        _numbers(first),
        sources,
        " ".join(filter(None, words)),
        links=[*_links_to_relation(selection, own), *links],
    )


def all_muscles(selection: Selection) -> View:
    results, alpha = significance.comparisons(selection.run), selection.recipe.test.alpha
    panels, terms = [], len({result.design.factor for result in results})
    muscles = list(dict.fromkeys(result.channel for result in results))
    for result in selection.first(sorted(results, key=lambda each: muscles.index(each.channel)), 32, "comparisons"):
        caption = f"{'✱ ' * result.found}{'interaction, ' * result.design.is_interaction}{adjusted_p(result)}"
        panels.append(with_caption(data_panel(selection, result, result.channel), caption))
    panels[
        0
    ].heading = f"{MEASURES[results[0].measure].name}, with p adjusted for {counted(len(results), 'comparison')}"
    found = sum(result.p_adjusted < alpha for result in results)
    numbers = [
        Number("Comparisons", len(results), detail="the plots give adjusted p"),
        Number("✱ Significant", found, detail=f"adjusted p below {alpha:g}"),
        Number(
            "Before adjusting",
            sum(result.p < alpha for result in results),
            detail=f"{rounded(alpha * len(results), 2)} expected by chance",
        ),
    ]
    design = next((each for each in results if each.design.is_interaction), results[0]).design
    words = f"{in_words(design)} {wording.why(results[0].choice, results[0].test)}".strip()
    return View(
        grid(panels, terms if 2 < terms < 5 else None),
        numbers,
        [Source("tests")],
        words,
        links=_links_to_relation(selection, results),
    )
