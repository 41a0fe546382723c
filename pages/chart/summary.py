"""The Summary tab: any measure by condition, as dots or bars with the mean ± SD."""

from dataclasses import dataclass, replace

import numpy as np

from analysis.messages import Wording
from analysis.model import Array
from analysis.pipeline.chart.summary import Summary, summaries
from analysis.pipeline.compare.factors import COUNTING_FACTORS, in_drawn_order
from analysis.pipeline.compare.measures import Observed
from analysis.pipeline.compare.origins import Origin, left_out_values, origins_of
from analysis.pipeline.compare.weighting import Cell, Levels
from analysis.pipeline.run import Run
from analysis.recipe.measures import MEASURES
from analysis.study.numeric_levels import numbers_in
from components.page.navigation import Tab
from components.page.selection import Selection
from components.page.view import Link, Number, View
from components.plots.distribution import add_left_out, add_whiskers, jitter
from components.plots.figure import Axis, Panel, grid
from components.plots.formatting import counted, quantity
from components.tools.compare import link_to_relation, link_to_test
from pages.chart.figures import FOLDED, capitalized, is_swept, measure_axis, source_of

_MOST_LEVELS, _MOST_NUMBERS = 60, 6
_MOST_CHANNELS = 8

ONE_CONDITION = Wording(
    "chart.one-condition", "There is only one condition so far. Mark segments on the chart, or add recordings."
)


def _word(factor: str) -> str:
    return "muscle" if factor == "channel" else factor


def _colour(selection: Selection, summary: Summary, level: str) -> int:
    """Of the groups if there are any, else of the levels along the axis."""
    factor = summary.factors[-1]
    return summary.levels[-1].index(level) if factor == "channel" else selection.colour_of(factor, level)


@dataclass(frozen=True)
class _Placed:
    """A cell as it is drawn, with those of its repeats that were left out by hand."""

    cell: Cell
    colour: int
    measure: str
    left_out: list[Observed]
    join: str

    def threads(self) -> list[str]:
        """For each dot, what it shares with those that it is joined to. Empty where they are not joined."""
        if self.join == "none" or self.cell.of_subjects:
            return [] if self.join == "none" else self.cell.names
        signals = [each.signal for each in self.cell.observed]
        for factor in COUNTING_FACTORS:
            counts = [each.level(factor) for each in signals]
            if all(counts) and len(set(counts)) == len(counts):
                return counts
        return [str(at + 1) for at in range(len(signals))] if self.join == "trial" else []

    def origins(self, subject: str | None = None) -> list[Origin]:
        own = (each for each in (*self.cell.observed, *self.left_out) if subject in (None, each.signal.trial.subject))
        return origins_of(own, self.measure)

    def origins_of_dots(self) -> list[list[Origin]]:
        if self.cell.of_subjects:
            return [self.origins(subject) for subject in self.cell.names]
        return [[origin] for origin in origins_of(self.cell.observed, self.measure)]


def _add_values(panel: Panel, placed: list[_Placed], centres: Array, width: float, name: str) -> None:
    """Each cell's points around its centre. A person or a trial keeps one offset, and its points are joined."""
    cells = [each.cell for each in placed]
    rows = [dict(zip(each.threads(), each.cell.values, strict=False)) for each in placed]
    threads = list(dict.fromkeys(who for row in rows for who in row))
    offsets = dict(zip(threads, width * jitter(len(threads)), strict=True))
    ink, opacity = (placed[0].colour, 0.3) if name else ("faint", 0.9)
    for who in threads:
        if len(own := [at for at, row in enumerate(rows) if who in row]) > 1:
            panel.line(centres[own] + offsets[who], [rows[at][who] for at in own], ink, width=1, opacity=opacity)
    for centre, cell, each, row in zip(centres, cells, placed, rows, strict=True):
        x = centre + (np.array([offsets[who] for who in row]) if row else width * jitter(len(cell.values)))
        size = 8 if len(cell.values) < 20 else 6
        about = {"more": {"labels": cell.names}, "origins": each.origins_of_dots()}
        panel.points(x, cell.values, each.colour, name=name, width=size, opacity=0.8, **about)


def _add_series(panel: Panel, placed: dict[float, _Placed], width: float, name: str, *, bars: bool) -> None:
    """One group's cells by their place on the axis. The mean stands clear of the points."""
    places, cells = np.array(list(placed)), list(placed.values())
    means, sds, counts = np.transpose([(each.cell.mean, each.cell.sd, len(each.cell.values)) for each in cells])
    aside = np.where(counts > 1, 0.21 * width, 0)
    if len(places) == 2 and not name:
        aside[0] *= -1  # the lines between two levels then cross neither mean
    if bars:
        for place, each in placed.items():
            edges = place + width * np.array([-0.46, 0.46])
            panel.bars(edges, np.array([each.cell.mean]), each.colour, opacity=0.35, origins=[each.origins()])
    middles = places if bars else places + aside
    for middle, each in zip(middles, cells, strict=True):
        half_width = width * (0.46 if bars else 0.14)
        # A sweep follows one colour: a group's, or with no groups that of all the means.
        ink = each.colour if name else "ink"
        ends, origins = [middle - half_width, middle + half_width], [] if bars else [each.origins()]
        panel.line(ends, [each.cell.mean] * 2, ink, name=name, width=2.5, main=True, origins=origins)
    if not bars or counts.max() > 1:
        _add_values(panel, cells, places - aside, 0.9 * width, name)
    add_whiskers(panel, middles, means, sds, 0.06 * width)


def _left_out(run: Run, summary: Summary) -> dict[Levels, list[Observed]]:
    channels = {each.signal.name for cell in summary.cells.values() for each in cell.observed}
    found: dict[Levels, list[Observed]] = {}
    for each in left_out_values(run, summary.measure, channels, run.recipe.summary.subject):
        if all(key := tuple(map(each.signal.level, summary.factors))):
            found.setdefault(key, []).append(each)
    return found


def _panel(
    selection: Selection, summary: Summary, levels: list[str], left_out: dict[Levels, list[Observed]], *, titled: bool
) -> Panel:
    bars, grouped = selection.recipe.summary.style == "bars", len(summary.factors) > 1
    signal = next(iter(summary.cells.values())).observed[0].signal
    y = measure_axis(summary.measure, summary.unit, signal.muscle if titled else summary.channel, signal.muscle)
    x = Axis(capitalized(_word(summary.factors[0])), ticks=levels)
    panel = Panel(x, replace(y, from_zero=y.from_zero or bars), summary.channel if titled else "")
    groups, join = summary.levels[1] if grouped else [""], selection.recipe.summary.join
    width = min(0.8 / len(groups), 0.2 * len(levels), 0.6)
    shifts = {group: (at - (len(groups) - 1) / 2) * width for at, group in enumerate(groups)}
    for group, shift in shifts.items():
        cells = {
            levels.index(key[0]) + shift: _Placed(
                cell, _colour(selection, summary, key[-1]), summary.measure, left_out.get(key, []), join
            )
            for key, cell in summary.cells.items()
            if key[0] in levels and (not grouped or key[1] == group)
        }
        if cells:
            _add_series(panel, cells, width, group, bars=bars)
    hollow = [(key, each) for key, own in left_out.items() if key[0] in levels for each in own]
    add_left_out(
        panel,
        [levels.index(key[0]) + shifts.get(key[-1], 0) for key, _ in hollow],
        [each.values.mean() for _, each in hollow],
        [each.signal.trial.name for _, each in hollow],
        [origins_of([each], summary.measure) for _, each in hollow],
    )
    return panel


def _heading(selection: Selection, found: list[Summary]) -> str:
    first, counts = found[0], [len(cell.values) for each in found for cell in each.cells.values()]
    channel = first.channel if len(found) == 1 else next(iter(first.cells.values())).observed[0].signal.muscle
    what = MEASURES[first.measure].name if "channel" in first.factors else MEASURES[first.measure].in_words(channel)
    words = f"{what} by {' and '.join(map(_word, first.factors))}"
    if max(counts) == 1 or is_swept(selection):
        return words
    fewest = f"{min(counts)}–" if min(counts) < max(counts) else ""
    return f"{words} (mean ± SD of {fewest}{counted(max(counts), first.over)})"


def _numbers(summary: Summary) -> list[Number]:
    """Every cell if there is room, or else the highest of each group. The table has them all."""
    cells = summary.cells
    ranks = dict.fromkeys(cells, "")
    if len(cells) > _MOST_NUMBERS:
        rising = sorted(cells, key=lambda key: cells[key].mean)
        ranks = {rising[0]: "lowest; "} if len(summary.factors) == 1 else {}
        ranks |= dict.fromkeys({key[1:]: key for key in rising}.values(), "highest; ")
        cells = {key: cell for key, cell in cells.items() if key in ranks}
    numbers = []
    for key, cell in list(cells.items())[:_MOST_NUMBERS]:
        spread = f"SD {quantity(cell.sd, summary.unit, like=cell.mean)} over " if len(cell.values) > 1 else ""
        numbers.append(
            Number(
                ", ".join(key), cell.mean, summary.unit, ranks[key] + spread + counted(len(cell.values), summary.over)
            )
        )
    return numbers


def _links(selection: Selection, summary: Summary) -> list[Link]:
    subject, (by, *_) = selection.recipe.summary.subject, summary.factors
    links: list[Link] = []
    if sum(len(cell.values) for cell in summary.cells.values()) > len(summary.levels[0]):
        for factor, levels in zip(summary.factors, summary.levels, strict=True):
            if len(levels) > 1:
                link = link_to_test(selection, summary.measure, factor, subject)
                link = replace(link, settings={**link.settings, "test.channel": selection.link_recipe.summary.channel})
                links.append(replace(link, label=f"Test by {_word(factor)}", quiet=True) if links else link)
    if by in selection.study.factors and (numbers := numbers_in(summary.levels[0])) and not numbers.only_count:
        link = link_to_relation(selection, summary.measure, by, subject)
        settings = {**link.settings, "relation.channel": selection.link_recipe.summary.channel}
        links.append(replace(link, settings=settings, quiet=True))
    return links


def summary_view(selection: Selection) -> View:
    settings = selection.recipe.summary
    source = source_of(selection, "summary", settings.measure, settings.by, settings.groups)
    found = selection.first(summaries(selection.run_for(source)), _MOST_CHANNELS, "channels")
    left_out = [_left_out(selection.run_for(source), each) for each in found]
    levels = [*(level for each in found for level in each.levels[0]), *(key[0] for own in left_out for key in own)]
    levels = in_drawn_order(selection.study, found[0].factors[0], levels)
    levels = selection.first(levels, _MOST_LEVELS, "levels", "The table has them all.")
    panels = [
        _panel(selection, each, levels, own, titled=len(found) > 1) for each, own in zip(found, left_out, strict=True)
    ]
    panels[0].heading = _heading(selection, found)
    own = next((each for each in found if each.channel == selection.query.get("channel")), found[0])
    if len(levels) == 1 and len(own.cells) == 1:
        selection.run.inform(ONE_CONDITION())
    numbers = _numbers(own)
    if len(found) > 1:
        numbers.append(Number("Numbers of", text=own.channel))
    return View(grid(panels), numbers, [source], links=_links(selection, own))


TAB = Tab(
    "summary",
    "Summary",
    summary_view,
    (
        "summary.measure",
        "summary.channel",
        "summary.by",
        "summary.groups",
        "summary.style",
        "summary.join",
        "summary.subject",
        "test.during",
        "normalization.method",
    ),
    ("segments", *FOLDED),
)
