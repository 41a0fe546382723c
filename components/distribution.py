"""Every value of a group as a point, with its mean."""

from collections.abc import Sequence

import numpy as np

from analysis.model import Array
from components.figure import Panel
from components.theme import Colour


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
