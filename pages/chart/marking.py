"""What the Chart's tools do. Each change is stored at once, as one step that Undo takes back."""

import json
from dataclasses import replace

from analysis.errors import InputError
from analysis.messages import DATA_PAGE, Wording
from analysis.model import ALL, Event, Segment
from analysis.pipeline.chart import marking
from analysis.pipeline.chart.segments import cut_up, duration_of
from analysis.study.storage import corrections
from components.page.selection import Selection
from components.page.view import Gesture
from pages.chart.strips import lanes, shown_signals

BY_HAND = {"set": {"segments.from": None}}
_DOING = {"move": "moving", "rename": "renaming", "delete": "deleting", "event": "adding", "segment": "adding"}
_CLICK_SHARE = 1 / 120  # of the visible time: how far from its target a click may land
_NAME_WIDTH = 10  # of an event's name, in such distances

NOTHING_THERE = Wording("chart.nothing-there", "There is no segment or event there. Click on one, or on its name.")
NOT_ON_A_SENSOR = Wording(
    "chart.not-on-a-sensor",
    "Drag on the strip of the force or the angle. The gain of EMG is set on the Data page.",
    place=DATA_PAGE,
)
CHOOSE_TWO = Wording("chart.choose-two", "Choose two channels.")
UNKNOWN_TOOL = Wording("chart.unknown-tool", "That tool is not known here. Reload the page.")
RULE_KEPT = Wording("chart.rule-kept", "The rule's segments are now stored. Other recordings keep any that they had.")


def _picked(selection: Selection, gesture: Gesture) -> Event | Segment:
    """In a lane, what that lane holds. On a strip, an event's line comes before the segment around it."""
    run, trial, rows = selection.run, selection.trial, lanes(selection)
    start, end = selection.zoom or (0, duration_of(run, trial))
    lane = rows[gesture.panel] if gesture.panel is not None and 0 <= gesture.panel < len(rows) else ""
    near_s = _CLICK_SHARE * (end - start)
    segment = marking.segment_at(marking.segments_in(run, trial), gesture.start, near_s)
    event = marking.event_at(trial, gesture.start, near_s)
    if lane == "events" and not event:  # its name stands after its line
        event = marking.event_at(trial, gesture.start - _NAME_WIDTH / 2 * near_s, _NAME_WIDTH / 2 * near_s)
    if not (found := {"segments": segment, "events": event}.get(lane, event or segment)):
        raise InputError(NOTHING_THERE())
    return found


def _changed(item: Event | Segment, gesture: Gesture) -> Event | Segment | None:
    if gesture.tool == "delete":
        return None
    if isinstance(item, Event):
        if gesture.tool == "rename":
            new = marking.event_named(item.time_s, gesture.text)
            return replace(new, side=new.side or item.side)
        near = abs(gesture.start - item.time_s) < abs(gesture.end - gesture.start) / 4
        return replace(item, time_s=gesture.end if near else item.time_s + gesture.end - gesture.start)
    if gesture.tool == "rename":
        return marking.renamed(item, gesture.text)
    return marking.moved(item, gesture.start, gesture.end)


def _calibration(selection: Selection, gesture: Gesture) -> tuple[marking.Changes, str, str]:
    """The changes, what to say of them, and the channel's name."""
    signals = shown_signals(selection)
    at = -1 if gesture.panel is None else gesture.panel - len(lanes(selection))
    chosen = [each for each in (signals[at : at + 1] if at >= 0 else signals) if each.kind != "emg"]
    if len(chosen) != 1:
        raise InputError(NOT_ON_A_SENSOR())
    start, end = sorted((gesture.start, gesture.end))
    return *marking.calibrated(selection.run, chosen[0], start, end, gesture.text), chosen[0].name


def _pair(text: str) -> tuple[str, str]:
    try:
        first, second = json.loads(text)
    except (ValueError, TypeError):
        raise InputError(CHOOSE_TWO()) from None
    return str(first), str(second)


def mark(selection: Selection, gesture: Gesture) -> dict[str, object]:
    run, trial, workspace, tool = selection.run, selection.trial, selection.library.workspace(), gesture.tool
    rule, outcome = selection.recipe.segments.from_, dict[str, object]()
    old: Event | Segment | None = None
    new: Event | Segment | None = None
    if tool in ("move", "rename", "delete"):
        new = _changed(old := _picked(selection, gesture), gesture)
    elif tool == "event":
        new = marking.event_named(gesture.end, gesture.text)
    elif tool == "segment":
        new = marking.segment_named(min(gesture.start, gesture.end), max(gesture.start, gesture.end), gesture.text)
    item = old or new
    what = f"{_DOING[tool]} the {'event' if isinstance(item, Event) else 'segment'} “{item.label}”" if item else ""
    if isinstance(item, Event):
        steps = {what: marking.with_event(run, trial, old, new)}  # type: ignore[arg-type]
    elif item or tool == "keep":
        by_rule = rule != "marked" and run.study is not run.whole_study
        if rule != "marked" and not by_rule:  # none are on show, and those that were marked must not be lost
            run = cut_up(run.varied({"segments.from": "marked"}))
        steps = {"keeping the rule's segments": marking.keeping_segments(run, trial)} if by_rule else {}
        if item:
            steps[what] = marking.with_segment(run, trial, old, new)  # type: ignore[arg-type]
        outcome = BY_HAND | {"message": RULE_KEPT() if by_rule else ""}
    elif tool == "calibrate":
        changes, outcome["message"], name = _calibration(selection, gesture)
        steps = {f"calibrating {name}": changes}
    elif tool == "difference":
        pair, outcome["set"] = _pair(gesture.text), {"chart.channels": None}
        changes = marking.with_difference(run, trial, *pair)
        steps = {f"{'adding' if pair in changes[ALL].differences else 'removing'} {' - '.join(pair)}": changes}
    else:
        raise InputError(UNKNOWN_TOOL())
    for what, changes in steps.items():
        corrections.mark(workspace, run.whole_study, changes, what)
    return outcome
