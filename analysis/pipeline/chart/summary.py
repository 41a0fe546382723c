"""Any measure by condition or another factor: each group's values, with their mean and SD."""

from dataclasses import dataclass
from typing import Any

from analysis.errors import LackingError
from analysis.pipeline.chart import messages
from analysis.pipeline.chart.readings import chosen_signals, labelled_row, one_unit, readings
from analysis.pipeline.compare.empty_comparisons import warn_of_empty_comparison
from analysis.pipeline.compare.factors import design_factors, in_drawn_order, known_factor, panel_of
from analysis.pipeline.compare.measures import Observed, repeat_noun
from analysis.pipeline.compare.weighting import Cell, Levels, weighted_cells
from analysis.pipeline.run import Run, Signal
from analysis.recipe.figures import NO_FACTOR
from analysis.recipe.measures import MEASURES

_MOST_GROUPS = 4  # that are set side by side unasked


@dataclass(frozen=True)
class Summary:
    """One channel's cells, by their level of each factor: the one along the axis, and that of the groups if any."""

    channel: str
    measure: str
    unit: str
    factors: tuple[str, ...]
    levels: list[list[str]]  # of each factor, in order
    cells: dict[Levels, Cell]
    over: str  # what one value is: a subject, a segment or a recording

    def rows(self) -> list[dict[str, Any]]:
        rows = []
        for levels, cell in self.cells.items():
            columns = {"measure": self.measure, "n": len(cell.values), "over": self.over}
            columns |= {"mean": cell.mean, "sd": cell.sd, "unit": self.unit}
            named = {"channel": self.channel, **dict(zip(self.factors, levels, strict=True))}
            rows.append(labelled_row([each.signal for each in cell.observed], columns, **named))
        # A label that only some groups share, such as the subject of a group of one, would leave a ragged column.
        return [
            {key: value for key, value in row.items() if key != "recording" and all(key in other for other in rows)}
            for row in rows
        ]


def _count(signals: list[Signal], *factors: str) -> int:
    return len({levels for each in signals if all(levels := tuple(map(each.level, factors)))})


def _factors(run: Run, signals: list[Signal]) -> tuple[str, ...]:
    """By default segments or conditions run along the axis, and a factor that is crossed with them makes groups."""
    settings = run.recipe.summary
    groups = settings.groups.casefold()
    named = known_factor(run, groups, "summary.groups") if groups not in ("", NO_FACTOR) else ""
    candidates = sorted(design_factors(run), key=lambda factor: factor != "segment")
    varying = [factor for factor in (*candidates, "subject") if factor != named and _count(signals, factor) > 1]
    by = known_factor(run, settings.by, "summary.by") if settings.by else next(iter(varying), "condition")
    if groups:
        return (by, named) if named not in ("", by) else (by,)
    for other in (*candidates, "side"):
        if (
            other != by
            and 1 < _count(signals, other) <= _MOST_GROUPS
            and all(each.level(other) for each in signals)
            and _count(signals, by, other) > max(_count(signals, by), _count(signals, other))
        ):
            return by, other
    return (by,)


def summaries(run: Run) -> list[Summary]:
    """One for each channel; or for each muscle, or for all together, where sides or muscles are what is compared."""
    measure = run.recipe.summary.measure
    observed = readings(run, chosen_signals(run, run.recipe.summary), measure)
    factors = _factors(run, [each.signal for each in observed])
    if not (labelled := [each for each in observed if all(map(each.signal.level, factors))]):
        raise LackingError(messages.NOTHING_LABELLED(factors=" and a ".join(factors)))
    if len(labelled) < len(observed):
        run.inform(messages.UNLABELLED_LEFT_OUT(factors=" or no ".join(factors)))
    warn_of_empty_comparison(run, [each.signal for each in labelled], measure, factors[0])
    within = next((factor for factor in ("channel", "side") if factor in factors), "")
    panels: dict[str, list[Observed]] = {}
    for each in labelled:
        panels.setdefault(panel_of(each.signal, within), []).append(each)

    def summary(channel: str) -> Summary:
        own = panels[channel]
        levels = [in_drawn_order(run.study, factor, (each.signal.level(factor) for each in own)) for factor in factors]
        cells = weighted_cells(run, own, factors)
        order = sorted(cells, key=lambda key: [known.index(level) for known, level in zip(levels, key, strict=True)])
        over = "subject" if cells[order[0]].of_subjects else repeat_noun(own, measure)
        unit = one_unit((each.signal, each.unit) for each in own)
        return Summary(channel, measure, unit, factors, levels, {key: cells[key] for key in order}, over)

    found = [each for _, each in run.each(list(panels), summary)]
    run.describe(
        f"{MEASURES[measure].name} is given as mean ± SD over {found[0].over}s, by {' and '.join(factors)}. "
        "Within a subject, repeats were averaged first, and each combination of the other factors then weighed "
        "the same."
    )
    return found
