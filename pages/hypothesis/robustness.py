"""The tabs that repeat one muscle's leading comparison with other units and other settings."""

from collections.abc import Sequence

import numpy as np

from analysis.pipeline.hypothesis import dots, robustness
from analysis.pipeline.hypothesis.comparison import Comparison
from analysis.pipeline.hypothesis.design import POOLED
from analysis.pipeline.hypothesis.robustness import Variant
from analysis.recipe import PARAMETERS
from analysis.recipe.measures import MEASURES
from components.page.selection import Selection
from components.page.view import Number, Source, View
from components.plots.figure import Axis, Panel, stacked
from components.plots.formatting import counted, p_phrase, p_value
from pages.hypothesis import wording
from pages.hypothesis.panels import data_panels
from pages.hypothesis.result import allowance


def _source(selection: Selection, table: str) -> Source:
    """The selected muscle. A force is found by its own setting."""
    of_sensor = MEASURES[selection.recipe.test.measure].of_sensor
    return Source(table, channels=() if of_sensor else [selection.signal.name])


def _question(lead: Comparison) -> str:
    design = lead.design
    if len(design.levels) == 2:
        return f"the difference between {design.levels[1]} and {design.levels[0]}"
    return wording.term_in_words(design) if design.is_interaction else f"the effect of {wording.term_in_words(design)}"


def units(selection: Selection) -> View:
    source = _source(selection, "test-units")
    run = selection.run_for(source)
    repeats, rows, numbers = robustness.by_unit(run), [], []
    lead, has_averages = repeats[0].lead, False
    for repeat in repeats:
        result, design = repeat.result, repeat.result.design
        name = counted(design.n, design.noun) + (", pooled" if design.scheme == POOLED else "")
        plot = dots.plot_of(run, result)
        panels = data_panels(selection, plot, name, shared="all")
        has_averages = has_averages or plot.has_averages
        for panel in panels if len(panels) > 1 else ():
            panel.title = f"{name}; {panel.title}"
        rows.append(panels)
        p = p_phrase(repeat.p_quoted, at_most=result.at_floor)
        numbers.append(Number(name, repeat.p_quoted, text=p, detail=result.test))
    figure = [list(row) for row in zip(*rows, strict=True)]
    figure[0][0].heading = f"{wording.what_of(lead)}, counted in {counted(len(repeats), 'way')}"
    if has_averages:
        figure[0][0].heading += " (large dots are the averages behind a mean)"
    allows = f" Each p {allowance(lead.family.size)}, as under Result." if lead.family.size > 1 else ""
    words = (
        f"Each panel tests {_question(lead)} in the same recordings. Only subjects as the unit say something about "
        f"other people; smaller units add points, not people.{allows}"
    )
    return View(figure, numbers, [source], words)


def _distinct(found: Sequence[Variant]) -> list[list[Variant]]:
    """By rising effect. A choice that this measure never meets, as a smoother for raw RMS, is no further evidence."""
    alike: dict[tuple[float, str], list[Variant]] = {}
    for variant in found:
        size = np.nan_to_num(variant.repeat.result.effect.size)
        alike.setdefault((float(f"{size:.9g}"), variant.high_pass), []).append(variant)
    return [alike[key] for key in sorted(alike)]


def _choices(alike: Sequence[Variant]) -> set[str]:
    references = PARAMETERS["normalization.method"].choices
    return {
        choice
        for variant in alike
        for choice in (
            f"High-pass {variant.high_pass}",
            f"Smoother {variant.smoother}",
            f"Reference: {references[variant.reference].lower()}",
        )
    }


def _panels(analyses: Sequence[list[Variant]], found: Sequence[bool], lead: Comparison) -> tuple[Panel, Panel]:
    effects, at = [alike[0].repeat.result.effect for alike in analyses], np.arange(len(analyses)) + 1
    x = Axis("Analyses, ordered by their effect", whole=True, range=(0.3, len(analyses) + 0.7))
    y = Axis(f"Effect size, {effects[0].name.replace('_z', ' (paired)')}", from_zero=True)
    top = Panel(x, y, f"{wording.capitalized(_question(lead))}, with 95 % intervals")
    top.heading = f"{wording.what_of(lead)} under other settings"
    intervals = np.array([(effect.size_low, effect.size_high) for effect in effects])
    top.lines(np.repeat(at[:, None], 2, axis=1), intervals, "faint", width=2).level(0, "muted")
    choices = [_choices(alike) for alike in analyses]
    ticks = sorted(set.union(*choices), reverse=True)
    matrix = Panel(x, Axis(ticks=ticks), height=1.1)
    for wanted, colour, name in ((True, "tint", f"p < {lead.settings.alpha:g}"), (False, "mark", "Not significant")):
        if chosen := [place for place, own in enumerate(found) if own == wanted]:
            top.points(at[chosen], [effects[place].size for place in chosen], colour, name=name, main=True)
            cells = np.array([(at[place], ticks.index(choice)) for place in chosen for choice in choices[place]])
            matrix.points(cells[:, 0], cells[:, 1], colour, name=name, more={"symbol": "square"})
    return top, matrix


def _verdict(results: Sequence[Comparison], found: Sequence[bool]) -> str:
    if not any(found):
        return "appears under none of them"
    directions = {np.sign(result.estimate.value) for result in results if result.estimate}
    is_steady = all(found) and len(directions) < 2
    return "survives every choice" if is_steady else "depends on the choices, so report it with care"


def variants(selection: Selection) -> View:
    source = _source(selection, "robustness")
    analyses = _distinct(robustness.variants(selection.run_for(source)))
    repeats = [alike[0].repeat for alike in analyses]
    lead, results = repeats[0].lead, [repeat.result for repeat in repeats]
    found = [repeat.p_quoted < lead.settings.alpha for repeat in repeats]
    rests_on = f"each of {counted(lead.design.n, lead.design.noun)}"
    numbers = [
        Number("Significant in", sum(found), text=f"{sum(found)} of {len(found)}", detail=rests_on),
        Number("Smallest effect", results[0].effect.size),
        Number("Largest effect", results[-1].effect.size),
        Number("Largest p", text=p_value(max(each.p_quoted for each in repeats)), detail=allowance(lead.family.size)),
    ]
    words = f"Over {len(repeats)} distinct analyses, {_question(lead)} {_verdict(results, found)}."
    return View(stacked(*_panels(analyses, found, lead)), numbers, [source], words)
