"""Pinning and sweeping. Both only rebuild the tab's own view under other settings, so every tab has them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from urllib.parse import parse_qsl

import numpy as np

from analysis.errors import InputError
from analysis.pipeline.amplitude import note_unused_interval
from analysis.progress import track
from analysis.recipe import PARAMETERS, parameter
from components.figure import Axis, Panel, Trace
from components.formatting import quantity
from components.markup import part, shown
from components.selection import Selection
from components.spelling import link_value
from components.view import Number, View

_MOST_STEPS = 12
_PINNED_KEYS = ("preset", "subject", "condition", "recording", "channel")


@dataclass(frozen=True)
class Explored:
    view: View
    strip: str = ""  # HTML: what is pinned or swept
    summary: str = ""  # the same in words


def _panels(view: View) -> list[Panel]:
    return [panel for row in view.figure for panel in row]


def _ghosts(old: Panel) -> list[Trace]:
    """Alone, a ghost must differ from the live result. Among conditions, or on a heat map, it keeps its colour."""
    mains, on_heat = [trace for trace in old.traces if trace.main], any(trace.kind == "heat" for trace in old.traces)
    alone = len({trace.colour for trace in mains}) == 1 and not on_heat
    return [
        replace(
            trace,
            name="Pinned",
            colour="ink" if alone else trace.colour,
            dash="dot" if trace.width < 3 and not alone else "solid",
            opacity=1 if on_heat else 0.5,
            main=False,
        )
        for trace in mains
    ]


def _against(now: Number, then: Number | None) -> Number:
    if then is None or (np.isnan(now.value) and (now.text, now.detail) == (then.text, then.detail)):
        return now  # such as the name of the measure, whose detail is the muscle
    if shown(now) == shown(then):
        return replace(now, detail="as pinned")
    change = now.value - then.value if now.unit == then.unit and not now.text else np.nan
    by = f", {'+' * bool(change > 0)}{quantity(change, now.unit, like=then.value)}" if np.isfinite(change) else ""
    return replace(now, detail=f"was {shown(then)}{by}")


def _with_pin(selection: Selection, view: View) -> Explored:
    kept = {key: value for key, value in selection.query.items() if key in ("study", "tab")}
    wanted = dict(parse_qsl(selection.query["pin"], keep_blank_values=True))
    pinned = Selection(
        selection.site,
        selection.page,
        {**{key: value for key, value in wanted.items() if key in PARAMETERS or key in _PINNED_KEYS}, **kept},
    )
    before = pinned.recipe.settings()
    changes = [
        f"{PARAMETERS[key].label}: {PARAMETERS[key].show(before[key])} → {PARAMETERS[key].show(value)}"
        for key, value in selection.recipe.differences(pinned.recipe).items()
    ]
    try:
        then = pinned.tab.build(pinned)
        changes += [
            f"{old.name} → {new.name}"
            for old, new in ((pinned.trial, selection.trial), (pinned.signal, selection.signal))
            if old.name != new.name
        ]
    except InputError as error:
        selection.run.inform(f"The pinned settings give no result here: {error}")
    else:
        pairs = [
            (new, old)
            for new, old in zip(_panels(view), _panels(then), strict=False)
            if any(trace.main for trace in old.traces)
        ]
        alike = [
            (new, old)
            for new, old in pairs
            if (new.x.unit, new.y.unit, new.x.ticks) == (old.x.unit, old.y.unit, old.x.ticks)
        ]
        for new, old in alike:
            new.traces.sort(key=lambda trace: trace.main)  # the ghost goes under the result, but over its backdrop
            at = sum(not trace.main for trace in new.traces)
            new.traces[at:at] = _ghosts(old)
        if len(alike) < len(pairs):
            selection.run.inform("Part of the pinned result has other units, so it cannot be drawn on these axes.")
        old_numbers = {number.label: number for number in then.numbers}
        view = replace(view, numbers=[_against(number, old_numbers.get(number.label)) for number in view.numbers])
    selection.complaints += [
        replace(note, text=f"Pinned: {note.text}") for note in pinned.complaints if note not in selection.complaints
    ]
    summary = "; ".join(changes) or "nothing has changed yet. Move a control."
    return Explored(view, part("pinned", summary), f"Against the pinned result: {summary}")


def _values(selection: Selection, key: str) -> list[float]:
    declared, current = parameter(key), selection.recipe.settings()[key]
    if declared.kind not in ("number", "integer"):
        raise InputError(f"{declared.label} is not a number, so it cannot be swept.")
    usual = declared.slider or (
        (current / 2, current * 2) if current else (declared.limits[0] + 1, declared.limits[0] + 6)
    )
    low, high = (
        declared.parse(
            key,
            selection.query.get(f"sweep.{end}")
            or round(min(default, declared.limits[1]), 6 if declared.kind == "number" else 0),
        )
        for end, default in zip(("from", "to"), usual, strict=False)
    )
    steps = selection.query.get("sweep.steps") or "6"
    count = min(max(int(steps), 2), _MOST_STEPS) if steps.isdecimal() and len(steps) < 9 else 6
    if steps != str(count):
        selection.run.inform(f"A sweep has 2 to {_MOST_STEPS} steps, so {count} are used.")
    values = (np.geomspace if low > 0 and high >= 20 * low else np.linspace)(low, high, count)
    return sorted({round(value) if declared.kind == "integer" else float(f"{value:.3g}") for value in values})


def _family(selection: Selection, views: Sequence[tuple[float, View]], key: str, followed: str) -> list[Panel]:
    """The selected muscle's main curve at each value. Of several conditions, that of the `followed` number."""

    def main_panel(view: View) -> Panel | None:
        panels = [panel for panel in _panels(view) if any(trace.main for trace in panel.traces)]
        return next((panel for panel in panels if panel.title == selection.signal.name), panels[0] if panels else None)

    found = [(value, panel) for value, view in views if (panel := main_panel(view))]
    if not found:
        return []
    family = replace(found[0][1], traces=[], marks=[], height=1.7, width=1)
    if len({panel.title for _, panel in found}) > 1:  # it states a result, which holds for one value only
        family.title = selection.signal.name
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


def _swept(selection: Selection, view: View) -> Explored:
    key = selection.query["sweep"]
    values, declared, views = _values(selection, key), PARAMETERS[key], []
    for value in track(values, "Sweeping"):
        other = selection.having({key: link_value(value)})
        try:
            views.append((value, other.tab.build(other)))
        except InputError as error:
            selection.run.inform(f"At {declared.show(value)} there is no result: {error}")
    numbers = {number.label: number for number in view.numbers if np.isfinite(number.value)}
    now, points = selection.recipe.settings()[key], dict(views)
    if now is not None and values[0] < now < values[-1]:  # or the line would pass the shown number by
        points = dict(sorted({**points, now: view}.items()))
    series = {
        label: np.array(
            [next((each.value for each in other.numbers if each.label == label), np.nan) for other in points.values()],
            float,
        )
        for label in numbers
    }

    def variation(label: str) -> float:
        known = series[label][np.isfinite(series[label])]
        return float(np.ptp(known) / (np.abs(known).max() or 1)) if len(known) else 0.0

    choices = [label for label in numbers if not numbers[label].against_truth]
    chosen = (
        wanted
        if (wanted := selection.query.get("sweep.number")) in choices
        else next((label for label in choices if variation(label) > 0.02), next(iter(choices), ""))
    )
    x, at = Axis(declared.label, declared.unit, log=0 < 20 * values[0] <= values[-1]), list(points)
    trends = []
    for label in (label for label in numbers if label == chosen or numbers[label].against_truth):
        trend = (
            Panel(x, Axis(unit=numbers[label].unit), label)
            .line(at, series[label], "tint")
            .points(at, series[label], "tint")
        )
        trends.append(trend.upright(now or np.nan, "muted", "Now"))
    figure = [row for row in (_family(selection, views, key, chosen), trends) if row] or view.figure
    strip = part("sweep", declared, link_value(values[0]), link_value(values[-1]), len(values), choices, chosen)
    return Explored(
        replace(view, figure=figure, tools=()),
        strip,
        f"{declared.label} is swept from {declared.show(values[0])} to {declared.show(values[-1])}.",
    )


def explored(selection: Selection) -> Explored:
    """The tab's view, with the link's sweep or pin applied."""
    view = selection.tab.build(selection)
    note_unused_interval(selection.run)
    if selection.query.get("sweep"):
        try:
            return _swept(selection, view)
        except InputError as error:
            selection.run.warn(f"There is no sweep: {error}")
    return _with_pin(selection, view) if selection.query.get("pin") else Explored(view)
