"""Power spectral densities, and the numbers that sum one up."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, signal

from analysis.errors import InputError
from analysis.messages import Wording
from analysis.methods import stretches
from analysis.methods.percentiles import median
from analysis.methods.stretches import present, runs
from analysis.model import Array
from analysis.progress import track

_BATCH = 2**21  # values transformed at once, which bounds the memory
_STRETCH_SEGMENT_S, _SHORTEST_STRETCH_S, _FEWEST_IN_STRETCH = 0.25, 0.04, 8

_COARSEST_FOR_MAINS_HZ, _LOWEST_TOP_HZ = 7, 70
_LINE_WIDTHS, _NEIGHBOURS_HZ = 1.5, 8  # the neighbours begin so many widths from the line, and go on for so far
_LINE_HZ, _LINE_BINS = 0.3, 0.51  # the line lies within the greater of these
_LEAST_PEAK, _MORE_FOR_ONE_SEGMENT = 2.5, 30  # few segments scatter widely, so a peak has to stand higher

LOWEST_HUMP_RATE_HZ = 700  # at which the spectrum of EMG can be seen to fall again
HUMP_HZ, ABOVE_HUMP_HZ = (55, 130), (290, 350)
_BELOW_HUMP_HZ = (14, 26)
_OVER_ABOVE, _OVER_BELOW = 4, 0.6  # how many times the hump must exceed the bands beside it
_LOST_BELOW = 0.07  # of the band below
_JOLT_POWER = 4  # times that of the usual segment
_HUMP_SEGMENT_S, _FEWEST_HUMP_SEGMENTS, _HUMP_JUDGED_S = 0.125, 4, 60
_ROUGH_UNDER_S, _ROUGH_ALLOWANCE = 2, 1.6  # so few segments give a rough spectrum

NO_WHOLE_SEGMENT = Wording(
    "spectrum.no-whole-segment", "No segment is free of missing samples. Use Welch's method with a shorter segment."
)


@dataclass(frozen=True)
class Spectrum:
    """One-sided density, in unit²/Hz."""

    frequencies_hz: Array
    density: Array
    segments: int
    resolution_hz: float

    @property
    def total_power(self) -> float:
        """Σ P·Δf, which estimates the variance."""
        return float(self.density.sum() * self.frequencies_hz[1])

    @property
    def mean_hz(self) -> float:
        """The mean frequency, MNF = Σ f·P / Σ P."""
        total = self.density.sum()
        return float(np.sum(self.frequencies_hz * self.density) / total) if total else np.nan

    @property
    def median_hz(self) -> float:
        return float(median_frequency(self.frequencies_hz, self.density[None])[0])


def median_frequency(frequencies_hz: Array, densities: Array) -> Array:
    """For each row, the frequency that halves the power. Each bin's power is spread evenly over its width."""
    cumulative = np.cumsum(densities, axis=1)
    half, rows = cumulative[:, -1] / 2, np.arange(len(densities))
    at = (cumulative >= half[:, None]).argmax(axis=1)
    beyond = (cumulative[rows, at] - half) / np.where(half > 0, densities[rows, at], np.nan)
    return frequencies_hz[at] + (0.5 - beyond) * frequencies_hz[1]


@lru_cache(maxsize=32)
def window_of(name: str, length: int) -> Array:
    return signal.get_window("boxcar" if name == "rectangular" else name, length)


def segment_starts(usable: Array, length: int, step: int) -> Array:
    """Where whole segments fit, stepping through each usable stretch from its start."""
    return np.concatenate(
        [np.empty(0, int), *(np.arange(start, end - length + 1, step) for start, end in runs(usable))]
    )


def transforms(samples: Array, starts: Array, taper: Array, points: int) -> Array:
    """The FFT of each segment, less its mean and under the taper."""
    segments = sliding_window_view(samples, len(taper))[starts]
    segments -= segments.mean(axis=1, keepdims=True)
    segments *= taper.astype(segments.dtype)
    return fft.rfft(segments, points)


def batches(starts: Array, points: int) -> list[Array]:
    size = max(1, _BATCH // points)
    return [starts[at : at + size] for at in range(0, len(starts), size)]


def one_sided(power: Array, taper: Array, points: int, rate_hz: float) -> Array:
    density = power * (2 / rate_hz / np.sum(taper**2))
    density[..., 0] /= 2
    if points % 2 == 0:
        density[..., -1] /= 2
    return density


def _summed_power(spectra: Array) -> Array:
    """Σ |z|² down each column."""
    parts = spectra.view(spectra.real.dtype)  # real and imaginary in turn
    squares = np.einsum("ij,ij->j", parts, parts)
    return squares[::2] + squares[1::2]


def _averaged(samples: Array, rate_hz: float, tapers: Array, step: int, points: int, resolution_hz: float) -> Spectrum:
    starts = segment_starts(np.isfinite(samples), tapers.shape[1], step)
    if not len(starts):
        raise InputError(NO_WHOLE_SEGMENT())
    density = np.zeros(points // 2 + 1)
    for batch in track(batches(starts, points), "Averaging spectra"):
        for taper in tapers:
            density += one_sided(_summed_power(transforms(samples, batch, taper, points)), taper, points, rate_hz)
    return Spectrum(fft.rfftfreq(points, 1 / rate_hz), density / len(starts) / len(tapers), len(starts), resolution_hz)


def welch(samples: Array, rate_hz: float, *, window: str, length: int, overlap: float, points: int) -> Spectrum:
    """The power spectral density of the samples: the mean of |FFT(w·x)|² / (rate·Σw²) over segments (Welch 1967).

    Segments have `length` samples, share the fraction `overlap`, and are padded to `points`; those with a gap are
    skipped. No overlap is Bartlett's method, and one segment is the periodogram.
    """
    taper = window_of(window, length)
    bandwidth = rate_hz * np.sum(taper**2) / taper.sum() ** 2
    return _averaged(samples, rate_hz, taper[None], max(1, length - int(length * overlap)), points, bandwidth)


@lru_cache(maxsize=4)
def _slepian(length: int, half_bandwidth: float) -> Array:
    return signal.windows.dpss(length, half_bandwidth, max(1, int(2 * half_bandwidth) - 1))


def multitaper(
    samples: Array, rate_hz: float, *, half_bandwidth: float, length: int, overlap: float, points: int
) -> Spectrum:
    """As `welch`, but also the mean over 2·NW − 1 Slepian tapers, where NW is `half_bandwidth` (Thomson 1982)."""
    half_bandwidth = min(half_bandwidth, length / 2 - 1)
    step = max(1, length - int(length * overlap))
    return _averaged(
        samples, rate_hz, _slepian(length, half_bandwidth), step, points, 2 * half_bandwidth * rate_hz / length
    )


def stretch_frequencies(pieces: Iterable[Array], rate_hz: float) -> Array:
    """Rows of MDF and MNF for bursts, epochs or cycles, from half-overlapping Hann segments of up to 250 ms."""
    whole, points = [present(piece) for piece in pieces], max(2, round(_STRETCH_SEGMENT_S * rate_hz))
    sizes, joined = np.array([len(piece) for piece in whole], int), np.concatenate([np.empty(0), *whole])
    lengths, power = np.minimum(sizes, points), np.zeros((len(whole), points // 2 + 1))
    ends = np.cumsum(sizes)
    for length in set(lengths[lengths >= max(_FEWEST_IN_STRETCH, _SHORTEST_STRETCH_S * rate_hz)].tolist()):
        alike = np.flatnonzero(lengths == length)
        taper = np.hanning(length + 1)[:-1]  # not `window_of`: short bursts all differ, and would flush its cache
        starts = [np.arange(ends[at] - sizes[at], ends[at] - length + 1, length - length // 2) for at in alike]
        for batch in batches(np.concatenate(starts), points):
            owners, first = np.unique(np.searchsorted(ends, batch, "right"), return_index=True)
            spectra = transforms(joined, batch, taper, points)
            power[owners] += np.add.reduceat(spectra.real**2 + spectra.imag**2, first)
    frequencies, densities = fft.rfftfreq(points, 1 / rate_hz), one_sided(power, np.ones(1), points, rate_hz)
    totals = densities.sum(axis=1)
    means = densities @ frequencies / np.where(totals > 0, totals, np.nan)
    return np.column_stack([median_frequency(frequencies, densities), means])


def psd_per_hz(samples: Array, rate_hz: float) -> Spectrum:
    """The fixed spectrum on which interference is judged, so that no control can blur it."""
    length = min(len(samples), round(rate_hz))
    return welch(samples, rate_hz, window="hann", length=length, overlap=0.5, points=length)


def mains_peak(spectrum: Spectrum) -> tuple[int, float] | None:
    """50 or 60, and how many times its line stands above the neighbouring bins; None without hum."""
    frequencies, density = spectrum.frequencies_hz, spectrum.density
    width = max(1.0, spectrum.resolution_hz)
    if width > _COARSEST_FOR_MAINS_HZ or frequencies[-1] < _LOWEST_TOP_HZ:
        return None
    heights = {}
    for mains in (50, 60):
        away = np.abs(frequencies - mains)
        around = median(density[(away > _LINE_WIDTHS * width) & (away < _LINE_WIDTHS * width + _NEIGHBOURS_HZ)])
        line = density[away <= max(_LINE_HZ, frequencies[1] * _LINE_BINS)].max()
        heights[mains] = float(line / around) if around > 0 else 0.0
    mains = max(heights, key=lambda candidate: heights[candidate])
    needed = _LEAST_PEAK + _MORE_FOR_ONE_SEGMENT / spectrum.segments
    return (mains, heights[mains]) if heights[mains] > needed else None


def _hump(samples: Array, rate_hz: float) -> tuple[float, float, float] | None:
    """The density below, in and above the hump of EMG; None if the signal is too short or too slow to show it."""
    length = round(_HUMP_SEGMENT_S * rate_hz)
    if rate_hz < LOWEST_HUMP_RATE_HZ or len(samples) < _FEWEST_HUMP_SEGMENTS * length:
        return None
    head = samples[: round(_HUMP_JUDGED_S * rate_hz)]
    found = welch(head, rate_hz, window="hann", length=length, overlap=0, points=length)
    below, hump, above = (
        float(median(found.density[(found.frequencies_hz >= start) & (found.frequencies_hz <= end)]))
        for start, end in (_BELOW_HUMP_HZ, HUMP_HZ, ABOVE_HUMP_HZ)
    )
    return below, hump * (_ROUGH_ALLOWANCE if len(samples) < _ROUGH_UNDER_S * rate_hz else 1), above


def _without_jolts(samples: Array, rate_hz: float) -> Array:
    """Less the segments that are far louder than most, of which one can bury the hump under its slow power."""
    length = round(_HUMP_SEGMENT_S * rate_hz)
    if rate_hz < LOWEST_HUMP_RATE_HZ or len(samples) < length:
        return samples
    segments = stretches.blocks(samples[: round(_HUMP_JUDGED_S * rate_hz)], length)
    power = segments.var(axis=1)
    return segments[power <= _JOLT_POWER * median(power)].ravel()


def looks_like_muscle(samples: Array, rate_hz: float) -> bool:
    """Whether the raw spectrum has the hump of EMG, and is not flat or ever-falling like amplifier noise."""
    return _has_hump(samples, rate_hz) or _has_hump(_without_jolts(samples, rate_hz), rate_hz)


def _has_hump(samples: Array, rate_hz: float) -> bool:
    if not (found := _hump(samples, rate_hz)):
        return False
    below, hump, above = found
    return hump > _OVER_ABOVE * above and hump > _OVER_BELOW * below


def lacks_muscle(samples: Array, rate_hz: float) -> bool:
    """Whether the raw spectrum clearly has no hump of EMG. A muscle under some movement artefact still has one."""
    if not (found := _hump(samples, rate_hz)):
        return False
    below, hump, above = found
    return hump < _OVER_ABOVE * above or hump < _LOST_BELOW * below
