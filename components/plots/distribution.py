"""A group with its mean: every value as a point, or curves as a band."""

from collections.abc import Sequence

import numpy as np

from analysis.methods.stretches import mean_rows
from analysis.model import Array
from analysis.pipeline.compare import group_curves
from components.plots.figure import Panel
from components.plots.theme import Colour


def jitter(count: int) -> Array:
    """Evenly scattered offsets that are the same at every redraw."""
    return (np.arange(count) * 0.618034 % 1 - 0.5) * min(0.36, 0.05 * (count - 1))


def add_points(panel: Panel, at: int, values: Array, colour: Colour, labels: Sequence[str] | None = None) -> None:
    if len(values):
        panel.points(
            at + jitter(len(values)),
            values,
            colour,
            opacity=0.75,
            width=7 if len(values) < 80 else 5,
            more={"labels": labels},
        )
        panel.line([at - 0.28, at + 0.28], [values.mean()] * 2, "ink", width=2.5, name="Mean", main=True)


def add_mean(panel: Panel, x: Array, rows: Array, spread: str, colour: Colour, name: str, width: float = 2.2) -> None:
    """The mean of curves, one to a row, in its band."""
    mean = mean_rows(rows)
    panel.band(x, mean, group_curves.spread(rows, spread), colour).line(
        x, mean, colour, name=name, width=width, main=True
    )


def add_whiskers(panel: Panel, x: Array, middle: Array, reach: Array, cap: float, colour: Colour = "ink") -> None:
    """Error bars, with caps `cap` to either side. Where `reach` is NaN there is none."""
    if (known := np.isfinite(reach)).any():
        across = x[known, None] + cap * np.array([-1, 1, 0, 0, -1, 1])
        panel.lines(across, middle[known, None] + reach[known, None] * np.repeat([-1, 1], 3), colour, width=1.4)
