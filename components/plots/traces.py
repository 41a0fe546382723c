"""A panel's traces and marks as Plotly's plain dicts, with typed arrays."""

import base64
import html
from typing import Any

import numpy as np

from analysis.methods.decimation import block_means, min_max, thinned
from analysis.methods.stretches import merged, runs
from analysis.model import Array
from components.plots.figure import Mark, Panel, Trace
from components.plots.theme import Theme

Zoom = tuple[float, float] | None
_HEAT_CELLS = (96, 400)
_MOST_MARKERS = 3000


def plain(text: str) -> str:
    """Plotly reads tags, and formulas between dollars, in any text; a user's names must stay as they are."""
    return html.escape(text, quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def typed(values: Any, dtype: str = "f4") -> dict[str, str]:
    array = np.ascontiguousarray(values, "<" + dtype)
    shape = {"shape": ",".join(map(str, array.shape))} if array.ndim > 1 else {}
    return {"dtype": dtype, "bdata": base64.b64encode(array.tobytes()).decode(), **shape}


def _signal(trace: Trace, zoom: Zoom, points: int) -> tuple[dict[str, Any], Array]:
    start_s, rate = trace.x
    first, last = 0, len(trace.y)
    if zoom:
        first, last = (
            int(np.clip((edge - start_s) * rate + more, 0, len(trace.y)))
            for edge, more in zip(zoom, (-1, 3), strict=True)
        )
    values, step = min_max(trace.y[first:last], points)
    return {"x0": start_s + (first + (step - 1) / 2) / rate, "dx": step / rate}, values


def _band(trace: Trace, panel: Panel, across: float, scale: float) -> dict[str, Any]:
    x, (low, high) = trace.x * across, trace.y
    if not panel.x.log:
        x, low, high = (block_means(values, 700) for values in (x, low, high))
    if panel.y.log:
        low = np.maximum(low, (low + high) / 20)  # a log axis has no zero to reach down to
    elif panel.y.from_zero:
        low = np.maximum(low, 0)  # mean − SD may be negative, but no envelope is
    pieces = runs(np.isfinite(low + high))
    xs = [np.r_[x[start:end], x[start:end][::-1], np.nan] for start, end in pieces]
    ys = [np.r_[high[start:end], low[start:end][::-1], np.nan] for start, end in pieces]
    return {"x": typed(np.concatenate([[], *xs])), "y": typed(np.concatenate([[], *ys]) * scale)}


def _heat(trace: Trace, theme: Theme) -> dict[str, Any]:
    rows, columns = _HEAT_CELLS
    more = dict(trace.more)
    z = block_means(block_means(np.asarray(more.pop("z"), float), columns), more.pop("rows", rows), 0)
    x, y = block_means(np.asarray(trace.x, float), columns), block_means(np.asarray(trace.y, float), len(z))
    up = "y"
    if (true_y := more.pop("true_y", None)) is not None:
        up, more["customdata"] = (
            "customdata",
            typed(np.broadcast_to(block_means(true_y, len(z))[:, None], z.shape).round(), "i2"),
        )
    signed = more.get("zmid") == 0
    scale = [[0, theme.colour(0)], [0.5, theme.colour("paper")], [1, theme.colour(1)]] if signed else "Viridis"
    return {
        "type": "heatmap",
        "x": typed(x, "f8"),
        "y": typed(y),
        "z": typed(np.rint(z), "i1") if more.pop("whole", False) else typed(z),
        "colorscale": scale,
        "colorbar": {
            "title": {"text": plain(trace.name), "side": "right"},
            "thickness": 10,
            "exponentformat": "power",
            "outlinewidth": 0,
            "x": 1.005,
            "ypad": 0,
        },
        "hovertemplate": "%{x:.4~g}, %{" + up + ":.4~g}: %{z:.3~g}<extra></extra>",
        **more,
    }


def _points_shown(trace: Trace, zoom: Zoom) -> Array:
    inside = np.flatnonzero((trace.x >= zoom[0]) & (trace.x <= zoom[1])) if zoom else np.arange(len(trace.x))
    return inside[:: len(inside) // _MOST_MARKERS + 1]


def _origins(trace: Trace, zoom: Zoom) -> list[Any]:
    """For assets/origins.js, which opens them on a click."""
    shown = _points_shown(trace, zoom) if trace.kind == "points" and len(trace.origins) > 1 else [0]
    return [[list(origin) for origin in trace.origins[at]] for at in shown]


def _positions(trace: Trace, zoom: Zoom, points: int) -> tuple[Array, Array]:
    """Of the bars, points or line, thinned to what the zoom can show."""
    x, y = trace.x, trace.y
    if trace.kind == "bars":
        return (x[1:] + x[:-1]) / 2, y
    if trace.kind == "points":
        shown = _points_shown(trace, zoom)
        return x[shown], y[shown]
    if len(x) <= points or trace.more.get("whole"):
        return x, y
    first, last = np.searchsorted(x, zoom) + np.array([-1, 1]) if zoom else (0, len(x))
    return thinned(x[max(first, 0) : last], y[max(first, 0) : last], points)


def drawn(
    trace: Trace, panel: Panel, theme: Theme, scales: tuple[float, float], zoom: Zoom, points: int
) -> dict[str, Any]:
    """`scales` take x and y to the units shown, such as from V to µV."""
    if trace.kind == "heat":
        return _heat(trace, theme)
    across, up = scales[0], scales[1] * trace.factor
    colour = theme.colour(trace.colour, trace.opacity)
    result: dict[str, Any] = {
        "type": "scatter",
        "mode": "lines",
        "name": plain(trace.name),
        "legendgroup": trace.name or f"of {trace.colour}",
        "line": {
            "color": colour,
            "width": trace.width * (theme.size if trace.width > 3 else theme.size**1.4),
            "dash": trace.dash,
        },
        "hovertemplate": "%{x:.5~g}, %{y:.4~g}<extra>%{fullData.name}</extra>",
    }
    if "rank" in trace.more:
        result["legendrank"] = trace.more["rank"]
    if "tool" in trace.more:  # a click on one of its points applies that tool
        result["meta"] = {"tool": trace.more["tool"]}
    if trace.origins:
        result["meta"] = {"origins": _origins(trace, zoom)}
    if trace.kind == "signal":
        place, values = _signal(trace, zoom, points)
        return {**result, **place, "y": typed(values * up)}
    if trace.kind == "band":
        return {
            **result,
            **_band(trace, panel, across, up),
            "fill": "toself",
            "fillcolor": colour,
            "line": {"width": 0},
            "hoverinfo": "skip",
            "hovertemplate": None,
        }
    if trace.kind == "bars":
        del result["mode"], result["line"]
        result |= {
            "type": "bar",
            "textposition": "none",  # labels are for the pointer
            "width": float(trace.x[1] - trace.x[0]) * across,
            "marker": {"color": colour, "line": {"width": 0}},
        }
    elif trace.kind == "points":
        result |= {"mode": "markers", "cliponaxis": zoom is not None}
        result["marker"] = {
            "color": colour,
            "size": trace.width * theme.size,
            "symbol": trace.more.get("symbol", "circle"),
        }
    x, y = _positions(trace, zoom, points)
    if (labels := trace.more.get("labels")) is not None and len(labels) == len(x):
        value = "" if trace.more.get("is_off_scale") else ": %{y:.4~g}"
        result |= {"text": [plain(label) for label in labels], "hovertemplate": "%{text}" + value + "<extra></extra>"}
    if "true_y" in trace.more:
        result |= {"hoverinfo": "skip", "hovertemplate": None}
    if (picks := trace.more.get("picks")) is not None:
        result["customdata"] = typed(picks)
    return {
        **result,
        "x": typed(x * across, "f8" if np.nanmax(np.abs(x), initial=0, where=np.isfinite(x)) > 1000 else "f4"),
        "y": typed(y * up),
    }


def marked(mark: Mark, panel: Panel, suffix: str, theme: Theme, up: float, zoom: Zoom) -> tuple[list[Any], list[Any]]:
    """The shapes and the annotations of one mark."""
    x, y, colour = f"x{suffix}", f"y{suffix}", theme.colour(mark.colour, mark.opacity)
    line = {"color": colour, "width": 1.3 * theme.size, "dash": mark.dash}
    words = {
        "text": plain(mark.text),
        "showarrow": False,
        "font": {"color": theme.colour(mark.colour), "size": 11 * theme.size},
    }
    at = np.atleast_1d(mark.at)
    at = at[np.isfinite(at).reshape(len(at), -1).all(axis=1)] if len(at) else at
    if zoom and mark.kind != "level":
        edges = at.reshape(len(at), -1) if len(at) else np.empty((0, 1))
        at = at[(edges[:, -1] >= zoom[0]) & (edges[:, 0] <= zoom[1])]
    if not len(at):
        return [], []
    if mark.kind == "level":
        height = float(at[0] * up)
        shape = {
            "type": "line",
            "xref": f"{x} domain",
            "x0": 0,
            "x1": 1,
            "yref": y,
            "y0": height,
            "y1": height,
            "line": line,
        }
        words |= {
            "xref": f"{x} domain",
            "x": 1,
            "xanchor": "right",
            "yref": y,
            "yanchor": "bottom",
            "bgcolor": theme.colour("paper", 0.75),
        }
        return [shape], [{**words, "y": np.log10(height) if panel.y.log else height}] if mark.text else []
    anchor = float(at[0].mean())
    words |= {
        "xref": x,
        "x": np.log10(anchor) if panel.x.log else anchor,
        "yref": f"{y} domain",
        "y": 1,
        "yanchor": "top",
    }
    shape = {"type": "path", "xref": x, "yref": f"{y} domain"}
    if mark.kind == "spans":
        at = merged(at, (at[-1, 1] - at[0, 0]) / 1500) if len(at) > 700 else at
        path = "".join(f"M{start:.8g},0V1H{end:.8g}V0Z" for start, end in at)
        shape |= {"path": path, "fillcolor": colour, "line": {"width": 0}, "layer": "below"}
    elif mark.kind == "uprights":
        shape |= {"path": "".join(f"M{place:.8g},0V1" for place in at[:: len(at) // 1000 + 1]), "line": line}
        words |= {"xanchor": "right" if mark.dash == "solid" else "left"}
    return [] if mark.kind == "label" else [shape], [words] if mark.text else []
