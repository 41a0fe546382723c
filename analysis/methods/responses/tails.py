"""The tail that a stimulus artefact or an earlier wave leaves in a sweep.

An amplifier answers a pulse with a sum of decays, each of which may ring. Their time constants and frequencies are the
same in every sweep, so they are fitted to the mean sweep. Only their heights are fitted to each. An artefact of
another shape is copied from the sweeps that hold nothing else.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import optimize

from analysis.methods import stretches
from analysis.methods.responses import robust
from analysis.model import Array

PULSE_MS = 1.2  # a stimulus is over by then
_FREE_MS = 1.2  # no response comes this soon after the fit's start
_LONGEST_MS, _POINTS = 100, 160  # the fit takes so many samples, most of them early
_DECAYS_MS = np.geomspace(0.15, 60, 40)
_SPANS_MS = (1.2, 2.2, 4.4, 8, 13, 20)  # one of them ends just before the response begins
_FINEST_STEP_MS, _MOST_POLES, _SIGNAL_OVER_NOISE = 0.2, 4, 2.5
_REFINED = 5  # of the best guesses
_LOG_BOUNDS = (-7, 5)
_MOST_STEPS = 25
_HARMLESS, _HARMLESS_SD = 0.02, (2, 6)  # a tail under this share of the response, within these multiples of the noise
_OUTLIER_SD, _OUTLIER_SHARE = 2, 0.002  # of the noise and of the tail's height: errors beyond both are outliers
_FIT_SD, _FIT_SHARE = 3, 0.04  # and a fit must begin within either of these
_COST_OF_POLE = 0.015  # the share of the samples that a further one must explain
RESIDUE, _RESIDUE_OF_MANY = 0.004, 0.02  # the share of a tail that subtracting it may leave; of over two poles
_MOST_GROWTH = 1.3  # a tail does not outgrow what caused it
_LATE_WEIGHT = 1e-4
_HIGH_PASS_KHZ = 0.012  # the slow decay of a steep high-pass rings at about this
_LONGEST_UNEXPLAINED_MS = 26  # an M wave and a reflex; a fit that leaves more is in doubt
_MATTERS_FROM_MS, _MATTERS = 4, 0.05  # unless the tail is by then under this share of what it leaves

# Sweeps that hold the artefact alone
_FEWEST_LOBES, _LOBE_SD = 2, 4
_NARROWEST = 0.7  # of the lobe before
_ALIKE_SD = 1.5

# A saturated amplifier stays within this share of one value, far above the noise.
_RAIL_SHARE, _RAIL_SD, _FEWEST_BLOCKED = 0.005, 100, 2
_SHORTEST_BLOCK_MS, _LONGEST_BLOCK_MS = 1.9, 30

Decay = tuple[float, ...]  # a time constant, and a frequency if it rings


@dataclass(frozen=True)
class Tails:
    rows: Array
    residue: Array  # at each time, the SD of what subtracting them may leave
    in_doubt: bool = False  # they may hold some of the response, or leave some of the artefact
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


def _unexplained_ms(time_ms: Array, errors: Array) -> float:
    return float(np.gradient(time_ms)[np.abs(errors) > _FIT_SD].sum())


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
    guesses = [(span, sorted(decays)) for span, decays in found if decays]
    plain_ends = [(span, decays) for span, decays in guesses if len(decays[-1]) == 1]
    return guesses + [(span, [*decays[:-1], (2 * decays[-1][0], _HIGH_PASS_KHZ)]) for span, decays in plain_ends]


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
    errors = fits[0][1]
    if (
        np.abs(errors[time_ms <= _FREE_MS]).max() < _FIT_SD
        and _unexplained_ms(time_ms, errors) < _LONGEST_UNEXPLAINED_MS
    ):
        return fits[0]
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
    if length < 2 * _MOST_POLES:
        return found
    points = first - 1 + np.unique(np.geomspace(1, length, _POINTS).round().astype(int))
    whole = np.isfinite(rows[:, first : first + length]).all(axis=1)
    if not whole.any():
        return found
    time, values = time_ms[points] - time_ms[first], rows[whole][:, points]
    early = _early_weights(time) == 1
    every = _mean_of_one_sign(rows[whole, first : first + length], points[early] - first)
    mean, noise_of_mean = every[points - first], noise / np.sqrt(len(values))
    harmless = np.clip(_HARMLESS * np.abs(values).mean(axis=0).max(), _HARMLESS_SD[0] * noise, _HARMLESS_SD[1] * noise)
    if (height := np.abs(mean[early]).max()) <= harmless:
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
    leaves_much = _unexplained_ms(time, errors) > _LONGEST_UNEXPLAINED_MS
    matters = np.interp(_MATTERS_FROM_MS, time_ms, outline) > _MATTERS * np.abs(errors).max() * scale
    return replace(found, in_doubt=bool(_poles(decays) > 1 and matters and leaves_much))


def _only_dies_away(values: Array, noise: float) -> bool:
    """Whether it swings to and fro from the start, each time less far and no faster."""
    lobes = np.concatenate([stretches.runs(sign * values > 0) for sign in (1, -1)])
    lobes = lobes[np.argsort(lobes[:, 0])]
    peaks = np.array([np.abs(values[start:end]).max() for start, end in lobes])
    clear = peaks > _LOBE_SD * noise
    widths = np.diff(lobes[peaks > 2 * _LOBE_SD * noise])[:, 0]
    slowing = (widths[1:] > _NARROWEST * widths[:-1]).all()
    return bool(clear.sum() >= _FEWEST_LOBES and slowing and (np.diff(peaks[clear]) < _LOBE_SD * noise).all())


def _copied(time_ms: Array, rows: Array, noise: float) -> Tails | None:
    """The mean of the sweeps that only ring, scaled to each. Others must differ, or it might be a response."""
    first, early = np.searchsorted(time_ms, PULSE_MS), (time_ms >= PULSE_MS) & (time_ms <= PULSE_MS + _FREE_MS)
    if not np.isfinite(values := rows[:, first:]).all() or np.abs(rows[:, early]).max(initial=0) <= _RAIL_SD * noise:
        return None
    start = _mean_of_one_sign(rows, early)[early]
    scales = rows[:, early] @ start / (start @ start)
    if not scales.all():
        return None
    barest = np.argmin((values.var(axis=1) - noise**2) / scales**2)
    ratios = scales / scales[barest]
    bare = (values - ratios[:, None] * values[barest]).std(axis=1) < _ALIKE_SD * noise * np.hypot(1, ratios)
    shape, error = scales[bare] @ values[bare] / np.sum(scales[bare] ** 2), noise / np.linalg.norm(scales[bare])
    if bare.all() or not _only_dies_away(shape, error):
        return None
    found = np.zeros(rows.shape)
    found[:, first:] = scales[:, None] * shape
    return Tails(found, np.full(len(time_ms), error * np.abs(scales).max()))


def _fitted_or_copied(time_ms: Array, rows: Array, noise: float) -> Tails:
    fitted = tails(time_ms, rows, noise)
    return fitted if fitted.rows.any() and not fitted.in_doubt else _copied(time_ms, rows, noise) or fitted


def artefact_tails(time_ms: Array, rows: Array, noise: float) -> Tails:
    """What the stimulus leaves in each row once its pulse is over. A saturation is part of that."""
    first, last = np.searchsorted(time_ms, (PULSE_MS, _LONGEST_BLOCK_MS))
    size = np.nan_to_num(np.abs(rows[:, first:last])).max(axis=0, initial=0)
    if len(size) < _FEWEST_BLOCKED or size[0] < _RAIL_SD * noise:
        return _fitted_or_copied(time_ms, rows, noise)
    blocked = int(np.argmax(np.abs(size - size[0]) > _RAIL_SHARE * size[0]))
    if blocked < _FEWEST_BLOCKED or time_ms[first + blocked] < _SHORTEST_BLOCK_MS:
        return _fitted_or_copied(time_ms, rows, noise)
    found = tails(time_ms, rows, noise, time_ms[first + blocked])
    found.rows[:, first : first + blocked] = rows[:, first : first + blocked]
    return replace(found, blocked_ms=float(time_ms[first + blocked]))
