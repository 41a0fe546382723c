"""The tail that a stimulus artefact or an earlier wave leaves in a sweep.

An amplifier answers a pulse with a sum of decays, each of which may ring. Their time constants and frequencies are the
same in every sweep, so they are fitted to the mean sweep. Only their heights are fitted to each.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import optimize

from analysis.methods.responses import robust
from analysis.model import Array

PULSE_MS = 1.2  # a stimulus is over by then
_FREE_MS = 1.2  # no response comes this soon after the fit's start
_LONGEST_MS, _POINTS = 100, 160  # the fit takes so many samples, most of them early
_DECAYS_MS = np.geomspace(0.15, 60, 40)
_SPANS_MS = (1.2, 2.2, 4.4, 8, 13, 20)  # one of them ends just before the response begins
_FINEST_STEP_MS, _MOST_POLES, _SIGNAL_OVER_NOISE = 0.2, 8, 2.5
_REFINED = 3  # of the best guesses
_LOG_BOUNDS = (-7, 5)
_MOST_STEPS = 25
_RAISED_SD = 2  # a lower tail does no harm
_OUTLIER_SD, _OUTLIER_SHARE = 2, 0.002  # of the noise and of the tail's height: errors beyond both are outliers
_FIT_SD, _FIT_SHARE = 3, 0.04  # and a fit must begin within either of these
_COST_OF_POLE = 0.015  # the share of the samples that a further one must explain
RESIDUE, _RESIDUE_OF_MANY = 0.004, 0.02  # the share of a tail that subtracting it may leave; of over two poles
_MOST_GROWTH = 1.3  # a tail does not outgrow what caused it
_LATE_WEIGHT = 1e-4

# A saturated amplifier stays within this share of one value, far above the noise.
_RAIL_SHARE, _RAIL_SD, _FEWEST_BLOCKED = 0.005, 100, 2
_SHORTEST_BLOCK_MS, _LONGEST_BLOCK_MS = 1.9, 30

Decay = tuple[float, ...]  # a time constant, and a frequency if it rings


@dataclass(frozen=True)
class Tails:
    rows: Array
    residue: Array  # at each time, the SD of what subtracting them may leave
    blocked_ms: float = 0  # until when the stimulus saturated the amplifier


def _shapes(time_ms: Array, decays: list[Decay]) -> Array:
    columns = []
    for constant, *ring in decays:
        fading = np.exp(-time_ms / constant)
        columns += [fading * turn(2 * np.pi * ring[0] * time_ms) for turn in (np.cos, np.sin)] if ring else [fading]
    return np.column_stack(columns)


def _early_weights(time_ms: Array) -> Array:
    return np.where(time_ms <= max(_FREE_MS, time_ms[1]), 1, _LATE_WEIGHT)


def _loss(errors: Array) -> Array:
    """The share of the samples that are not explained. Coming near to a response earns nothing."""
    return np.minimum((errors / _FIT_SD) ** 2, 1).mean(axis=-1)


def _poles(decays: list[Decay]) -> int:
    return sum(map(len, decays))


def _refined(time_ms: Array, values: Array, decays: list[Decay], heights: Array) -> tuple[list[Decay], Array]:
    """The nearest best decays, and their errors. `values` are in units of the outliers' scale."""
    ends = np.cumsum([len(each) for each in decays])

    def decays_in(guess: Array) -> list[Decay]:
        return [tuple(part) for part in np.split(np.exp(guess[: ends[-1]].clip(*_LOG_BOUNDS)), ends[:-1])]

    def errors(guess: Array) -> Array:
        return values - _shapes(time_ms, decays_in(guess)) @ guess[ends[-1] :]

    start = np.r_[np.log(np.concatenate(decays)), heights]
    fit = optimize.least_squares(errors, start, loss="cauchy", x_scale="jac", max_nfev=_MOST_STEPS)
    return decays_in(fit.x), fit.fun


def _pencil(samples: Array, step_ms: float, noise: float) -> list[Decay]:
    """The decays that make up evenly spaced samples, by the matrix pencil method (Hua and Sarkar 1990)."""
    if len(samples) < 5 or not np.isfinite(samples).all():
        return []
    _, strengths, vectors = np.linalg.svd(sliding_window_view(samples, len(samples) // 2 + 1), full_matrices=False)
    clear = np.sum(strengths > _SIGNAL_OVER_NOISE * noise * np.sqrt(len(samples)))
    vectors = vectors[: max(min(clear, _MOST_POLES, len(samples) // 2), 1)].T
    roots = np.linalg.eigvals(np.linalg.lstsq(vectors[:-1], vectors[1:])[0]).astype(complex)
    rates = np.log(roots[(roots.imag > 0) | ((roots.imag == 0) & (roots.real > 0))]) / step_ms
    constants = 1 / np.maximum(-rates.real, 1 / _DECAYS_MS[-1])
    return [(each, turn / (2 * np.pi)) if turn else (each,) for each, turn in zip(constants, rates.imag, strict=True)]


def _guesses(samples: Array, step_ms: float, noise: float) -> list[tuple[float, list[Decay]]]:
    """For each span from the start, the decays that would explain it if it held no response."""
    stride = max(round(_FINEST_STEP_MS / step_ms), 1)
    found = (
        (span, _pencil(samples[: round(span / step_ms) + 1 : stride], stride * step_ms, noise)) for span in _SPANS_MS
    )
    return [(span, decays) for span, decays in found if decays]


def _best_fit(
    time_ms: Array, values: Array, guesses: list[tuple[float, list[Decay]]], highest: float
) -> tuple[list[Decay], Array]:
    """Of one plain decay and the guesses, that which explains most samples with the fewest poles; and its errors."""

    def cost(decays: list[Decay], errors: Array) -> float:
        grows = np.abs(values - errors).max() > _MOST_GROWTH * highest
        return np.inf if grows else float(_loss(errors)) + _COST_OF_POLE * _poles(decays)

    plain = np.exp(-time_ms / _DECAYS_MS[:, None])[..., None]
    heights = robust.coefficients(plain, values, _early_weights(time_ms), 1)
    best = np.log1p((values - np.matvec(plain, heights)) ** 2).sum(axis=1).argmin()
    fits, tried = [_refined(time_ms, values, [(_DECAYS_MS[best],)], heights[best])], []
    for span, decays in guesses:
        shapes = _shapes(time_ms, decays)
        own = robust.coefficients(shapes, values, np.where(time_ms <= span, 1, _LATE_WEIGHT), 1)
        if _poles(decays) > 1:
            tried.append((cost(decays, values - shapes @ own), decays, own))
    tried.sort(key=lambda each: each[0])
    fits += [_refined(time_ms, values, decays, own) for _, decays, own in tried[:_REFINED]]
    found = min(fits, key=lambda fit: cost(*fit))
    return found if np.isfinite(cost(*found)) else ([], values)


def _mean_of_one_sign(rows: Array, early: Array) -> Array:
    """Stimuli may alternate in polarity."""
    largest = rows[np.abs(rows[:, early]).sum(axis=1).argmax(), early]
    return (np.where(rows[:, early] @ largest < 0, -1, 1) @ rows) / len(rows)


def tails(time_ms: Array, rows: Array, noise: float, start_ms: float = PULSE_MS, *, plain: bool = False) -> Tails:
    """Of each row from `start_ms` on; as one decay, if `plain`. Zeros where there is none, or none that fits."""
    found, first = Tails(np.zeros(rows.shape), np.zeros(len(time_ms))), int(np.searchsorted(time_ms, start_ms))
    length = int(np.searchsorted(time_ms, start_ms + _LONGEST_MS)) - first
    if length < _MOST_POLES:
        return found
    points = first - 1 + np.unique(np.geomspace(1, length, _POINTS).round().astype(int))
    whole = np.isfinite(rows[:, first : first + length]).all(axis=1)
    if not whole.any():
        return found
    time, values = time_ms[points] - time_ms[first], rows[whole][:, points]
    early = _early_weights(time) == 1
    every = _mean_of_one_sign(rows[whole, first : first + length], points[early] - first)
    mean, noise_of_mean = every[points - first], noise / np.sqrt(len(values))
    if (height := np.abs(mean[early]).max()) <= _RAISED_SD * noise:
        return found
    scale = max(_OUTLIER_SD * noise_of_mean, _OUTLIER_SHARE * height)
    cause = np.nanmax(np.abs(rows[whole][:, (time_ms >= 0) & (time_ms <= start_ms + _FREE_MS)]), axis=1).mean()
    guesses = [] if plain else _guesses(every, time[1], max(noise_of_mean, scale / _OUTLIER_SD / _FIT_SD))
    decays, errors = _best_fit(time, mean / scale, guesses, cause / scale)
    if not decays or np.median(np.abs(errors[early])) * scale > max(_FIT_SD * noise, _FIT_SHARE * height):
        return found
    shapes, own_scale = _shapes(time, decays), max(_OUTLIER_SD * noise, scale)
    # Each sweep starts from the samples that the mean sweep showed to be free of a response.
    heights = robust.coefficients(shapes, values, 1 / (1 + errors**2) ** 2, own_scale)
    found.rows[whole, first:] = heights @ _shapes(time_ms[first:] - time_ms[first], decays).T
    outline = np.maximum.accumulate(np.abs(found.rows).max(axis=0)[::-1])[::-1]
    found.residue[:] = outline * (RESIDUE if _poles(decays) <= 2 else _RESIDUE_OF_MANY)
    return found


def artefact_tails(time_ms: Array, rows: Array, noise: float) -> Tails:
    """What the stimulus leaves in each row once its pulse is over. A saturation is part of that."""
    first, last = np.searchsorted(time_ms, (PULSE_MS, _LONGEST_BLOCK_MS))
    size = np.nan_to_num(np.abs(rows[:, first:last])).max(axis=0, initial=0)
    if len(size) < _FEWEST_BLOCKED or size[0] < _RAIL_SD * noise:
        return tails(time_ms, rows, noise)
    blocked = int(np.argmax(np.abs(size - size[0]) > _RAIL_SHARE * size[0]))
    if blocked < _FEWEST_BLOCKED or time_ms[first + blocked] < _SHORTEST_BLOCK_MS:
        return tails(time_ms, rows, noise)
    found = tails(time_ms, rows, noise, time_ms[first + blocked])
    found.rows[:, first : first + blocked] = rows[:, first : first + blocked]
    return Tails(found.rows, found.residue, float(time_ms[first + blocked]))
