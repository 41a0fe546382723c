"""Small traces, as the outlines of SVG shapes. They are there to be recognised, not measured."""

from dataclasses import dataclass, replace

import numpy as np

from analysis.methods import filters, stretches
from analysis.model import Array, Channel
from components.plots.formatting import rounded

WIDTH, HEIGHT = 300, 40  # of the SVG's own coordinates
_RAW_FROM_HZ = 20


@dataclass(frozen=True)
class Trace:
    name: str
    path: str
    is_emg: bool
    length: str


def _path(samples: Array) -> str:
    """A shape for each run between gaps: its highest values from left to right, and its lowest back again."""
    samples = np.where(np.isfinite(samples), samples / 2, np.nan)  # halved, so that their range cannot overflow
    starts = np.unique(np.linspace(0, len(samples), WIDTH, endpoint=False).astype(int))
    edges = np.array([np.fmax.reduceat(samples, starts), np.fmin.reduceat(samples, starts)])
    low, high = np.nanmin(edges), np.nanmax(edges)
    top, bottom = HEIGHT * ((high - edges) / (high - low) if high > low else edges - low + 0.5)
    across = starts / max(starts[-1], 1) * WIDTH
    shapes = []
    for start, end in stretches.runs(np.isfinite(top)):
        run = range(start, end)
        points = [*((across[at], top[at]) for at in run), *((across[at], bottom[at]) for at in reversed(run))]
        shapes.append("M" + " ".join(f"{x:.0f},{y:.1f}" for x, y in points) + "Z")
    return "".join(shapes)


def trace_of(channel: Channel) -> Trace:
    length = f"{rounded(channel.duration_s)} s" if channel.rate_hz > 0 else f"{len(channel.samples)} samples"
    path = _path(channel.samples) if np.isfinite(channel.samples).any() else ""
    return Trace(channel.name, path, channel.kind == "emg", length)


def trace_as(channel: Channel, form: str) -> Trace:
    """What is left to analyse: all of an envelope, but of raw EMG only the quick swings."""
    if form == "raw" and len(stretches.present(channel.samples)) > 1:
        high_pass = filters.butterworth(min(_RAW_FROM_HZ, channel.rate_hz / 4), None, 2, channel.rate_hz)
        samples, gaps = stretches.bridged(channel.samples)
        channel = replace(channel, samples=stretches.masked(high_pass.apply(samples), gaps))
    return trace_of(channel)
