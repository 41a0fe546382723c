"""The tail that a stimulus artefact or an earlier wave leaves in a sweep.

An amplifier answers a pulse with a sum of decays, each of which may ring. Their time constants and frequencies are the
same in every sweep, so they are fitted to the mean sweep. Only their heights are fitted to each.
"""

from itertools import product

import numpy as np
from scipy import optimize

from analysis.methods.responses import robust
from analysis.model import Array

PULSE_MS = 1.2  # a stimulus is over by then
_FREE_MS = 1.2  # no response comes this soon after the fit's start
_LONGEST_MS, _POINTS = 100, 160  # the fit takes so many samples, most of them early
_DECAYS_MS = np.geomspace(0.15, 60, 40)
_RINGS = np.array(list(product(np.geomspace(0.5, 30, 7), np.geomspace(0.01, 1.5, 44))))  # in ms and kHz
_LOG_BOUNDS = (-7, 5)
_MOST_STEPS = 25
_RAISED_SD = 2  # a lower tail does no harm
_OUTLIER_SD, _OUTLIER_SHARE = 2, 0.002  # of the noise and of the tail's height: errors beyond both are outliers
_FIT_SD, _FIT_SHARE = 3, 0.04  # and a fit must begin within either of these
_LEAST_GAIN = 0.1  # in the mean loss, for a further decay
_MOST_GROWTH = 1.3  # a tail does not outgrow what caused it
_LATE_WEIGHT = 1e-4

# A saturated amplifier stays within this share of one value, far above the noise.
_RAIL_SHARE, _RAIL_SD, _FEWEST_BLOCKED = 0.005, 100, 2
_SHORTEST_BLOCK_MS, _LONGEST_BLOCK_MS = 1.9, 30

Decay = tuple[float, ...]  # a time constant, and a frequency if it rings


def _shapes(time_ms: Array, decays: list[Decay]) -> Array:
    columns = []
    for constant, *ring in decays:
        fading = np.exp(-time_ms / constant)
        columns += [fading * turn(2 * np.pi * ring[0] * time_ms) for turn in (np.cos, np.sin)] if ring else [fading]
    return np.column_stack(columns)


def _early_weights(time_ms: Array) -> Array:
    return np.where(time_ms <= max(_FREE_MS, time_ms[1]), 1, _LATE_WEIGHT)


def _loss(errors: Array) -> Array:
    return np.log1p(errors**2).mean(axis=-1)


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


def _with_another(time_ms: Array, values: Array, decays: list[Decay], tried: list[Decay]) -> tuple[list[Decay], Array]:
    shapes = np.array([_shapes(time_ms, [*decays, each]) for each in tried])
    heights = robust.coefficients(shapes, values, _early_weights(time_ms), 1)
    best = _loss(values - np.matvec(shapes, heights)).argmin()
    return _refined(time_ms, values, [*decays, tried[best]], heights[best])


def _decays_of(time_ms: Array, values: Array, highest: float, most: int) -> tuple[list[Decay], Array]:
    """Decays are added while they explain more. A single one does not ring."""
    kinds: list[list[Decay]] = [[(each,) for each in _DECAYS_MS]]
    if most > 1:
        kinds.append([tuple(each) for each in _RINGS if each[1] < 0.5 / time_ms[1]])
    decays, errors = list[Decay](), values
    for _ in range(most):
        best = decays, errors
        for tried in filter(None, kinds):
            more, left = _with_another(time_ms, values, decays, tried)
            needed = _LEAST_GAIN if decays or len(more[-1]) > 1 else 0
            if _loss(left) < _loss(best[1]) - needed and np.abs(values - left).max() <= _MOST_GROWTH * highest:
                best = more, left
        if best[0] is decays:
            break
        decays, errors = best
        if np.abs(errors[time_ms <= 2 * _FREE_MS]).max() < _FIT_SD and np.median(np.abs(errors)) < 1 / _OUTLIER_SD:
            break
    return decays, errors


def _mean_of_one_sign(rows: Array, early: Array) -> Array:
    """Stimuli may alternate in polarity."""
    largest = rows[np.abs(rows[:, early]).sum(axis=1).argmax(), early]
    return (np.where(rows[:, early] @ largest < 0, -1, 1) @ rows) / len(rows)


def tails(time_ms: Array, rows: Array, noise: float, start_ms: float = PULSE_MS, most: int = 3) -> Array:
    """Of each row from `start_ms` on, as up to `most` decays. Zeros where there is none, or none that fits."""
    found, first = np.zeros(rows.shape), int(np.searchsorted(time_ms, start_ms))
    length = int(np.searchsorted(time_ms, start_ms + _LONGEST_MS)) - first
    if length < 2 * (2 * most + 1):
        return found
    points = first - 1 + np.unique(np.geomspace(1, length, _POINTS).round().astype(int))
    whole = np.isfinite(rows[:, points]).all(axis=1)
    if not whole.any():
        return found
    time, values = time_ms[points] - time_ms[first], rows[whole][:, points]
    early = _early_weights(time) == 1
    mean = _mean_of_one_sign(values, early)
    if (height := np.abs(mean[early]).max()) <= _RAISED_SD * noise:
        return found
    scale = max(_OUTLIER_SD * noise / np.sqrt(len(values)), _OUTLIER_SHARE * height)
    cause = np.nanmax(np.abs(rows[whole][:, (time_ms >= 0) & (time_ms <= start_ms + _FREE_MS)]), axis=1).mean()
    decays, errors = _decays_of(time, mean / scale, cause / scale, most)
    if not decays or np.median(np.abs(errors[early])) * scale > max(_FIT_SD * noise, _FIT_SHARE * height):
        return found
    shapes, own_scale = _shapes(time, decays), max(_OUTLIER_SD * noise, scale)
    # Each sweep starts from the samples that the mean sweep showed to be free of a response.
    heights = robust.coefficients(shapes, values, 1 / (1 + errors**2) ** 2, own_scale)
    found[whole, first:] = heights @ _shapes(time_ms[first:] - time_ms[first], decays).T
    return found


def artefact_tails(time_ms: Array, rows: Array, noise: float) -> tuple[Array, float]:
    """What the stimulus leaves in each row once its pulse is over; and until when it saturates the amplifier."""
    first, last = np.searchsorted(time_ms, (PULSE_MS, _LONGEST_BLOCK_MS))
    size = np.nan_to_num(np.abs(rows[:, first:last])).max(axis=0, initial=0)
    if len(size) < _FEWEST_BLOCKED or size[0] < _RAIL_SD * noise:
        return tails(time_ms, rows, noise), 0
    blocked = int(np.argmax(np.abs(size - size[0]) > _RAIL_SHARE * size[0]))
    if blocked < _FEWEST_BLOCKED or time_ms[first + blocked] < _SHORTEST_BLOCK_MS:
        return tails(time_ms, rows, noise), 0
    found = tails(time_ms, rows, noise, time_ms[first + blocked])
    found[:, first : first + blocked] = rows[:, first : first + blocked]
    return found, float(time_ms[first + blocked])
