"""Time normalization, and the arithmetic and correlated averages of cycles (one to a row)."""

import statistics
from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage, signal

from analysis.messages import Wording
from analysis.methods import stretches
from analysis.methods.amplitude import rms
from analysis.model import Array

UNUSUAL_PEAK = Wording("gait.unusual-peak", "its peak is {ratio:.1f} times the usual")
UNUSUAL_SHAPE = Wording("gait.unusual-shape", "its shape is unlike the rest")

_FEWEST_TO_JUDGE = 4  # cycles
# A cycle is outlying beyond this many median distances from the median cycle, plus this share of that cycle's RMS.
_FAR_DISTANCES, _FAR_SHARE = 3.5, 0.1
_USUAL_PEAKS = (0.55, 1.8)  # times the median peak
_SURROGATE_CYCLES = 200  # about this many are drawn in all, in no fewer and no more sets than these
_FEWEST_SURROGATES, _MOST_SURROGATES = 2, 12
_ENVELOPE_PARTS = 20  # a surrogate's envelope is smoothed over one such part of the cycle


def interpolated(samples: Array, spans: Array, points: int) -> Array:
    """Each span, in fractional samples, at `points` evenly spaced places from its start to its end."""
    return stretches.at_places(samples, spans[:, :1] + np.diff(spans) * np.linspace(0, 1, points))


def fourier(cycle: Array, points: int) -> tuple[Array, float]:
    """One period at `points` samples, by dropping or padding the highest bins; and the share of power lost."""
    filled, gaps = stretches.bridged(cycle)
    resampled = signal.resample(filled, points)
    lost = max(0.0, 1 - float(np.mean(resampled**2) / np.mean(filled**2))) if filled.any() else 0.0
    scaled = gaps * points / len(cycle)
    widened = np.column_stack([np.floor(scaled[:, 0]), np.ceil(scaled[:, 1])]).astype(int)
    return stretches.masked(resampled, widened), lost


@dataclass(frozen=True)
class Correlated:
    aligned: Array
    shifts: Array
    correlations: Array  # r of each cycle against the running mean, at each shift from −max to +max


def correlated(cycles: Array, max_shift: int) -> Correlated:
    """Cycles, one to a row, each slid by up to `max_shift` samples to its highest Pearson r with the running mean."""
    count, points = cycles.shape
    max_shift = min(max_shift, (points - 1) // 2)
    tried = np.arange(-max_shift, max_shift + 1)
    centred = np.nan_to_num(cycles - stretches.mean_rows(cycles.T)[:, None])
    spectra, norms = fft.rfft(centred), np.linalg.norm(centred, axis=1)
    shifts, correlations = np.zeros(count, int), np.full((count, len(tried)), np.nan)
    total = centred[0].copy()
    for index in range(1, count):
        if size := norms[index] * np.linalg.norm(total):
            correlations[index] = fft.irfft(fft.rfft(total) * spectra[index].conj(), points)[tried] / size
            shifts[index] = tried[correlations[index].argmax()]
        total += np.roll(centred[index], shifts[index])
    return Correlated(
        np.array([np.roll(cycle, shift) for cycle, shift in zip(cycles, shifts, strict=True)]), shifts, correlations
    )


def gain(cycles: Array, aligned: Array) -> float:
    """RMS of the correlated average over that of the arithmetic one."""
    return rms(stretches.mean_rows(aligned)) / (rms(stretches.mean_rows(cycles)) or np.nan)


def surrogate_gain(cycles: Array, max_shift: int) -> float:
    """The gain of cycles with the same spectra and envelope, but no waveform in common."""
    rng, filled = np.random.default_rng(0), np.nan_to_num(cycles)
    level = stretches.mean_rows(cycles.T)[:, None]
    power = np.mean((filled - level) ** 2, axis=0)
    power = ndimage.uniform_filter1d(power, max(1, cycles.shape[1] // _ENVELOPE_PARTS), mode="wrap")
    outline = np.sqrt(np.maximum(power, 0))
    sizes, gains = np.abs(fft.rfft(filled - level)), []
    for _ in range(int(np.clip(_SURROGATE_CYCLES // len(cycles), _FEWEST_SURROGATES, _MOST_SURROGATES))):
        random_phases = np.exp(2j * np.pi * rng.random(sizes.shape))
        noise = fft.irfft(sizes * random_phases, cycles.shape[1]) * outline / (rms(outline) or 1)
        gains.append(gain(noise + level, correlated(noise + level, max_shift).aligned))
    return float(np.mean(gains))


def bands(curve: Array, duration_s: float, edges_hz: list[float]) -> Array:
    """The parts between neighbouring edges, by FFT masks. Bin k of a cycle is k / duration true Hz."""
    spectrum = fft.rfft(np.nan_to_num(curve))
    frequencies = np.arange(len(spectrum)) / duration_s
    # Bands are named in whole Hz, 1–15 then 16–40: the border lies halfway, and no bin falls between.
    borders = np.r_[edges_hz[0] - 0.5, np.add(edges_hz[1:], 0.5)]
    return fft.irfft(spectrum * ((frequencies >= borders[:-1, None]) & (frequencies < borders[1:, None])), len(curve))


def co_contraction(first: Array, second: Array) -> float:
    """Of two envelopes, 2·Σ min(a, b) / Σ (a + b) in %: 100 if they are equal (Falconer and Winter 1985)."""
    first, second = np.maximum(first, 0), np.maximum(second, 0)
    return float(200 * np.nansum(np.minimum(first, second)) / (np.nansum(first + second) or np.nan))


def outliers(envelopes: Array) -> list[str]:
    """For each cycle, why it is unlike the rest; empty for most."""
    if len(envelopes) < _FEWEST_TO_JUDGE:
        return [""] * len(envelopes)
    filled = envelopes
    if np.isnan(filled).any():
        filled = np.where(np.isnan(filled), np.nan_to_num(stretches.mean_rows(filled)), filled)
    usual = np.median(filled, axis=0)
    distance = np.sqrt(np.mean((filled - usual) ** 2, axis=1))
    far = distance > _FAR_DISTANCES * statistics.median(distance) + _FAR_SHARE * rms(usual)
    reasons = [""] * len(envelopes)
    if far.any():
        peaks = filled.max(axis=1) / (np.median(filled.max(axis=1)) or 1)
        low, high = _USUAL_PEAKS
        for at in np.flatnonzero(far):
            reasons[at] = UNUSUAL_SHAPE() if low < peaks[at] < high else UNUSUAL_PEAK(ratio=peaks[at])
    return reasons
