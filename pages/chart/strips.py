"""The Chart tab: every chosen channel on one time axis, with the events and the segments."""

from dataclasses import replace

import numpy as np

from analysis.errors import InputError, LackingError
from analysis.messages import DATA_PAGE, Wording
from analysis.model import ALL, Marks, Segment
from analysis.pipeline.chart import segment_measures
from analysis.pipeline.chart.comments import BURST
from analysis.pipeline.chart.marking import segments_in
from analysis.pipeline.chart.segments import (
    ANGLES,
    behaviour,
    duration_of,
    rule_channel,
    rule_for_efforts,
    sensors_behaving,
)
from analysis.pipeline.envelope.normalization import common_scale, scale
from analysis.pipeline.run import Signal
from analysis.study.segments import FACTOR, REPEAT
from components.page.events import mark_events
from components.page.markup import part
from components.page.selection import Selection
from components.page.view import UNDO, Link, Number, Source, Tool, View
from components.plots.figure import TIME, Axis, Panel, stacked
from components.plots.formatting import counted, quantity, rounded

NO_CHANNEL = Wording(
    "chart.no-channel",
    "This recording has markers, but no channel to draw. Choose another on the Data page.",
    place=DATA_PAGE,
)
STORED_HIDDEN = Wording(
    "chart.stored-hidden",
    "This recording has {count} stored segment{count:plural}, not shown now.",
    fix={"segments.from": "marked"},
)
STORED_AT_RISK = Wording(
    "chart.stored-at-risk",
    STORED_HIDDEN.sentence + " Keeping or correcting the rule's segments replaces what is stored.",
    fix=STORED_HIDDEN.fix,
)

_USUAL_STRIPS, _MOST_STRIPS = 16, 32
_MOST_SENSORS, _MOST_WITHOUT_EMG = 4, 8  # strips that are shown unasked
_MOST_EXAMINED = 200  # channels, for whether they vary
_MOST_ROOMY = 5  # with more strips, their titles move inside
_COLOURS = 8
_MOST_NUMBERS = 6
_MEASURE = Tool(
    "measure", "Measure", "Drag across a stretch to read it. A click clears it.", ("chart.start", "chart.end")
)
_MARKING = (
    Tool("segment", "Segment", "Drag across it, then name it: “light”, “2 books” or “MVC”.", asks="Name"),
    Tool("event", "Event", "Click at its time, then name it.", asks="Name", clicks=True),
    Tool("move", "Move", "Drag an event, a segment's edge, or its middle."),
    Tool("rename", "Rename", "Click a segment or an event, then type its new name.", asks="Name", clicks=True),
    Tool("delete", "Delete", "Click a segment or an event.", clicks=True),
)
_CALIBRATE = Tool(
    "calibrate", "Calibrate", "Drag on a force or an angle, then type its true value there: 0, or 20 kg.", asks="Value"
)


def shown_signals(selection: Selection) -> list[Signal]:
    """Those that the link lists; or else the first of the EMG, and then whatever else varies."""
    signals = list(selection.run.signals_of(selection.trial).values())
    places = selection.recipe.chart.channels.split(",")
    if listed := [each for at, each in enumerate(signals, 1) if str(at) in places]:
        return listed[:_MOST_STRIPS]
    muscles = [each for each in signals if each.kind == "emg"]
    rest = [
        each for each in signals[:_MOST_EXAMINED] if each.kind != "emg" and behaviour(selection.run, each) != "still"
    ]
    # A motion lab's dozens of force and plate channels wait to be asked for.
    beside = rest if len(rest) <= _MOST_SENSORS else []
    return [*muscles[: _USUAL_STRIPS - len(beside)], *beside] or (rest or signals)[:_MOST_WITHOUT_EMG]


def lanes(selection: Selection) -> list[str]:
    """The rows of names above the strips."""
    having = {"segments": segments_in(selection.run, selection.trial), "events": selection.trial.load().events}
    return [name for name, items in having.items() if items]


def _strip(selection: Selection, signal: Signal, x: Axis, enveloped: bool) -> Panel:
    run, emg = selection.run, signal.kind == "emg"
    samples, rate, factor, unit = signal.samples(), signal.rate_hz, 1.0, signal.unit
    if emg:
        scaled = scale(run, signal) if enveloped else common_scale(run, signal)
        samples = segment_measures.overview(run, signal) if enveloped else samples
        rate, factor, unit = rate * len(samples) / signal.length, scaled.factor, scaled.unit
    panel = Panel(x, Axis(unit=unit, from_zero=emg and enveloped), signal.name, compact=True)
    width = 1 if signal.kind == "eeg" or (emg and not enveloped) else 1.6
    start = (1 / rate - 1 / signal.rate_hz) / 2  # a thinned sample lies in the middle of those that it stands for
    panel.signal(samples, rate, "tint" if emg else "ink", start_s=start, factor=factor, width=width, main=emg)
    return panel.shade(signal.artefacts, "mark")


def _band_name(segment: Segment) -> str:
    """A burst that has no name of its own goes by its count."""
    return segment.factors.get(REPEAT, BURST) if segment.label == BURST else segment.label


def charted(selection: Selection, signals: list[Signal], *, enveloped: bool) -> list[Panel]:
    """The lanes, then a strip for each signal."""
    run, trial = selection.run, selection.trial
    x = replace(TIME, range=(0, duration_of(run, trial)))
    strips = [
        strip for _, strip in run.each(signals, lambda signal: _strip(selection, signal, x, enveloped), "Drawing")
    ]
    for strip in strips:
        strip.inset = len(strips) > _MOST_ROOMY
    # Plotly draws no axes without a trace.
    rows = {name: Panel(x, Axis(range=(0, 1)), lane=True).line([], []) for name in lanes(selection)}
    if segments := segments_in(run, trial):
        factor = FACTOR if FACTOR in run.study.factors else "condition"
        spans, labels = np.array([(each.start_s, each.end_s) for each in segments]), [each.label for each in segments]
        levels = [level.casefold() for level in run.study.levels(factor)]
        colours = np.array(
            [levels.index(same) if (same := each.casefold()) in levels else len(levels) for each in labels]
        )
        for colour in np.unique(colours % _COLOURS).tolist():
            rows["segments"].shade(spans[colours % _COLOURS == colour], colour, opacity=0.3)
            for strip in strips:
                strip.shade(spans[colours % _COLOURS == colour], colour, opacity=0.11)
        rows["segments"].upright(spans.ravel(), "paper", dash="solid").name(spans, list(map(_band_name, segments)))
    if "events" in rows:
        mark_events(selection, [rows["events"], *strips], rows["events"])
    return [*rows.values(), *strips]


def _reading(row: dict[str, float | str]) -> str:
    names = {"rms": "RMS", "arv": "ARV", "peak_to_peak": "peak to peak"}
    names = names if "rms" in row else {"mean": "mean", "min": "min", "max": "max"}
    return ", ".join(f"{name} {quantity(float(row[key]), str(row['unit']))}" for key, name in names.items())


def _measured(selection: Selection, signals: list[Signal], panels: list[Panel]) -> list[Number]:
    run, start, end = selection.run, selection.recipe.chart.start, selection.recipe.chart.end
    if start is None or end is None:
        return []
    try:
        own = segment_measures.stretch_of(run, selection.trial, start, end)
        stretch = [own[each.name] for each in signals if each.name in own]
        whole = run.varied({"interval.start": None, "interval.end": None})
        rows = {
            each.name: row
            for each, row in run.each(stretch, lambda each: segment_measures.measures_of(whole, each, spectrum=False))
        }
    except InputError as error:
        run.warn(error.message)
        return []
    numbers = [Number("Measured", min(end, panels[0].extent[1]) - start, "s", f"from {start:g} to {end:g} s")]
    for panel in panels:
        panel.shade([(start, end)], "ink", opacity=0.1)
        if row := rows.get(panel.title):
            key, words = ("rms", "RMS") if "rms" in row else ("mean", "mean")
            numbers.append(Number(f"{panel.title}, {words}", row[key], row["unit"]))
            panel.title += f":  {_reading(row)}"
    return numbers[:_MOST_NUMBERS]


def _counted_segments(selection: Selection) -> Number:
    run, trial = selection.run, selection.trial
    if not (segments := segments_in(run, trial)):
        return Number("Segments", 0, detail="none marked yet")
    detail = counted(len({each.label.casefold() for each in segments}), "label")
    if selection.recipe.segments.from_ in ("labels", "bursts", "phases") and not trial.is_mvc:
        detail += f", found in {rule_channel(run, trial).name}"
    return Number("Segments", len(segments), detail=detail)


def _offers(selection: Selection) -> list[Link]:
    """The rules that this recording plainly asks for, or the next step once it has segments."""
    run, trial = selection.run, selection.trial
    if segments_in(run, trial):
        return [Link("Name them in a table", {"tab": "table", "sheet.naming": True}, quiet=True)]
    if selection.recipe.segments.from_ != "marked":
        return []
    rules = {
        "events": ("Cut at the events", trial.load().events),
        "labels": ("Cut by the labels", sensors_behaving(run, trial, "labels")),
        "phases": (
            "Cut by the angle",
            [each for each in sensors_behaving(run, trial, "varies") if each.unit in ANGLES],
        ),
    }
    offers = [Link(label, {"segments.from": rule}) for rule, (label, having) in rules.items() if having][:1]
    if trial.load().events and not trial.is_mvc and rule_for_efforts(run, trial) == "bursts":
        return [Link("Cut at the bursts", {"segments.from": "bursts"}), replace(offers[0], quiet=True)]
    return offers


def _chooser(selection: Selection, shown: list[Signal]) -> str:
    signals = list(selection.run.signals_of(selection.trial).values())
    pairs = {" - ".join(pair): pair for pair in selection.study.marks.get(ALL, Marks()).differences}

    def toggled(signal: Signal) -> str:
        return ",".join(str(at) for at, each in enumerate(signals, 1) if (each in shown) != (each is signal))

    channels = [
        {
            "name": each.name,
            "shown": each in shown,
            "settings": {"chart.channels": toggled(each)},
            "pair": pairs.get(each.name),
        }
        for each in signals
    ]
    return part("chooser", channels, [each.name for each in signals if each.name not in pairs])


def chart(selection: Selection) -> View:
    run, trial, signals = selection.run, selection.trial, shown_signals(selection)
    if not signals:
        raise LackingError(NO_CHANNEL())
    panels = charted(selection, signals, enveloped=selection.recipe.chart.emg == "envelope")
    events, segments, total = trial.load().events, segments_in(run, trial), len(run.signals_of(trial))
    rates = sorted({each.rate_hz for each in signals})
    numbers = _measured(selection, signals, panels) or [
        Number("Length", duration_of(run, trial), "s", f"at {' and '.join(rounded(rate) for rate in rates[-2:])} Hz"),
        Number("Channels", len(signals), detail=f"of {total}" if total > len(signals) else ""),
        Number("Events", len(events)),
        _counted_segments(selection),
    ]
    has_sensor = any(each.kind in ("force", "other") for each in signals)
    tools = [_MEASURE, *_MARKING, _CALIBRATE, UNDO] if has_sensor else [_MEASURE, *_MARKING, UNDO]
    if segments and selection.recipe.segments.from_ != "marked":
        tools.append(
            Tool("keep", "Keep these", "Store this rule's segments with the study, in every recording.", instant=True)
        )
    if selection.recipe.segments.from_ != "marked" and (hidden := len(trial.marked())):
        run.inform((STORED_AT_RISK if segments else STORED_HIDDEN)(count=hidden))
    tables = ("segments", "events") if segments and not events else ("events", "segments")
    return View(
        stacked(*panels),
        numbers,
        [Source(table, [trial.name]) for table in tables],
        tools=tools,
        links=_offers(selection),
        side=_chooser(selection, signals),
    )
