"""The tabs that show a test with its data."""

from collections.abc import Sequence

import numpy as np

from analysis.messages import Wording
from analysis.pipeline.envelope.amplitude import chosen_stretches
from analysis.pipeline.hypothesis import dots, findings, scope, significance
from analysis.pipeline.hypothesis.comparison import Comparison
from analysis.pipeline.hypothesis.findings import Answer, Finding
from analysis.pipeline.hypothesis.messages import listed, spoken
from analysis.recipe.measures import MEASURES
from analysis.study.numeric_levels import numbers_in
from components.page.selection import Selection
from components.page.view import Link, Number, Source, View
from components.plots.figure import Figure, Panel, grid
from components.plots.formatting import counted, p_phrase, rounded
from components.tools.compare import link_to_relation
from pages.hypothesis import wording
from pages.hypothesis.designs import design_in_words, why
from pages.hypothesis.panels import data_panels, null_panel, with_caption
from pages.hypothesis.wording import capitalized, p_of

ANOTHER_SHOWN = Wording("test.another-shown", "{wanted} could not be tested, so {shown} is shown.")
INTERVAL_DISAGREES = Wording(
    "test.interval-disagrees",
    "The interval {verb} 0, unlike the verdict: it is a 95 % interval for this one difference, whatever the test and "
    "whatever p allows for.",
)
NOT_CHOSEN_BEFOREHAND = Wording(
    "test.not-chosen-beforehand",
    "Each p here takes its muscle as chosen beforehand. Looking through {count} muscles invites false alarms.",
    fix={"test.family": "study"},
)
_MOST_PANELS = 32
_MOST_PAIRS_AS_NUMBERS = 3
_MOST_ANSWERS_DRAWN = 4


def _selected(selection: Selection, muscles: Sequence[list[Comparison]]) -> list[Comparison]:
    measure = MEASURES[selection.recipe.test.measure]
    if not (own := findings.about(muscles, [selection.signal])):
        if not (measure.of_sensor or measure.of_all_muscles):
            selection.run.warn(ANOTHER_SHOWN(wanted=selection.signal.name, shown=muscles[0][0].channel))
        return muscles[0]
    if own[0][0].channel == selection.signal.name:
        selection.run.varied(channels=[selection.signal.name]).signals(mvc=False)  # for its note on those without it
    return own[0]


def allowance(size: int) -> str:
    return f"allows for {size} tests" if size > 1 else "for this test alone"


def _difference(result: Comparison, within: str = "") -> list[Number]:
    if not (estimate := result.estimate):
        return []
    label = capitalized(estimate.name) if result.design.is_interaction else findings.comparison_in_words(result)
    label = ", ".join(filter(None, [label, within, "median" if result.shift else ""]))
    interval, count = wording.interval_of(result), counted(result.design.n, result.design.noun)
    detail = f"95 %: {interval}" if interval else ""
    return [Number(label, estimate.value, result.measure_unit, f"{count}, {p_of(result)}" if within else detail)]


def _effect_size(result: Comparison) -> Number:
    name, size = findings.effect_size(result)
    low, high = result.effect.size_low, result.effect.size_high
    has_interval = not result.shift and np.isfinite(low + high)
    return Number(
        f"Effect size, {name}", size, detail=f"95 %: {rounded(low, 2)} to {rounded(high, 2)}" if has_interval else ""
    )


def _numbers(answer: Answer) -> list[Number]:
    result, design = answer.result, answer.result.design
    count = counted(design.n, design.noun)
    if design.confounders:
        return [Number("p", text="none", detail="the factors are confounded"), Number("Unit", text=count)]
    if design.model.df < 1:
        return [
            *_difference(result),
            Number("p", text="none", detail="too few to test"),
            Number("Unit", text=count),
        ]
    p_text = p_of(result).removeprefix("p ").removeprefix("= ")
    least = f"smallest possible {p_phrase(result.smallest_adjusted)}" if result.smallest_p else ""
    parts = [pair for pair in answer.pairs if pair.within and len(answer.pairs) <= _MOST_PAIRS_AS_NUMBERS]
    return [
        *_difference(result),
        Number("p", result.p_adjusted, text=p_text, detail=allowance(result.family.size)),
        *(number for pair in parts for number in _difference(pair.result, pair.within)),
        _effect_size(result),
        Number("Unit", text=count, detail=least),
    ]


def _explain_interval(selection: Selection, result: Comparison) -> None:
    estimate = result.estimate
    if estimate and np.isfinite(estimate.low * result.p) and (estimate.low * estimate.high > 0) != result.found:
        selection.run.inform(INTERVAL_DISAGREES(verb="includes" if result.found else "excludes"))


def _links_to_relation(selection: Selection, results: Sequence[Comparison]) -> list[Link]:
    """A test treats 2.5, 5 and 10 kg as three names; a line uses their sizes."""
    settings = selection.recipe.test
    for design in (result.design for result in results):
        numbers = numbers_in(design.levels) if design.term.factors == (design.factor,) else None
        if design.factor in selection.study.factors and numbers and not numbers.only_count:
            return [link_to_relation(selection, settings.measure, design.factor, settings.subject)]
    return []


def _links(selection: Selection, finding: Finding, muscles: int) -> list[Link]:
    settings, lead = selection.recipe.test, finding.lead
    links = _links_to_relation(selection, finding.results)
    if muscles > 1 and settings.correction != "none":
        chosen = settings.family == "muscle"
        label = "Allow for every muscle" if chosen else "I chose this muscle beforehand"
        links.append(Link(label, {"test.family": "study" if chosen else "muscle"}, quiet=True))
    sides = [each for each in selection.muscles if each.muscle == selection.signal.muscle]
    if settings.beside == "none" and lead.channel == selection.signal.name and scope.has_both_sides(sides):
        links.append(Link("Compare the sides too", {"test.beside": "side"}, quiet=True))
    if any(_has_shuffles(result) for result in finding.results):
        label = "Hide the shuffles" if settings.histogram else "Show the shuffles"
        links.append(Link(label, {"test.histogram": str(not settings.histogram).lower()}, quiet=True))
    return links


def _has_shuffles(result: Comparison) -> bool:
    return result.design.can_shuffle and not result.design.confounders


def _title(result: Comparison) -> str:
    term = capitalized(wording.term_in_words(result.design).removeprefix("the "))
    if result.design.confounders:
        return f"{term}, confounded with {listed([spoken(each) for each in result.design.confounders])}"
    return f"{term}, {p_of(result)}" if result.is_testable else term


def _with_shuffles(selection: Selection, finding: Finding) -> Figure:
    """Each factor alone, beside what chance would give."""
    figure: Figure = []
    for result in selection.first([each for each in finding.results if _has_shuffles(each)], 4, "tests"):
        plot = dots.plot_of(selection.run, result)
        figure.append([*data_panels(selection, plot, _title(result), "data", plain=bool(figure)), null_panel(result)])
    return figure


def _figure(selection: Selection, finding: Finding) -> Figure:
    plot = dots.main_plot(selection.run, finding.results)
    factors = list(plot.term.factors)
    if selection.recipe.test.histogram and (figure := _with_shuffles(selection, finding)):
        factors = [result.design.factor for result in finding.results if _has_shuffles(result)]
    else:
        inside = [answer for answer in finding.answers if set(answer.result.design.term.factors) <= set(factors)]
        title = "; ".join(_title(answer.result) for answer in inside)
        pairs = finding.answers[0].pairs if finding.lead.design.term == plot.term else []
        panels = data_panels(selection, plot, title, "data", pairs)
        for answer in finding.answers[1:_MOST_ANSWERS_DRAWN]:
            if not any(answer is each for each in inside):
                own = dots.plot_of(selection.run, answer.result)
                title = _title(answer.result)
                if references := finding.lead.design.term.references:
                    title += f", without {listed(references)}"
                panels += data_panels(selection, own, title, "data", answer.pairs, plain=True)
                factors += own.term.factors
        figure = grid(panels)
    design, names = plot.result.design, listed([spoken(factor) for factor in dict.fromkeys(factors)])
    figure[0][0].heading = f"{wording.what_of(finding.lead)} by {names} ({_what_is_drawn(plot, design.noun)})"
    return figure


def _what_is_drawn(plot: dots.Plot, noun: str) -> str:
    every = [dot for cell in plot.cells.values() for dot in cell.dots]
    is_linked = all(dot.partner is not None for dot in every) and plot.result.design.n < len(plot.result.design.rows)
    count = counted(len({dot.partner for dot in every}) if is_linked or noun == "subject" else len(every), noun)
    if not all(dot.tested for dot in every):
        count += f", {plot.result.design.n} in the test"
    if plot.has_averages:
        return f"{count}; large dots are the averages behind each mean"
    return f"{count}; diamonds are means" if len(plot.term.factors) > 1 else count


def _sources(selection: Selection, finding: Finding) -> list[Source]:
    measure = MEASURES[selection.recipe.test.measure]
    channels = list(dict.fromkeys(each.signal.name for each in finding.lead.observed))
    if measure.of_sensor or measure.of_all_muscles:
        channels = []
    sources = [Source("findings", channels=channels), Source("tests")]
    return [*sources, Source("pairwise")] if any(len(each.design.levels) > 2 for each in finding.results) else sources


def one_muscle(selection: Selection) -> View:
    muscles = findings.by_muscle(significance.comparisons(selection.run))
    finding = findings.finding_of(selection.run, _selected(selection, muscles))
    for answer in finding.answers:
        _explain_interval(selection, answer.result)
    lead = finding.lead
    words = [design_in_words([result.design for result in finding.results]), *wording.in_words(finding)]
    words.append("" if lead.design.confounders else why(lead.choice, lead.test))
    words += dict.fromkeys(note.text for note in chosen_stretches(selection.run))
    return View(
        _figure(selection, finding),
        _numbers(finding.answers[0]),
        _sources(selection, finding),
        " ".join(filter(None, words)),
        links=_links(selection, finding, len(muscles)),
    )


def _muscle_panel(selection: Selection, results: Sequence[Comparison]) -> Panel:
    """Captioned with its leading term."""
    lead = results[0]
    plot = dots.main_plot(selection.run, results, most_factors=2)
    caption = "confounded" if lead.design.confounders else p_of(lead)
    if len(results) > 1:
        caption = f"{spoken(lead.design.factor)}, {caption}"
    panel = data_panels(selection, plot, lead.channel)[0]
    return with_caption(panel, f"✱ {caption}" if lead.found else caption)


def all_muscles(selection: Selection) -> View:
    results, settings = significance.comparisons(selection.run), selection.recipe.test
    muscles = findings.by_muscle(results)
    lead = muscles[0][0]
    significance.warn_of_hidden_interactions(selection.run, results)
    if settings.family == "muscle" and len(muscles) > 1:
        selection.run.warn(NOT_CHOSEN_BEFOREHAND(count=len(muscles)))
    panels = [_muscle_panel(selection, own) for own in selection.first(muscles, _MOST_PANELS, "comparisons")]
    factors = listed(list(dict.fromkeys(spoken(each) for result in results for each in result.design.term.factors)))
    panels[0].heading = f"{MEASURES[lead.measure].name} by {factors} (each p {_allows(lead)})"
    numbers = [
        Number("Tests", len(results), detail=f"of {counted(len(muscles), 'muscle')}"),
        Number("✱ Significant", sum(result.found for result in results), detail=f"p below {settings.alpha:g}"),
        Number("Unit", text=counted(max(result.design.n for result in results), lead.design.noun)),
    ]
    words = [design_in_words([result.design for result in muscles[0]]), wording.overview(muscles)]
    words.append("" if lead.design.confounders else why(lead.choice, lead.test))
    sources = [Source("findings"), Source("tests")]
    return View(
        grid(panels), numbers, sources, " ".join(filter(None, words)), links=_links_to_relation(selection, results)
    )


def _allows(result: Comparison) -> str:
    return allowance(result.family.size) if result.family.size > 1 else "is for its test alone"
