"""Pinning: the tab's own view under the pinned settings, as a ghost."""

from dataclasses import replace
from urllib.parse import parse_qsl

import numpy as np

from analysis.errors import InputError
from analysis.messages import Wording
from analysis.recipe import PARAMETERS
from components.page.markup import part, shown
from components.page.navigation import Visit
from components.page.view import Number, View
from components.plots.figure import Panel, Trace
from components.plots.formatting import quantity

_PINNED_KEYS = ("preset", "facts", "subject", "condition", "recording", "channel")
NO_RESULT = Wording("pinned-no-result", "The pinned settings give no result here: {cause}")
OTHER_UNITS = Wording(
    "pinned-other-units", "Part of the pinned result has other units, so it cannot be drawn on these axes."
)
OF_THE_PIN = Wording("pinned", "Pinned: {cause}")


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
            origins=(),
        )
        for trace in mains
    ]


def _against(now: Number, then: Number | None) -> Number:
    if then is None or (np.isnan(now.value) and (now.text, now.detail) == (then.text, then.detail)):
        return now  # such as the name of the measure, whose detail is the muscle
    if shown(now) == shown(then):
        return replace(now, detail="as pinned")
    change = now.value - then.value if now.unit == then.unit and not now.text else np.nan
    sign = "+" if change > 0 else ""
    by = f", {sign}{quantity(change, now.unit, like=then.value)}" if np.isfinite(change) else ""
    return replace(now, detail=f"was {shown(then)}{by}")


def _pinned_visit(visit: Visit) -> Visit:
    pinned = dict(parse_qsl(visit.query["pin"], keep_blank_values=True))
    query = {key: value for key, value in pinned.items() if key in PARAMETERS or key in _PINNED_KEYS}
    query |= {key: value for key, value in visit.query.items() if key in ("study", "tab")}
    return Visit(visit.library, visit.page, query)


def _add_ghosts(visit: Visit, view: View, then: View) -> None:
    other_units = False
    for new, old in zip(view.panels, then.panels, strict=False):
        if not any(trace.main for trace in old.traces):
            continue
        if (new.x.unit, new.y.unit, new.x.ticks) != (old.x.unit, old.y.unit, old.x.ticks):
            other_units = True
            continue
        new.traces.sort(key=lambda trace: trace.main)  # the ghost goes under the result, but over its backdrop
        at = sum(not trace.main for trace in new.traces)
        new.traces[at:at] = _ghosts(old)
    if other_units:
        visit.run.inform(OTHER_UNITS())


def with_pin(visit: Visit, view: View) -> View:
    pinned = _pinned_visit(visit)
    before = pinned.recipe.settings()
    changes = [
        f"{PARAMETERS[key].label}: {PARAMETERS[key].show(before[key])} → {PARAMETERS[key].show(value)}"
        for key, value in visit.recipe.differences(pinned.recipe).items()
    ]
    try:
        then = pinned.view()
        changes += [
            f"{old.name} → {new.name}"
            for old, new in ((pinned.trial, visit.trial), (pinned.signal, visit.signal))
            if old.name != new.name
        ]
    except InputError as error:
        visit.run.inform(NO_RESULT(cause=error, fix={}))  # the cause's remedy would change the live settings
    else:
        _add_ghosts(visit, view, then)
        old_numbers = {number.label: number for number in then.numbers}
        view = replace(view, numbers=[_against(number, old_numbers.get(number.label)) for number in view.numbers])
    visit.complaints += [
        replace(note, message=OF_THE_PIN(cause=note.message, fix={}))
        for note in pinned.complaints
        if note not in visit.complaints
    ]
    summary = "; ".join(changes) or "nothing has changed yet. Move a control."
    return replace(view, strip=part("pinned", summary), summary=f"Against the pinned result: {summary}")
