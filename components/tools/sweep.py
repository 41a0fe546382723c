"""Sweeping: the tab's own view at several values of one setting."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from analysis.errors import InputError
from analysis.messages import Wording
from analysis.model import Array
from analysis.progress import track
from analysis.recipe import PARAMETERS, parameter
from components.page.links import link_value
from components.page.markup import part
from components.page.navigation import Visit
from components.page.view import View
from components.plots.figure import Axis, Panel

_MOST_STEPS = 12
_WIDE = 20  # a range whose ends differ by this factor is stepped through by ratios
_NOTICEABLE = 0.02  # of a key number's size
NOT_A_NUMBER = Wording("swept-not-a-number", "{label} is not a number, so it cannot be swept.")
STEP_COUNT = Wording("swept-step-count", "A sweep has 2 to {most} steps, so {count} are used.")
NO_RESULT_AT = Wording("swept-no-result", "At {value} there is no result: {cause}")


def _values(visit: Visit, key: str) -> list[float]:
    declared, current = parameter(key), visit.recipe.settings()[key]
    if declared.kind not in ("number", "integer"):
        raise InputError(NOT_A_NUMBER(label=declared.label))
    usual = declared.slider or (
        (current / 2, current * 2) if current else (declared.limits[0] + 1, declared.limits[0] + 6)
    )
    low, high = (
        declared.parse(
            key,
            visit.query.get(f"sweep.{end}")
            or round(min(default, declared.limits[1]), 6 if declared.kind == "number" else 0),
        )
        for end, default in zip(("from", "to"), usual, strict=False)
    )
    steps = visit.query.get("sweep.steps") or "6"
    count = min(max(int(steps), 2), _MOST_STEPS) if steps.isdecimal() and len(steps) < 9 else 6
    if steps != str(count):
        visit.run.inform(STEP_COUNT(most=_MOST_STEPS, count=count))
    values = (np.geomspace if low > 0 and high >= _WIDE * low else np.linspace)(low, high, count)
    return sorted({round(value) if declared.kind == "integer" else float(f"{value:.3g}") for value in values})


def _family(visit: Visit, views: Sequence[tuple[float, View]], key: str, followed: str) -> list[Panel]:
    """The selected muscle's main curve at each value. Of several conditions, that of the `followed` number."""

    def main_panel(view: View) -> Panel | None:
        panels = [panel for panel in view.panels if any(trace.main for trace in panel.traces)]
        return next((panel for panel in panels if panel.title == visit.signal.name), panels[0] if panels else None)

    found = [(value, panel) for value, view in views if (panel := main_panel(view))]
    if not found:
        return []
    family = replace(found[0][1], traces=[], marks=[], height=1.7, width=1, compact=False, inset=False)
    if len({panel.title for _, panel in found}) > 1:  # it states a result, which holds for one value only
        family.title = visit.signal.name
    for at, (value, panel) in enumerate(found):
        mains = [trace for trace in panel.traces if trace.main]
        # The colours now stand for values, so only one condition is followed.
        lead = next((trace for trace in mains if trace.name.startswith(f"{followed} (")), mains[0])
        own = [trace for trace in mains if trace.colour == lead.colour]
        family.traces += [
            replace(
                trace,
                colour=at / max(1, len(found) - 1),
                name=PARAMETERS[key].show(value),
                more={**trace.more, "rank": at},
                origins=(),
                width=min(trace.width, 1.6 if trace.kind != "points" else 6),
            )
            for trace in own
        ]
        if len(own) < len(mains):
            family.title = f"{panel.title}: {lead.name}".strip(": ")
    family.traces.sort(key=lambda trace: -np.nansum(np.abs(np.diff(trace.y))))  # a ragged curve would hide the rest
    if all(trace.kind != "signal" for trace in family.traces):  # peaks and widths need the signal that they lie on
        family.traces[:0] = [
            replace(trace, colour="faint", width=1)
            for trace in found[len(found) // 2][1].traces
            if trace.kind == "signal"
        ]
    return [family]


def _series(view: View, points: Mapping[float, View]) -> dict[str, Array]:
    """Each of the view's key numbers, at each value of the setting."""

    def value_in(other: View, label: str) -> float:
        return next((each.value for each in other.numbers if each.label == label), np.nan)

    labels = [number.label for number in view.numbers if np.isfinite(number.value)]
    return {label: np.array([value_in(other, label) for other in points.values()], float) for label in labels}


def _followed(wanted: str | None, choices: Sequence[str], series: Mapping[str, Array]) -> str:
    """The key number that the link names, or else the first that the setting moves."""
    if wanted in choices:
        return str(wanted)
    for label in choices:
        known = series[label][np.isfinite(series[label])]
        if len(known) and np.ptp(known) > _NOTICEABLE * np.abs(known).max():
            return label
    return choices[0] if choices else ""


def swept(visit: Visit, view: View) -> View:
    key = visit.query["sweep"]
    values, declared, views = _values(visit, key), PARAMETERS[key], []
    for value in track(values, "Sweeping"):
        other = visit.having({key: link_value(value)})
        try:
            views.append((value, other.view()))
        except InputError as error:
            visit.run.inform(NO_RESULT_AT(value=declared.show(value), cause=error, fix={}))
    numbers = {number.label: number for number in view.numbers if np.isfinite(number.value)}
    now, points = visit.recipe.settings()[key], dict(views)
    if now is not None and values[0] < now < values[-1]:  # or the line would pass the shown number by
        points = dict(sorted({**points, now: view}.items()))
    at, series = list(points), _series(view, points)
    choices = [label for label in numbers if not numbers[label].against_truth]
    chosen = _followed(visit.query.get("sweep.number"), choices, series)
    x = Axis(declared.label, declared.unit, log=0 < _WIDE * values[0] <= values[-1])
    trends = []
    for label, number in numbers.items():
        if label == chosen or number.against_truth:
            trend = Panel(x, Axis(unit=number.unit), label)
            trend.line(at, series[label], "tint").points(at, series[label], "tint")
            trends.append(trend.upright(now or np.nan, "muted", "Now"))
    figure = [row for row in (_family(visit, views, key, chosen), trends) if row] or view.figure
    strip = part("sweep", declared, link_value(values[0]), link_value(values[-1]), len(values), choices, chosen)
    return replace(
        view,
        figure=figure,
        tools=(),
        strip=strip,
        summary=f"{declared.label} is swept from {declared.show(values[0])} to {declared.show(values[-1])}.",
    )
