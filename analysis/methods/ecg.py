"""Heartbeats in an EMG channel."""

import numpy as np
from scipy import signal

from analysis.methods.filters import butterworth
from analysis.methods.percentiles import median, percentile
from analysis.methods.stretches import means_of_blocks
from analysis.model import Array

_BEFORE_S, _AFTER_S = 0.2, 0.4  # from the P wave to the end of the T wave
_FADED_SHARE = 0.2  # of the template, so that subtracting it leaves no step
_QRS_BAND_HZ = (8.0, 35.0)
_QRS_HALF_WIDTH_S = 0.06
_POWER_HALF_WIDTH_S = 0.1
_LOWEST_RATE_HZ, _WORKING_RATE_HZ = 100, 500
_SHORTEST_S, _FEWEST_BEATS, _FEWEST_FOR_TEMPLATE = 4, 4, 3
_TYPICAL_PERCENTILE = 70  # even a slow heart supplies the upper third of the peaks; contractions add a few larger ones
_SMALLEST, _LARGEST = 0.6, 1.7  # times the typical peak
_LEAST_MATCH = 0.55
_LEAST_LIKENESS, _USUAL_LIKENESS = 0.5, 0.92  # cosines between a beat and the template
_FASTEST_S, _SLOWEST_S = 0.33, 1.6  # from one beat to the next
_JITTER, _REGULAR_SHARE = 0.25, 0.65
_MATCH_BETWEEN_BEATS = 0.2
_BURSTS_ABOVE_HZ, _LOWEST_BURST_RATE_HZ = 90.0, 240
_BURST_RISE, _BURST_SHARE = 5, 0.03  # times the power between beats, and of the power in the QRS band
_TINY = 1e-300


def _are_bursts(samples: Array, beats: Array, rate_hz: float, slow_power: float) -> bool:
    """Strides can keep a heart's rhythm and one shape, but they bring power above 90 Hz, which a heartbeat lacks."""
    if rate_hz < _LOWEST_BURST_RATE_HZ:
        return False
    fast = butterworth(_BURSTS_ABOVE_HZ, None, 4, rate_hz).apply(samples) ** 2
    half = round(_QRS_HALF_WIDTH_S * rate_hz)
    at_beats, between = (
        np.median([fast[max(0, at - half) : at + half].mean() for at in places])
        for places in (beats, (beats[1:] + beats[:-1]) // 2)
    )
    return bool(at_beats > max(_BURST_RISE * between, _BURST_SHARE * slow_power))


def _template(slow: Array, half: int, spacing: int) -> Array | None:
    """The median of the typical peaks, with `half` samples on each side."""
    size = np.abs(slow)
    peaks = signal.find_peaks(size[half : -half - 1], distance=spacing)[0] + half
    if len(peaks) < _FEWEST_BEATS:
        return None
    heights = size[peaks]
    typical = percentile(heights, _TYPICAL_PERCENTILE)
    likely = peaks[(heights > _SMALLEST * typical) & (heights < _LARGEST * typical)]
    if len(likely) < _FEWEST_FOR_TEMPLATE:
        return None
    signs = np.sign(slow[likely])
    commoner = 1 if signs.sum() >= 0 else -1
    return median(slow[likely[signs == commoner, None] + np.arange(-half, half + 1)])


def _alike(slow: Array, beats: Array, template: Array) -> Array:
    """The beats that resemble the template; none unless most of them do so closely."""
    edge = np.zeros(len(template) // 2)
    shapes = np.concatenate([edge, slow, edge])[beats[:, None] + np.arange(len(template))]
    likeness = shapes @ template / np.sqrt(np.vecdot(shapes, shapes) * (template @ template))
    kept = likeness > _LEAST_LIKENESS
    return beats[kept] if kept.any() and median(likeness[kept]) > _USUAL_LIKENESS else beats[:0]


def _is_regular(intervals_s: Array) -> bool:
    usual = median(intervals_s)
    on_time = np.abs(intervals_s / usual - 1) < _JITTER
    return bool(_FASTEST_S < usual < _SLOWEST_S and on_time.mean() > _REGULAR_SHARE)


def find_beats(samples: Array, rate_hz: float) -> Array:
    """The sample indices of heartbeats in raw EMG; none unless they are alike and keep a heart's rhythm.

    The typical spike in 8–35 Hz serves as a matched filter: a beat is where Σ x·template / Σ template² passes 0.55.
    """
    none = np.empty(0, int)
    if rate_hz < _LOWEST_RATE_HZ or len(samples) < _SHORTEST_S * rate_hz:
        return none
    step = max(1, int(rate_hz // _WORKING_RATE_HZ))
    rate = rate_hz / step
    # A block's mean cancels just those frequencies that would fold down into the band.
    slow = butterworth(*_QRS_BAND_HZ, 2, rate).apply(means_of_blocks(samples, step))
    spacing = round(_FASTEST_S * rate)
    if (template := _template(slow, round(_QRS_HALF_WIDTH_S * rate), spacing)) is None:
        return none
    match = np.correlate(slow, template / (template @ template), "same")
    beats = _alike(slow, signal.find_peaks(match, height=_LEAST_MATCH, distance=spacing)[0], template)
    if len(beats) < _FEWEST_BEATS or not _is_regular(np.diff(beats) / rate):
        return none
    # A steady tone, such as mains hum, matches itself everywhere; a heartbeat stands out.
    if np.median(np.abs(match)) >= _MATCH_BETWEEN_BEATS:
        return none
    beats = beats * step + step // 2
    return none if _are_bursts(samples, beats, rate_hz, np.mean(template**2)) else beats


def subtract_beats(samples: Array, beats: Array, rate_hz: float) -> Array:
    """The samples less their own averaged heartbeat, placed at each index in `beats` (template subtraction)."""
    length = min(_BEFORE_S + _AFTER_S, float(np.median(np.diff(beats))) / rate_hz)
    before, total = round(length / 3 * rate_hz), round(length * rate_hz)
    padded = np.pad(samples, total, constant_values=np.nan)
    windows = beats[:, None] + total - before + np.arange(total)
    # Beats during a contraction count for less, or the template would carry their EMG into the rest.
    cut = padded[windows]
    cut -= np.nanmean(cut, axis=1, keepdims=True)
    weights = np.isfinite(cut) / (np.nanvar(np.diff(cut), axis=1, keepdims=True) + _TINY)
    template = np.nansum(cut * weights, axis=0) / weights.sum(axis=0)
    template = (template - np.median(template)) * signal.windows.tukey(total, _FADED_SHARE)
    np.subtract.at(padded, windows, np.broadcast_to(template, windows.shape))
    return padded[total:-total]


def power_share(samples: Array, beats: Array, rate_hz: float) -> float:
    """The share of the power, up to the last beat, that lies in the waveform which the beats have in common."""
    half = round(_POWER_HALF_WIDTH_S * rate_hz)
    inside = beats[(beats >= half) & (beats < len(samples) - half)]
    if len(inside) < 2 or not (total := np.sum(samples[: inside[-1] + half] ** 2)):
        return 0.0
    windows = samples[inside[:, None] + np.arange(-half, half)]
    # Products of different beats only, so that the EMG under each does not count.
    return float((np.sum(windows.sum(axis=0) ** 2) - np.sum(windows**2)) / (len(inside) - 1) / total)
