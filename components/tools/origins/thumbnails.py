"""The small trace beside each row of the Table tab."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from analysis.errors import InputError
from analysis.methods.stretches import present
from analysis.model import Array
from analysis.pipeline.compare.origins import Origin, signal_at
from analysis.pipeline.envelope.conditioning import filtered
from analysis.pipeline.envelope.normalization import scale
from analysis.pipeline.run import Run, Signal, stage

WIDTH, HEIGHT = 70, 100  # of the picture, in its own units; assets/origins.js has them too
_TYPICAL = 95  # percentile of a trace's heights that must fit, so that one spike does not flatten every trace


@stage(filtered, on_disk=True)
def _outline(run: Run, signal: Signal) -> Array:
    """The lowest and the highest value in each of the picture's columns."""
    samples = filtered(run, signal).samples if signal.kind == "emg" else signal.unmarked()
    starts = np.linspace(0, len(samples), WIDTH, endpoint=False).astype(int)
    return np.array([np.fmin.reduceat(samples, starts), np.fmax.reduceat(samples, starts)])


def _scaled(run: Run, signal: Signal) -> tuple[Array, str]:
    if signal.kind != "emg":
        return _outline(run, signal), signal.unit
    own = scale(run, signal, "rms")
    return _outline(run, signal) * own.factor, own.unit


def _path(outline: Array, reach: float) -> str:
    """An upright stroke for each column. A gap has none."""
    lows, highs = np.rint(HEIGHT / 2 * (1 - np.clip(outline / reach, -1, 1)))
    return "".join(
        f"M{at + 0.5},{low + 1:.0f}V{high - 1:.0f}"
        for at, (low, high) in enumerate(zip(lows, highs, strict=True))
        if np.isfinite(low + high)
    )


def thumbnails(run: Run, origins: Sequence[Origin]) -> list[str]:
    """An SVG path for each, on one scale. It is empty where there is nothing to draw."""
    signals: dict[Origin, Signal] = {}
    for origin in origins:
        with suppress(InputError):
            signals[origin] = signal_at(run, origin)
    outlines: dict[Signal, tuple[Array, str]] = {}
    with suppress(InputError):
        outlines = dict(run.each(list(signals.values()), lambda signal: _scaled(run, signal), "Drawing the traces"))
    reaches: dict[str, float] = {}
    for outline, unit in outlines.values():
        if len(sizes := np.abs(present(outline.ravel()))):
            reaches[unit] = max(reaches.get(unit, 0), float(np.percentile(sizes, _TYPICAL)))
    paths = {signal: _path(outline, reaches.get(unit) or 1) for signal, (outline, unit) in outlines.items()}
    return [paths.get(signals[origin], "") if origin in signals else "" for origin in origins]
