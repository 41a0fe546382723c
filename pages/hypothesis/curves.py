"""The tab that tests whole curves."""

import numpy as np

from analysis.methods.statistics.classical import by_level
from analysis.pipeline.hypothesis import curve_tests
from components.page.gait_axis import selected_cycle_axis
from components.page.selection import Selection
from components.page.view import Number, View
from components.plots.distribution import add_mean
from components.plots.figure import FREQUENCY, Axis, Panel
from components.plots.formatting import counted, p_phrase, p_value, rounded
from pages.hypothesis.result import ONE_FACTOR
from pages.hypothesis.robustness import source_of


def _x_axis(selection: Selection, curve: str) -> Axis:
    if curve == "cycle":
        return selected_cycle_axis(selection)
    return FREQUENCY if curve == "spectrum" else Axis(f"Time from {selection.recipe.alignment.on}", "s")


def curves(selection: Selection) -> View:
    source = source_of(selection, "curve-tests")
    results = selection.first(curve_tests.curve_comparisons(selection.run_for(source)), 2, "factors", ONE_FACTOR)
    x, tops, bottoms, sentences = _x_axis(selection, results[0].curve), [], [], []
    for result in results:
        design, test = result.design, result.test
        top = Panel(
            x,
            Axis("Power" if result.curve == "spectrum" else "Envelope", result.unit, shared="curves"),
            f"{result.channel} by {design.factor}, mean and 95 % confidence",
            1.6,
        )
        for level, rows in zip(design.levels, by_level(design.sample), strict=True):
            add_mean(top, result.x, rows, "ci", selection.colour_of(design.factor, level), level)
        two = len(design.levels) == 2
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
        verdict = (
            f"differed by {design.factor} at {listed} {x.unit}"
            if len(spans)
            else f"showed no detectable difference by {design.factor}"
            if test.smallest_p <= result.alpha or not np.nanmax(np.abs(test.statistic))
            else f"cannot be tested by {design.factor} with so few {design.unit}s"
        )
        sentences.append(
            f"The curves of {result.channel} {verdict} (maximum-{'t' if two else 'F'} permutation test, "
            f"{design.scheme}, n = {counted(design.n, design.unit)}, {p_phrase(np.nanmin(test.p))})."
        )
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
        Number("Unit", text=counted(first.design.n, first.design.unit)),
    ]
    return View([tops, bottoms], numbers, [source], " ".join(sentences))
