"""Where a sweep is quiet, and the level, drift and hum that its response rides on."""

import numpy as np

from analysis.methods import stretches
from analysis.methods.responses import robust
from analysis.model import Array

BEFORE_MS = (-100, -2)
_FEWEST_SAMPLES = 8
_BLOCKS, _LOUD = 5, 4  # a fifth of the baseline is left out if it strays this many times as far as the typical fifth
_FREE_MS = (60, 150)  # most responses are over by then, so it anchors a drift
_EXPLAINED = 0.5  # the share of a baseline's variance that makes a drift or a hum worth subtracting
_NEGLIGIBLE_HUM, _NEGLIGIBLE_DRIFT = 0.04, 0.15  # their SD, as a share of that of the sweep after the stimulus
_PULSE_MS = 2
_SHORTEST_FOR_TREND_MS = 18
_OUTLIER_SD = 2
_MAINS_HZ = (50, 60)


def quiet_part(time_ms: Array, sweep: Array) -> Array:
    """The indices of the 100 ms before the stimulus, less any disturbance; without those, of the quietest fifth."""
    known = np.isfinite(sweep)
    before = np.flatnonzero(known & (time_ms >= BEFORE_MS[0]) & (time_ms < BEFORE_MS[1]))
    if len(before) >= _FEWEST_SAMPLES * _BLOCKS:
        blocks = stretches.blocks(before[::-1], len(before) // _BLOCKS)
        strays = np.abs(sweep[blocks] - np.median(sweep[before])).mean(axis=1)
        loud = strays > _LOUD * (np.median(strays) or np.inf)
        return np.setdiff1d(before, blocks[loud], assume_unique=True) if loud.any() else before
    if len(before) >= _FEWEST_SAMPLES:
        return before
    after = np.flatnonzero(known & (time_ms <= _FREE_MS[1]))
    if len(after) < 2 * _FEWEST_SAMPLES:
        return after[-_FEWEST_SAMPLES:]
    blocks = stretches.blocks(after[::-1], max(_FEWEST_SAMPLES, len(after) // _BLOCKS))
    spreads = sweep[blocks].std(axis=1)
    # The latest of the quiet ones, since a saturated amplifier is quiet too.
    return blocks[np.argmax(spreads <= 2 * np.min(spreads[spreads > 0], initial=spreads.max()))][::-1]


def _left_by(shapes: Array, values: Array) -> float:
    """The variance that a least-squares fit leaves."""
    return float(np.var(values - shapes @ np.linalg.lstsq(shapes, values)[0]))


def _shapes(time_ms: Array, degree: int, mains_hz: int) -> Array:
    trend = np.vander(np.minimum(time_ms, _FREE_MS[1]) / _FREE_MS[1], degree + 1)
    turn = 2 * np.pi * mains_hz * time_ms / 1000
    return np.column_stack([trend, np.sin(turn), np.cos(turn)]) if mains_hz else trend


def _is_long(time_ms: Array, quiet: Array) -> bool:
    return len(quiet) >= 2 * _FEWEST_SAMPLES and np.ptp(time_ms[quiet]) >= _SHORTEST_FOR_TREND_MS


def _variance_after(time_ms: Array, sweep: Array) -> float:
    after = stretches.present(sweep[time_ms > _PULSE_MS])
    return float(after.var()) if len(after) else 0


def mains_in(time_ms: Array, rows: Array, quiet: list[Array]) -> int:
    """The frequency of a hum that fills the baselines of sweeps too short for any other way to find it; or 0."""
    left, after = np.zeros(1 + len(_MAINS_HZ)), 0.0
    for row, own in zip(rows, quiet, strict=True):
        if _is_long(time_ms, own):
            left += [_left_by(_shapes(time_ms[own], 1, hz), row[own]) for hz in (0, *_MAINS_HZ)]
            after += _variance_after(time_ms, row)
    if left[0] < _NEGLIGIBLE_HUM**2 * after:
        return 0
    return _MAINS_HZ[left[1:].argmin()] if left[1:].min() < (1 - _EXPLAINED) * left[0] else 0


def level(time_ms: Array, sweep: Array, quiet: Array, mains_hz: int = 0) -> Array | float:
    """The mean of the `quiet` samples; where those drift or hum, a curve through them and the sweep's end."""
    if not _is_long(time_ms, quiet):
        return float(sweep[quiet].mean()) if len(quiet) else np.nan
    flat, sloping = (_left_by(_shapes(time_ms[quiet], degree, mains_hz), sweep[quiet]) for degree in (0, 2))
    drifts = sloping < (1 - _EXPLAINED) * flat and flat > _NEGLIGIBLE_DRIFT**2 * _variance_after(time_ms, sweep)
    if not drifts and not mains_hz:
        return float(sweep[quiet].mean())
    late = np.flatnonzero(np.isfinite(sweep) & (time_ms >= _FREE_MS[0]) & (time_ms <= _FREE_MS[1]))
    used, curved = np.union1d(quiet, late), len(late) >= _FEWEST_SAMPLES and time_ms[quiet[0]] < 0
    shapes = _shapes(time_ms, (3 if curved else 1) if drifts else 0, mains_hz)
    scale = _OUTLIER_SD * np.sqrt(sloping) + np.finfo(float).eps * np.abs(sweep[used]).max()
    return shapes @ robust.coefficients(shapes[used], sweep[used], np.ones(len(used)), scale)
