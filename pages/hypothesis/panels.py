"""The values behind a result with their means, and what shuffling them gives."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.model import Array
from analysis.pipeline.compare.factors import in_drawn_order
from analysis.pipeline.compare.measures import Observed
from analysis.pipeline.compare.origins import left_out_values, origins_of
from analysis.pipeline.compare.weighting import Levels
from analysis.pipeline.hypothesis.comparison import Comparison
from analysis.pipeline.hypothesis.dots import Cell, Plot
from analysis.pipeline.hypothesis.follow_up import Pair, along
from analysis.pipeline.hypothesis.messages import spoken
from analysis.pipeline.hypothesis.scope import named_levels
from analysis.recipe.measures import MEASURES
from components.page.selection import Selection
from components.plots.distribution import LAST_IN_LEGEND, add_left_out, jitter
from components.plots.figure import Axis, Panel
from components.plots.theme import Colour
from pages.hypothesis.wording import capitalized, p_of

_MOST_BRACKETS = 10
_MEAN_WIDTH = 0.28  # to either side, where the levels are 1 apart
_MANY_DOTS = 80
_MOST_COLOURS = 4  # a factor with more levels reads better along the axis


@dataclass(frozen=True)
class _Series:
    """Cells that lie along the axis, at `places`. Only one that has a name has a colour and a line of its own."""

    name: str
    cells: list[Levels]
    places: list[float]
    colours: list[Colour]
    width: float = 1


def _add_links(panel: Panel, plot: Plot, series: _Series, offsets: dict[object, float]) -> None:
    """A thin line through the dots of each person."""
    if not offsets:
        return
    heights = np.full((len(offsets), len(series.cells)), np.nan)
    rows = {partner: at for at, partner in enumerate(offsets)}
    for column, cell in enumerate(series.cells):
        for dot in plot.cells[cell].dots:
            if dot.partner in rows and dot.tested:
                heights[rows[dot.partner], column] = dot.value
    across = np.array(series.places) + np.array(list(offsets.values()))[:, None]
    colour, opacity = (series.colours[0], 0.25) if series.name else ("faint", 1)
    panel.lines(across, heights, colour, width=1, opacity=opacity)


def _add_dots(panel: Panel, cell: Cell, x: Array, colour: Colour) -> None:
    size, opacity = 7 if len(x) < _MANY_DOTS else 5, 0.75 if cell.averages is None else 0.3
    tested, labels = (
        np.array([dot.tested for dot in cell.dots]),
        np.array([dot.signal.trial.subject for dot in cell.dots]),
    )
    if tested.any():
        more, origins = {"labels": list(labels[tested])}, [dot.origins for dot in cell.dots if dot.tested]
        panel.points(x[tested], cell.values[tested], colour, opacity=opacity, width=size, more=more, origins=origins)
    if not tested.all():
        hollow = {"labels": list(labels[~tested]), "symbol": "circle-open", "rank": LAST_IN_LEGEND}
        about = {"more": hollow, "origins": [dot.origins for dot in cell.dots if not dot.tested]}
        panel.points(x[~tested], cell.values[~tested], "muted", width=size, name="Not in the test", **about)


def _add_left_out(panel: Panel, plot: Plot, observed: Sequence[Observed], places: dict[Levels, float]) -> None:
    own = [each for each in observed if plot.term.cell_of(each.signal) in places]
    add_left_out(
        panel,
        [places[plot.term.cell_of(each.signal)] for each in own],
        [each.values.mean() for each in own],
        [each.signal.trial.name for each in own],
        [origins_of([each], plot.result.measure) for each in own],
    )


def _add_series(panel: Panel, plot: Plot, series: _Series) -> None:
    cells = [plot.cells[cell] for cell in series.cells]
    partners = [dot.partner for cell in cells for dot in cell.dots if dot.partner is not None]
    distinct = list(dict.fromkeys(partners))
    offsets = dict(zip(distinct, series.width * jitter(len(distinct)), strict=True)) if partners != distinct else {}
    _add_links(panel, plot, series, offsets)
    for cell, place, colour in zip(cells, series.places, series.colours, strict=True):
        scattered = series.width * jitter(len(cell.dots))
        own = [offsets.get(dot.partner, offset) for dot, offset in zip(cell.dots, scattered, strict=True)]
        _add_dots(panel, cell, place + np.array(own), colour)
        if cell.averages is not None:
            panel.points(
                place + series.width * jitter(len(cell.averages)),
                cell.averages,
                colour,
                width=11,
                origins=[cell.origins],
            )
        if not series.name:
            ends = [place - _MEAN_WIDTH, place + _MEAN_WIDTH]
            panel.line(ends, [cell.mean] * 2, "ink", width=2.5, name="Mean", main=True, origins=[cell.origins])
        if np.isfinite(cell.adjusted):
            beside = place + series.width * (_MEAN_WIDTH + 0.08)
            name = "Adjusted mean" if plot.result.design.adjusted_for else "Mean in the test"
            more = {"symbol": "x", "rank": LAST_IN_LEGEND}
            panel.points([beside], [cell.adjusted], "ink", width=10, name=name, more=more)
    if series.name:
        means = [cell.mean for cell in cells]
        panel.line(series.places, means, series.colours[0], width=3, name=series.name, main=True)
        panel.points(
            series.places,
            means,
            series.colours[0],
            width=13,
            more={"symbol": "diamond"},
            origins=[cell.origins for cell in cells],
        )


def _add_brackets(
    panel: Panel, pairs: Sequence[Pair], places: dict[Levels, float], colours: dict[Levels, Colour]
) -> None:
    """A starred bracket over each pair that differs; short ones lie lowest, and those that do not meet share a row."""
    heights = np.concatenate([trace.y for trace in panel.traces])
    highest, step = np.nanmax(heights), 0.09 * (np.nanmax(heights) - np.nanmin(heights))
    drawn = [pair for pair in pairs if pair.result.found and all(cell in places for cell in pair.cells)]
    ends = [[places[cell] for cell in pair.cells] for pair in drawn]
    spans = [(min(both), max(both), pair) for both, pair in zip(ends, drawn, strict=True)]
    rows: list[list[tuple[float, float]]] = []
    for start, end, pair in sorted(spans, key=lambda span: span[1] - span[0])[:_MOST_BRACKETS]:
        free = (at for at, row in enumerate(rows) if all(end <= left or start >= right for left, right in row))
        if (at := next(free, len(rows))) == len(rows):
            rows.append([])
        rows[at].append((start, end))
        top, x = highest + step * (at + 1), np.array([start + 0.02, end - 0.02])
        first, second = (colours[cell] for cell in pair.cells)
        colour = first if first == second else "ink"
        panel.line(np.repeat(x, 2), top - step * np.array([0.25, 0, 0, 0.25]), colour, width=1.1)
        more = {"symbol": "asterisk-open", "labels": [p_of(pair.result)], "rank": LAST_IN_LEGEND}
        name = f"Pair with p < {pair.result.settings.alpha:g}"
        panel.points([x.mean()], [top + 0.35 * step], "ink", width=7, name=name, more=more)


def _roles(plot: Plot) -> list[int]:
    """Which factor runs along the axis, which has the colours, and which the panels."""
    count, result = len(plot.term.factors), plot.result
    if plot.term.references:
        return [1, 0]
    first = along(result) if plot.term == result.design.term else 0
    sizes = [len(levels) for levels in plot.term.levels]
    if max(sizes) > max(_MOST_COLOURS, sizes[first]):
        first = sizes.index(max(sizes))
    return [first, *sorted(set(range(count)) - {first}, key=lambda at: -sizes[at])]


def _ticks(selection: Selection, factor: str, levels: Levels) -> list[str]:
    is_by_hand = set(named_levels(selection.run)) & set(levels)
    return list(levels) if is_by_hand else in_drawn_order(selection.run.study, factor, levels)


def _every_series(
    selection: Selection, plot: Plot, cells: list[Levels], ticks: list[str], plain: bool
) -> list[_Series]:
    term, (axis, *others) = plot.term, _roles(plot)

    def colour(at: int, level: str) -> Colour:
        return "muted" if plain else selection.colour_of(term.factors[at], level)

    cells = sorted((cell for cell in cells if cell[axis]), key=lambda cell: ticks.index(cell[axis]))
    if not others:
        places = [float(ticks.index(cell[0])) for cell in cells]
        return [_Series("", cells, places, [colour(0, cell[0]) for cell in cells])]
    names, found = term.levels[others[0]], []
    width = min(0.8 / len(names), 0.25) if len(names) > 1 else 0.5
    for number, name in enumerate(names):
        own = [cell for cell in cells if cell[others[0]] == name]
        places = [ticks.index(cell[axis]) + (number - (len(names) - 1) / 2) * width for cell in own]
        found.append(_Series(name, own, places, [colour(others[0], name)] * len(own), width))
    for number, name in enumerate(term.references, len(term.levels[axis])):
        found.append(_Series(name, [(name, "")], [number], [colour(0, name)], width))
    return [series for series in found if series.cells]


def data_panels(
    selection: Selection, plot: Plot, title: str, shared: str = "", pairs: Sequence[Pair] = (), *, plain: bool = False
) -> list[Panel]:
    """Every value, joined where they are paired. A second factor has the colours, and a third a panel for each level.

    `plain` leaves the colours to another panel, where they have a meaning of their own.
    """
    term, result, (axis, *others) = plot.term, plot.result, _roles(plot)
    ticks = [*_ticks(selection, term.factors[axis], term.levels[axis]), *term.references]
    label = MEASURES[result.measure].name.replace("Activation ", "").replace("Gait ", "")
    x = Axis(capitalized(spoken(term.factors[axis])), ticks=ticks)
    parts = {title: list(plot.cells)}
    if len(others) > 1:
        third = others[1]
        parts = {
            f"{capitalized(spoken(term.factors[third]))}: {level}": [
                cell for cell in plot.cells if cell[third] == level
            ]
            for level in term.levels[third]
        }
    subjects = {each.signal.trial.subject for each in result.observed}
    channels = {each.signal.name for each in result.observed}
    left_out = left_out_values(selection.run, result.measure, channels, subjects.pop() if len(subjects) == 1 else "")
    panels = []
    for name, cells in parts.items():
        panel = Panel(x, Axis(capitalized(label), result.measure_unit, shared=shared), name)
        places, colours = dict[Levels, float](), dict[Levels, Colour]()
        for series in _every_series(selection, plot, cells, ticks, plain):
            _add_series(panel, plot, series)
            places |= dict(zip(series.cells, series.places, strict=True))
            colours |= dict(zip(series.cells, series.colours, strict=True))
            if series.name in term.references:
                panel.level(plot.cells[series.cells[0]].mean, series.colours[0])
        _add_left_out(panel, plot, left_out, places)
        _add_brackets(panel, pairs, places, colours)
        panels.append(panel)
    return panels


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
