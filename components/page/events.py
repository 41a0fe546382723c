"""A recording's events and segments, on any plot against time."""

import numpy as np

from components.page.selection import Selection
from components.page.view import View
from components.plots.figure import TIME, Panel


def mark_events(selection: Selection, panels: list[Panel], named: Panel) -> None:
    start, end = named.extent
    events = [event for event in selection.trial.load().events if start <= event.time_s <= end]
    times = np.array([event.time_s for event in events])
    if events:
        for panel in panels:
            panel.upright(times, "muted")
        named.name(np.column_stack([times, times]), [event.label for event in events], "muted")


def with_events(selection: Selection, view: View) -> View:
    """For a view of one recording. If that is a segment, a remark says where it lies."""
    trial = selection.trial
    timed = [panel for panel in view.panels if (panel.x.label, panel.x.unit) == (TIME.label, TIME.unit)]
    if not timed or list(view.sources[0].recordings) != [trial.name] or any(panel.compact for panel in timed):
        return view
    mark_events(selection, timed, timed[0])
    if trial.whole and (part := trial.segment):
        selection.run.inform(
            f"This is the segment “{part.label}”, from {part.start_s:.2f} to {part.end_s:.2f} s of {trial.whole.name}.",
            {"segments.from": "none"},
        )
    return view
