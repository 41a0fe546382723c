"""Heartbeats in an EMG channel."""

import numpy as np
from scipy import signal

from analysis.methods.filters import butterworth
from analysis.model import Array

_BEFORE_S, _AFTER_S = 0.2, 0.4  # from the P wave to the end of the T wave


def _are_bursts(samples: Array, beats: Array, rate_hz: float, slow_power: float) -> bool:
    """Strides can keep a heart's rhythm and one shape, but they bring power above 90 Hz, which a heartbeat lacks."""
    if rate_hz < 240:
        return False
    fast, half = butterworth(90.0, None, 4, rate_hz).apply(samples) ** 2, round(0.06 * rate_hz)
    at_beats, between = (
        np.median([fast[max(0, at - half) : at + half].mean() for at in places])
        for places in (beats, (beats[1:] + beats[:-1]) // 2)
    )
    return bool(at_beats > max(5 * between, 0.03 * slow_power))


def find_beats(samples: Array, rate_hz: float) -> Array:
    """The sample indices of heartbeats in raw EMG; none unless they are alike and keep a heart's rhythm.

    The typical spike in 8–35 Hz serves as a matched filter: a beat is where Σ x·template / Σ template² passes 0.55.
    """
    none = np.empty(0, int)
    if rate_hz < 100 or len(samples) < 4 * rate_hz:
        return none
    step = max(1, int(rate_hz // 500))
    # A block's mean cancels just those frequencies that would fold down into the band.
    rate, means = rate_hz / step, samples[: len(samples) // step * step].reshape(-1, step) @ np.full(step, 1 / step)
    slow = butterworth(8.0, 35.0, 2, rate).apply(means)
    half, spacing = round(0.06 * rate), round(0.33 * rate)
    size = np.abs(slow)
    candidates = signal.find_peaks(size[half : -half - 1], distance=spacing)[0] + half
    if len(candidates) < 4:
        return none
    # Even a slow heart supplies the upper third of the candidates; contractions add a few larger ones.
    typical = np.percentile(size[candidates], 70)
    likely = candidates[(size[candidates] > 0.6 * typical) & (size[candidates] < 1.7 * typical)]
    if len(likely) < 3:
        return none
    offsets = np.arange(-half, half + 1)
    sign = np.sign(np.median(np.sign(slow[likely]))) or 1
    template = np.median(slow[likely[np.sign(slow[likely]) == sign, None] + offsets], axis=0)
    match = np.correlate(slow, template, "same") / np.sum(template**2)
    beats = signal.find_peaks(match, height=0.55, distance=spacing)[0]
    if len(beats) < 4:
        return none
    shapes = np.pad(slow, half)[beats[:, None] + offsets + half]
    likeness = shapes @ template / np.linalg.norm(shapes, axis=1) / np.linalg.norm(template)
    beats, likeness = beats[likeness > 0.5], likeness[likeness > 0.5]
    if len(beats) < 4 or np.median(likeness) <= 0.92:
        return none
    usual = np.median(intervals := np.diff(beats) / rate)
    regular = 0.33 < usual < 1.6 and np.mean(np.abs(intervals / usual - 1) < 0.25) > 0.65
    # A steady tone, such as mains hum, matches itself everywhere; a heartbeat stands out.
    if not (regular and np.median(np.abs(match)) < 0.2):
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
    weights = np.isfinite(cut) / (np.nanvar(np.diff(cut), axis=1, keepdims=True) + 1e-300)
    template = np.nansum(cut * weights, axis=0) / weights.sum(axis=0)
    template = (template - np.median(template)) * signal.windows.tukey(total, 0.2)
    np.subtract.at(padded, windows, np.broadcast_to(template, windows.shape))
    return padded[total:-total]


def power_share(samples: Array, beats: Array, rate_hz: float) -> float:
    """The share of the power, up to the last beat, that lies in the waveform which the beats have in common."""
    half = round(0.1 * rate_hz)
    inside = beats[(beats >= half) & (beats < len(samples) - half)]
    if len(inside) < 2 or not (total := np.sum(samples[: inside[-1] + half] ** 2)):
        return 0.0
    windows = samples[inside[:, None] + np.arange(-half, half)]
    # Products of different beats only, so that the EMG under each does not count.
    return float((np.sum(windows.sum(axis=0) ** 2) - np.sum(windows**2)) / (len(inside) - 1) / total)
