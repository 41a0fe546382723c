"""The % axis of a gait cycle, named for where the cycle really starts."""

from dataclasses import replace

from analysis.methods.gait import norms
from analysis.pipeline.gait.gait_events import events_of
from components.page.selection import Selection
from components.plots.figure import Axis, Panel

GAIT_CYCLE = Axis("Gait cycle", "%", range=(0, 100))


def cycle_axis(source: str) -> Axis:
    return replace(
        GAIT_CYCLE,
        label={"heel-crossing": "Cycle from mid-swing", "segments": "Repetition"}.get(source, GAIT_CYCLE.label),
    )


def selected_cycle_axis(selection: Selection) -> Axis:
    return cycle_axis(events_of(selection.run, selection.trial).source)


def mark_swing(panel: Panel) -> Panel:
    """The usual phases hold only for a cycle that starts at heel strike."""
    return panel.shade([(norms.STANCE_PERCENT, 100)], "muted", opacity=0.08) if panel.x == GAIT_CYCLE else panel


def mark_phases(panel: Panel) -> Panel:
    if panel.x == GAIT_CYCLE:
        panel.upright([end for _, _, end in norms.PHASES[:-1]], "faint")
        for name, start, end in norms.PHASES:
            panel.label((start + end) / 2, name.replace(" response", ""))
    return mark_swing(panel)
