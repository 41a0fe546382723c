"""Panels and marks of the selected signal that several pages draw."""

from analysis.pipeline.envelope import amplitude, conditioning
from analysis.pipeline.envelope.normalization import common_scale
from analysis.pipeline.run import Signal
from components.page.selection import Selection
from components.page.view import Number
from components.plots.figure import TIME, Axis, Panel


def filtered_panel(selection: Selection, signal: Signal | None = None, *, title: str = "", height: float = 1) -> Panel:
    signal = signal or selection.signal
    own = common_scale(selection.run, signal)
    panel = Panel(TIME, Axis("EMG", own.unit), title, height)
    panel.signal(conditioning.filtered(selection.run, signal).samples, signal.rate_hz, factor=own.factor)
    return panel.shade(signal.artefacts, "mark")


def mark_interval(selection: Selection, *panels: Panel) -> None:
    chosen = selection.recipe.interval
    if chosen.start is not None or chosen.end is not None:
        end = min(chosen.end or selection.signal.duration_s, selection.signal.duration_s)
        for panel in panels:
            panel.shade([(chosen.start or 0, end)], text="Interval" if panel is panels[0] else "")


def truth_error(selection: Selection) -> list[Number]:
    """How far the envelope is from the planted one; nothing for real data."""
    error = amplitude.amplitude(selection.run, selection.signal).get("envelope_error_percent")
    return [] if error is None else [Number("Error against truth", error, "%", against_truth=True)]
