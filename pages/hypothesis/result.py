"""The tabs that show a test with its data."""

from collections.abc import Sequence

import numpy as np

from analysis.methods.statistics.classical import by_level
from analysis.pipeline.compare.factors import panel_of
from analysis.pipeline.envelope.amplitude import chosen_stretches
from analysis.pipeline.hypothesis import significance
from analysis.pipeline.hypothesis.significance import Comparison
from analysis.recipe.hypothesis import MEASURES
from analysis.study.numeric_levels import in_numeric_order, numbers_in
from components.page.selection import Selection
from components.page.view import Link, Number, Source, View
from components.plots.distribution import add_points, jitter
from components.plots.figure import Axis, Panel, grid
from components.plots.formatting import counted, p_phrase, quantity, rounded
from components.tools.compare import link_to_relation

ONE_FACTOR = "Choose another under “Between levels of”."


def _own(selection: Selection, results: Sequence[Comparison]) -> list[Comparison]:
    """Those of the selected muscle."""
    own = [result for result in results if result.channel == panel_of(selection.signal, result.design.factor)]
    if not own:
        selection.run.warn(f"{selection.signal.name} could not be tested, so {results[0].channel} is shown.")
    return own or [results[0]]


def data_panel(selection: Selection, result: Comparison, title: str, shared: str = "") -> Panel:
    design = result.design
    label = MEASURES[result.measure].replace("Activation ", "").replace("Gait ", "")
    shown = in_numeric_order(design.levels)
    panel = Panel(Axis(ticks=shown), Axis(label[0].upper() + label[1:], result.measure_unit, shared=shared), title)
    groups, order = by_level(design.sample), np.argsort(design.sample.strata, kind="stable")
    codes = [design.levels.index(level) for level in shown]
    groups = [groups[code] for code in codes]
    if design.sample.paired:
        panel.lines(np.arange(len(groups)) + jitter(len(groups[0]))[:, None], np.column_stack(groups), "faint", width=1)
    for at, (level, values) in enumerate(zip(shown, groups, strict=True)):
        labels = [design.subjects[row] for row in order if design.sample.groups[row] == codes[at]]
        add_points(panel, at, values, selection.colour_of(design.factor, level), labels)
    return panel


def _null_panel(result: Comparison) -> Panel:
    test, two = result.permutation, len(result.design.levels) == 2
    x = Axis("|Difference of means|", result.measure_unit) if two else Axis("F")
    how = f"all {test.count:,} arrangements" if test.exact else f"{test.count:,} shuffles"
    panel = Panel(x, Axis("Share", "%"), f"If {result.design.factor} did not matter: {how}", width=1.15)
    panel.bars(test.null_edges, 100 * test.null_counts / test.count)
    at = min(test.statistic, 8 * test.null_edges[-1])  # far beyond, the histogram would shrink to a line
    panel.points([at], [0], "mark", more={"symbol": "triangle-up"}, width=10)
    return panel.line(
        [at, at], [0, 100 * test.null_counts.max() / test.count], "mark", name="Observed", width=2.5, main=True
    )


def _adjusted(result: Comparison) -> str:
    return p_phrase(result.p_adjusted, at_most=result.at_floor)


def sentence(result: Comparison, alpha: float) -> str:
    design, effect = result.design, result.effect
    subject = (
        f"{MEASURES[result.measure]} of {result.channel}" if design.factor != "channel" else MEASURES[result.measure]
    )
    evidence = (
        f"{result.test}, {design.scheme}, n = {counted(design.n, design.unit)}, "
        f"{p_phrase(result.p, at_most=result.at_floor)}"
    )
    if result.p_adjusted != result.p and np.isfinite(result.p):
        evidence += f", adjusted {_adjusted(result)}"
    if result.smallest_adjusted >= alpha:
        after = " after adjusting for the other comparisons" * (result.permutation.smallest_p < alpha)
        return (
            f"{subject} cannot be tested by {design.factor}: no result of {counted(design.n, design.unit)} could be "
            f"significant{after} ({evidence})."
        )
    found = result.p_adjusted < alpha
    if len(design.levels) > 2:
        return (
            f"{subject} {'differed' if found else 'showed no detectable difference'} between the "
            f"{len(design.levels)} levels of {design.factor} ({evidence})."
        )
    first, second = design.levels
    low, high, size = (
        quantity(value, result.measure_unit, like=effect.difference)
        for value in (effect.low, effect.high, effect.difference)
    )
    amount = f"difference {size}" + (f", 95 % CI {low} to {high}" if np.isfinite(effect.low) else "")
    verdict = (
        f"was {'higher' if effect.difference > 0 else 'lower'} in {second} than in"
        if found
        else f"showed no detectable difference between {second} and"
    )
    return f"{subject} {verdict} {first} ({amount}; {evidence})."


def _numbers(result: Comparison) -> list[Number]:
    design, effect, unit = result.design, result.effect, result.measure_unit
    two = len(design.levels) == 2
    interval = " to ".join(quantity(edge, unit, like=effect.difference) for edge in (effect.low, effect.high))
    return [
        Number(
            " − ".join(design.levels[::-1]) if two else "Range of means",
            effect.difference,
            unit,
            f"95 %: {interval}" if two else "",
        ),
        Number(
            "p",
            result.p,
            text=p_phrase(result.p, at_most=result.at_floor)[2:].removeprefix("= "),
            detail=f"adjusted {_adjusted(result)}",
        ),
        Number(
            f"Effect size, {effect.name.replace('_z', ' (paired)')}",
            effect.size,
            detail=f"95 %: {rounded(effect.size_low, 2)} to {rounded(effect.size_high, 2)}",
        ),
        Number(
            "Unit",
            text=counted(design.n, design.unit),
            detail=f"smallest possible {p_phrase(result.permutation.smallest_p)}",
        ),
        *(
            Number(name[0].upper() + name[1:].removesuffix(" test"), p, text=p_phrase(p))
            for name, p in result.others.values()
        ),
    ]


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


def one_muscle(selection: Selection) -> View:
    own = selection.first(_own(selection, significance.comparisons(selection.run)), 3, "factors", ONE_FACTOR)
    figure = [
        [
            data_panel(
                selection,
                result,
                f"{result.channel} by {result.design.factor}, {p_phrase(result.p, at_most=result.at_floor)}",
            ),
            _null_panel(result),
        ]
        for result in own
    ]
    if any(result.channel == selection.signal.name for result in own):
        selection.run.varied(channels=[selection.signal.name]).signals(mvc=False)  # for its note on those without it
    for result in own:
        _explain_interval(selection, result)
    limits = dict.fromkeys(note.text for note in chosen_stretches(selection.run))
    words = " ".join([*(sentence(result, selection.recipe.test.alpha) for result in own), *limits])
    return View(figure, _numbers(own[0]), [Source("tests")], words, links=_links_to_relation(selection, own))


def all_muscles(selection: Selection) -> View:
    results, alpha = significance.comparisons(selection.run), selection.recipe.test.alpha
    several = len({result.design.factor for result in results}) > 1
    panels = []
    for result in selection.first(results, 32, "comparisons"):
        title = f"{'✱ ' * (result.p_adjusted < alpha)}{_adjusted(result)}  {result.channel}"
        panels.append(data_panel(selection, result, f"{title} by {result.design.factor}" if several else title))
    found = sum(result.p_adjusted < alpha for result in results)
    numbers = [
        Number("Comparisons", len(results), detail="the titles give adjusted p"),
        Number("✱ Significant", found, detail=f"adjusted p below {alpha:g}"),
        Number(
            "Before adjusting",
            sum(result.p < alpha for result in results),
            detail=f"{rounded(alpha * len(results), 2)} expected by chance",
        ),
    ]
    return View(grid(panels), numbers, [Source("tests")], links=_links_to_relation(selection, results))
