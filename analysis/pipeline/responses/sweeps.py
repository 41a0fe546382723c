"""A muscle's signal around each stimulus, without what its responses ride on."""

from dataclasses import dataclass, replace

import numpy as np

from analysis.errors import InputError
from analysis.methods import mains, stretches
from analysis.methods.responses import baseline, tails
from analysis.model import Array
from analysis.pipeline.envelope.conditioning import filtered
from analysis.pipeline.envelope.messages import HUM_SUBTRACTED
from analysis.pipeline.responses import messages
from analysis.pipeline.responses.stimuli import Stimuli
from analysis.pipeline.run import Run, Signal, stage

Window = tuple[float, float]
SPAN_MS = 150.0  # so much is always cut, so that a baseline does not depend on the window
_MOST_SAMPLES = 50_000_000  # of all sweeps together: 400 MB
_SHORTEST_FOR_HUM_S = 2
_LEAST_NOISE = 0.8  # of the typical sweep's baseline
_STEP_PER_SD = 3.5  # rounding to a step adds noise with an SD of step / √12


@dataclass(frozen=True)
class Sweeps:
    """One to a row, less its baseline; NaN where there are no samples."""

    time_ms: Array
    rows: Array
    background: Array  # the RMS of each baseline
    baseline_ms: Array  # how long that was
    residue: Array  # at each time, what subtracting the artefact's tail may have left
    grain: float  # the smallest step between two samples as they were recorded
    tail_in_doubt: bool = False
    blocked_ms: float = 0  # until when the stimulus saturated the amplifier

    @property
    def noise(self) -> Array:
        """One sweep's baseline may be quiet by chance, or be exact zeros."""
        known = stretches.present(self.background)
        typical = np.median(known) if len(known) else 0
        return np.fmax(self.background, max(_LEAST_NOISE * typical, self.grain / _STEP_PER_SD))

    def inside(self, window: Window) -> Array:
        return (self.time_ms >= window[0]) & (self.time_ms <= window[1])


def rows_around(samples: Array, rate_hz: float, times_s: Array, limits_s: Window, span: Window) -> tuple[Array, Array]:
    """The time from the stimulus in ms, and the samples over this `span` of it."""
    offsets = np.arange(round(span[0] * rate_hz / 1000), round(span[1] * rate_hz / 1000) + 1)
    offsets = offsets[(offsets >= np.round(limits_s[0] * rate_hz)) & (offsets < np.round(limits_s[1] * rate_hz))]
    if len(offsets) * len(times_s) > _MOST_SAMPLES:
        raise InputError(messages.SWEEPS_TOO_LARGE())
    places = np.rint(times_s * rate_hz).astype(int)[:, None] + offsets
    rows = np.where((places >= 0) & (places < len(samples)), samples[places.clip(0, len(samples) - 1)], np.nan)
    return offsets / rate_hz * 1000, rows


def _levelled(time_ms: Array, rows: Array, rate_hz: float, *, hum: bool) -> tuple[Sweeps, int]:
    """Also gives the frequency of the hum that was subtracted, or 0."""
    steps = np.abs(np.diff(rows))
    grain = float(steps[steps > 0].min()) if (steps > 0).any() and (steps == 0).any() else 0
    quiet = [baseline.quiet_part(time_ms, row) for row in rows]
    mains_hz = baseline.mains_in(time_ms, rows, quiet) if hum else 0
    rows = np.array([row - baseline.level(time_ms, row, own, mains_hz) for row, own in zip(rows, quiet, strict=True)])
    spreads = np.array([row[own].std() if len(own) else np.nan for row, own in zip(rows, quiet, strict=True)])
    lengths = np.array([len(own) for own in quiet]) / rate_hz * 1000
    return Sweeps(time_ms, rows, spreads, lengths, np.zeros(len(time_ms)), grain), mains_hz


@stage("notch", on_disk=True)
def unfiltered(run: Run, signal: Signal, times_s: tuple[float, ...], limits_s: Window, until_ms: float) -> Sweeps:
    marked = np.array([[*map(signal.index, span)] for span in signal.artefacts], int).reshape(-1, 2)
    samples, rate, wanted = stretches.masked(signal.samples(), marked), signal.rate_hz, run.recipe.notch.mains != "off"
    continuous = np.isinf(limits_s[0]) and signal.duration_s >= _SHORTEST_FOR_HUM_S
    if hum := mains.find_hum(samples, rate) if continuous and wanted else None:
        samples = samples - mains.fitted_hum(samples, rate, hum, run.recipe.notch.harmonics)[0]
    time, rows = rows_around(samples, rate, np.array(times_s), limits_s, (baseline.BEFORE_MS[0], until_ms))
    found, mains_hz = _levelled(time, rows, rate, hum=wanted)
    if hum or mains_hz:
        run.inform(HUM_SUBTRACTED(mains_hz=hum.nominal_hz if hum else mains_hz))
        run.describe("Mains hum was subtracted as fitted sinusoids, which do not ring.")
    tail = tails.artefact_tails(time, found.rows, float(np.median(found.noise)))
    return replace(
        found,
        rows=found.rows - tail.rows,
        residue=tail.residue,
        tail_in_doubt=tail.in_doubt,
        blocked_ms=tail.blocked_ms,
    )


def evoked_sweeps(run: Run, signal: Signal, stimuli: Stimuli, until_ms: float = SPAN_MS) -> Sweeps:
    return unfiltered(run, signal.whole, tuple(stimuli.times_s.tolist()), stimuli.limits_s, max(until_ms, SPAN_MS))


def filtered_sweeps(run: Run, signal: Signal, stimuli: Stimuli, until_ms: float) -> Sweeps:
    samples, span = filtered(run, signal.whole).samples, (baseline.BEFORE_MS[0], until_ms)
    time, rows = rows_around(samples, signal.rate_hz, stimuli.times_s, stimuli.limits_s, span)
    return _levelled(time, rows, signal.rate_hz, hum=False)[0]


def sweeps_of(run: Run, signal: Signal, stimuli: Stimuli, until_ms: float) -> Sweeps:
    """Evoked responses are cut from the recorded signal, and reactions from the band-passed one."""
    if run.recipe.response.kind == "voluntary":
        return filtered_sweeps(run, signal, stimuli, until_ms)
    found = evoked_sweeps(run, signal, stimuli, until_ms)
    shown = found.time_ms <= until_ms + 500 / signal.rate_hz
    return replace(found, time_ms=found.time_ms[shown], rows=found.rows[:, shown], residue=found.residue[shown])
