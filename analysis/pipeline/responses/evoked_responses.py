"""Each sweep's evoked response in one window, and what should not be believed about them."""

from dataclasses import replace

import numpy as np

from analysis.methods import stretches
from analysis.methods.responses import baseline, evoked, plausibility, waves
from analysis.methods.responses.evoked import Response
from analysis.model import Array
from analysis.pipeline.responses import messages
from analysis.pipeline.responses.stimuli import Stimuli
from analysis.pipeline.responses.sweeps import SPAN_MS, Sweeps, Window, evoked_sweeps, rows_around, unfiltered
from analysis.pipeline.responses.windows import M_WAVE, profile
from analysis.pipeline.run import Run, Signal, stage
from analysis.progress import track

_MARGIN_MS = 5  # around a wave that background activity partly hides
_AFTER_BLOCK_MS = 0.7  # a latency this soon after a saturation is its end, and no onset
_DOUBTFUL = 0.04  # of a response's size: what subtracting the artefact under it may have left
_LOW_RATE_HZ = 1000
_WEIGHTY = 0.25  # of the largest response: the weakest of a series are lost in any artefact
_SHORTEST_BASELINE_MS = 5
_ACTIVE, _ACTIVE_IF_FITTED = 0.04, 0.06  # the background's RMS as a share of the responses' size


def _wave_in(heights: Array, window: Window) -> Window | None:
    own = [each for each in waves.waves_in(heights) if each.end_ms > window[0] and each.start_ms < window[1]]
    if not own:
        return None
    return max(window[0], own[0].start_ms - _MARGIN_MS), min(window[1], own[-1].end_ms + _MARGIN_MS)


def _measured(found: Sweeps, window: Window) -> list[Response]:
    responses, residue = [], found.residue[found.inside(window)].max(initial=0)
    noises = np.hypot(found.noise, residue)
    for row, noise, length in zip(track(list(found.rows), "Measuring sweeps"), noises, found.baseline_ms, strict=True):
        known = np.flatnonzero(np.isfinite(row))
        until = known[-1] + 1 if len(known) else 0  # a window may reach past the end of the recording
        response = evoked.measure(found.time_ms[:until], row[:until], window, noise, length)
        if found.blocked_ms and response.latency_ms < found.blocked_ms + _AFTER_BLOCK_MS:
            response = replace(response, latency_ms=np.nan, in_artefact=True)
        elif np.interp(response.latency_ms, found.time_ms, found.residue) > _DOUBTFUL * response.peak_to_peak:
            response = replace(response, in_artefact=True)
        responses.append(response)
    return responses


def _with_faults(
    signal: Signal, times_s: Array, limits_s: Window, found: Sweeps, window: Window, responses: list[Response]
) -> list[Response]:
    """Judged on the samples as they were recorded, since subtracting anything tilts a flat top."""
    time, rows = rows_around(signal.samples(), signal.rate_hz, times_s, limits_s, window)
    checked = []
    for response, row, noise, background in zip(responses, rows, found.noise, found.background, strict=True):
        values = stretches.present(row[~(time < response.latency_ms - 1)])
        # A small wave on a large hum or tail has their shape.
        own = response.responded and len(values) > 2 and response.peak_to_peak > np.ptp(values) / 2
        clipped = own and evoked.is_clipped(values, values[0], noise, found.grain)
        drops_out = evoked.drops_out(row, signal.rate_hz, background, found.grain)
        checked.append(replace(response, clipped=bool(clipped), drops_out=drops_out))
    return checked


@stage(unfiltered, on_disk=True)
def _responses(
    run: Run, signal: Signal, times_s: tuple[float, ...], limits_s: Window, window: Window
) -> tuple[Response, ...]:
    found = unfiltered(run, signal, times_s, limits_s, max(window[1], SPAN_MS))
    span = _wave_in(profile(run, signal, times_s, limits_s), window) if window[1] <= SPAN_MS else None
    if span and evoked.are_noisy(rows := found.rows[:, found.inside(span)], found.noise).any():
        responses = evoked.with_fitted_sizes(_measured(found, span), rows, 1000 / signal.rate_hz, found.noise)
    else:
        responses = _measured(found, window)
    return tuple(_with_faults(signal, np.array(times_s), limits_s, found, window, responses))


def evoked_in(run: Run, signal: Signal, stimuli: Stimuli, window: Window) -> tuple[Response, ...]:
    return _responses(run, signal.whole, tuple(stimuli.times_s.tolist()), stimuli.limits_s, window)


def _check_background(run: Run, signal: Signal, responses: list[Response], background: Array) -> None:
    sizes = [each.peak_to_peak for each in responses if each.responded]
    if fitted := any(each.fitted for each in responses):
        run.describe("Where background activity would add to a size, that was the mean wave's, scaled to the sweep.")
    if len(sizes) > len(responses) / 4:
        share = np.nanpercentile(background, 75) / np.percentile(sizes, 75)
        if share > (_ACTIVE_IF_FITTED if fitted else _ACTIVE):
            run.warn(messages.ACTIVE_BACKGROUND(), about=signal)


def check_responses(run: Run, signal: Signal, responses: list[Response], background: Array, window: Window) -> None:
    """Of the sweeps that count."""
    largest = np.fmax.reduce([each.peak_to_peak for each in responses])
    weighty = [each for each in responses if each.peak_to_peak > _WEIGHTY * largest]
    if any(each.in_artefact or (each.under_way and window[0] <= M_WAVE[0]) for each in weighty):
        run.warn(messages.ARTEFACT_IN_WINDOW(), about=signal)
    elif any(each.under_way for each in responses):
        run.warn(messages.RESPONSE_UNDER_WAY(start_ms=window[0]), about=signal)
    if sum(each.cut_off for each in responses) > sum(each.responded for each in responses) / 4:
        run.warn(messages.RESPONSE_CUT_OFF(), about=signal)
    if any(each.clipped for each in responses):
        run.warn(messages.CLIPPED(), about=signal)
    if count := sum(each.drops_out for each in responses):
        run.warn(messages.DROPS_OUT(count=count), about=signal)
    if plausibility.are_scattered(np.array([each.latency_ms for each in responses])):
        run.warn(messages.NOT_LINED_UP(), about=signal)
    _check_background(run, signal, responses, background)


def check_sweeps(run: Run, signal: Signal, stimuli: Stimuli) -> None:
    found = evoked_sweeps(run, signal, stimuli)
    if signal.rate_hz < _LOW_RATE_HZ:
        run.warn(messages.LOW_RATE(rate_hz=signal.rate_hz, step_ms=1000 / signal.rate_hz), about=signal)
    if signal.channel().form == "envelope":
        run.warn(messages.ENVELOPE(), about=signal)
    if found.tail_in_doubt:
        run.warn(messages.ARTEFACT_IN_WINDOW(), about=signal)
    if not np.isfinite(found.rows).any():
        return
    before, noise = found.rows[:, found.time_ms < baseline.BEFORE_MS[1]], float(np.median(found.noise))
    if found.time_ms[0] > -_SHORTEST_BASELINE_MS or np.isnan(before).all(axis=1).any():
        run.inform(messages.END_AS_BASELINE(), about=signal)
    if (
        len(stimuli.times_s) > 1
        and np.median(np.diff(stimuli.times_s)) < 2 * SPAN_MS / 1000
        and np.isinf(stimuli.limits_s[0])
    ):
        return  # one sweep's response lies before the next one's stimulus
    if (at_ms := plausibility.artefact_elsewhere_ms(found.time_ms, found.rows, noise)) is not None:
        run.warn(messages.ARTEFACT_ELSEWHERE(at_ms=at_ms), about=signal)
    elif plausibility.has_wave_before(found.time_ms, found.rows, noise):
        run.warn(messages.WAVE_BEFORE_STIMULUS(), about=signal)
