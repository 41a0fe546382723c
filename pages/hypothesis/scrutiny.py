"""The tabs that look harder at one muscle's comparison."""

from typing import Any

import numpy as np

from analysis.pipeline import scrutiny
from analysis.recipe import PARAMETERS
from analysis.statistics.classical import by_level
from components.distribution import add_mean
from components.figure import FREQUENCY, Axis, Panel, stacked
from components.formatting import counted, p_phrase, p_value, rounded
from components.gait_axis import selected_cycle_axis
from components.selection import Selection
from components.view import Number, Source, View
from pages.hypothesis.result import ONE_FACTOR, data_panel


def _source(selection: Selection, table: str) -> Source:
    return Source(table, channels=selection.channels_for(selection.recipe.test.factor.casefold()))


def _x_axis(selection: Selection, curve: str) -> Axis:
    if curve == "cycle":
        return selected_cycle_axis(selection)
    return FREQUENCY if curve == "spectrum" else Axis(f"Time from {selection.recipe.alignment.on}", "s")


def curves(selection: Selection) -> View:
    source = _source(selection, "curve-tests")
    results = selection.first(scrutiny.curve_comparisons(selection.run_for(source)), 2, "factors", ONE_FACTOR)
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


def units(selection: Selection) -> View:
    source = _source(selection, "test-units")
    results = scrutiny.by_unit(selection.run_for(source))
    names = [
        counted(each.design.n, each.design.unit) + ", pooled" * (each.design.scheme == "pooled") for each in results
    ]
    panels = [data_panel(selection, result, name, shared="all") for result, name in zip(results, names, strict=True)]
    numbers = [
        Number(name, result.p, text=p_phrase(result.p, at_most=result.at_floor), detail=result.design.scheme)
        for result, name in zip(results, names, strict=True)
    ]
    words = (
        "These are the same recordings. Only subjects as the unit say something about other people; smaller units "
        "add points, not people."
    )
    return View([panels], numbers, [source], words)


def _distinct(rows: list[dict[str, Any]]) -> list[list[dict[str, Any]]]:
    """By rising effect. A choice that this measure never meets, as a smoother for raw RMS, is no further evidence."""
    alike: dict[tuple[float, str], list[dict[str, Any]]] = {}
    for row in rows:
        alike.setdefault((float(f"{np.nan_to_num(row['effect_size']):.9g}"), row["high_pass"]), []).append(row)
    return [alike[key] for key in sorted(alike)]


def robustness(selection: Selection) -> View:
    source, alpha = _source(selection, "robustness"), selection.recipe.test.alpha
    analyses = _distinct(scrutiny.robustness_rows(selection.run_for(source)))
    rows = [alike[0] for alike in analyses]
    at, sizes, found = (
        np.arange(len(rows)) + 1,
        np.array([row["effect_size"] for row in rows]),
        np.array([row["p"] < alpha for row in rows]),
    )
    x, first = Axis("Analyses, ordered by their effect", whole=True, range=(0.3, len(rows) + 0.7)), rows[0]
    top = Panel(
        x,
        Axis(f"Effect size, {first['effect'].replace('_z', ' (paired)')}", from_zero=True),
        f"{first['channel']}, {first['levels']}, with 95 % intervals",
    )
    top.lines(
        np.repeat(at[:, None], 2, axis=1),
        np.array([(row["effect_low"], row["effect_high"]) for row in rows]),
        "faint",
        width=2,
    ).level(0, "muted")
    references = PARAMETERS["normalization.method"].choices
    choices = [
        {
            choice
            for row in alike
            for choice in (
                f"High-pass {row['high_pass']}",
                f"Smoother {row['smoother']}",
                f"Reference: {references[row['reference']].lower()}",
            )
        }
        for alike in analyses
    ]
    ticks = sorted(set.union(*choices), reverse=True)
    matrix = Panel(x, Axis(ticks=ticks), height=1.1)
    for chosen, colour, name in ((found, "tint", f"p < {alpha:g}"), (~found, "mark", "Not significant")):
        if chosen.any():
            top.points(at[chosen], sizes[chosen], colour, name=name, main=True)
            cells = np.array(
                [
                    (place, ticks.index(choice))
                    for place, own in zip(at[chosen], np.array(choices)[chosen], strict=True)
                    for choice in own
                ]
            )
            matrix.points(cells[:, 0], cells[:, 1], colour, name=name, more={"symbol": "square"})
    agree = found.all() and (sizes.min() > 0 or sizes.max() < 0)
    verdict = (
        "survives every choice"
        if agree
        else "appears under none of them"
        if not found.any()
        else "depends on the choices, so report it with care"
    )
    numbers = [
        Number(
            "Significant in",
            found.sum(),
            text=f"{found.sum()} of {len(rows)}",
            detail="before adjusting for other muscles",
        ),
        Number("Smallest effect", sizes[0]),
        Number("Largest effect", sizes[-1]),
        Number("Largest p", text=p_value(max(row["p"] for row in rows))),
    ]
    words = f"Over {len(rows)} distinct analyses of this muscle alone, the difference {verdict}."
    return View(stacked(top, matrix), numbers, [source], words)
