"""The tabs that repeat one muscle's comparison with other units and other settings."""

from typing import Any

import numpy as np

from analysis.pipeline.hypothesis import robustness
from analysis.pipeline.hypothesis.terms import factors_to_test, tested_signals
from analysis.recipe import PARAMETERS
from analysis.recipe.measures import MEASURES
from components.page.selection import Selection
from components.page.view import Number, Source, View
from components.plots.figure import Axis, Panel, stacked
from components.plots.formatting import counted, p_phrase, p_value
from pages.hypothesis.panels import data_panel


def source_of(selection: Selection, table: str) -> Source:
    """The selected muscle, with those that the tested factor sets against it. A force is found by its own setting."""
    curves, run = table == "curve-tests", selection.run.varied(quiet=True)
    if MEASURES[selection.recipe.test.measure].of_sensor and not curves:
        return Source(table)
    return Source(table, channels=selection.channels_for(factors_to_test(run, tested_signals(run, curves=curves))[0]))


def units(selection: Selection) -> View:
    source = source_of(selection, "test-units")
    results = robustness.by_unit(selection.run_for(source))
    names = [
        counted(each.design.n, each.design.noun) + ", pooled" * (each.design.scheme == "pooled") for each in results
    ]
    panels = [data_panel(selection, result, name, shared="all") for result, name in zip(results, names, strict=True)]
    numbers = [
        Number(name, result.p, text=p_phrase(result.p, at_most=result.at_floor), detail=result.test)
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


def variants(selection: Selection) -> View:
    source, alpha = source_of(selection, "robustness"), selection.recipe.test.alpha
    analyses = _distinct(robustness.robustness_rows(selection.run_for(source)))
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
