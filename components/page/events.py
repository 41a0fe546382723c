"""A recording's events and segments, on any plot against time."""

import numpy as np

from analysis.messages import Wording
from components.page.selection import Selection
from components.page.view import View
from components.plots.figure import TIME, Panel

IS_A_SEGMENT = Wording(
    "is-a-segment",
    "This is the segment “{label}”, from {start:.2f} to {end:.2f} s of {whole}.",
    fix={"segments.from": "none"},
)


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
        selection.run.inform(IS_A_SEGMENT(label=part.label, start=part.start_s, end=part.end_s, whole=trial.whole.name))
    return view
