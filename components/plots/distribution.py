"""A group with its mean: every value as a point, or curves as a band."""

from collections.abc import Sequence

import numpy as np

from analysis.methods.stretches import mean_rows, present
from analysis.model import Array
from analysis.pipeline.compare import group_curves
from analysis.pipeline.compare.origins import Origin
from components.plots.figure import Panel
from components.plots.theme import Colour

LAST_IN_LEGEND = 2000  # Plotly ranks other entries at 1000
_FAR = 1.0  # beyond the other values, as a share of their range


def jitter(count: int) -> Array:
    """Evenly scattered offsets that are the same at every redraw."""
    return (np.arange(count) * 0.618034 % 1 - 0.5) * min(0.36, 0.05 * (count - 1))


def add_points(panel: Panel, at: int, values: Array, colour: Colour, origins: Sequence[Origin]) -> None:
    if len(values):
        panel.points(
            at + jitter(len(values)),
            values,
            colour,
            opacity=0.75,
            width=7 if len(values) < 80 else 5,
            origins=[[origin] for origin in origins],
        )
        panel.line([at - 0.28, at + 0.28], [values.mean()] * 2, "ink", width=2.5, name="Mean", main=True)


def add_left_out(
    panel: Panel, x: Sequence[float], y: Sequence[float], labels: Sequence[str], origins: Sequence[Sequence[Origin]]
) -> None:
    """Hollow dots, after all else. One that would squeeze the others stands at the edge, as an arrowhead."""
    drawn = present(np.concatenate([[], *(trace.y for trace in panel.traces if trace.kind in ("points", "line"))]))
    low, high = (drawn.min(), drawn.max()) if len(drawn) else (-np.inf, np.inf)
    room = _FAR * (max(high - low, abs(high) / 2) or 1)
    sides = (np.array(y) > high + room).astype(int) - (np.array(y) < low - room)
    for side, symbol, edge in ((0, "circle", 0), (1, "triangle-up", high), (-1, "triangle-down", low)):
        if own := np.flatnonzero(sides == side).tolist():
            more = {"symbol": f"{symbol}-open", "rank": LAST_IN_LEGEND, "labels": [labels[at] for at in own]}
            more["is_off_scale"] = bool(side)
            panel.points(
                np.array(x)[own],
                np.full(len(own), edge + side * room / 4) if side else np.array(y)[own],
                "muted",
                name="Left out, off the scale" if side else "Left out by hand",
                width=9,
                more=more,
                origins=[origins[at] for at in own],
            )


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
