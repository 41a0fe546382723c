"""The tab that tests whole curves."""

import numpy as np

from analysis.methods.stretches import mean_rows, runs
from analysis.model import Array
from analysis.pipeline.compare import weighting
from analysis.pipeline.compare.factors import WITHIN_RECORDING
from analysis.pipeline.compare.group_curves import spread
from analysis.pipeline.hypothesis import curve_tests, scope
from analysis.pipeline.hypothesis.curve_tests import CurveComparison
from analysis.pipeline.hypothesis.design import POOLED
from analysis.pipeline.hypothesis.messages import listed, spoken
from analysis.recipe.hypothesis import CURVES
from components.page.gait_axis import selected_cycle_axis
from components.page.selection import Selection
from components.page.view import Number, Source, View
from components.plots.figure import FREQUENCY, Axis, Panel, stacked
from components.plots.formatting import counted, p_phrase, p_value, rounded
from pages.hypothesis.designs import design_in_words, why
from pages.hypothesis.wording import capitalized, scheme_of, term_in_words

_DASHES = ("solid", "dash", "dot", "dashdot")
_MOST_STRETCHES = 6
_LARGEST_DRAWN = 1e4  # of a statistic, which is infinite where nothing scatters


def _source(selection: Selection) -> Source:
    """The selected muscle, with those that a tested factor sets against it."""
    run = selection.run.varied(quiet=True)
    factors = scope.factors_to_test(run, scope.tested_signals(run, curves=True))
    across = next((factor for factor in factors if factor in WITHIN_RECORDING), "")
    return Source("curve-tests", channels=selection.channels_for(across))


def _x_axis(selection: Selection, curve: str) -> Axis:
    if curve == "cycle":
        return selected_cycle_axis(selection)
    return FREQUENCY if curve == "spectrum" else Axis(f"Time from {selection.recipe.alignment.on}", "s")


def _add_means(selection: Selection, panel: Panel, result: CurveComparison) -> None:
    """Cells take their colour from the first factor, and their dashes from the others."""
    design, term = result.design, result.design.term
    styles = list(dict.fromkeys(cell[1:] for cell in term.cells))
    for code, (cell, name) in enumerate(zip(term.cells, design.levels, strict=True)):
        rows = design.sample.values[design.sample.groups == code]
        own = [each for each in design.used if term.cell_of(each.signal) == cell]
        people = np.array(list(weighting.subject_means(selection.run, own).values()))
        mean = mean_rows(rows if design.scheme == POOLED else people)
        colour, dash = selection.colour_of(term.factors[0], cell[0]), _DASHES[styles.index(cell[1:]) % len(_DASHES)]
        panel.band(result.x, mean, spread(rows, "ci"), colour)
        panel.line(result.x, mean, colour, name=name, width=2.2, dash=dash, main=True)


def _spans(result: CurveComparison) -> Array:
    return result.x[result.differing - np.array([0, 1])]


def _panels(selection: Selection, result: CurveComparison, x: Axis) -> tuple[Panel, Panel]:
    test, y = result.test, Axis("Power" if result.curve == "spectrum" else "Envelope", result.unit)
    top = Panel(x, y, capitalized(spoken(result.design.factor)), 1.6)
    top.heading = f"{CURVES[result.curve]} of {result.channel}: mean and 95 % confidence"
    _add_means(selection, top, result)
    statistic = np.clip(test.statistic, -_LARGEST_DRAWN, _LARGEST_DRAWN)
    bottom = Panel(x, Axis(result.letter)).line(result.x, statistic, "ink", main=True)
    if np.isfinite(test.critical) and not result.design.confounders:
        for height in (test.critical, -test.critical) if result.letter == "t" else (test.critical,):
            bottom.line(result.x[[0, -1]], [height] * 2, "mark", name="Critical value", dash="dash", width=1.3)
    shaded = _spans(result) + np.array([-0.5, 0.5]) * (result.x[1] - result.x[0])
    return top.shade(shaded), bottom.shade(shaded)


def _where(spans: Array, x: Axis) -> str:
    stretches = [" to ".join(dict.fromkeys(map(rounded, span))) for span in spans[:_MOST_STRETCHES]]
    return f"{', '.join(stretches)} {x.unit}{' and elsewhere' if len(spans) > _MOST_STRETCHES else ''}"


def _verdict(result: CurveComparison, x: Axis) -> str:
    design, spans, term = result.design, _spans(result), term_in_words(result.design)
    if not len(spans):
        is_testable = result.test.smallest_p <= result.alpha or not np.nanmax(np.abs(result.test.statistic))
        if is_testable:
            return f"showed no detectable difference by {term}"
        return f"cannot be tested by {term} with so few {design.noun}s"
    if design.is_interaction:
        return f"showed {term} at {_where(spans, x)}"
    if len(design.levels) > 2:
        return f"differed by {term} at {_where(spans, x)}"
    higher = result.test.statistic[result.differing[:, 0]] > 0
    parts = [
        f"{word} at {_where(own, x)}"
        for word, own in (("higher", spans[higher]), ("lower", spans[~higher]))
        if len(own)
    ]
    return f"differed by {term}: compared with {design.levels[0]}, {design.levels[1]} was {', and '.join(parts)}"


def _method(result: CurveComparison) -> str:
    return "permutation test" if result.choice.method == "permutation" else "random field test"


def _sentence(result: CurveComparison, x: Axis) -> str:
    design = result.design
    if design.confounders:
        others = listed([spoken(factor) for factor in design.confounders])
        return f"The effect of {spoken(design.factor)} cannot be told apart from that of {others}, so it has no p."
    evidence = [f"maximum-{result.letter} {_method(result)}", scheme_of(design, result.choice.method)]
    evidence += [f"n = {counted(design.n, design.noun)}", p_phrase(result.p)]
    return f"The curves of {result.channel} {_verdict(result, x)} ({', '.join(filter(None, evidence))})."


def _tested_part(result: CurveComparison, x: Axis) -> str:
    """Activations differ in length, so the curves may have little of the axis in common."""
    shared = np.asarray(np.isfinite(result.design.sample.values).all(axis=0))
    if shared.all():
        return ""
    return f"Only {_where(result.x[runs(shared) - np.array([0, 1])], x)} was tested, since some curves lack the rest."


def _precedence(result: CurveComparison) -> tuple[bool, int]:
    """What was found leads, and an interaction before its factors, since their averages would mislead."""
    found = bool(len(result.differing))
    return not found, -len(result.design.term.factors) if found else 0


def curves(selection: Selection) -> View:
    source = _source(selection)
    results = sorted(curve_tests.curve_comparisons(selection.run_for(source)), key=_precedence)
    lead, rest = results[0], [result for result in results[1:] if not result.design.confounders]
    x = _x_axis(selection, lead.curve)
    words = [design_in_words([result.design for result in results]), _sentence(lead, x), _tested_part(lead, x)]
    if rest:
        words.append(f"Also tested: {listed([f'{term_in_words(each.design)} ({p_phrase(each.p)})' for each in rest])}.")
    words.append("" if lead.design.confounders else why(lead.choice, _method(lead)))
    numbers = [
        Number("p, whole curve", lead.p, text=p_value(lead.p), detail="allows for every point of this curve"),
        Number("Critical value", lead.test.critical),
        Number("Share that differs", lead.percent_differing, "%", "of all that is drawn"),
        Number("Unit", text=counted(lead.design.n, lead.design.noun)),
    ]
    return View(stacked(*_panels(selection, lead, x)), numbers, [source], " ".join(filter(None, words)))
