"""The Sweeps tab: the sweeps of one subject, condition and muscle, overlaid and stacked."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from analysis.errors import InputError
from analysis.methods.decimation import block_means, min_max
from analysis.methods.stretches import mean_rows, present
from analysis.model import Array, Correction
from analysis.pipeline.envelope.normalization import common_scale
from analysis.pipeline.responses import messages
from analysis.pipeline.responses.reactions import force_beside
from analysis.pipeline.responses.stimuli import stimuli_of
from analysis.pipeline.responses.sweep_measures import numbered_rows
from analysis.pipeline.responses.sweep_summary import joined_columns, summary_of
from analysis.pipeline.responses.sweeps import Window, sweeps_of
from analysis.pipeline.responses.windows import M_WAVE, REACTION, windows_of
from analysis.pipeline.run import Signal
from analysis.study.storage import corrections
from components.page.selection import Selection
from components.page.view import UNDO, Gesture, Link, Number, Source, Tool, View, steps
from components.plots.distribution import add_whiskers
from components.plots.figure import Axis, Panel
from components.plots.formatting import counted, quantity

_STACKED, _OVERLAID, _POINTS = 16, 40, 300
_MARGIN = 1.15  # of the time axis, past the window
_WINDOW = Tool(
    "window", "Window", "Drag across the time in which the response lies.", ("response.start", "response.end")
)
_M_WINDOW = Tool("m-window", "M window", "Drag across the M wave.", ("response.m_start", "response.m_end"))
_EDITS = (
    Tool("latency", "Latency", "In the stack, drag a sweep's mark to where its response begins.", clicks=True),
    Tool(
        "drop-sweep",
        "Reject",
        "Click a sweep in the stack. Click it again to bring it back.",
        clicks=True,
        counts="Sweep",
    ),
    UNDO,
)


@dataclass(frozen=True)
class Shown:
    """All the sweeps on one time axis, in the unit shown; `columns` has the measures of each."""

    time_ms: Array
    rows: Array
    signals: list[Signal]
    columns: dict[str, Array]
    unit: str
    voluntary: Array  # which of the sweeps are reactions


def source_of(selection: Selection) -> Source:
    trial = selection.trial
    alike = [
        each.name
        for each in selection.study.trials
        if (each.subject, each.condition) == (trial.subject, trial.condition)
    ]
    return selection.source("responses", recordings=alike)


def gathered(selection: Selection, source: Source, until_ms: float) -> Shown:
    run = selection.run_for(source)
    found = numbered_rows(run)
    cuts = [sweeps_of(run, signal, stimuli_of(run, signal.trial), until_ms) for signal, _ in found]
    time = cuts[0].time_ms
    rows = [
        np.interp(time, cut.time_ms, row, np.nan, np.nan) * common_scale(run, signal).factor
        for (signal, _), cut in zip(found, cuts, strict=True)
        for row in cut.rows
    ]
    columns = joined_columns([own for _, own in found])
    signals = [signal for signal, own in found for _ in own["sweep"]]
    voluntary = columns.get("kind", np.full(len(rows), run.recipe.response.kind)) == "voluntary"
    return Shown(time, np.array(rows), signals, columns, found[0][1]["unit"], voluntary)


def time_axis(selection: Selection, end_ms: float) -> Axis:
    cue = selection.recipe.response.kind == "voluntary"
    return Axis(f"Time from the {'cue' if cue else 'stimulus'}", "ms", range=(-min(0.12 * end_ms, 100), end_ms))


def value_range(time_ms: Array, rows: Array) -> tuple[float, float]:
    """The range of the responses alone, since the artefact may be twenty times as large."""
    values = present(rows[:, (time_ms >= M_WAVE[0]) | (time_ms < -1)])
    low, high = (values.min(), values.max()) if len(values) and np.ptp(values) else (-1, 1)
    return low - 0.06 * (high - low), high + 0.14 * (high - low)


def _thinned(x: Axis, time_ms: Array, rows: Array) -> tuple[Array, Array]:
    shown = time_ms >= min(x.range or (0,))
    parts = [min_max(row[shown], _POINTS) for row in rows]
    places = (np.arange(len(parts[0][0])) + 0.5) * parts[0][1] - 0.5
    return np.interp(places, np.arange(shown.sum()), time_ms[shown]), np.array([values for values, _ in parts])


def _draw_measures(panel: Panel, shown: Shown, row: Array, at: int, window: Window, prefix: str = "") -> None:
    """The area shaded, the peak-to-peak size as a bracket, and the latency as a line."""
    inside, latency = (
        (shown.time_ms >= window[0]) & (shown.time_ms <= window[1]),
        shown.columns[f"{prefix}latency_ms"][at],
    )
    if shown.columns[f"{prefix}responded"][at] and len(values := present(row[inside])):
        begun = inside & ~(shown.time_ms < latency)
        panel.band(shown.time_ms[begun], row[begun] / 2, np.abs(row[begun]) / 2, "manual")
        middle, width = np.array([(values.max() + values.min()) / 2]), 0.006 * (window[1] + 20)
        add_whiskers(panel, np.array([window[1] - 2 * width]), middle, np.array([np.ptp(values) / 2]), width, "manual")
        panel.points([latency], [0], "mark", name="Onset", more={"symbol": "triangle-up"}, width=10)


def _answered(shown: Shown) -> Array:
    """Which sweeps have a response in either window."""
    return shown.columns["responded"] | shown.columns.get("m_responded", False)


def _sweep_name(shown: Shown, at: int) -> str:
    """The sweep that is drawn in front carries its own measures in the legend."""
    units = {"latency_ms": "ms"}
    if not shown.voluntary[at]:
        units |= {"peak_to_peak": shown.unit, "area": f"{shown.unit or 'a.u.'}·ms"}
    prefix = "m_" if _answered(shown)[at] and not shown.columns["responded"][at] else ""
    values = [(shown.columns[prefix + name][at], unit) for name, unit in units.items()]
    known = [(value, unit) for value, unit in values if np.isfinite(value)]
    measures = ", ".join(quantity(value, unit) for value, unit in known)
    return f"Sweep {at + 1}: {measures}" if measures else f"Sweep {at + 1}"


def _overlay(selection: Selection, shown: Shown, rows: Array, x: Axis, at: int, windows: dict[str, Window]) -> Panel:
    kept, voluntary = rows[shown.columns["kept"]], bool(shown.voluntary.any())
    label = "Rectified EMG" if voluntary or selection.recipe.response.rectify else "EMG"
    panel = Panel(
        x,
        Axis(label, shown.unit, range=value_range(shown.time_ms, np.r_[kept, rows[[at]]])),
        "Overlaid",
        width=1.35,
        height=2.4,
    )
    noise, before = shown.columns["background_rms"][at], np.array([min(x.range or (0,)), 0])
    panel.band(before, np.zeros(2), np.full(2, noise), "manual")
    if len(kept) and not voluntary:
        # Of many, those are drawn that span the sizes evenly, from the smallest to the largest.
        by_size = np.argsort(np.nan_to_num(shown.columns["peak_to_peak"][shown.columns["kept"]]))
        some = np.sort(by_size[np.unique(np.linspace(0, len(kept) - 1, _OVERLAID).round().astype(int))])
        name = counted(len(kept), "sweep") if len(some) == len(kept) else f"{len(some)} of {len(kept)} sweeps"
        panel.lines(*_thinned(x, shown.time_ms, kept[some]), name=name)
    for prefix, window in windows.items():
        _draw_measures(panel, shown, rows[at], at, window, prefix)
    panel.line(shown.time_ms, rows[at], "manual", name=_sweep_name(shown, at), width=0.8 if voluntary else 1.5)
    if len(kept):
        time, mean = (block_means(each, 150 if voluntary else 2000) for each in (shown.time_ms, mean_rows(kept)))
        panel.line(time, mean, selection.colour, name="Mean", width=2.4, main=True)
    return panel


def _stack(selection: Selection, shown: Shown, rows: Array, x: Axis, at: int) -> Panel:
    first = at // _STACKED * _STACKED
    own, columns = np.arange(first, min(first + _STACKED, len(rows))), shown.columns
    low, high = value_range(shown.time_ms, rows[own])
    time, thin = _thinned(x, shown.time_ms, rows[own])
    lifted = own[:, None] + 1 - np.clip(thin, low, high) / (high - low) * (1.5 if len(own) > 4 else 0.9)
    title = f"Sweeps {first + 1} to {own[-1] + 1} of {len(rows)}" if len(rows) > _STACKED else "One by one"
    panel = Panel(x, Axis("Sweep", range=(own[-1] + 1.8, first - 0.1), whole=True), title)
    groups = (
        (columns["kept"][own] & (own != at), "muted", ""),
        (~columns["kept"][own], "faint", "Rejected"),
        (columns["kept"][own] & (own == at), "manual", ""),
    )
    for chosen, colour, name in groups:
        if chosen.any():
            panel.lines(time, lifted[chosen], colour, name=name, width=1.1, dash="dot" if name else "solid")
    for column, name, colour in (
        ("latency_ms", "Onset", "mark"),
        ("m_latency_ms", "Onset", "mark"),
        ("force_latency_ms", "Onset of force", "ink"),
    ):
        if column in columns:
            places = np.where(columns["kept"][own], columns[column][own], np.nan)
            panel.points(places, own + 1, colour, name=name, more={"symbol": "triangle-up"}, width=7)
    silent = own[columns["kept"][own] & ~_answered(shown)[own]]
    if len(silent):
        panel.points(
            np.full(len(silent), 0.97 * max(x.range or (0,))),
            silent + 1,
            "ink",
            name="No response",
            more={"symbol": "x-thin-open"},
        )
    return panel


def _force_panel(selection: Selection, shown: Shown, x: Axis, at: int) -> list[list[Panel]]:
    signal, stimulus_s = shown.signals[at], shown.columns["stimulus_s"][at]
    if "emd_ms" not in shown.columns or not (
        force := force_beside(selection.run, signal, stimuli_of(selection.run, signal.trial))
    ):
        return []
    first, last = x.range or (0.0, 1.0)
    time = np.linspace(first, last, 500)
    values = np.interp((stimulus_s + time / 1000) * force.rate_hz, np.arange(force.length), force.samples())
    panel = Panel(x, Axis(force.name, force.unit), f"Force in sweep {at + 1}", height=0.9).line(time, values, "ink")
    onsets = [shown.columns[name][at] for name in ("latency_ms", "force_latency_ms")]
    return [[panel.shade([onsets], "mark", "Delay")]]


def _numbers(shown: Shown) -> list[Number]:
    columns, row = shown.columns, summary_of(shown.columns)
    evoked, reactions = (
        summary_of({name: values[own] for name, values in columns.items()})
        for own in (~shown.voluntary, shown.voluntary)
    )

    def number(label: str, of: dict[str, Any], statistic: str, column: str, unit: str) -> Number:
        if not (count := of[f"n_{column}"]):
            return Number(label, unit=unit, text="no response")
        return Number(label, of[f"{statistic}_{column}"], unit, f"of {counted(count, 'sweep')}")

    m_waves = columns["m_responded"][columns["kept"]].sum() if "m_responded" in columns else 0
    only_m = m_waves and not columns["responded"][columns["kept"]].any()
    silent = "with no later response" if m_waves else "with no response"
    counts = {silent: row["no_response"], "rejected": row["rejected"], "set by hand": row["set_by_hand"]}
    numbers = [Number("Sweeps", row["sweeps"], detail=", ".join(f"{n} {words}" for words, n in counts.items() if n))]
    if evoked["sweeps"] and not only_m:
        numbers.append(number("Median latency", evoked, "median", "latency_ms", "ms"))
    if reactions["sweeps"]:
        numbers.append(number("Median reaction time", reactions, "median", "latency_ms", "ms"))
    if "emd_ms" in columns:
        numbers.append(number("Median electromechanical delay", row, "median", "emd_ms", "ms"))
    if evoked["sweeps"] and not only_m:
        numbers += [
            number("Mean peak to peak", evoked, "mean", "peak_to_peak", shown.unit),
            number("Median peak to peak", evoked, "median", "peak_to_peak", shown.unit),
            number("Mean area", evoked, "mean", "area", f"{shown.unit or 'a.u.'}·ms"),
        ]
    if m_waves:
        latency = [number("M wave latency", evoked, "median", "m_latency_ms", "ms")]
        size = [number("Mean M wave", evoked, "mean", "m_peak_to_peak", shown.unit)]
        mostly_m = evoked["n_latency_ms"] < m_waves / 2
        numbers = [numbers[0], *latency, *size, *numbers[1:]] if mostly_m else [*numbers, *size]
    return [*numbers, number("Background RMS", row, "mean", "background_rms", shown.unit)]


def _chosen(selection: Selection, shown: Shown) -> int:
    """Until one is chosen, the largest response shows what is measured."""
    if "response.sweep" in selection.query or len(shown.rows) > _STACKED:
        return min(selection.recipe.response.sweep, len(shown.rows)) - 1
    return int(np.argmax(np.nan_to_num(shown.columns["peak_to_peak"] * shown.columns["kept"])))


def _with_windows(selection: Selection, source: Source) -> tuple[Shown, dict[str, Window]]:
    """The sweeps, and the windows to draw, each under the prefix of its columns."""
    settings, (window, second) = selection.recipe.response, windows_of(selection.run, selection.signal)
    shown = gathered(selection, source, _MARGIN * window[1])
    if settings.kind == "both" and shown.voluntary.any():
        start = REACTION[0] if shown.voluntary.all() else window[0]
        return gathered(selection, source, _MARGIN * REACTION[1]), {"": (start, REACTION[1])}
    typed = (settings.m_start, settings.m_end) != (None, None)
    return shown, {"": window, "m_": second} if second and (typed or shown.columns["m_responded"].any()) else {
        "": window
    }


def _warn_of_silence(selection: Selection, shown: Shown) -> None:
    """With the other kind of response, if the sweeps look like that."""
    if _answered(shown).any():
        return
    notes = (note.message for note in selection.run.notes)
    if proposal := next((each for each in notes if each.is_a(messages.LOOK_VOLUNTARY, messages.LOOK_EVOKED)), None):
        selection.run.warn(proposal)
    else:
        selection.run.warn(messages.NO_RESPONSE())


def _other_stacks(at: int, count: int) -> list[Link]:
    """To the stack before the one that holds this sweep, and to the one after."""
    own = at // _STACKED * _STACKED
    return [
        Link(f"Sweeps {first + 1}–{min(first + _STACKED, count)}", {"response.sweep": first + 1}, quiet=True)
        for first in (own - _STACKED, own + _STACKED)
        if 0 <= first < count
    ]


def sweeps_view(selection: Selection) -> View:
    settings, source = selection.recipe.response, source_of(selection)
    shown, windows = _with_windows(selection, source)
    at, voluntary = _chosen(selection, shown), bool(shown.voluntary.any())
    x = time_axis(selection, min(_MARGIN * windows[""][1], max(shown.time_ms[-1], 1)))
    rows = np.abs(shown.rows) if settings.rectify or voluntary else shown.rows
    panels = [
        _overlay(selection, shown, rows, x, at, windows),
        _stack(selection, shown, shown.rows if voluntary else rows, x, at),
    ]
    for panel in panels:
        for span, name, colour in zip(windows.values(), ("Window", "M window"), ("tint", "muted"), strict=False):
            panel.shade([span], colour, name if panel is panels[0] else "", 0.08)
        panel.upright(0, "muted")
    _warn_of_silence(selection, shown)
    return View(
        [panels, *_force_panel(selection, shown, x, at)],
        _numbers(shown),
        [source, replace(source, table="response-summary")],
        tools=[_WINDOW, *_EDITS] if voluntary else [_WINDOW, _M_WINDOW, *_EDITS],
        links=[*steps("response.sweep", at, len(rows)), *_other_stacks(at, len(rows))],
    )


def _meant(selection: Selection, shown: Shown, gesture: Gesture) -> int:
    """The sweep at that height in the stack, or with the typed number; or else the one that is drawn in front."""
    if gesture.panel == 1 and gesture.height is not None:
        return min(max(round(gesture.height), 1), len(shown.rows)) - 1
    if gesture.panel is not None or gesture.tool != "drop-sweep":
        return _chosen(selection, shown)
    if gesture.end not in range(1, len(shown.rows) + 1):
        raise InputError(messages.NO_SUCH_SWEEP(number=gesture.end, count=len(shown.rows)))
    return int(gesture.end) - 1


def mark(selection: Selection, gesture: Gesture) -> dict[str, object]:
    workspace, study = selection.library.workspace(), selection.run.whole_study
    shown = gathered(selection, source_of(selection), windows_of(selection.run, selection.signal)[0][1])
    at = _meant(selection, shown, gesture)
    signal, stimulus_s = shown.signals[at], float(shown.columns["stimulus_s"][at])
    if gesture.tool not in ("latency", "drop-sweep") or (gesture.tool == "latency" and gesture.end <= 0):
        raise InputError(messages.ONSET_BEFORE_STIMULUS())
    onset_s = stimulus_s + gesture.end / 1000 if gesture.tool == "latency" else stimulus_s
    toggled = "rejecting" if shown.columns["kept"][at] else "restoring"
    doing = "moving the latency of" if gesture.tool == "latency" else toggled
    correction = Correction(gesture.tool, signal.trial.content_id, signal.name, stimulus_s, onset_s)
    corrections.correct(workspace, study, correction, f"{doing} sweep {at + 1} of {signal.name}")
    return {"set": {"response.sweep": str(at + 1)}}
