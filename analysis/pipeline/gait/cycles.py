"""A muscle's time-normalized cycles, and what is averaged from them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis.errors import InputError
from analysis.methods.amplitude import variance_ratio
from analysis.methods.gait import averaging
from analysis.methods.stretches import mean_rows, sd_rows
from analysis.model import Array
from analysis.pipeline.envelope import stretch_measures
from analysis.pipeline.envelope.conditioning import envelope, filtered
from analysis.pipeline.envelope.normalization import scale
from analysis.pipeline.gait import messages
from analysis.pipeline.gait.gait_events import Strides, strides_of
from analysis.pipeline.run import Run, Signal, stage

Spans = tuple[tuple[float, float], ...]
PERCENT = np.linspace(0, 100, 101)
_RAW_POINTS = 1000  # in a cycle, by default, where its waveform must be kept
_MOST_LOST = 0.05  # of the power, by resampling
# Enough cycles share no pattern if they vary nearly as much as they can, while the muscle is far from steady.
_ENOUGH_CYCLES, _PATTERNLESS_VARIANCE_RATIO, _BURSTING_SD_OVER_MEAN = 8, 0.9, 0.7


def spans_of(strides: Strides) -> Spans:
    return tuple(map(tuple, strides.spans_s.tolist()))


@stage(envelope, on_disk=True)
def outlines_of(run: Run, signal: Signal, spans: Spans) -> tuple[Array, tuple[str, ...]]:
    """Each cycle's envelope at 101 points, and why it is outlying, if it is."""
    outlines = averaging.interpolated(
        envelope(run, signal), np.minimum(np.array(spans) * signal.rate_hz, signal.length - 1), len(PERCENT)
    )
    return outlines, tuple(averaging.outliers(outlines))


@stage(envelope)
def _resampled(run: Run, signal: Signal, spans: Spans, raw: bool, by_fourier: bool, points: int) -> tuple[Array, Array]:
    """The cycles, and the share of power that each lost."""
    samples = filtered(run, signal).samples if raw else envelope(run, signal)
    if not by_fourier:
        places = np.minimum(np.array(spans) * signal.rate_hz, signal.length - 1)
        return averaging.interpolated(samples, places, points), np.full(len(spans), np.nan)
    pieces = [samples[signal.index(start) : signal.index(end)] for start, end in spans]
    cycles, lost = zip(
        *(averaging.fourier(piece if len(piece) else np.full(2, np.nan), points) for piece in pieces), strict=True
    )
    return np.array(cycles), np.array(lost)


@dataclass(frozen=True)
class Cut:
    strides: Strides
    percent: Array
    cycles: Array  # all of them, kept or not
    kept: Array
    flags: tuple[str, ...]
    lost: Array
    unit: str


def _share_no_pattern(outlines: Array) -> bool:
    """A steady muscle has no pattern either, and needs no warning."""
    return (
        len(outlines) >= _ENOUGH_CYCLES
        and variance_ratio(outlines) > _PATTERNLESS_VARIANCE_RATIO
        and np.nanstd(outlines) > _BURSTING_SD_OVER_MEAN * np.nanmean(outlines)
    )


def _note_outlying(run: Run, signal: Signal, flagged: Array, flags: tuple[str, ...]) -> None:
    first, count = int(flagged.argmax()), flagged.sum()
    wording = messages.SEVERAL_OUTLYING if count > 1 else messages.ONE_OUTLYING
    which = wording(number=first + 1, why=flags[first], count=count)
    if run.recipe.averaging.outliers == "drop":
        run.inform(messages.OUTLYING_LEFT_OUT(which=which), about=signal)
    else:
        run.warn(messages.OUTLYING_KEPT(which=which), about=signal)


def _kept(run: Run, signal: Signal, strides: Strides) -> tuple[Array, tuple[str, ...]]:
    outlines, flags = outlines_of(run, signal, spans_of(strides))
    flagged = np.array([bool(flag) for flag in flags]) & strides.kept
    kept = strides.kept & np.isfinite(outlines).any(axis=1)
    if flagged.any():
        _note_outlying(run, signal, flagged, flags)
    if run.recipe.averaging.outliers == "drop":
        kept &= ~flagged
    if _share_no_pattern(outlines[kept & ~flagged]):
        run.warn(messages.NO_PATTERN(), about=signal)
    reasons = {
        "dropped by hand" if reason and reason.is_a(messages.DROPPED_BY_HAND) else "irregular or outlying"
        for reason, keep in zip(strides.reasons, kept, strict=True)
        if not keep
    }
    run.count("cycles", signal, int(kept.sum()), len(kept), reasons)
    return kept, flags


def cut(run: Run, signal: Signal, strides: Strides | None = None) -> Cut:
    settings, strides = run.recipe.averaging, strides or strides_of(run, signal)
    raw, by_fourier = settings.signal == "raw", settings.resampling == "fourier"
    scaled = scale(run, signal, "rms" if raw else "envelope")
    points = settings.points or (_RAW_POINTS if raw or by_fourier else len(PERCENT))
    if (raw, by_fourier, points) == (False, False, len(PERCENT)):
        cycles, lost = outlines_of(run, signal, spans_of(strides))[0], np.full(len(strides.reasons), np.nan)
    else:
        cycles, lost = _resampled(run, signal, spans_of(strides), raw, by_fourier, points)
    if raw and not by_fourier:
        run.warn(messages.RAW_INTERPOLATED(), general=True)
    if by_fourier and lost.mean() > _MOST_LOST:
        run.warn(messages.POWER_LOST(points=points, percent=100 * _MOST_LOST), about=signal)
    what, how = "band-passed EMG" if raw else "envelope", "Fourier resampling" if by_fourier else "linear interpolation"
    run.describe(f"The {what} of each cycle was brought to {points} points by {how}.")
    percent = np.linspace(0, 100, points, endpoint=not by_fourier)
    return Cut(strides, percent, cycles * scaled.factor, *_kept(run, signal, strides), lost, scaled.unit)


def max_shift(run: Run, points: int) -> int:
    return round(run.recipe.averaging.max_shift / 100 * points)


def kept_cycles(found: Cut) -> Array:
    if not found.kept.any():
        raise InputError(messages.NONE_KEPT())
    return found.cycles[found.kept]


def to_average(run: Run, cycles: Array) -> Array:
    """The cycles as they enter the mean: as they are, or slid into line."""
    if run.recipe.averaging.method == "arithmetic":
        return cycles
    shift = max_shift(run, cycles.shape[1])
    run.describe(f"Each cycle was shifted by up to {shift} samples to its highest correlation with the running mean.")
    run.warn(messages.ALIGNMENT_INFLATES(), general=True)
    return averaging.correlated(cycles, shift).aligned


def average_rows(run: Run, signal: Signal) -> dict[str, Any]:
    found = cut(run, signal)
    cycles = to_average(run, kept_cycles(found))
    return {
        "percent": found.percent,
        "mean": mean_rows(cycles),
        "sd": sd_rows(cycles),
        "n": np.isfinite(cycles).sum(axis=0),
        "unit": found.unit,
    }


def level_rows(run: Run, signal: Signal) -> dict[str, Any]:
    """The mean, the peak and the area of the envelope, for each cycle that is kept."""
    strides, scaled = strides_of(run, signal), scale(run, signal)
    kept, flags = _kept(run, signal, strides)
    outlines = outlines_of(run, signal, spans_of(strides))[0][kept] * scaled.factor
    mean = mean_rows(((outlines[:, 1:] + outlines[:, :-1]) / 2).T)
    return {
        "cycle": np.flatnonzero(kept) + 1,
        "mean": mean,
        "peak": np.nanmax(outlines, axis=1),
        "peak_percent": PERCENT[np.nanargmax(outlines, axis=1)],
        "iemg": mean * np.diff(strides.spans_s[kept]).ravel(),
        "unit": scaled.unit,
        "flag": np.array([str(flag) for flag in flags], object)[kept],
    }


def bounds(run: Run, signal: Signal) -> stretch_measures.Bounds:
    """The first and last samples of the cycles that are kept."""
    strides = strides_of(run, signal)
    kept = strides.spans_s[_kept(run, signal, strides)[0]]
    return tuple((signal.index(start), signal.index(end)) for start, end in kept.tolist())


def measure_rows(run: Run, signal: Signal) -> dict[str, Any]:
    rows, own = level_rows(run, signal), bounds(run, signal)
    return {**rows, **stretch_measures.sizes(run, signal, own), **stretch_measures.frequencies(run, signal, own)}


def kept_outlines(run: Run, signal: Signal, strides: Strides) -> tuple[Array, Array]:
    if not (kept := _kept(run, signal, strides)[0]).any():
        raise InputError(messages.NONE_KEPT())
    return outlines_of(run, signal, spans_of(strides))[0][kept], kept
