"""Activations & FWHM."""

from dataclasses import replace

import numpy as np

from analysis.pipeline.activations import burst_measures, burst_summary, corrections, detectors, messages
from analysis.pipeline.compare.measures import observe
from analysis.pipeline.compare.origins import origins_of
from analysis.pipeline.envelope import conditioning
from analysis.pipeline.envelope.amplitude import rest_interval
from analysis.pipeline.envelope.normalization import common_scale, scale
from analysis.recipe.activations import DETECTORS
from components.page.navigation import Tab, grouped
from components.page.selection import Selection
from components.page.signal_panels import filtered_panel
from components.page.view import ENVELOPE, REST, UNDO, Number, Source, Tool, View
from components.plots.distribution import add_points
from components.plots.figure import TIME, Axis, Panel, grid, stacked
from components.plots.formatting import counted, quantity
from components.tools import compare

_EDITS = (
    Tool("add", "Add", "Drag across the stretch that the activation covers."),
    Tool("move", "Move", "Drag an activation's edge, or its middle to move it all."),
    Tool("delete", "Delete", "Click an activation, or drag across several."),
    UNDO,
)
_RESTORE = Tool("restore", "Take back", "Click a grey stretch that was set aside, to count it.")


def _detector_panel(selection: Selection, found: detectors.Found) -> Panel:
    method, detection = selection.recipe.activations.method, found.detection
    own = common_scale(selection.run, selection.signal)
    label = {"adaptive": "50 ms RMS", "double-threshold": "Rectified", "wavelet": "Denoised"}.get(method)
    unit, factor = own.unit, own.factor
    if method == "adaptive" and conditioning.filtered(selection.run, selection.signal).was_rectified:
        label = "Smoothed"
    if label is None:
        label, unit, factor = "Energy", f"{own.unit}²" if own.unit else "", factor**2
    floor = detection.threshold / 30 if detection.threshold > 0 else detection.trace.max() / 300 or 1e-12
    panel = Panel(TIME, Axis(label, unit, log=True)).signal(
        np.maximum(detection.trace, floor), detection.trace_rate_hz, factor=factor
    )
    return panel.level(detection.threshold * factor, text="Threshold")


def _draw_set_aside(selection: Selection, found: detectors.Found, panels: list[Panel]) -> None:
    """Grey stretches, each with a ring on the envelope, which `assets/plot.js` knows by its name."""
    run, signal = selection.run, selection.signal
    outline = conditioning.envelope(run, signal)
    tops = np.array([start + np.argmax(np.nan_to_num(outline[start:end])) for start, end in found.set_aside])
    for panel in panels:
        panel.shade(np.divide(found.set_aside, signal.rate_hz), "muted", opacity=0.1)
    panels[-1].points(
        tops / signal.rate_hz,
        outline[tops] * scale(run, signal).factor,
        "muted",
        name="Set aside: click to count",
        width=8 if len(tops) < 100 else 5,
        more={"symbol": "circle-open", "tool": "restore"},
    )


def _detect_numbers(selection: Selection) -> list[Number]:
    row = burst_summary.summary_row(selection.run, selection.signal)

    def median(label: str, column: str, unit: str) -> Number:
        return Number(label, row[f"median_{column}"], unit, f"of {counted(row[f'n_{column}'], 'activation')}")

    others = {"manual": row["set_by_hand"], "set aside": row["set_aside"]}
    numbers = [
        Number("Activations", row["activations"], detail=", ".join(f"{n} {kind}" for kind, n in others.items() if n)),
        median("Median peak", "peak", row["unit"]),
        median("Median FWHM", "fwhm_s", "s"),
    ]
    if selection.recipe.activations.method != "peaks":
        numbers.append(median("Median duration", "duration_s", "s"))
    if "f1" in row:
        onsets = f"median of {counted(row['hits'], 'onset')}"
        numbers += [
            Number("Onset error against truth", row["onset_error_ms"], "ms", onsets, against_truth=True),
            Number("F1 against truth", row["f1"], detail=f"{row['misses']} missed, {row['false_alarms']} false"),
        ]
    return numbers


def _detect(selection: Selection) -> View:
    run, signal, method = selection.run, selection.signal, selection.recipe.activations.method
    found, rows = detectors.activations(run, signal), burst_measures.activation_rows(run, signal)
    scaled = scale(run, signal)
    emg, outline = filtered_panel(selection), Panel(TIME, Axis("Envelope", scaled.unit, from_zero=True), height=1.5)
    outline.signal(conditioning.envelope(run, signal), signal.rate_hz, selection.colour, factor=scaled.factor, width=2)
    outline.points(rows["peak_time_s"], rows["peak"], name="Peak", main=True, width=6)
    widths = selection.first(np.column_stack([rows["half_left_s"], rows["half_right_s"]]), 2000, "widths")
    outline.ranges(
        widths,
        rows["half_level"][: len(widths)],
        "ink",
        width=1.6,
        name="FWHM",
        main=True,
    )
    spans, tools = np.column_stack([rows["onset_s"], rows["offset_s"]]), list(_EDITS)
    if method == "peaks":
        settings, panels = selection.recipe.peaks, [emg, outline]
        spans = np.clip(rows["peak_time_s"][:, None] + np.array([-0.5, 0.5]) * settings.window, 0, signal.duration_s)
        outline.level(found.detection.threshold * scaled.factor, text="Threshold").height = 2.4
        outline.shade([(0, min(settings.skip, signal.duration_s))] if settings.skip else [], "muted", "Ignored")
    else:
        panels = [emg, _detector_panel(selection, found), outline]
    if method in ("double-threshold", "teager-kaiser") and (rest := rest_interval(run, signal)):
        emg.shade([np.divide(rest, signal.rate_hz)], "muted", "Rest", 0.25)
        tools.insert(0, REST)
    for panel in panels:
        panel.shade(spans[~rows["manual"]]).shade(
            spans[rows["manual"]], "manual", "Manual" if panel is emg else "", 0.28
        )
    if found.set_aside:
        _draw_set_aside(selection, found, panels)
        tools.insert(-1, _RESTORE)
    tables = ("peaks" if method == "peaks" else "activations", "activation-summary")
    return View(
        stacked(*panels), _detect_numbers(selection), [selection.source(table) for table in tables], tools=tools
    )


def _aligned_axis(selection: Selection) -> Axis:
    return Axis(f"Time from {selection.recipe.alignment.on}", "s")


def _mean(selection: Selection) -> View:
    source = selection.source("mean-activations", recordings=selection.subject_recordings)
    panels, numbers = [], []
    for mean in selection.first(burst_measures.mean_activations(selection.run_for(source)), 12, "conditions"):
        row, shape, width = mean.row(), mean.shape, mean.width
        colour = selection.colour_of("condition", row["condition"])
        panel = Panel(
            _aligned_axis(selection),
            Axis("Envelope", shape.unit, shared="all", from_zero=True),
            f"{row['condition']}, {counted(row['n'], 'activation')}",
        )
        panel.lines(shape.time_s[::5], shape.windows[:: len(shape.windows) // 60 + 1, ::5], colour, opacity=0.3)
        panel.line(shape.time_s, mean.mean, colour, width=2.6, main=True)
        panels.append(panel.ranges([(width.left, width.right)], width.level, "ink", width=2, name="FWHM of the mean"))
        text = "" if np.isfinite(width.width) else "not measurable"
        numbers.append(
            Number(
                f"FWHM, {row['condition']}",
                width.width,
                "s",
                f"n = {row['n']}; variance ratio {quantity(row['variance_ratio'], '')}",
                text,
            )
        )
    return View(grid(panels), numbers[:6], [source])


def _compare(selection: Selection) -> View:
    compared = compare.Compared("activation", "peak-height", _aligned_axis(selection), Axis("Envelope", from_zero=True))
    return compare.compare_view(selection, compared, "mean-activations")


def _durations(selection: Selection) -> View:
    source = Source("activations", channels=[selection.signal.name])
    run = selection.run_for(source)
    signals = run.compared_signals()
    levels = [
        level for level in selection.study.levels("condition") if any(each.trial.condition == level for each in signals)
    ]
    panels: list[Panel] = []
    numbers = []
    for measure, label in (("duration", "Duration"), ("fwhm", "FWHM")):
        observed = observe(run, signals, measure, "activation")
        panels.append(
            Panel(
                Axis(ticks=levels),
                Axis(label, "s", shared="all", from_zero=True),
                f"{label} of each activation",
            )
        )
        for at, level in enumerate(levels):
            own = [each for each in observed if each.signal.trial.condition == level]
            values = np.concatenate([[], *(each.values for each in own)])
            add_points(panels[-1], at, values, selection.colour_of("condition", level), origins_of(own, measure))
            if measure == "duration":
                numbers.append(
                    Number(
                        f"Mean duration, {level}",
                        values.mean() if len(values) else np.nan,
                        "s",
                        counted(len(values), "activation"),
                    )
                )
    test = compare.link_to_test(selection, "duration", "condition")
    return View(
        [panels], numbers[:5], [source, replace(source, table="durations")], links=[test] if len(levels) > 1 else []
    )


def _detectors(selection: Selection) -> View:
    run, signal = selection.run, selection.signal
    found, truth = burst_measures.bursts_by_detector(run, signal), burst_measures.true_bursts(signal)
    rows = {DETECTORS[name]: spans for name, spans in found.items()} | ({} if truth is None else {"Truth": truth})
    chart = Panel(TIME, Axis(ticks=list(rows)[::-1]), height=1.2)
    for at, (name, spans) in enumerate(rows.items()):
        drawn = selection.first(spans, 3000, f"bursts of “{name}”")
        chart.ranges(drawn, len(rows) - 1 - at, "ink" if name == "Truth" else "tint", width=18)
    numbers = [
        Number(DETECTORS[row["detector"]], row["bursts"], "bursts", f"active {row['active_percent']:.0f} % of the time")
        if truth is None
        else Number(
            DETECTORS[row["detector"]],
            row["f1"],
            text=f"F1 {row['f1']:.2f}",
            detail=f"{row['misses']} missed, {row['false_alarms']} false, {quantity(row['onset_error_ms'], 'ms')} off",
        )
        for row in burst_measures.detector_rows(run, signal)
    ]
    if truth is None:
        run.inform(messages.NO_TRUTH())
    emg = filtered_panel(selection)
    if rest := rest_interval(run, signal):
        emg.shade([np.divide(rest, signal.rate_hz)], "muted", "Rest", 0.25)
    return View(
        stacked(emg, chart), numbers, [selection.source("detectors")], tools=[REST] if signal is signal.whole else []
    )


_DETECTOR = (
    "activations.method",
    "onsets.count",
    "onsets.factor",
    "onsets.gap",
    "onsets.shortest",
    "onsets.k",
    "onsets.hold",
    "peaks.k",
    "peaks.distance",
)
_FOLDED = ("onsets", "peaks", "rest", "fwhm", *ENVELOPE, "wavelet", "denoise")
TABS = (
    *grouped(
        "Timing",
        Tab("detect", "Detect", _detect, (*_DETECTOR, "envelope.cutoff"), _FOLDED, corrections.correction_for),
        Tab("durations", "Durations", _durations, (*_DETECTOR, "fwhm.base"), _FOLDED),
        Tab(
            "detectors",
            "Detectors",
            _detectors,
            ("!onsets.factor", "!onsets.gap", "!onsets.k", "!onsets.hold", "!onsets.cutoff"),
            _FOLDED,
        ),
    ),
    Tab(
        "mean",
        "Mean activation",
        _mean,
        ("alignment.on", "fwhm.base", "fwhm.extent", "activations.method", "peaks.window", "envelope.cutoff"),
        _FOLDED,
    ),
    Tab(
        "compare",
        "Compare",
        _compare,
        (*compare.CONTROLS, "alignment.on", "normalization.method"),
        ("activations", *_FOLDED),
    ),
)
