"""The tabs on which cycles are checked and corrected."""

import numpy as np

from analysis.messages import Wording
from analysis.methods.amplitude import rms, variance_ratio
from analysis.methods.gait.contacts import PHASES
from analysis.methods.stretches import mean_rows, present
from analysis.model import SIDES, Array
from analysis.pipeline.gait import cycles, gait_events
from analysis.recipe.gait import SOURCES
from components.page.gait_axis import GAIT_CYCLE, cycle_axis, mark_phases
from components.page.selection import Selection
from components.page.signal_panels import filtered_panel
from components.page.view import UNDO, Number, Source, Tool, View
from components.plots.distribution import add_mean
from components.plots.figure import TIME, Axis, Panel, stacked
from components.plots.formatting import counted, readable_unit

_MOST_LINES, _MOST_STRIDES = 120, 2000

CHANNEL_DROPPED = Wording(
    "gait.channel-dropped", "This channel is dropped: it is left out of every average, table and test."
)


def _channel_tool(selection: Selection) -> Tool:
    label = "Restore channel" if selection.signal.dropped else "Drop channel"
    if selection.signal.dropped:
        selection.run.warn(CHANNEL_DROPPED())
    return Tool("drop-channel", label, "Applies to this recording only.", instant=True)


def _timing(strides: gait_events.Strides, kept: Array) -> list[Number]:
    durations, stance = np.diff(strides.spans_s[kept]), present(strides.stance_percent[kept])
    stride = durations.mean() if len(durations) else np.nan
    if strides.source == "segments":
        return [Number("Duration", stride, "s", _over(len(durations), "repetition"))]
    spread = f"SD {1000 * durations.std(ddof=1):.0f} ms " if len(durations) > 1 else ""
    return [
        Number("Stride time", stride, "s", spread + _over(len(durations))),
        Number("Cadence", gait_events.cadence(stride), "steps/min", _over(len(durations))),
        Number("Stance", gait_events.mean_stance(stance), "%", _over(len(stance))),
    ]


def _over(count: int, noun: str = "cycle") -> str:
    return f"over {counted(count, noun)}"


def cycles_view(selection: Selection) -> View:
    run = selection.run
    found = cycles.cut(run, selection.signal)
    x, numbers = cycle_axis(found.strides.source), np.arange(len(found.kept)) + 1
    label = "EMG" if selection.recipe.averaging.signal == "raw" else "Envelope"
    title = "Over the textbook phases of walking" if x == GAIT_CYCLE else ""
    lines = mark_phases(Panel(x, Axis(label, found.unit), title, 2))
    flagged = np.array([bool(flag) for flag in found.flags])
    every = max(1, len(numbers) * len(found.percent) // (_MOST_LINES * len(cycles.PERCENT)))
    for chosen, colour, name, dash in (
        (found.kept & ~flagged & (numbers % every == 0), "faint", "Cycles", "solid"),
        (found.kept & flagged, "manual", "Outlying", "solid"),
        (~found.kept, "mark", "Left out", "dot"),
    ):
        if len(rows := np.flatnonzero(chosen)[:_MOST_LINES]):
            picks = np.repeat(numbers[rows], len(found.percent) + 1)
            lines.lines(
                found.percent,
                found.cycles[rows],
                colour,
                name=name,
                dash=dash,
                width=1,
                more={"whole": True, "picks": picks},
            )
    size = np.nan
    if found.kept.any():
        averaged = cycles.to_average(run, found.cycles[found.kept])
        size = rms(mean_rows(averaged))
        add_mean(lines, found.percent, averaged, selection.recipe.compare.spread, selection.colour, "Mean", 2.8)
    factor, unit = readable_unit(np.nanmax(np.nan_to_num(found.cycles)), found.unit)
    ends = (0.5, len(numbers) + 0.5)
    heat = Panel(x, Axis("Cycle", range=ends[::-1], whole=True))
    heat.heat(
        found.percent,
        numbers,
        np.where(found.kept[:, None], found.cycles, np.nan) * factor,
        unit or label,
        rows=400,
        hoverongaps=True,
    )
    key = [
        Number("Cycles kept", found.kept.sum(), detail=f"of {len(numbers)}, {found.strides.side or 'either'} foot"),
        Number("Variance ratio", variance_ratio(found.cycles[found.kept]), detail="0 is perfectly repeatable"),
        Number("RMS of the mean", size, found.unit, _over(found.kept.sum())),
        *_timing(found.strides, found.kept),
    ]
    drop = Tool(
        "drop-cycle",
        "Drop cycle",
        "Click a line, or a row of the heat map. Click it again to bring it back.",
        picks=True,
    )
    sources = [selection.source(table) for table in ("cycle-measures", "cycle-average", "cycle-summary")]
    return View(stacked(lines, heat), key, sources, tools=[drop, _channel_tool(selection), UNDO])


def events_view(selection: Selection) -> View:
    run, trial = selection.run, selection.trial
    found, own = gait_events.events_of(run, trial), gait_events.strides_of(run, selection.signal)
    sides = gait_events.strides_by_side(run, trial)
    panels = []
    for each in found.evidence:
        group = [
            Panel(TIME, Axis("" if each.unit else "As in the file", each.unit), each.name).signal(
                each.samples, each.rate_hz, "ink", width=1.3
            )
        ]
        if each.phases is not None:
            group.append(
                Panel(TIME, Axis(ticks=PHASES), "Quantized").signal(
                    each.phases.astype(float), each.rate_hz, "tint", width=1.8
                )
            )
        for panel in group:
            for side in [each.side] if each.side in sides else sides:
                panel.upright(found.starts[side], SIDES.index(side) if side else "mark", dash="solid")
        panels += group
    chart = Panel(
        TIME, Axis(ticks=[side.capitalize() or "Foot" for side in sides]), "Cycles, with stance drawn thick", 0.6
    )
    for at, (side, strides) in enumerate(sides.items()):
        colour, spans = SIDES.index(side) if side else "tint", strides.spans_s
        stance = np.column_stack([spans[:, 0], spans[:, 0] + np.diff(spans).ravel() * strides.stance_percent / 100])
        drawn = selection.first(np.flatnonzero(strides.kept), _MOST_STRIDES, "cycles")
        chart.ranges(spans[drawn], at, colour, width=2).ranges(stance[drawn], at, colour, width=11)
        chart.points(
            found.starts[side], np.full(len(found.starts[side]), at), "ink", more={"symbol": "diamond-tall"}, width=9
        )
    emg = filtered_panel(selection, title=selection.signal.name).upright(found.starts[own.side], "ink")
    emg.shade(own.spans_s[~own.kept], "muted", "Left out", 0.22)
    numbers = [
        Number(
            "Cut by",
            text=SOURCES[found.source],
            detail="chosen automatically" if selection.recipe.cycles.source == "auto" else "",
        ),
        Number(
            "Cycles",
            text=", ".join(f"{strides.kept.sum()} {side}".strip() for side, strides in sides.items()),
            detail=f"{counted(sum(int((~each.kept).sum()) for each in sides.values()), 'cycle')} left out",
        ),
        *_timing(own, own.kept),
    ]
    sources = [Source("cycles", [trial.name], [selection.signal.name])]
    if own.kept.any() and not selection.signal.dropped:
        sources.append(selection.source("cycle-summary"))
    mark = Tool("artefact", "Mark artefact", "Drag across the stretch of this channel that should not count.")
    return View(
        stacked(*panels, chart, emg),
        numbers,
        sources,
        tools=[mark, _channel_tool(selection), UNDO],
    )
