"""Draws each kind of measure on the stretch of signal that it was taken from."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from analysis.errors import InputError
from analysis.methods import force, spectrum
from analysis.methods.stretches import present
from analysis.model import Array
from analysis.pipeline.activations import burst_measures
from analysis.pipeline.compare.force_maximum import force_scale
from analysis.pipeline.compare.measures import observe, values_of
from analysis.pipeline.compare.origins import ORIGIN_GONE, Origin, sweep_at
from analysis.pipeline.coupling.coherence import of_pair
from analysis.pipeline.coupling.pairing import pair_of
from analysis.pipeline.envelope.amplitude import interval
from analysis.pipeline.envelope.conditioning import envelope, filtered
from analysis.pipeline.envelope.normalization import Kind, common_scale, scale
from analysis.pipeline.gait import cycles
from analysis.pipeline.responses.stimuli import stimuli_of
from analysis.pipeline.responses.sweep_measures import sweep_rows
from analysis.pipeline.responses.sweeps import filtered_sweeps, sweeps_of
from analysis.pipeline.responses.windows import REACTION, windows_of
from analysis.pipeline.run import Run, Signal
from analysis.pipeline.sensors.checks import inspected
from analysis.pipeline.sensors.delays import force_of
from analysis.pipeline.spectrum import fatigue, spectra
from analysis.recipe.measures import MEASURES, Analysis, Measure
from components.plots.figure import FREQUENCY, TIME, Axis, Panel
from components.plots.theme import Colour

MEASURED: Colour = "mark"  # of whatever shows the number itself
_CONTEXT_SHARE, _LEAST_CONTEXT_S = 0.3, 0.25  # on either side
_AFTER_WINDOW, _BEFORE_STIMULUS = 1.25, 0.15  # as shares of the time at which a response's window ends
_ARTEFACT_MS = (-1, 2)  # it may be twenty times as large as the response, and must not set the scale
_AROUND_ONSET_S = 0.3
_POWER_SHOWN = 0.995
_KINDS: dict[str, Kind] = {"rms": "rms", "arv": "arv", "peak-to-peak": "peak_to_peak", "peak": "peak"}


@dataclass(frozen=True)
class Stretch:
    """An origin, found in a run. It is measured by the functions that gave its dot."""

    run: Run
    signal: Signal
    origin: Origin

    @property
    def measure(self) -> Measure:
        return MEASURES[self.origin.measure]

    @property
    def is_part(self) -> bool:
        return self.origin.part in ("activation", "cycle")

    @cached_property
    def chosen(self) -> slice:
        """Of the activations or the cycles."""
        return slice(int(self.origin.at), int(self.origin.at) + 1) if self.is_part else slice(None)

    @cached_property
    def reading(self) -> tuple[float, str]:
        """The value and its unit."""
        run, signal, measure = self.run, self.signal, self.measure
        if self.origin.part == "sweep":
            rows = sweep_rows(run, signal)
            value = rows[measure.column][sweep_at(run, signal, self.origin)] if measure.column in rows else np.nan
            return float(value), measure.unit_for(rows["unit"])
        if self.is_part and measure.of_sweeps:  # the delay of a self-paced effort
            delays_ms = burst_measures.delay_rows(run, signal).get(measure.column, np.empty(0))[self.chosen]
            return float(delays_ms[0]) if len(delays_ms) else np.nan, measure.unit
        found = [] if measure.of_all_muscles else observe(run, [signal], measure.key, self.origin.part or "trial")
        if not found:
            return np.nan, ""
        if self.is_part:
            return float(values_of(run, signal, measure, self.origin.part)[self.chosen].sum()), found[0].unit
        return float(np.mean([each.values.mean() for each in found])), found[0].unit

    @property
    def value(self) -> float:
        return self.reading[0]

    @property
    def in_activity(self) -> bool:
        return bool(self.measure.mean_power) and not self.is_part and self.run.recipe.test.during == "activity"

    @cached_property
    def windows(self) -> Array:
        """The [start, end) pairs that were measured, in samples of the whole recording."""
        run, signal, analysis = self.run, self.signal, self.measure.analysis
        if self.origin.part == "cycle" or analysis is Analysis.CYCLES:
            pairs = cycles.bounds(run, signal)[self.chosen]
        elif self.origin.part == "activation" or analysis is Analysis.ACTIVATIONS or self.in_activity:
            pairs = burst_measures.bounds(run, signal)[self.chosen]
        elif (run.recipe.interval.start, run.recipe.interval.end) == (None, None):
            pairs = ((0, signal.length),)
        else:
            pairs = ((interval(run, signal).start, interval(run, signal).stop),)
        if self.is_part and not pairs:
            raise InputError(ORIGIN_GONE())
        return np.reshape(pairs, (-1, 2)).astype(int) + signal.first

    @cached_property
    def shown(self) -> slice:
        """The samples of the whole recording that are drawn."""
        signal = self.signal
        start, end = self.windows[0] if self.is_part else (signal.first, signal.first + signal.length)
        context = round(max(_CONTEXT_SHARE * (end - start), _LEAST_CONTEXT_S * signal.rate_hz))
        return slice(max(0, start - context), min(signal.whole.length, end + context))

    @property
    def windows_s(self) -> Array:
        return self.windows / self.signal.rate_hz

    def inside(self, samples: Array) -> Array:
        """The shown part of a whole recording's samples, with gaps where nothing was measured."""
        kept = np.full(self.shown.stop - self.shown.start, np.nan)
        for start, end in self.windows:
            kept[start - self.shown.start : end - self.shown.start] = samples[start:end]
        return kept

    def time_of(self, at: float) -> float:
        """Of a place among the shown samples."""
        return (self.shown.start + at) / self.signal.rate_hz


def _in_context(stretch: Stretch, samples: Array, y: Axis, factor: float = 1) -> tuple[Panel, Array]:
    """The measured samples in ink, between their neighbours in grey; and those measured samples, scaled."""
    signal, start_s = stretch.signal, stretch.time_of(0)
    panel = Panel(replace(TIME, range=(start_s, stretch.shown.stop / signal.rate_hz)), y)
    inside = stretch.inside(samples) * factor
    panel.signal(samples[stretch.shown] * factor, signal.rate_hz, "faint", start_s=start_s)
    panel.signal(inside, signal.rate_hz, "muted", start_s=start_s, main=True)
    return panel.shade(stretch.windows_s, opacity=0.1).shade(signal.whole.artefacts, "manual", opacity=0.2), inside


def _emg(stretch: Stretch) -> tuple[Panel, Array]:
    run, signal, measure = stretch.run, stretch.signal, stretch.measure
    own = scale(run, signal, _KINDS.get(measure.key, "envelope")) if measure.is_amplitude else common_scale(run, signal)
    return _in_context(stretch, filtered(run, signal.whole).samples, Axis("EMG", own.unit), own.factor)


def _envelope(stretch: Stretch) -> tuple[Panel, Array]:
    run, signal = stretch.run, stretch.signal
    own = scale(run, signal, "envelope" if stretch.is_part else _KINDS.get(stretch.measure.key, "envelope"))
    return _in_context(stretch, envelope(run, signal.whole), Axis("Envelope", own.unit, from_zero=True), own.factor)


def _add_levels(panel: Panel, spans_s: Array, *heights: float | Array) -> Panel:
    for height in heights:
        panel.ranges(spans_s, height, MEASURED, width=2)
    return panel


def _add_point(panel: Panel, stretch: Stretch, inside: Array, find: Callable[[Array], np.intp]) -> Panel:
    if len(present(inside)):
        at = find(inside)
        panel.points([stretch.time_of(int(at))], [inside[at]], MEASURED, width=9)
    return panel


def _size(stretch: Stretch) -> list[Panel]:
    return [_add_levels(_emg(stretch)[0], stretch.windows_s, stretch.value, -stretch.value)]


def _spread(stretch: Stretch) -> list[Panel]:
    panel, inside = _emg(stretch)
    return [_add_levels(panel, stretch.windows_s, np.nanmax(inside), np.nanmin(inside))]


def _unfiltered(stretch: Stretch) -> list[Panel]:
    own = scale(stretch.run, stretch.signal, "raw_range")
    panel, inside = _in_context(stretch, stretch.signal.whole.unmarked(), Axis("As recorded", own.unit), own.factor)
    return [_add_levels(panel, stretch.windows_s, np.nanmax(inside), np.nanmin(inside))]


def _outline(stretch: Stretch) -> list[Panel]:
    panel, inside = _envelope(stretch)
    if stretch.measure.column == "peak":
        return [_add_point(panel, stretch, inside, np.nanargmax)]
    times = stretch.time_of(0) + np.arange(len(inside)) / stretch.signal.rate_hz
    return [panel.band(times, inside / 2, inside / 2, MEASURED)]


def _activations(stretch: Stretch) -> list[Panel]:
    panel, signal = _envelope(stretch)[0], stretch.signal
    rows, start_s = burst_measures.outline_rows(stretch.run, signal), signal.first / signal.rate_hz
    own = {name: values[stretch.chosen] for name, values in rows.items() if isinstance(values, np.ndarray)}
    if stretch.measure.column == "peak":
        return [panel.points(start_s + own["peak_time_s"], own["peak"], MEASURED, width=8)]
    if stretch.measure.column == "fwhm_s":
        widths = start_s + np.column_stack([own["half_left_s"], own["half_right_s"]])
        return [_add_levels(panel, widths, own["half_level"])]
    return [_add_levels(panel.upright(stretch.windows_s.ravel(), MEASURED), stretch.windows_s, 0)]


def _cycles(stretch: Stretch) -> list[Panel]:
    heights = cycles.level_rows(stretch.run, stretch.signal)[stretch.measure.column][stretch.chosen]
    panel = _envelope(stretch)[0].upright(np.unique(stretch.windows_s), "faint")
    return [_add_levels(panel, stretch.windows_s, heights)]


def _frequency(stretch: Stretch) -> list[Panel]:
    panel, inside = _emg(stretch)
    if stretch.is_part or stretch.in_activity:
        found = spectrum.psd_per_hz(present(inside), stretch.signal.rate_hz)
    else:
        found = spectra.density(stretch.run, stretch.signal)[0]
    shares = np.cumsum(found.density) / (found.density.sum() or 1)
    top_hz = found.frequencies_hz[min(int(np.searchsorted(shares, _POWER_SHOWN)), len(shares) - 1)]
    power = Panel(replace(FREQUENCY, range=(0, top_hz)), Axis("Power", "%", from_zero=True))
    power.line(found.frequencies_hz, 100 * found.density / (found.density.max() or 1), "muted", width=1.3, main=True)
    return [panel, power.upright(stretch.value, MEASURED, dash="solid")]


def _fatigue(stretch: Stretch) -> list[Panel]:
    panel, rows = _emg(stretch)[0], fatigue.epoch_rows(stretch.run, stretch.signal)
    line, fitted, start_s = fatigue.trend(rows, "mdf_hz"), rows["fitted"], stretch.signal.first / stretch.signal.rate_hz
    times, ends = start_s + rows["time_s"], rows["time_s"][fitted][[0, -1]]
    trend = Panel(panel.x, Axis("MDF", "Hz")).points(times[fitted], rows["mdf_hz"][fitted], "muted", width=4, main=True)
    return [panel, trend.line(start_s + ends, line.intercept + line.slope * ends, MEASURED, width=2)]


def _coherence(stretch: Stretch) -> list[Panel]:
    result = of_pair(stretch.run, pair_of(stretch.run, stretch.signal))
    found = result.found
    edges = found.frequencies_hz[result.in_band][None, [0, -1]]
    panel = Panel(replace(FREQUENCY, range=(0, 2 * edges.max())), Axis("Coherence", from_zero=True))
    panel.line(found.frequencies_hz, found.coherence, "muted", width=1.3, main=True).shade(edges, opacity=0.1)
    return [_emg(stretch)[0], _add_levels(panel, edges, stretch.value)]


def _muscles(stretch: Stretch) -> list[Panel]:
    """Synergies come from all the envelopes together."""
    run, own = stretch.run, stretch.signal
    muscles = [each for each in run.signals_of(own.trial).values() if each.kind == "emg" and each.side == own.side]
    panel = Panel(TIME, Axis("Envelopes", "% of peak", from_zero=True))
    for colour, muscle in enumerate(muscles):
        curve = envelope(run, muscle)
        percent = 100 * curve / (present(curve).max(initial=0) or 1)
        panel.signal(percent, muscle.rate_hz, colour, start_s=muscle.first / muscle.rate_hz)
    return [panel]


def _sensor(stretch: Stretch) -> list[Panel]:
    signal, column = stretch.signal, stretch.measure.column
    samples, rest, label = signal.whole.unmarked(), inspected(stretch.run, signal).rest, "As recorded"
    if rest and (stretch.run.recipe.force.zero == "rest" or column == "time_to_half_s"):
        samples, label = np.sign(rest.reach) * (samples - rest.level), "From rest"
    own = force_scale(stretch.run, signal)
    panel, inside = _in_context(stretch, samples, Axis(label, own.unit), own.factor)
    if column == "time_to_half_s" and len(present(inside)):
        is_plain = np.isnan(stretch.value) or force.time_to_half(inside, signal.rate_hz) == stretch.value
        steady = inside if is_plain else force.steadied(inside, signal.rate_hz)  # where a knock would have decided
        top = int(np.nanargmax(np.abs(steady)))
        panel.points([stretch.time_of(top)], [steady[top]], MEASURED, width=9)
        return [_add_levels(panel, stretch.time_of(top) + np.array([[0, stretch.value]]), steady[top] / 2)]
    if column in ("max", "min"):
        _add_point(panel, stretch, inside, np.nanargmax if column == "max" else np.nanargmin)
    return [_add_levels(panel, stretch.windows_s, stretch.value) if column in ("mean", "max", "min") else panel]


def _delay(stretch: Stretch) -> list[Panel]:
    """The start of an effort, in the muscle and in its force."""
    onset_s, muscle = stretch.windows_s[0, 0], _emg(stretch)[0]
    muscle.x = replace(TIME, range=(onset_s - _AROUND_ONSET_S, onset_s + _AROUND_ONSET_S))
    muscle.upright(onset_s, MEASURED, dash="solid")
    if not (sensor := force_of(stretch.run, stretch.signal)):
        return [muscle]
    first, last = (sensor.whole.index(onset_s + side * _AROUND_ONSET_S) for side in (-1, 1))
    panel = Panel(muscle.x, Axis("Force", sensor.unit)).upright(onset_s + stretch.value / 1000, MEASURED, dash="solid")
    panel.signal(sensor.whole.unmarked()[first:last], sensor.rate_hz, start_s=first / sensor.rate_hz, main=True)
    return [muscle, panel.upright(onset_s, MEASURED)]


def _sweep(stretch: Stretch) -> list[Panel]:
    if stretch.origin.part != "sweep":
        return _delay(stretch) if stretch.is_part else _plain(stretch)
    run, signal, column = stretch.run, stretch.signal, stretch.measure.column
    at, rows = sweep_at(run, signal, stretch.origin), sweep_rows(run, signal)
    window, m_window = windows_of(run, signal)
    cut = sweeps_of
    if "kind" in rows and rows["kind"][at] == "voluntary":  # among evoked responses
        cut, window = filtered_sweeps, REACTION
    end_ms, own = _AFTER_WINDOW * window[1], common_scale(run, signal)
    found, prefix = cut(run, signal, stimuli_of(run, signal.trial), end_ms), ""
    if m_window and column.startswith("m_"):
        window, prefix = m_window, "m_"
    shown = found.time_ms >= -_BEFORE_STIMULUS * end_ms
    time, row = found.time_ms[shown], found.rows[at][shown] * own.factor
    inside = np.where((time >= window[0]) & (time <= window[1]), row, np.nan)
    clear = present(row[(time < _ARTEFACT_MS[0]) | (time >= _ARTEFACT_MS[1])])
    y = Axis("EMG", own.unit, range=(clear.min(), clear.max()) if len(clear) else None)
    panel = Panel(Axis("Time from the stimulus", "ms", range=(time[0], end_ms)), y).shade([window], opacity=0.1)
    panel.line(time, row, "faint", width=1.2).line(time, inside, "muted", width=1.4, main=True).upright(0, "muted")
    latency = rows[f"{prefix}latency_ms"][at]
    if column.endswith("peak_to_peak") and len(present(inside)):
        _add_levels(panel, np.array([window]), np.nanmax(inside), np.nanmin(inside))
    elif column == "area":
        panel.band(time, inside / 2, np.abs(inside) / 2, MEASURED)
    elif column == "emd_ms":
        panel.upright(latency + stretch.value, MEASURED, "Force begins")
    return [panel.upright(latency, MEASURED, dash="solid" if column.endswith("_ms") else "dot")]


def _plain(stretch: Stretch) -> list[Panel]:
    return [_emg(stretch)[0]] if stretch.signal.kind == "emg" else _sensor(stretch)


_DRAWINGS: dict[Analysis, Callable[[Stretch], list[Panel]]] = {
    Analysis.SIZE: _size,
    Analysis.SPREAD: _spread,
    Analysis.UNFILTERED: _unfiltered,
    Analysis.ENVELOPE: _outline,
    Analysis.SPECTRUM: _frequency,
    Analysis.FATIGUE: _fatigue,
    Analysis.ACTIVATIONS: _activations,
    Analysis.CYCLES: _cycles,
    Analysis.SYNERGIES: _muscles,
    Analysis.SCALOGRAM: _frequency,
    Analysis.COHERENCE: _coherence,
    Analysis.SWEEPS: _sweep,
    Analysis.SENSOR: _sensor,
}


def panels_of(stretch: Stretch) -> list[Panel]:
    """From top to bottom. Each has the samples that were measured as its `main` trace."""
    return _DRAWINGS.get(stretch.measure.analysis, _plain)(stretch)


def as_recorded(signal: Signal) -> list[Panel]:
    """For a stretch that cannot be measured: seeing it is the quickest way to learn why."""
    panel = Panel(TIME, Axis("As recorded", signal.unit))
    return [panel.signal(signal.samples(), signal.rate_hz, start_s=signal.first / signal.rate_hz)]
