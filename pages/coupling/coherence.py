"""The tabs on coherence."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analysis.errors import LackingError
from analysis.methods.anatomy import scalp_position
from analysis.methods.coupling import sines
from analysis.methods.coupling.coherence import BANDS
from analysis.pipeline.coupling import coherence, messages, pairing
from analysis.pipeline.coupling.estimate import Judged, band_of
from analysis.pipeline.run import Signal
from components.page.selection import Selection
from components.page.signal_panels import mark_interval
from components.page.view import INTERVAL, Number, Source, Tool, View
from components.plots.figure import TIME, Axis, Panel, grid, stacked
from components.plots.formatting import counted, rounded
from components.plots.theme import Colour
from components.tools import compare

_BAND = Tool(
    "band",
    "Pick band",
    "Drag across the frequencies to examine. They also feed the burst correlation.",
    ("coherence.low", "coherence.high"),
)
_COHERENCE = Axis("Coherence", from_zero=True, shared="coherence")
_MOST_PANELS, _MOST_ROWS = 20, 128  # electrodes: more than the first are drawn as the rows of one map


def source_of(selection: Selection, table: str) -> Source:
    return selection.source(table, channels=[pairing.pair_of(selection.run, selection.signal).emg.name])


def lead_in_words(milliseconds: float, first: str = "EEG", second: str = "EMG") -> str:
    return f"{first if milliseconds > 0 else second} leads" if milliseconds else "neither leads"


def _frequency(selection: Selection) -> Axis:
    return Axis("Frequency", "Hz", range=(0, max(60, 1.15 * band_of(selection.run)[1])))


def _draw(panel: Panel, result: Judged, colour: Colour, **style: object) -> Panel:
    shown = slice(1, np.searchsorted(result.found.frequencies_hz, panel.x.range[1] if panel.x.range else np.inf) + 1)
    return panel.line(result.found.frequencies_hz[shown], result.found.coherence[shown], colour, main=True, **style)


def _mark_bands(panel: Panel) -> Panel:
    panel.shade([(low, high) for _, low, high in BANDS[::2]], "muted", opacity=0.07)
    for name, low, high in BANDS:
        panel.label((low + high) / 2, name)
    return panel


def _coherence_panel(selection: Selection, result: Judged, title: str = "") -> Panel:
    panel = _mark_bands(_draw(Panel(_frequency(selection), _COHERENCE, title), result, selection.colour))
    if result.limit != result.band_limit:
        panel.line(panel.x.range, [result.limit] * 2, "muted", name="Chance, for one bin", dash="dot", width=1.3)
    if (selection.recipe.coherence.low, selection.recipe.coherence.high) != (None, None):
        panel.shade([band_of(selection.run)])
    ends = np.array(panel.x.range)
    return panel.line(ends, [result.band_limit] * 2, "mark", name="Chance, for the whole band", dash="dash", width=1.3)


def coherence_view(selection: Selection) -> View:
    run, signal = selection.run, selection.signal
    pair = pairing.pair_of(run, signal)
    row, peaks = coherence.summary_row(run, signal), coherence.peak_rows(run, signal)
    panel = _coherence_panel(selection, coherence.of_pair(run, pair), f"{pair.eeg.name} with {pair.emg.name}")
    sure = peaks["passes_band_limit"]
    panel.points(peaks["frequency_hz"][sure], peaks["coherence"][sure], "ink", name="Significant peak", width=6)
    low, high = band_of(run)
    numbers = [
        Number(
            f"In {low:g}–{high:g} Hz",
            text="Above chance" if row["coupled"] else "At chance",
            detail=f"the band's limit is {rounded(row['band_limit'])}",
        ),
        Number("Highest coherence", row["peak_coherence"], detail=f"at {rounded(row['peak_hz'])} Hz"),
        Number("Limit for one bin", row["limit"], detail=f"the band has {counted(row['band_bins'], 'bin')}"),
        Number(
            "Bins over it",
            row["above_percent"],
            "%",
            f"{100 * selection.recipe.coherence.alpha:g} % by chance" if row["limit"] < row["band_limit"] else "",
        ),
        Number("Segments", row["segments"], detail=f"worth {row['effective_segments']:.0f} independent"),
    ]
    return View(
        [[panel]],
        numbers,
        [source_of(selection, table) for table in ("coherence-peaks", "coherence", "coupling")],
        tools=[_BAND],
    )


def signals(selection: Selection) -> View:
    pair = pairing.pair_of(selection.run, selection.signal)
    result, strips, spectra = coherence.of_pair(selection.run, pair), [], []
    found, x = result.found, _frequency(selection)
    shown = (found.frequencies_hz > 0) & (found.frequencies_hz <= max(x.range or ()))
    for each, samples, density in zip(
        (pair.eeg, pair.emg),
        pairing.samples_of(selection.run, pair),
        (found.first_density, found.second_density),
        strict=True,
    ):
        strips.append(Panel(TIME, Axis(unit=each.unit), each.name).signal(samples, pair.rate_hz))
        spectra.append(Panel(x, Axis("Power", f"{each.unit or 'a.u.'}²/Hz", log=True), each.name, 1.8))
        spectra[-1].line(
            found.frequencies_hz[shown],
            np.maximum(density, density[shown].max() * 1e-6)[shown],
            selection.colour,
            main=True,
        )
    spectra.append(_draw(Panel(x, _COHERENCE, "Both"), result, selection.colour).level(result.limit))
    mark_interval(selection, *strips)
    numbers = [
        Number("Rate", pair.rate_hz, "Hz"),
        Number("Segments", found.segments),
        Number("Highest coherence", found.coherence[result.peak], detail=f"limit {rounded(result.limit)}"),
    ]
    return View([*stacked(*strips), spectra], numbers, [source_of(selection, "coupling")], tools=[INTERVAL])


def delay(selection: Selection) -> View:
    pair = pairing.pair_of(selection.run, selection.signal)
    result = coherence.of_pair(selection.run, pair)
    found, top = coherence.delay_of(result), _coherence_panel(selection, result)
    phase = Panel(top.x, Axis("Phase", "°"), height=1.4)
    if found is None:
        selection.run.warn(messages.NO_DELAY())
        phase.points(
            result.found.frequencies_hz[result.in_band],
            np.angle(result.found.cross_density[result.in_band], deg=True),
            "faint",
            width=5,
        )
        numbers = [Number("Delay", text="not measurable")]
    else:
        phase.points(found.frequencies_hz, np.degrees(found.phases), selection.colour, name="Significant bins")
        phase.line(found.frequencies_hz, np.degrees(found.line), "ink", name="Weighted fit", main=True)
        middle, half_width = 1000 * found.seconds, 1000 * found.ci_half_width_s
        words = lead_in_words(middle, pair.eeg.name, pair.emg.name) if abs(middle) > half_width else "cannot be told"
        numbers = [
            Number("Delay", middle, "ms", f"95 %: {rounded(middle - half_width)} to {rounded(middle + half_width)}"),
            Number("Direction", text=words),
            Number("Bins fitted", len(found.phases)),
        ]
    return View(stacked(top, phase), numbers, [source_of(selection, "coupling")], tools=[_BAND])


def _front_to_back(electrode: str) -> tuple[float, float]:
    """Row by row, each from left to right. Electrodes without a known place come last."""
    column, row = scalp_position(electrode) or (0, -np.inf)
    return -row, column


def _scalp_map(x: Axis, results: Sequence[tuple[Signal, Judged]], names: dict[Signal, str]) -> Panel:
    frequencies = results[0][1].found.frequencies_hz
    shown = frequencies <= max(x.range or ())
    values = np.array([each.found.coherence[shown] for _, each in results])
    panel = Panel(x, Axis(ticks=[names[eeg] for eeg, _ in results]))
    return panel.heat(frequencies[shown], np.arange(len(results)), values, "Coherence", rows=_MOST_ROWS)


def scalp(selection: Selection) -> View:
    run, signal = selection.run, selection.signal
    results, rows = coherence.by_electrode(run, signal), coherence.electrode_rows(run, signal)
    x, best = _frequency(selection), max(rows, key=lambda row: row["peak_coherence"])
    edge = {row["eeg"] for row in rows if row["at_edge"]}
    names = {eeg: f"{eeg.name} (edge)" if eeg.name in edge else eeg.name for eeg, _ in results}
    if len(results) > _MOST_PANELS:
        figure = [[_scalp_map(x, selection.first(results, _MOST_ROWS, "electrodes"), names)]]
    else:
        panels = [
            _draw(Panel(x, _COHERENCE, names[eeg]), result, selection.colour, width=1.4).level(result.band_limit)
            for eeg, result in sorted(results, key=lambda each: _front_to_back(each[0].name))
        ]
        figure = grid(panels)
    peak = f"{rounded(best['peak_coherence'])} at {rounded(best['peak_hz'])} Hz"
    if any(row["coupled"] for row in rows):
        where, detail = best["eeg"], peak
    else:
        where, detail = "No electrode", f"all are at chance; {best['eeg']} has {peak}"
    numbers = [
        Number("Strongest at", best["peak_coherence"], text=where, detail=detail),
        Number("Above chance", sum(row["coupled"] for row in rows), detail=f"of {len(rows)} electrodes"),
    ]
    if edge:
        inner = [row["coupled"] for row in rows if row["eeg"] not in edge]
        numbers.append(
            Number("Away from the edge", sum(inner), detail=f"of {len(inner)}; only there is a Laplacian sound")
        )
    return View(figure, numbers, [source_of(selection, "electrodes")])


def over_time(selection: Selection) -> View:
    times, results = coherence.over_time(selection.run, selection.signal)
    frequencies, y = results[0].found.frequencies_hz, _frequency(selection)
    shown = frequencies <= max(y.range or ())
    heat = Panel(TIME, y, "Only what passes the limit has a colour", 2.2)
    heat.heat(
        times,
        frequencies[shown],
        np.array([(each.found.coherence * (each.found.coherence > each.limit))[shown] for each in results]).T,
        "Coherence",
        zmin=min(*(each.limit for each in results), 0.99),
        zmax=1,
    )
    band = np.array([each.found.coherence[each.in_band].mean() for each in results])
    line = Panel(TIME, Axis("Band mean", from_zero=True)).line(times, band, selection.colour, main=True)
    line.line(times, [1 / each.segments for each in results], "mark", name="Mean by chance", dash="dash", width=1.3)
    numbers = [
        Number("Highest band mean", band.max(), detail=f"at {times[band.argmax()]:.0f} s"),
        Number(
            "Limit for one bin",
            float(np.median([each.limit for each in results])),
            detail=f"median of {counted(len(results), 'window')}",
        ),
        Number("Segments at a time", results[0].found.segments),
    ]
    return View(stacked(heat, line), numbers, [source_of(selection, "coherence-over-time")], tools=[INTERVAL])


def states(selection: Selection) -> View:
    panel, numbers = _mark_bands(Panel(_frequency(selection), _COHERENCE)), []
    for (name, result), colour in zip(
        coherence.by_state(selection.run, selection.signal).items(), (selection.colour, "muted"), strict=True
    ):
        _draw(panel, result, colour, name=name).line(
            panel.x.range, [result.limit] * 2, colour, name=f"{name}: limit", dash="dot", width=1.2
        )
        numbers.append(
            Number(
                f"{name}, highest",
                result.found.coherence[result.peak],
                detail=f"{'above' if result.coupled else 'at'} chance, {result.found.segments} segments",
            )
        )
    return View([[panel]], numbers, [source_of(selection, "coherence-by-state")], tools=[_BAND])


def compared(selection: Selection) -> View:
    if selection.recipe.compare.by in ("muscle", "channel", "side") and selection.recipe.coupling.emg:
        raise LackingError(messages.EMG_FIXED())
    selection.run.inform(messages.LIMITS_DIFFER())
    view = compare.compare_view(
        selection,
        compare.Compared(
            "coherence",
            "band-coherence",
            _frequency(selection),
            Axis("Coherence", from_zero=True),
            decorate=_mark_bands,
        ),
        "coupling",
    )
    return replace(view, tools=[_BAND])


def playground(selection: Selection) -> View:
    pair, result, frequency = coherence.sine_check(selection.run)
    row = coherence.sine_row(selection.run)
    strips = [
        Panel(TIME, Axis(), f"Simulated signal {at}").signal(samples, sines.RATE_HZ)
        for at, samples in enumerate(pair, 1)
    ]
    panel = Panel(
        Axis("Frequency", "Hz", range=(0, max(100, 1.2 * frequency))), Axis("Coherence", range=(0, 1.05)), height=2.6
    )
    _draw(panel, result, "tint", width=2.2).level(result.limit, text="Chance").upright(
        frequency, "muted", f"{frequency:g} Hz"
    )
    numbers = [
        Number(
            f"Coherence at {frequency:g} Hz",
            row["coherence"],
            detail="above chance" if row["coherence"] > row["limit"] else "at chance",
        ),
        Number("Limit", row["limit"], detail=f"for {counted(row['segments'], 'segment')}"),
        Number("Measured phase lag", row["phase_lag_deg"], "°"),
    ]
    return View([strips, [panel]], numbers, [Source("sine-check")])
