"""Wavelet denoising, and the continuous wavelet transform for any wavelet, Daubechies included."""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
import pywt
from scipy import fft, signal

from analysis.model import Array

MORLET = "cmor1.5-1.0"
_MAD_PER_SD = 0.6745  # the median absolute deviation of a normal distribution
_BLOCK = 2**14  # samples transformed at once, which bounds the memory for any length
_LEVEL, _MORLET_LEVEL = 12, 14  # how finely PyWavelets draws ψ; the Morlet's support is wider
_CENTRES = (0.3, 1.5)  # the centre frequency of every offered wavelet lies between these
_CELL_PERCENT = 2  # timings are rounded to this, so that thousands of activations can be compared in pairs


def denoise(samples: Array, wavelet: str, levels: int, quiet: Array | None = None) -> tuple[Array, float]:
    """The samples with each wavelet detail shrunk by σ√(2 ln N) (Donoho and Johnstone 1994); and the finest σ.

    σ = median |detail| / 0.6745: of the finest level, or with a `quiet` mask, of each level where the muscle rests.
    """
    levels = min(levels, pywt.dwt_max_level(len(samples), wavelet))
    if levels < 1:
        return samples, 0.0
    approximation, *details = pywt.wavedec(np.array(samples), wavelet, "periodization", levels)

    def noise(detail: Array) -> float:
        if quiet is None:
            return float(np.median(np.abs(details[-1]))) / _MAD_PER_SD
        resting = detail[quiet[np.linspace(0, len(quiet) - 1, len(detail)).astype(int)]]
        return float(np.median(np.abs(resting))) / _MAD_PER_SD if len(resting) else 0.0

    universal = np.sqrt(2 * np.log(len(samples)))
    shrunk = [np.sign(detail) * np.maximum(np.abs(detail) - noise(detail) * universal, 0) for detail in details]
    return pywt.waverec([approximation, *shrunk], wavelet, "periodization")[: len(samples)], noise(details[-1])


@lru_cache(maxsize=16)
def mother(wavelet: str) -> tuple[Array, Array]:
    """Time and ψ, with unit energy, and centred on that energy so that an impulse stays where it is."""
    *_, psi, time = pywt.DiscreteContinuousWavelet(wavelet).wavefun(_MORLET_LEVEL if wavelet == MORLET else _LEVEL)
    energy = np.abs(psi) ** 2
    kept = energy > 1e-12 * energy.max() if wavelet == MORLET else slice(None)
    return (time - np.average(time, weights=energy))[kept], (psi / np.sqrt(energy.sum() * (time[1] - time[0])))[kept]


@lru_cache(maxsize=32)
def centre_frequency(wavelet: str, *, nominal: bool = False) -> float:
    """In cycles per unit of scale, so that a scale a stands for this × rate / a.

    A sine's scalogram peaks where f·|Ψ(f)|² does: 0.785 for db4. The nominal 0.7143 reads it 9 % low.
    """
    if nominal:
        return float(pywt.central_frequency(wavelet))
    time, psi = mother(wavelet)
    step = 2 ** (len(time).bit_length() - 10)
    frequencies = np.linspace(*_CENTRES, 1201)
    band, rate = frequencies[[0, -1]], 1 / (time[step] - time[0])
    response = np.abs(signal.zoom_fft(psi[::step], band, len(frequencies), fs=rate, endpoint=True)) ** 2
    return float(frequencies[np.argmax(frequencies * response)])


def edge_width(wavelet: str) -> float:
    """In units of scale: within this of an end, over 1 % of the wavelet's energy falls outside the recording."""
    time, psi = mother(wavelet)
    return float(np.abs(np.interp([0.01, 0.99], np.cumsum(np.abs(psi) ** 2) * (time[1] - time[0]), time)).max())


@lru_cache(maxsize=32)
def _margin(wavelet: str, scales: tuple[float, ...]) -> int:
    return int(np.abs(mother(wavelet)[0]).max() * max(scales)) + 2


@lru_cache(maxsize=6)
def _kernel_spectra(wavelet: str, scales: tuple[float, ...], size: int) -> Array:
    """Each kernel is ψ integrated over every sample's own interval, so that even the shortest sums to zero."""
    time, psi = mother(wavelet)
    step, margin = time[1] - time[0], _margin(wavelet, scales)
    integral, borders = np.cumsum(psi) * step, np.arange(-margin, margin + 2) - 0.5
    kernels = np.array(
        [np.diff(np.interp(borders / scale, time + step / 2, integral)) * np.sqrt(scale) for scale in scales]
    )
    flipped = kernels[:, ::-1].conj()
    return (fft.fft if np.iscomplexobj(psi) else fft.rfft)(flipped, size).astype(np.complex64)


def transform(samples: Array, wavelet: str, scales: tuple[float, ...], start: int, end: int) -> Array:
    """W(a, b) = a^-½ ∫ x(t) ψ*((t − b)/a) dt for b in [start, end): scales × samples, in single precision.

    The samples around the stretch take part, so only the ends of the recording have edge effects.
    """
    margin = _margin(wavelet, scales)
    needed = end - start + 2 * margin
    coarse = 2 ** max(0, needed.bit_length() - 3)  # few sizes, so that strides share their kernels
    size = fft.next_fast_len(math.ceil(needed / coarse) * coarse, real=True)
    piece = np.zeros(size, np.float32)
    first, last = max(0, start - margin), min(len(samples), end + margin)
    piece[first - start + margin : last - start + margin] = samples[first:last]
    kernels = _kernel_spectra(wavelet, scales, size)
    if wavelet == MORLET:
        return fft.ifft(kernels * fft.fft(piece), overwrite_x=True)[:, 2 * margin : needed]
    return fft.irfft(kernels * fft.rfft(piece), size, overwrite_x=True)[:, 2 * margin : needed]


def scalogram_blocks(samples: Array, wavelet: str, scales: tuple[float, ...], start: int, end: int) -> Iterator[Array]:
    """|W|², a block of time at a time."""
    for first in range(start, end, _BLOCK):
        coefficients = transform(samples, wavelet, scales, first, min(first + _BLOCK, end))
        yield (
            coefficients.real**2 + coefficients.imag**2
            if wavelet == MORLET
            else np.square(coefficients, out=coefficients)
        )


def scalogram(samples: Array, wavelet: str, scales: tuple[float, ...], start: int, end: int) -> Array:
    """The energy |W|² of `transform` from sample `start` to `end`, with a row for each scale."""
    blocks = list(scalogram_blocks(samples, wavelet, scales, start, end))
    return blocks[0] if len(blocks) == 1 else np.hstack(blocks)


def group_alike(spans_percent: Array, tolerance: float = 12.0) -> list[Array]:
    """The indices of activations whose on and off both lie near the same pair, commonest group first."""
    cells, owner, counts = np.unique(
        np.rint(spans_percent / _CELL_PERCENT), axis=0, return_inverse=True, return_counts=True
    )
    near = (np.abs(cells[:, None] - cells[None]) <= tolerance / _CELL_PERCENT).all(axis=2)
    np.fill_diagonal(near, True)  # also where a timing is NaN, so that every round takes at least one cell
    groups = []
    while counts.any():
        members = near[np.argmax((near @ counts) * (counts > 0))] & (counts > 0)
        groups.append(np.flatnonzero(members[owner.ravel()]))
        counts = np.where(members, 0, counts)
    return groups
