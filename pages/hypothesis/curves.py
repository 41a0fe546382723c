"""The tab that tests whole curves."""

import numpy as np

from analysis.methods.stretches import mean_rows
from analysis.pipeline.compare.group_curves import spread
from analysis.pipeline.hypothesis import curve_tests
from analysis.pipeline.hypothesis.choice import in_words, spoken
from analysis.pipeline.hypothesis.curve_tests import CurveComparison
from analysis.recipe.hypothesis import CURVES
from components.page.gait_axis import selected_cycle_axis
from components.page.selection import Selection
from components.page.view import Number, View
from components.plots.figure import FREQUENCY, Axis, Panel
from components.plots.formatting import counted, p_phrase, p_value, rounded
from pages.hypothesis.result import ONE_FACTOR
from pages.hypothesis.robustness import source_of
from pages.hypothesis.wording import capitalized, scheme_of, why

_DASHES = ("solid", "dash", "dot", "dashdot")


def _x_axis(selection: Selection, curve: str) -> Axis:
    if curve == "cycle":
        return selected_cycle_axis(selection)
    return FREQUENCY if curve == "spectrum" else Axis(f"Time from {selection.recipe.alignment.on}", "s")


def _add_means(selection: Selection, panel: Panel, result: CurveComparison) -> None:
    """An interaction's cells take their colour from the first factor, and their dashes from the second."""
    term, sample = result.design.term, result.design.sample
    for code, (cell, name) in enumerate(zip(term.cells, result.design.levels, strict=True)):
        rows, weights = sample.values[sample.groups == code], result.design.weights[code, sample.groups == code]
        mean = mean_rows(rows * weights[:, None]) / mean_rows(np.where(np.isfinite(rows), weights[:, None], np.nan))
        colour = selection.colour_of(term.factors[0], cell[0])
        dash = _DASHES[term.levels[1].index(cell[1]) % len(_DASHES)] if cell[1:] else "solid"
        panel.band(result.x, mean, spread(rows, "ci"), colour)
        panel.line(result.x, mean, colour, name=name, width=2.2, dash=dash, main=True)


def curves(selection: Selection) -> View:
    source = source_of(selection, "curve-tests")
    results = curve_tests.curve_comparisons(selection.run_for(source))
    results.sort(key=lambda result: not (result.design.is_interaction and result.p <= result.alpha))
    results = selection.first(results, 3, "tests", ONE_FACTOR)
    x, tops, bottoms, sentences = _x_axis(selection, results[0].curve), [], [], []
    for result in results:
        design, test = result.design, result.test
        top = Panel(
            x,
            Axis("Power" if result.curve == "spectrum" else "Envelope", result.unit, shared="curves"),
            capitalized(spoken(design.factor)),
            1.6,
        )
        _add_means(selection, top, result)
        two = result.letter == "t"
        bottom = Panel(x, Axis("t" if two else "F", shared="statistic")).line(
            result.x, np.clip(test.statistic, -1e4, 1e4), "ink", main=True
        )
        for sign in (1, -1)[: 1 + two] if np.isfinite(test.critical) else ():
            bottom.line(
                result.x[[0, -1]], [sign * test.critical] * 2, "mark", name="Critical value", dash="dash", width=1.3
            )
        spans = result.x[result.differing - np.array([0, 1])]
        tops.append(top.shade(spans + np.array([-0.5, 0.5]) * (result.x[1] - result.x[0])))
        bottoms.append(bottom.shade(top.marks[-1].at))
        listed = ", ".join(" to ".join(dict.fromkeys(map(rounded, span))) for span in spans[:6]) + (
            " and more" if len(spans) > 6 else ""
        )
        by = f"{'the interaction ' * design.is_interaction}{spoken(design.factor)}"
        verdict = (
            f"differed by {by} at {listed} {x.unit}"
            if len(spans)
            else f"showed no detectable difference by {by}"
            if test.smallest_p <= result.alpha or not np.nanmax(np.abs(test.statistic))
            else f"cannot be tested by {by} with so few {design.noun}s"
        )
        method = "permutation" if result.choice.method == "permutation" else "random field"
        if design.is_interaction and len(spans):
            verdict = f"showed {by} at {listed} {x.unit}"
        sentences.append(
            f"The curves of {result.channel} {verdict} (maximum-{result.letter} {method} test, "
            f"{scheme_of(design, method)}, n = {counted(design.n, design.noun)}, {p_phrase(result.p)})."
        )
    tops[0].heading = f"{CURVES[results[0].curve]} of {results[0].channel}: mean and 95 % confidence"
    widest = max(results, key=lambda result: result.design.is_interaction).design
    reason = min(results, key=lambda result: result.design.is_interaction).choice
    sentences = [
        in_words(widest),
        *sentences,
        why(reason, "permutation test" if reason.method == "permutation" else "random field test"),
    ]
    first = results[0]
    numbers = [
        Number(
            "p, whole curve",
            np.nanmin(first.test.p),
            text=p_value(np.nanmin(first.test.p)),
            detail="for this muscle alone",
        ),
        Number("Critical value", first.test.critical),
        Number("Share that differs", 100 * np.mean(first.test.p <= first.alpha), "%"),
        Number("Unit", text=counted(first.design.n, first.design.noun)),
    ]
    drawn = 1 if first.design.is_interaction else len(tops)  # averages over an interaction would mislead
    return View([tops[:drawn], bottoms[:drawn]], numbers, [source], " ".join(sentences).strip())
