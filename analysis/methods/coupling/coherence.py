"""Welch coherence, its chance level, and the delay in its phase."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage, optimize, signal, special

from analysis.methods import spectrum, stretches
from analysis.model import Array
from analysis.progress import track

BANDS = (("δ", 0.5, 4), ("θ", 4, 8), ("α", 8, 13), ("β", 13, 26), ("γ", 26, 45))
_LONGEST_DELAY_S = 0.1
_DELAY_STEP_S, _DELAY_STEP_CYCLES = 1e-3, 0.1  # the search steps by the smaller; cycles are across the fitted band
_FEWEST_DELAY_BINS = 4
_POOLED_BINS = 11
_OVERALL_SD, _LOCAL_SD = 2.5, 4  # unequal power must pass one of these: over the whole band, or in any pooled bins
_LEAST_JOINT_POWER = 0.2  # so no bin counts more than five times the segments
_FEWEST_SEGMENTS = 1.01  # the limit is undefined for one


@dataclass(frozen=True)
class Coherence:
    frequencies_hz: Array
    first_density: Array
    second_density: Array
    cross_density: Array
    segments: int
    effective_segments: float
    bin_overlap: float  # how many neighbouring bins amount to one independent bin
    joint_power: Array  # mean |X|²|Y|² over mean |X|² · mean |Y|²: 1 unless both grow louder in the same segments
    joint_variance: Array  # what chance alone gives that ratio

    @property
    def coherence(self) -> Array:
        """|Pxy|² / (Pxx·Pyy)."""
        power = self.first_density * self.second_density
        return np.abs(self.cross_density) ** 2 / np.where(power > 0, power, np.inf)


def limit(segments: float, alpha: float = 0.05) -> float:
    """What one bin of N independent segments exceeds by chance: 1 − alpha^(1/(N−1)) (Rosenberg et al. 1989)."""
    return float(1 - alpha ** (1 / (segments - 1))) if segments > 1 else 1.0


def effective_segments(starts: Array, taper: Array) -> float:
    """How many independent segments K overlapping ones are worth: K² / Σ ρ² over all pairs of windows (Welch 1967)."""
    shared = np.r_[signal.correlate(taper, taper)[len(taper) - 1 :] / np.sum(taper**2), 0] ** 2
    total = float(len(starts))
    for apart in range(1, len(starts)):
        distances = np.minimum(starts[apart:] - starts[:-apart], len(taper))
        if distances.min() == len(taper):
            break
        total += 2 * shared[distances].sum()
    return len(starts) ** 2 / total


def welch(first: Array, second: Array, rate_hz: float, starts: Array, taper: Array) -> Coherence:
    """The spectra and the cross-spectrum of two signals, averaged over the segments that begin at `starts`.

    Their coherence, |Pxy|² / (Pxx·Pyy), runs from 0 for unrelated signals to 1 (Carter, Knapp and Nuttall 1973).
    """
    points = len(taper)
    sums, fourths = np.zeros((3, points // 2 + 1), complex), np.zeros((3, points // 2 + 1))
    for batch in track(spectrum.batches(starts, points), "Averaging spectra"):
        x, y = (spectrum.transforms(samples, batch, taper, points) for samples in (first, second))
        sums += [np.einsum("ij,ij->j", left.conj(), right) for left, right in ((x, x), (y, y), (x, y))]
        u, v = np.abs(x) ** 2, np.abs(y) ** 2
        fourths += [np.einsum("ij,ij->j", left, right) for left, right in ((u, u), (v, v), (u, v))]
    products = sums.real[[0, 1, 0]] * sums.real[[0, 1, 1]]
    first_spread, second_spread, joint = len(starts) * fourths / np.where(products > 0, products, np.inf)
    effective = effective_segments(starts, taper)
    own, other, cross = spectrum.one_sided(sums / len(starts), taper, points, rate_hz)
    overlap = points * np.sum(taper**4) / np.sum(taper**2) ** 2
    return Coherence(
        fft.rfftfreq(points, 1 / rate_hz),
        own.real,
        other.real,
        cross,
        len(starts),
        effective,
        overlap,
        joint,
        (first_spread - 1) * (second_spread - 1) / max(effective - 1, 1),
    )


def independent_segments(found: Coherence, in_band: Array) -> Array:
    """The number of independent segments in each bin of the band, allowing for their unequal power.

    Unrelated signals with the powers a and b in each segment have the mean coherence Σab / (Σa·Σb), which is 1/N only
    if one of them is steady. N is lowered by that ratio, unless chance alone explains it.
    """
    count, near = found.effective_segments, ndimage.binary_dilation(in_band, iterations=_POOLED_BINS // 2)
    # True coupling raises the joint power too, by the factor 1 + coherence.
    joint = (found.joint_power / (1 + np.maximum(found.coherence - limit(count), 0)))[near]
    variance = found.joint_variance[near] * found.bin_overlap
    local, local_variance = (ndimage.uniform_filter1d(each, _POOLED_BINS) for each in (joint, variance))
    overall = (joint.mean() - 1) ** 2 > _OVERALL_SD**2 * variance.mean() / len(joint)
    uneven = overall or ((local - 1) ** 2 > _LOCAL_SD**2 * local_variance / _POOLED_BINS).any()
    if not uneven:
        return np.full(in_band.sum(), count)
    return np.maximum(count / np.maximum(local[in_band[near]], _LEAST_JOINT_POWER), _FEWEST_SEGMENTS)


def common_limit(segments: Array, alpha: float) -> float:
    """The one level that the share `alpha` of these bins exceed by chance, when each has its own N."""
    if not np.ptp(segments) or limit(segments.min(), alpha) > 1 - 1e-9:
        return limit(segments.min(), alpha)
    return float(optimize.brentq(lambda level: np.mean((1 - level) ** (segments - 1)) - alpha, 0, 1))


def at_one_frequency(samples: Array, starts: Array, taper: Array, cycles_per_sample: float) -> Array:
    """Each segment's Fourier coefficient at one frequency, which costs far less than a whole transform."""
    probe = taper * np.exp(-2j * np.pi * cycles_per_sample * np.arange(len(taper)))
    probe = np.column_stack([probe.real - probe.real.mean(), probe.imag - probe.imag.mean()])
    windows = np.lib.stride_tricks.sliding_window_view(samples, len(taper))
    return np.concatenate([windows[batch] @ probe for batch in spectrum.batches(starts, len(taper))]) @ [1, 1j]


@dataclass(frozen=True)
class Delay:
    """Positive when the first signal leads."""

    seconds: float
    ci_half_width_s: float  # of the 95 % interval
    frequencies_hz: Array
    phases: Array  # unwrapped about the line
    line: Array


def delay(found: Coherence, significant: Array, segments: float) -> Delay | None:
    """The delay −(dφ/df) / 2π from the phase φ over runs of significant bins; None with fewer than four.

    Each bin weighs 2N·C / (1 − C), the inverse of its phase's variance at coherence C (Halliday et al. 1995).
    """
    used = stretches.mask_of(stretches.at_least(stretches.runs(significant), 2), len(significant))
    if used.sum() < _FEWEST_DELAY_BINS:
        return None
    frequencies, phases = found.frequencies_hz[used], np.angle(found.cross_density[used])
    coherence = np.minimum(found.coherence[used], 1 - 1e-9)
    weights = 2 * segments * coherence / (1 - coherence)
    # A search first: unwrapping fails across the gap between two bands.
    tried = np.arange(-_LONGEST_DELAY_S, _LONGEST_DELAY_S, min(_DELAY_STEP_S, _DELAY_STEP_CYCLES / np.ptp(frequencies)))
    fits = np.exp(1j * (phases + 2 * np.pi * tried[:, None] * frequencies)) @ weights
    best = np.abs(fits).argmax()
    rough = np.angle(fits[best]) - 2 * np.pi * tried[best] * frequencies
    phases = rough + np.angle(np.exp(1j * (phases - rough)))
    centred = frequencies - np.average(frequencies, weights=weights)
    slope = np.sum(weights * centred * phases) / np.sum(weights * centred**2)
    line = np.average(phases, weights=weights) + slope * centred
    scatter = max(1.0, float(np.sum(weights * (phases - line) ** 2)) / (len(phases) - 2))
    error = np.sqrt(scatter * found.bin_overlap / np.sum(weights * centred**2))
    return Delay(float(-slope / 2 / np.pi), float(special.ndtri(0.975) * error / 2 / np.pi), frequencies, phases, line)
