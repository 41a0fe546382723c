"""A signal's scalogram stride by stride, and its activations in % of the cycle."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import signal as scipy_signal

from analysis.errors import LackingError
from analysis.messages import Wording
from analysis.methods import wavelets
from analysis.methods.decimation import block_means
from analysis.model import Array
from analysis.pipeline.activations.wavelet_detector import (
    Grid,
    Prepared,
    Spans,
    boxes,
    grid_of,
    prepared,
    prepared_rate_hz,
    windows,
)
from analysis.pipeline.envelope.conditioning import warn_of_an_envelopes_spectrum
from analysis.pipeline.gait.gait_events import strides_of
from analysis.pipeline.run import Run, Signal, stage
from analysis.progress import track

MEAN_POINTS = 100
_MEAN_SCALES = 40
_LONGEST_STRIDE_S = 10
_STFT_COLUMNS, _STFT_POINTS = 300, 2048  # enough for a smooth picture

NO_CYCLES = Wording(
    "scalogram.no-cycles", "There are no gait cycles, so the recording is taken {length_s:.2g} s at a time."
)
NO_STRIDES_TO_GROUP = Wording(
    "scalogram.no-strides-to-group",
    "Activation patterns need strides, and this recording has no kept cycle of {longest_s:g} s or less. Check its "
    "cycles on the Gait page, or use the Scalogram tab.",
)


@dataclass(frozen=True)
class Stretches:
    """What is analysed one at a time: the kept gait cycles, or else windows of equal length."""

    spans: Spans
    numbers: Array
    are_cycles: bool
    source: str = ""


def stretches_of(run: Run, signal: Signal) -> Stretches:
    try:
        strides = strides_of(run, signal)
    except LackingError:
        if run.recipe.cycles.source != "auto":
            raise
    else:
        usable = (
            strides.kept
            & (strides.spans_s[:, 1] <= signal.duration_s + 1 / signal.rate_hz)
            & (np.diff(strides.spans_s).ravel() <= _LONGEST_STRIDE_S)
        )
        if usable.any():
            return Stretches(
                tuple(map(tuple, strides.spans_s[usable].tolist())),
                np.flatnonzero(usable) + 1,
                True,
                strides.source,
            )
    spans = windows(run, signal)
    run.inform(NO_CYCLES(length_s=spans[0][1]))
    return Stretches(spans, np.arange(len(spans)) + 1, False)


def box_rows(found: Array, parts: Stretches) -> dict[str, Array]:
    at = found[:, 0].astype(int)
    spans = np.array(parts.spans)[at]
    on, off = (
        np.clip(100 * (found[:, 1:3] - spans[:, :1]) / np.diff(spans), 0, 100) * (1 if parts.are_cycles else np.nan)
    ).T
    return {
        "cycle": parts.numbers[at],
        "on_percent": on,
        "off_percent": off,
        "min_hz": found[:, 3],
        "max_hz": found[:, 4],
        "min_censored": found[:, 5] > 0,
        "max_censored": found[:, 6] > 0,
        "onset_s": found[:, 1],
        "offset_s": found[:, 2],
    }


def activation_rows(run: Run, signal: Signal) -> dict[str, Array]:
    parts = stretches_of(run, signal)
    if run.recipe.scalogram.only:
        at = min(run.recipe.scalogram.stride, len(parts.spans)) - 1
        parts = replace(parts, spans=parts.spans[at : at + 1], numbers=parts.numbers[at : at + 1])
    return box_rows(boxes(run, signal, parts.spans), parts)


def group_rows(run: Run) -> list[dict[str, Any]]:
    """A row for each group of a muscle's activations with similar timing, over all strides and subjects."""

    def of(signal: Signal) -> tuple[int, dict[str, Array]]:
        strides_of(run, signal)  # for its refusal, which says what is missing
        parts = stretches_of(run, signal)
        if not parts.are_cycles:
            raise LackingError(NO_STRIDES_TO_GROUP(longest_s=_LONGEST_STRIDE_S))
        return len(parts.spans), activation_rows(run, signal)

    found, rows = run.each(run.compared_signals(), of), []
    for name in dict.fromkeys(signal.name for signal, _ in found):
        own = [(signal, strides, table) for signal, (strides, table) in found if signal.name == name]
        columns = {key: np.concatenate([table[key] for *_, table in own]) for key in own[0][2]}
        owners = [(signal.trial, cycle) for signal, _, table in own for cycle in table["cycle"]]
        strides = sum(count for _, count, _ in own)
        for members in wavelets.group_alike(np.column_stack([columns["on_percent"], columns["off_percent"]])):
            row: dict[str, Any] = {"channel": name}
            for key in ("on_percent", "off_percent", "min_hz", "max_hz"):
                values, (what, unit) = columns[key][members], key.split("_")
                row |= {key: values.mean(), f"{what}_sd_{unit}": values.std(ddof=1) if len(values) > 1 else np.nan}
            rows.append(
                {
                    **row,
                    "strides_percent": 100 * len({owners[at] for at in members}) / strides,
                    "subjects": len({owners[at][0].subject for at in members}),
                    "censored_percent": 100 * np.mean((columns["min_censored"] | columns["max_censored"])[members]),
                    "n": len(members),
                    "strides": strides,
                }
            )
    return rows


@stage(prepared, on_disk=True)
def _mean_energy(run: Run, signal: Signal, spans: Spans, wavelet: str, scales: tuple[float, ...]) -> Array:
    source, total = prepared(run, signal), np.zeros((len(scales), MEAN_POINTS))
    for span in track(spans, "Transforming strides"):
        energy = wavelets.scalogram(source.after, wavelet, scales, *map(source.index, span))
        if energy.shape[1] < MEAN_POINTS:
            energy = np.repeat(energy, math.ceil(MEAN_POINTS / energy.shape[1]), axis=1)
        total += block_means(energy, MEAN_POINTS)
    # A coefficient grows with the square root of the rate; this makes recordings at different rates alike.
    return total / len(spans) * source.size**2 * 1000 / source.rate_hz


def mean_energy(run: Run, signal: Signal) -> tuple[Array, Array]:
    """Rising frequencies, and the mean scalogram over the strides, in the signal's own unit²."""
    warn_of_an_envelopes_spectrum(run, signal)
    grid = grid_of(run, prepared_rate_hz(signal), logarithmic=_MEAN_SCALES)
    energy = _mean_energy(run, signal, stretches_of(run, signal).spans, grid.wavelet, grid.scales)
    return grid.frequencies_hz[::-1], energy[::-1]


def frequency_row(run: Run, signal: Signal) -> dict[str, float]:
    frequencies, energy = mean_energy(run, signal)
    weights = energy.mean(axis=1) * np.gradient(frequencies)
    return {
        "mean_frequency_hz": float(np.sum(frequencies * weights) / (weights.sum() or np.nan)),
        "stretches": len(stretches_of(run, signal).spans),
    }


def picture(source: Prepared, grid: Grid, span: tuple[float, float]) -> Array:
    """One stretch's scalogram over its own peak, by rising frequency."""
    energy = wavelets.scalogram(source.after, grid.wavelet, grid.scales, *map(source.index, span))
    return energy[::-1] / (energy.max() or 1)


def stft_picture(source: Prepared, frequencies_hz: Array, span: tuple[float, float], window_s: float) -> Array:
    """The spectrogram over its own peak, at the given rising frequencies."""
    length, (start, end) = max(8, round(window_s * source.rate_hz)), map(source.index, span)
    hop = max(1, (end - start) // _STFT_COLUMNS)
    transform = scipy_signal.ShortTimeFFT(
        scipy_signal.get_window("hann", length), hop, source.rate_hz, mfft=max(length, _STFT_POINTS)
    )
    samples = np.pad(source.after, (0, length))
    power = np.abs(transform.stft(samples, p0=start // hop, p1=max(end // hop, start // hop + 1))) ** 2
    power = power[np.minimum(np.searchsorted(transform.f, frequencies_hz), len(power) - 1)]
    return power / (power.max() or 1)
