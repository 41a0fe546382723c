"""Envelope & Normalization."""

from typing import Any

import numpy as np

from analysis.formats.common.events import meaning
from analysis.messages import Wording
from analysis.methods.stretches import present
from analysis.pipeline.envelope import amplitude, conditioning, filter_response
from analysis.pipeline.envelope.normalization import common_scale, scale
from analysis.pipeline.envelope.rest import amplitude_row
from components.page.navigation import Tab, grouped
from components.page.needs import Need
from components.page.selection import Selection
from components.page.signal_panels import filtered_panel, mark_interval, truth_error
from components.page.view import ENVELOPE, INTERVAL, UNDO, Number, Tool, View
from components.plots.figure import TIME, Axis, Panel, stacked
from components.plots.formatting import quantity, rounded
from components.tools import compare

_MARK = Tool("artefact", "Mark artefact", "Drag across the stretch of this channel that should not count.")
_PEAKED = 4  # a kurtosis that no steady contraction has
_BY_THE_CLOCK = Wording(
    "envelope.by-the-clock",
    "These means are by the clock, so unaligned movements blur. For walking, the Gait page aligns them by cycle.",
)
_REST_AND_ACTIVITY = Wording(
    "envelope.rest-and-activity",
    "Rest and activity together make a sharp peak. Choose Interval and drag across one steady contraction.",
)


def _over(row: dict[str, Any]) -> str:
    return f"over {quantity(row['measured_s'], 's')}"


def _chain(selection: Selection) -> View:
    run, signal = selection.run, selection.signal
    rate, own, scaled = signal.rate_hz, common_scale(run, signal), scale(run, signal)
    filtered, row = conditioning.filtered(run, signal), amplitude_row(run, signal)
    outline, hilbert = conditioning.envelope(run, signal), selection.recipe.envelope.method == "hilbert"
    steps = {
        "Raw": signal.samples(),
        "Filtered": filtered.samples,
        "Magnitude" if hilbert else "Rectified": conditioning.rectified_samples(run, signal),
    }
    panels = [
        Panel(TIME, Axis(name, own.unit)).signal(samples, rate, factor=own.factor) for name, samples in steps.items()
    ]
    last = Panel(TIME, Axis("Envelope", scaled.unit, from_zero=True), height=1.7)
    last.signal(outline, rate, selection.colour, factor=scaled.factor, width=2, main=True)
    mark_interval(selection, *panels, last)
    for panel in (*panels, last):
        panel.shade(signal.artefacts, "mark")
    of_mvc = selection.recipe.normalization.method == "mvc"
    numbers = [
        Number("RMS", row["rms"], scaled.unit, _over(row)),
        Number("ARV", row["arv"], scaled.unit, _over(row)),
        Number("Envelope peak", row["peak"], scaled.unit, "of the MVC's own peak" if of_mvc else ""),
        Number("iEMG", row["iemg"], f"{scaled.unit or 'a.u.'}·s", _over(row)),
        Number("Peak to peak", row["peak_to_peak"], scaled.unit),
        Number("SNR", row["snr_db"], "dB"),
        *truth_error(selection),
    ]
    return View(
        stacked(*panels, last),
        numbers,
        [selection.source("amplitude"), selection.source("envelope")],
        tools=[INTERVAL, _MARK, UNDO],
    )


def _compare(selection: Selection) -> View:
    if any(meaning(event.label) for event in selection.trial.load().events) or selection.trial.load().markers:
        selection.run.inform(_BY_THE_CLOCK())
    return compare.compare_view(
        selection, compare.Compared("envelope", "rms", TIME, Axis("Envelope", from_zero=True)), "amplitude"
    )


def _filters(selection: Selection) -> View:
    run, signal = selection.run, selection.signal
    conditioning.envelope(run, signal)  # for its warnings
    band, smoothers = filter_response.of_conditioning(run, signal), filter_response.of_smoothers(run, signal)
    wide, narrow = Axis("Frequency", "Hz", log=True), Axis("Frequency", "Hz")
    gain, smooth = (
        Panel(wide, Axis("Gain", range=(0, 1.1)), "Before rectifying"),
        Panel(narrow, Axis("Gain", range=(0, 1.1)), "Smoother"),
    )
    delays = [Panel(axis, Axis("Delay", "ms", from_zero=True)) for axis in (wide, narrow)]
    gain.line(band.frequencies_hz, band.gain, "tint", main=True).level(0.5**0.5, "muted", "−3 dB")
    delays[0].line(band.frequencies_hz, band.delay_ms, "tint", main=True)
    for response, colour in zip(smoothers, ("tint", "muted"), strict=True):
        style = {"name": response.name, "main": colour == "tint", "dash": "solid" if colour == "tint" else "dash"}
        smooth.line(response.frequencies_hz, response.gain, colour, **style)
        delays[1].line(response.frequencies_hz, response.delay_ms, colour, **style)
    gain.height = 1.8
    first, last = filter_response.filter_rows(run, signal)
    numbers = [
        Number("Band-pass order", first["effective_order"], detail="effective, for each edge"),
        Number(
            "Gain at its cut-offs",
            first["gain_at_cutoff"],
            detail=f"{rounded(20 * np.log10(first['gain_at_cutoff']), 2)} dB",
        ),
        Number("Smoother's −3 dB point", last["half_power_hz"], "Hz"),
        Number("Smoother order", last["effective_order"], detail="effective"),
        Number("Envelope delay", last["delay_ms"], "ms", "" if last["delay_ms"] else "zero phase has none"),
    ]
    figure = [[gain, smooth], delays] if first["delay_ms"] or last["delay_ms"] else [[gain, smooth]]
    return View(figure, numbers, [selection.source("filters")])


def _histogram(selection: Selection) -> View:
    run, signal = selection.run, selection.signal
    own, row = common_scale(run, signal), amplitude.amplitude(run, signal)
    whole = conditioning.filtered(run, signal).samples
    edges, shares, gaussian = amplitude.histogram(present(whole[amplitude.interval(run, signal)]) * own.factor)
    strip = filtered_panel(selection)
    mark_interval(selection, strip)
    bars = Panel(Axis("Amplitude", own.unit), Axis("Samples", "%"), height=3).bars(
        edges, shares, selection.colour, opacity=0.7, name="Samples"
    )
    bars.line((edges[1:] + edges[:-1]) / 2, gaussian, name="Fitted Gaussian", main=True)
    if row["kurtosis"] > _PEAKED:
        run.inform(_REST_AND_ACTIVITY())
    numbers = [
        Number("Kurtosis", row["kurtosis"], detail="Gaussian: 3"),
        Number("ARV / RMS", row["arv_over_rms"], detail="Gaussian: 0.798"),
        Number("RMS", row["rms"], row["unit"], _over(row)),
    ]
    return View(stacked(strip, bars), numbers, [selection.source("amplitude")], tools=[INTERVAL])


_LEAST_R_SHOWN = 0.2  # on a narrower axis, noise would look like a peak


def _cross_talk(selection: Selection) -> View:
    run, signal = selection.run, selection.signal
    other, row = amplitude.partner(run, signal), amplitude.cross_talk(run, signal)
    strips = [filtered_panel(selection, each, title=each.name) for each in (signal, other)]
    mark_interval(selection, *strips)
    reach = max(_LEAST_R_SHOWN, 1.1 * abs(row["r"]))
    lag = Axis(f"Lag, positive when {signal.name} leads", "ms")
    curve = Panel(lag, Axis("Correlation R", range=(-reach, reach)), height=2.6)
    curve.line(*amplitude.cross_talk_curve(run, signal, other), selection.colour, main=True).points(
        [row["lag_ms"]], [row["r"]], "mark"
    )
    numbers = [
        Number("Peak R", row["r"]),
        Number("At lag", row["lag_ms"], "ms"),
        Number("Common power, R²", 100 * row["r_squared"], "%"),
    ]
    return View(stacked(*strips, curve), numbers, [selection.source("cross-talk")], tools=[INTERVAL])


_SMOOTHER = ("envelope.method", "envelope.cutoff", "envelope.window")
_BAND = ("bandpass.low", "bandpass.high")
_INTERVAL = ("interval.start", "interval.end")
TABS = (
    *grouped(
        "Processing",
        Tab(
            "chain",
            "Raw to envelope",
            _chain,
            (*_SMOOTHER, "normalization.method", *_BAND),
            (*ENVELOPE, "interval", "rest"),
        ),
        Tab(
            "filters",
            "Filter response",
            _filters,
            (*_BAND, "bandpass.order", "bandpass.phase", *_SMOOTHER, "envelope.order", "envelope.phase"),
            ENVELOPE[:-1],
        ),
    ),
    Tab(
        "compare",
        "Compare",
        _compare,
        (*compare.CONTROLS, "normalization.method", *_SMOOTHER[1:]),
        (*ENVELOPE, "interval"),
    ),
    *grouped(
        "Checks",
        Tab("histogram", "Amplitude histogram", _histogram, (*_INTERVAL, *_BAND), ENVELOPE),
        Tab(
            "cross-talk",
            "Cross-talk",
            _cross_talk,
            ("pair.channel", "pair.max_lag", *_INTERVAL, *_BAND),
            ENVELOPE[:3],
            needs=Need(2, "muscles"),
        ),
    ),
)
