"""Mains hum: finding its lines, and subtracting them as slowly varying sinusoids.

A notch rings before every burst and takes the muscle's own power near each line. A fitted sinusoid does neither,
because it is learnt where the muscle is quiet and carried through the bursts.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, linalg, ndimage

from analysis.methods.stretches import merged, runs
from analysis.model import Array
from analysis.progress import track

_HOP_S = 0.1  # frames are Hann windows of twice this, which have nulls from 10 Hz off their centre
_BESIDE_HZ = (-20, -10, 10, 20)
_GRID_HZ = np.arange(30, 201, 10)
_OFF_NOMINAL_HZ = 0.6  # the grid keeps within 0.2 Hz; the recorder's clock adds to that
_SEGMENT, _MOST_SEGMENTS, _FEWEST_FRAMES = 40, 8, 5
_WANDER_HZ = 0.03  # of the frequency, in a second
_AGILITIES = (0.01, 0.05, 0.25, 1.0)  # the relative changes of amplitude in a second that are tried
_BATCH = 2**18  # samples at once, which bounds the memory
_NEGLIGIBLE = 0.02  # of the power at rest


@dataclass(frozen=True)
class Hum:
    nominal_hz: int
    frequency_hz: float
    clearest: int  # the harmonic that stands out most
    share: float  # of the power in 30–200 Hz
    share_at_rest: float
    is_tone: bool  # one strong line that may well be a test signal, such as a sine of 100 Hz

    @property
    def matters(self) -> bool:
        """Whether it adds 1 % to the RMS, or a fifth to the level at rest, by which bursts are found."""
        return self.share > 0.02 or self.share_at_rest > 0.3


def _hop(rate_hz: float) -> int:
    return round(_HOP_S * rate_hz)


def _frames(samples: Array, rate_hz: float) -> Array:
    return sliding_window_view(samples, 2 * _hop(rate_hz))[:: _hop(rate_hz)]


@lru_cache(maxsize=8)
def _basis(length: int, hop_places: tuple[int, ...], turns: tuple[float, ...]) -> tuple[Array, Array]:
    """Tapered sinusoids that are blind to an offset, and the phase at which each frame meets them."""
    taper = np.hanning(length + 1)[:-1]
    basis = np.exp(-1j * np.outer(np.arange(length), turns)) * (2 * taper / taper.sum())[:, None]
    basis -= np.outer(taper / taper.sum(), basis.sum(axis=0))
    return basis.view(float), np.exp(-1j * np.outer(np.array(hop_places) * (length // 2), turns))


def _phasors(frames: Array, places: Array, rate_hz: float, frequencies_hz: Array) -> Array:
    """Frames × frequencies: the z of Re(z·exp(iωt)), with t counted from the recording's start."""
    turns = 2 * np.pi * frequencies_hz / rate_hz
    basis, phases = _basis(frames.shape[1], tuple(places.tolist()), tuple(turns.tolist()))
    return (np.ascontiguousarray(frames) @ basis).view(complex) * phases


def _weights(noise: Array, power: Array) -> Array:
    """For each line and frame, one over the noise beside the line in three frames; 0 in gaps and in silence."""
    live = noise + power > 1e-18 * np.fmax.reduce(noise + power, axis=-1, keepdims=True)
    totals, counts = ndimage.convolve1d(np.array([np.where(live, noise, 0), live]), np.ones(3), mode="constant")
    return np.divide(1, totals / np.maximum(counts, 1) + 1e-7 * power, where=live, out=np.zeros(live.shape))


def _fits_under_nyquist(frequency_hz: float, rate_hz: float) -> bool:
    return frequency_hz + 4 < rate_hz / 2


def find_hum(samples: Array, rate_hz: float) -> Hum | None:
    """The hum in raw samples, whose gaps are NaN; None unless a line is really there.

    Near 50 and 60 Hz and their next two harmonics, a periodogram is taken with each frame weighted by how quiet it is.
    It is averaged over up to eight stretches of 4 s, spread through the recording.
    """
    if not _fits_under_nyquist(50, rate_hz) or len(samples) < (_FEWEST_FRAMES + 1) * _hop(rate_hz):
        return None
    frames = _frames(samples, rate_hz)
    size = min(_SEGMENT, len(frames))
    count = min(_MOST_SEGMENTS, round(len(frames) / size))
    places = (np.linspace(0, len(frames) - size, count).astype(int)[:, None] + np.arange(size)).ravel()
    phasors = _phasors(frames[places], places, rate_hz, _GRID_HZ).T
    squares = phasors.real**2 + phasors.imag**2
    powers = squares[rate_hz / 2 > _GRID_HZ].sum(axis=0) / 2
    if not len(powers := powers[powers > 1e-18 * np.fmax.reduce(powers)]):
        return None
    sought = [line for line in product((50, 60), (1, 2, 3)) if _fits_under_nyquist(line[0] * line[1], rate_hz)]
    rows = np.searchsorted(_GRID_HZ, np.prod(sought, axis=1))
    weights = _weights(squares[rows[:, None] + [-2, -1, 1, 2]].mean(axis=1), squares[rows])
    weighted = np.where(weights > 0, weights * phasors[rows], 0).reshape(len(rows), count, size)
    totals = np.maximum(weights.reshape(weighted.shape).sum(axis=2, keepdims=True), 1e-300)
    sums, offsets = np.abs(fft.fft(weighted, 256)), fft.fftfreq(256, _hop(rate_hz) / rate_hz)
    heights = np.mean(sums**2 / totals, axis=1)  # about 1.5 without a line
    lines: dict[int, list[tuple[float, float, int, float]]] = {}
    for at, ((nominal, harmonic), best) in enumerate(zip(sought, heights.argmax(axis=1), strict=True)):
        # Few stretches scatter widely, so a line has to stand higher to be believed.
        if abs(offsets[best]) <= _OFF_NOMINAL_HZ * harmonic and heights[at, best] > 6 + 22 / count:
            near = np.abs(offsets - offsets[best]) <= 0.2 * harmonic
            power = float(np.mean((sums[at][:, near].max(axis=1) / totals[at, :, 0]) ** 2) / 2)
            lines.setdefault(nominal, []).append((heights[at, best], offsets[best] / harmonic, harmonic, power))
    if not lines:
        return None
    nominal = max(lines, key=lambda each: max(lines[each]))
    (_, offset, clearest, _), power = max(lines[nominal]), sum(line[3] for line in lines[nominal])
    share, at_rest = (min(1.0, float(power / whole)) for whole in (powers.mean(), np.percentile(powers, 10)))
    orders = [order for _, _, order, own in lines[nominal] if own > 1e-4 * power]
    is_tone = len(orders) == 1 and share > (0.99999 if orders == [1] else 0.2)
    return Hum(nominal, float(nominal + offset), clearest, share, at_rest, is_tone) if at_rest > _NEGLIGIBLE else None


def _smoothed(values: Array, weights: Array, stiffness: float, order: int) -> tuple[Array, float]:
    """Minimizes Σ w·|y − s|² + stiffness·Σ|Δs|² (Whittaker 1923), and gives −log of the marginal likelihood too."""
    stencil, count = np.diff(np.eye(order + 1), order)[:, 0], len(values)
    stiffness = min(stiffness, 1e10 * weights.mean())  # or the system is singular in floating point
    bands = np.zeros((order + 1, count))
    for apart in range(order + 1):
        for at in range(order + 1 - apart):
            bands[apart, at : count - order + at] += stiffness * stencil[at] * stencil[at + apart]
    bands[0] += weights + 1e-9 * weights.mean()
    factor = linalg.cholesky_banded(bands, lower=True)
    smooth = linalg.cho_solve_banded((factor, True), weights * values)
    misfit = np.sum(weights * np.abs(values - smooth) ** 2) + stiffness * np.sum(np.abs(np.diff(smooth, order)) ** 2)
    return smooth, float(misfit + 2 * np.log(factor[0]).sum() - (count - order) * np.log(stiffness))


def _line_power(line: Array, weights: Array) -> float:
    """|z|² less the noise, from products of frames that do not overlap; at least the noise of its own estimate."""
    both = weights[2:] * weights[:-2] / np.maximum(weights[2:] + weights[:-2], 1e-300)
    return float(max(abs(np.sum(both * line[2:] * line[:-2].conj())) / (both.sum() or 1), 1 / weights.sum()))


def _phase(line: Array, weights: Array, harmonic: int) -> Array:
    """How far the fundamental has run ahead of its mean frequency at each frame, in radians."""
    power = _line_power(line, weights)
    phase = np.unwrap(np.angle(_smoothed(line, weights, 1 / (0.3 * harmonic**2 * power * _HOP_S), 1)[0]))
    stiffness = 1 / ((2 * np.pi * _WANDER_HZ * harmonic) ** 2 * _HOP_S**3)
    for _ in range(3):
        seen = phase + np.clip((line * np.exp(-1j * phase)).imag / np.sqrt(power), -3, 3) / 1.2
        phase = _smoothed(seen, 2 * power * weights, stiffness, 2)[0]
    return phase / harmonic


def _waveform(length: int, hop: int, cycles_a_sample: float, phase: Array, amplitudes: dict[int, Array]) -> Array:
    # Frame k is centred on sample (k + 1)·hop, and the phase runs on at its last pace to both ends.
    centres, phase = np.arange(len(phase) + 3) * hop, np.pad(phase, (1, 2), "reflect", reflect_type="odd")
    waveform = np.zeros(length)
    for start in track(range(0, length, _BATCH), "Subtracting hum"):
        index = np.arange(start, min(start + _BATCH, length))
        turn = np.exp(1j * (np.interp(index, centres, phase) + 2 * np.pi * cycles_a_sample * index))
        for order, amplitude in amplitudes.items():
            waveform[start : start + _BATCH] += (np.interp(index, centres[1:-2], amplitude) * turn**order).real
    return waveform


def fitted_hum(samples: Array, rate_hz: float, hum: Hum, harmonics: int) -> tuple[Array, Array]:
    """The hum's waveform in samples whose gaps are NaN, with up to so many `harmonics`; and when it jumps, in s.

    One phase, shared by all harmonics, follows the drifting frequency. Each one's amplitude is then smoothed as
    stiffly as the data allow.
    """
    frames, hop = _frames(samples, rate_hz), _hop(rate_hz)
    orders = [
        order
        for order in range(1, max(harmonics, hum.clearest) + 1)
        if order == hum.clearest or _fits_under_nyquist(order * hum.frequency_hz, rate_hz)
    ]
    frequencies = (np.array(orders)[:, None] * hum.frequency_hz + np.array([0, *_BESIDE_HZ])).ravel()
    batches = np.array_split(np.arange(len(frames)), frames.size // _BATCH + 1)
    phasors = np.concatenate(
        [_phasors(frames[places], places, rate_hz, frequencies) for places in track(batches, "Measuring hum")]
    ).reshape(len(frames), len(orders), -1)
    lines = {order: np.nan_to_num(phasors[:, at, 0]) for at, order in enumerate(orders)}
    squares = np.abs(phasors.T) ** 2
    weights = dict(zip(orders, _weights(squares[1:].mean(axis=0), squares[0]), strict=True))
    phase = _phase(lines[hum.clearest], weights[hum.clearest], hum.clearest)
    amplitudes, jumps = {}, np.empty(0)
    for order in (each for each in orders if each <= harmonics and weights[each].any()):
        line, own = lines[order] * np.exp(-1j * order * phase), weights[order]
        power = _line_power(line, own)
        fits = (_smoothed(line, own, 1 / (agility**2 * power * _HOP_S), 1) for agility in _AGILITIES)
        amplitude = min(fits, key=lambda fit: fit[1])[0]
        if order == hum.clearest or np.sum(own * np.abs(amplitude) ** 2) > 15 + 0.05 * len(line):
            amplitudes[order] = amplitude
        if order == hum.clearest:
            steps = np.abs(amplitude[3:] - amplitude[:-3]) ** 2
            sudden = (steps > 0.5 * power) & (steps * np.minimum(own[3:], own[:-3]) > 50)
            jumps = (merged(runs(sudden), 3).mean(axis=1) + 2) * hop / rate_hz
    return _waveform(len(samples), hop, hum.frequency_hz / rate_hz, phase, amplitudes), jumps
