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

from analysis.methods.percentiles import percentile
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
_MUCH, _MUCH_AT_REST = 0.02, 0.3  # shares of the power
_REST_PERCENTILE = 10
_SILENT = 1e-18  # of the highest power
_LEAST_NOISE = 1e-7  # of a line's power, so that a pure tone's weight is finite
_TINY = 1e-300
_ROOM_HZ = 4  # between a line and the Nyquist frequency
_SOUGHT = tuple(product((50, 60), (1, 2, 3)))  # the mains frequency and its harmonic
_GRID_NEIGHBOURS = (-2, -1, 1, 2)
_OFFSETS = 256  # frequencies that are tried around each line
_LEAST_HEIGHT, _MORE_FOR_ONE_STRETCH = 6, 22  # few stretches scatter widely, so a line has to stand higher
_DRIFT_HZ = 0.2  # between one stretch and another
_FAINTEST_HARMONIC = 1e-4  # of the power of all lines
_TONE_SHARE, _TONE_SHARE_AT_MAINS = 0.2, 0.99999  # of the power, above which a lone line may be a test signal
_STIFFEST, _RIDGE = 1e10, 1e-9  # times the mean weight, or the smoother's system is singular in floating point
_PHASE_AGILITY = 0.3  # rad² in a second, for the first estimate of the phase
_PHASE_ROUNDS, _MOST_PHASE_ERROR, _PHASE_DAMPING = 3, 3, 1.2
_LEAST_EVIDENCE, _MORE_FOR_EACH_FRAME = 15, 0.05  # for a harmonic to be subtracted
_JUMP_FRAMES = 3
_JUMP_SHARE, _JUMP_OVER_NOISE = 0.5, 50  # the square of a jump, against the line's power and the noise's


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
        return self.share > _MUCH or self.share_at_rest > _MUCH_AT_REST


@dataclass(frozen=True, order=True)
class _Line:
    height: float  # about 1.5 without a line
    offset_hz: float  # of the fundamental from its nominal frequency
    harmonic: int
    power: float
    nominal_hz: int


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
    live = noise + power > _SILENT * np.fmax.reduce(noise + power, axis=-1, keepdims=True)
    totals, counts = ndimage.convolve1d(np.array([np.where(live, noise, 0), live]), np.ones(3), mode="constant")
    return np.divide(1, totals / np.maximum(counts, 1) + _LEAST_NOISE * power, where=live, out=np.zeros(live.shape))


def _fits_under_nyquist(frequency_hz: float, rate_hz: float) -> bool:
    return frequency_hz + _ROOM_HZ < rate_hz / 2


def _lines(phasors: Array, squares: Array, stretches: int, rate_hz: float) -> list[_Line]:
    """Those that stand out. `phasors` and their `squares` are the grid's frequencies × the stretches' frames."""
    sought = [line for line in _SOUGHT if _fits_under_nyquist(line[0] * line[1], rate_hz)]
    rows = np.searchsorted(_GRID_HZ, [nominal * harmonic for nominal, harmonic in sought])
    weights = _weights(squares[rows[:, None] + _GRID_NEIGHBOURS].mean(axis=1), squares[rows])
    weighted = np.where(weights > 0, weights * phasors[rows], 0).reshape(len(rows), stretches, -1)
    totals = np.maximum(weights.reshape(weighted.shape).sum(axis=2), _TINY)
    sums = fft.fft(weighted, _OFFSETS)
    heights = np.vecmat(1 / totals / stretches, sums.real**2 + sums.imag**2)
    lines = []
    for at in np.flatnonzero(heights.max(axis=1) > _LEAST_HEIGHT + _MORE_FOR_ONE_STRETCH / stretches):
        (nominal, harmonic), best = sought[at], heights[at].argmax()
        offsets = fft.fftfreq(_OFFSETS, _hop(rate_hz) / rate_hz)
        if abs(offsets[best]) <= _OFF_NOMINAL_HZ * harmonic:
            near = np.abs(offsets - offsets[best]) <= _DRIFT_HZ * harmonic
            power = float(np.mean((np.abs(sums[at][:, near]).max(axis=1) / totals[at]) ** 2) / 2)
            lines.append(_Line(heights[at, best], offsets[best] / harmonic, harmonic, power, nominal))
    return lines


def _hum_of(lines: list[_Line], frame_powers: Array) -> Hum:
    """The clearest line, with the others of the same mains frequency."""
    clearest = max(lines)
    nominal = clearest.nominal_hz
    lines = [line for line in lines if line.nominal_hz == nominal]
    power = sum(line.power for line in lines)
    share = min(1.0, float(power / frame_powers.mean()))
    at_rest = min(1.0, float(power / percentile(frame_powers, _REST_PERCENTILE)))
    harmonics = [line.harmonic for line in lines if line.power > _FAINTEST_HARMONIC * power]
    is_tone = len(harmonics) == 1 and share > (_TONE_SHARE_AT_MAINS if harmonics == [1] else _TONE_SHARE)
    return Hum(nominal, float(nominal + clearest.offset_hz), clearest.harmonic, share, at_rest, is_tone)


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
    powers = powers[powers > _SILENT * np.fmax.reduce(powers)]
    if not len(powers) or not (lines := _lines(phasors, squares, count, rate_hz)):
        return None
    hum = _hum_of(lines, powers)
    return hum if hum.share_at_rest > _NEGLIGIBLE else None


def _smoothed(values: Array, weights: Array, stiffness: float, order: int) -> tuple[Array, float]:
    """Minimizes Σ w·|y − s|² + stiffness·Σ|Δs|² (Whittaker 1923), and gives −log of the marginal likelihood too."""
    stencil, count = np.diff(np.eye(order + 1), order)[:, 0], len(values)
    stiffness = min(stiffness, _STIFFEST * weights.mean())
    bands = np.zeros((order + 1, count))
    for apart in range(order + 1):
        for at in range(order + 1 - apart):
            bands[apart, at : count - order + at] += stiffness * stencil[at] * stencil[at + apart]
    bands[0] += weights + _RIDGE * weights.mean()
    factor = linalg.cholesky_banded(bands, lower=True)
    smooth = linalg.cho_solve_banded((factor, True), weights * values)
    misfit = np.sum(weights * np.abs(values - smooth) ** 2) + stiffness * np.sum(np.abs(np.diff(smooth, order)) ** 2)
    return smooth, float(misfit + 2 * np.log(factor[0]).sum() - (count - order) * np.log(stiffness))


def _line_power(line: Array, weights: Array) -> float:
    """|z|² less the noise, from products of frames that do not overlap; at least the noise of its own estimate."""
    both = weights[2:] * weights[:-2] / np.maximum(weights[2:] + weights[:-2], _TINY)
    return float(max(abs(np.sum(both * line[2:] * line[:-2].conj())) / (both.sum() or 1), 1 / weights.sum()))


def _phase(line: Array, weights: Array, harmonic: int) -> Array:
    """How far the fundamental has run ahead of its mean frequency at each frame, in radians."""
    power = _line_power(line, weights)
    phase = np.unwrap(np.angle(_smoothed(line, weights, 1 / (_PHASE_AGILITY * harmonic**2 * power * _HOP_S), 1)[0]))
    stiffness = 1 / ((2 * np.pi * _WANDER_HZ * harmonic) ** 2 * _HOP_S**3)
    for _ in range(_PHASE_ROUNDS):
        error = (line * np.exp(-1j * phase)).imag / np.sqrt(power)
        seen = phase + np.clip(error, -_MOST_PHASE_ERROR, _MOST_PHASE_ERROR) / _PHASE_DAMPING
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


def _jumps(amplitude: Array, weights: Array, power: float) -> Array:
    """Where the line's amplitude or phase changes suddenly, in hops from the start."""
    before, after = slice(None, -_JUMP_FRAMES), slice(_JUMP_FRAMES, None)
    steps = np.abs(amplitude[after] - amplitude[before]) ** 2
    sudden = (steps > _JUMP_SHARE * power) & (steps * np.minimum(weights[after], weights[before]) > _JUMP_OVER_NOISE)
    return merged(runs(sudden), _JUMP_FRAMES).mean(axis=1) + (_JUMP_FRAMES + 1) / 2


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
        evidence = np.sum(own * np.abs(amplitude) ** 2)
        if order == hum.clearest or evidence > _LEAST_EVIDENCE + _MORE_FOR_EACH_FRAME * len(line):
            amplitudes[order] = amplitude
        if order == hum.clearest:
            jumps = _jumps(amplitude, own, power) * hop / rate_hz
    return _waveform(len(samples), hop, hum.frequency_hz / rate_hz, phase, amplitudes), jumps
