"""The data of a comparison with its means, and what shuffling them gives."""

from collections.abc import Sequence

import numpy as np

from analysis.model import Array
from analysis.pipeline.compare.weighting import Levels
from analysis.pipeline.hypothesis.choice import spoken
from analysis.pipeline.hypothesis.comparison import Comparison
from analysis.pipeline.hypothesis.follow_up import Pair, along
from analysis.recipe.measures import MEASURES
from analysis.study.numeric_levels import in_numeric_order
from components.page.selection import Selection
from components.plots.distribution import jitter
from components.plots.figure import Axis, Panel
from components.plots.formatting import p_phrase
from pages.hypothesis.wording import capitalized

_MOST_BRACKETS = 10


def _add_brackets(panel: Panel, pairs: Sequence[Pair], places: dict[Levels, float], values: Array) -> None:
    """A starred bracket over each pair that differs; short ones lie lowest, and those that do not meet share a row."""
    ends = [([places[cell] for cell in pair.cells], pair) for pair in pairs if pair.result.found]
    spans = [(min(both), max(both), pair) for both, pair in ends]
    step, rows = 0.09 * np.ptp(values), list[list[tuple[float, float]]]()
    for start, end, pair in sorted(spans, key=lambda span: span[1] - span[0])[:_MOST_BRACKETS]:
        free = (at for at, row in enumerate(rows) if all(end <= left or start >= right for left, right in row))
        if (at := next(free, len(rows))) == len(rows):
            rows.append([])
        rows[at].append((start, end))
        top, x = values.max() + step * (at + 1), np.array([start + 0.02, end - 0.02])
        panel.line(np.repeat(x, 2), top - step * np.array([0.25, 0, 0, 0.25]), "ink", width=1.1)
        more = {"symbol": "asterisk-open", "labels": [f"adjusted {p_phrase(pair.result.p_adjusted)}"]}
        panel.points([x.mean()], [top + 0.35 * step], "ink", width=7, more=more)


def data_panel(
    selection: Selection, result: Comparison, title: str, shared: str = "", pairs: Sequence[Pair] = ()
) -> Panel:
    """Every value, joined where they are paired. An interaction has a colour, and a line of means, for each group."""
    design, sample, at = result.design, result.design.sample, along(result)
    term, label = design.term, MEASURES[result.measure].name.replace("Activation ", "").replace("Gait ", "")
    shown = in_numeric_order(list(term.levels[at]))
    x = Axis(capitalized(spoken(term.factors[at])), ticks=shown)
    panel = Panel(x, Axis(capitalized(label), result.measure_unit, shared=shared), title)
    series = term.levels[1 - at] if design.is_interaction else ("",)
    width, places = 1 if len(series) == 1 else min(0.8 / len(series), 0.25), dict[Levels, float]()
    for number, name in enumerate(series):
        cells = sorted(
            (cell for cell in term.cells if not name or cell[1 - at] == name), key=lambda cell: shown.index(cell[at])
        )
        centres = np.arange(len(shown)) + (number - (len(series) - 1) / 2) * width
        places |= dict(zip(cells, centres, strict=True))
        codes = [term.cells.index(cell) for cell in cells]
        members = [np.flatnonzero(sample.groups == code) for code in codes]
        members = [rows[np.argsort(sample.strata[rows], kind="stable")] for rows in members]
        colours = [
            selection.colour_of(term.factors[1 - at] if name else design.factor, name or cell[0]) for cell in cells
        ]
        if design.is_paired and all((sample.strata[rows] == sample.strata[members[0]]).all() for rows in members):
            across = centres + width * jitter(len(members[0]))[:, None]
            ink, opacity = (colours[0], 0.25) if name else ("faint", 1)
            panel.lines(across, sample.values[np.column_stack(members)], ink, width=1, opacity=opacity)
        for centre, rows, colour, mean in zip(centres, members, colours, design.means[codes], strict=True):
            more, size = {"labels": [design.subjects[row] for row in rows]}, 7 if len(rows) < 80 else 5
            panel.points(
                centre + width * jitter(len(rows)), sample.values[rows], colour, opacity=0.75, width=size, more=more
            )
            if not name:
                panel.line([centre - 0.28, centre + 0.28], [mean] * 2, "ink", width=2.5, name="Mean", main=True)
        if name:
            panel.line(centres, design.means[codes], colours[0], width=3, name=name, main=True)
            panel.points(centres, design.means[codes], colours[0], width=13, more={"symbol": "diamond"})
    _add_brackets(panel, pairs, places, sample.values)
    return panel


def with_caption(panel: Panel, text: str) -> Panel:
    """Words inside the panel's top, with room kept for them."""
    heights, middle = np.concatenate([trace.y for trace in panel.traces]), (len(panel.x.ticks or ()) - 1) / 2
    top = np.nanmax(heights) + 0.3 * (np.nanmax(heights) - np.nanmin(heights))
    return panel.line([middle], [top], opacity=0).label(middle, text, "ink")


def null_panel(result: Comparison) -> Panel:
    test, two = result.permutation, len(result.design.levels) == 2
    x = Axis("|Difference of means|", result.measure_unit) if two else Axis("F")
    if test.studentized:
        x = Axis("Welch's |t|" if two else "Welch's F")
    how = f"all {test.count:,} arrangements" if test.exact else f"{test.count:,} shuffles"
    panel = Panel(x, Axis("Share", "%"), f"If {spoken(result.design.factor)} did not matter: {how}", width=1.15)
    panel.bars(test.null_edges, 100 * test.null_counts / test.count)
    at = min(test.statistic, 8 * test.null_edges[-1])  # far beyond, the histogram would shrink to a line
    panel.points([at], [0], "mark", more={"symbol": "triangle-up"}, width=10)
    return panel.line(
        [at, at], [0, 100 * test.null_counts.max() / test.count], "mark", name="Observed", width=2.5, main=True
    )
