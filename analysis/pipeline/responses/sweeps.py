"""A muscle's signal around each stimulus, and the windows in which its responses are measured."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from analysis.errors import InputError
from analysis.methods import mains, stretches
from analysis.methods.responses import evoked
from analysis.model import Array
from analysis.pipeline.envelope.conditioning import filtered
from analysis.pipeline.envelope.messages import HUM_SUBTRACTED
from analysis.pipeline.responses import messages
from analysis.pipeline.responses.stimuli import Stimuli, stimuli_of
from analysis.pipeline.run import Run, Signal, stage
from analysis.progress import track

Window = tuple[float, float]
M_WAVE, LATE, REACTION = (2.0, 20.0), (15.0, 80.0), (100.0, 800.0)
_BEFORE_MS = 100
_MOST_SAMPLES = 50_000_000  # of all sweeps together: 400 MB
_SHORTEST_FOR_HUM_S = 2
_LEAST_NOISE = 0.8  # of the typical sweep's baseline
_STEP_PER_SD = 3.5  # rounding to a step adds noise with an SD of step / √12
_LATEST_M_WAVE_MS = 14  # a wave that begins later is taken for a reflex
_USUAL_SHARE = 0.08  # a kind of wave is usual in a study if this share of its sweeps have it
_RECORDINGS_SAMPLED, _MUSCLES_SAMPLED = 60, 4  # to find which waves are usual
_SHORTEST_LATE_MS = 40  # of the window that follows an M wave's


@dataclass(frozen=True)
class Sweeps:
    """One to a row, less its mean before the stimulus; NaN where there are no samples."""

    time_ms: Array
    rows: Array
    background: Array  # the RMS before each stimulus
    baseline_ms: Array  # how long that was


def _cut(samples: Array, rate_hz: float, times_s: Array, limits_s: Window, until_ms: float) -> Sweeps:
    offsets = np.arange(-round(_BEFORE_MS * rate_hz / 1000), round(until_ms * rate_hz / 1000) + 1)
    offsets = offsets[(offsets >= np.round(limits_s[0] * rate_hz)) & (offsets < np.round(limits_s[1] * rate_hz))]
    if len(offsets) * len(times_s) > _MOST_SAMPLES:
        raise InputError(messages.SWEEPS_TOO_LARGE())
    places, time = np.rint(times_s * rate_hz).astype(int)[:, None] + offsets, offsets / rate_hz * 1000
    rows = np.where((places >= 0) & (places < len(samples)), samples[places.clip(0, len(samples) - 1)], np.nan)
    baselines = [evoked.baseline_of(time, row) for row in rows]
    levels, spreads = np.array([(each.mean(), each.std()) if len(each) else (np.nan, np.nan) for each in baselines]).T
    return Sweeps(time, rows - levels[:, None], spreads, np.array([len(each) for each in baselines]) / rate_hz * 1000)


@stage("notch", on_disk=True)
def _unfiltered(run: Run, signal: Signal, times_s: tuple[float, ...], limits_s: Window, until_ms: float) -> Sweeps:
    marked = np.array([[*map(signal.index, span)] for span in signal.artefacts], int).reshape(-1, 2)
    samples, rate = stretches.masked(signal.samples(), marked), signal.rate_hz
    continuous = np.isinf(limits_s[0]) and signal.duration_s >= _SHORTEST_FOR_HUM_S
    if continuous and run.recipe.notch.mains != "off" and (hum := mains.find_hum(samples, rate)):
        samples = samples - mains.fitted_hum(samples, rate, hum, run.recipe.notch.harmonics)[0]
        run.inform(HUM_SUBTRACTED(mains_hz=hum.nominal_hz))
        run.describe("Mains hum was subtracted as fitted sinusoids, which do not ring.")
    return _cut(samples, rate, np.array(times_s), limits_s, until_ms)


def sweeps_of(run: Run, signal: Signal, stimuli: Stimuli, until_ms: float) -> Sweeps:
    """Evoked responses are cut from the recorded signal, and reactions from the band-passed one."""
    if run.recipe.response.kind == "voluntary":
        samples = filtered(run, signal.whole).samples
        return _cut(samples, signal.rate_hz, stimuli.times_s, stimuli.limits_s, until_ms)
    return _unfiltered(run, signal.whole, tuple(stimuli.times_s.tolist()), stimuli.limits_s, until_ms)


@stage(_unfiltered, on_disk=True)
def _responses(
    run: Run, signal: Signal, times_s: tuple[float, ...], limits_s: Window, window: Window
) -> tuple[evoked.Response, ...]:
    found = _unfiltered(run, signal, times_s, limits_s, window[1])
    # One sweep's baseline may be quiet by chance, or be exact zeros.
    typical = np.nanmedian(found.background) if np.isfinite(found.background).any() else 0
    responses = []
    for row, noise, length in zip(
        track(list(found.rows), "Measuring sweeps"), found.background, found.baseline_ms, strict=True
    ):
        known = np.flatnonzero(np.isfinite(row))
        until = known[-1] + 1 if len(known) else 0  # a window may reach past the end of the recording
        steps = np.abs(np.diff(row[known]))
        rounding = steps[steps > 0].min(initial=np.inf) / _STEP_PER_SD if noise == 0 and steps.any() else 0
        responses.append(
            evoked.measure(
                found.time_ms[:until], row[:until], window, max(noise, _LEAST_NOISE * typical, rounding), length
            )
        )
    return tuple(responses)


def evoked_in(run: Run, signal: Signal, stimuli: Stimuli, window: Window) -> tuple[evoked.Response, ...]:
    return _responses(run, signal.whole, tuple(stimuli.times_s.tolist()), stimuli.limits_s, window)


def _usual_waves(run: Run) -> tuple[bool, bool]:
    """Whether the study has M waves, and later responses. All its recordings must share their windows."""
    if "waves" not in run.memo:
        quiet, found = run.varied(quiet=True), []
        for trial in track(
            run.study.trials[:: len(run.study.trials) // _RECORDINGS_SAMPLED + 1], "Finding the windows"
        ):
            with suppress(InputError):
                stimuli = stimuli_of(quiet, trial)
                for signal in [each for each in quiet.signals_of(trial).values() if each.kind == "emg"][
                    :_MUSCLES_SAMPLED
                ]:
                    early, late = (evoked_in(quiet, signal, stimuli, each) for each in (M_WAVE, (M_WAVE[1], LATE[1])))
                    found += [
                        (m.latency_ms < _LATEST_M_WAVE_MS, np.isfinite(h.latency_ms))
                        for m, h in zip(early, late, strict=True)
                    ]
        run.memo["waves"] = tuple(np.mean(found or [(False, False)], axis=0) > _USUAL_SHARE)
    return run.memo["waves"]


def _typed(start: float | None, end: float | None, usual: Window, keys: tuple[str, str]) -> Window:
    """The window with the edges that the user typed. An edge that was left empty gives way to the other."""
    first = usual[0] if start is None else start
    last = usual[1] if end is None else end
    if end is None and last <= first:
        last = first + usual[1] - usual[0]
    if start is None and last <= first:
        first = last / 4
    if last <= first:
        raise InputError(messages.EMPTY_WINDOW(fix=dict.fromkeys(keys)))
    return first, last


def windows_of(run: Run) -> tuple[Window, Window | None]:
    """The window of the response, and that of an M wave before it, if there is one."""
    settings, keys = run.recipe.response, ("response.start", "response.end")
    if settings.kind == "voluntary":
        return _typed(settings.start, settings.end, REACTION, keys), None
    has_m_waves, has_late_waves = _usual_waves(run)
    m_window = None
    if (settings.m_start, settings.m_end) != (None, None):
        m_window = _typed(settings.m_start, settings.m_end, M_WAVE, ("response.m_start", "response.m_end"))
    if (settings.start, settings.end) != (None, None):
        window = _typed(settings.start, settings.end, LATE, keys)
        if not m_window and has_m_waves and window[0] >= LATE[0]:
            m_window = (M_WAVE[0], min(M_WAVE[1], window[0]))
        return window, m_window
    if m_window or (has_m_waves and has_late_waves):
        m_window = m_window or M_WAVE
        return (m_window[1], max(LATE[1], m_window[1] + _SHORTEST_LATE_MS)), m_window
    return (M_WAVE if has_m_waves else LATE), None
