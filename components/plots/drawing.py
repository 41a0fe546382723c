"""Lays panels out as one Plotly figure. Plain dicts, since `make_subplots` alone costs 100 ms."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from analysis.model import Array
from analysis.progress import checkpoint
from components.plots.arrangement import (
    LONGEST_TICK,
    continues,
    heading_pixels,
    is_grid,
    least_height,
    margins_of,
    places,
)
from components.plots.figure import Axis, Figure, Panel
from components.plots.formatting import readable_unit
from components.plots.labels import heading_of, names_of, shortened, title_of, upright_label
from components.plots.theme import Theme
from components.plots.traces import Zoom, drawn, marked, plain

FONT = 'Inter, system-ui, -apple-system, "Segoe UI", Roboto, sans-serif'
# Plotly would otherwise offer to send the data to a cloud service.
CONFIG: Any = {
    "showSendToCloud": False,
    "displaylogo": False,
    "displayModeBar": False,
    "doubleClick": "autosize",
    "showTips": False,
    "showAxisDragHandles": False,
}
_SIZED = ("signal", "line", "points", "bars")
_ROUND = np.outer(10.0 ** np.arange(4), [1, 2, 5]).ravel()
USUAL_PIXELS = (1050, 500)


def zoom_axis(figure: Figure) -> Axis:
    """The axis whose zoom is kept in the link, and refined by the server."""
    return figure[0][0].x


def shows_data(figure: Figure, zoom: tuple[float, float]) -> bool:
    """Whether the zoom overlaps anything that is drawn along its axis."""
    for trace in (trace for row in figure for panel in row if panel.x == zoom_axis(figure) for trace in panel.traces):
        x = trace.x[0] + np.array([0, len(trace.y) / trace.x[1]]) if trace.kind == "signal" else np.asarray(trace.x)
        if (x <= zoom[1]).any() and (x >= zoom[0]).any():
            return True
    return False


def _largest(values: Array, factor: float) -> float:
    some = np.abs(values[:: len(values) // 5000 + 1]) * factor
    return float(some[np.isfinite(some)].max(initial=0))


def _tick_digits(panel: Panel, scale: float) -> int:
    """Of the longest y tick, with its sign and comma. From 100,000 on, Plotly writes powers."""
    size = max((_largest(each.y, each.factor) for each in panel.traces if each.kind in _SIZED), default=0) * scale
    return 7 if size >= 5000 or 0 < size < 0.005 else 5 if size >= 500 or 0 < size < 0.5 else 4


def _shown_units(panels: list[Panel]) -> dict[str, tuple[float, str]]:
    """One prefix for each unit in the figure, so that no axis reads 0.00004 V."""
    largest: dict[str, float] = {}
    for panel in panels:
        for trace in panel.traces:
            for axis, values in ((panel.y, trace.y), (panel.x, trace.x)):
                if axis.unit.startswith(("V", "mV", "uV")) and trace.kind in _SIZED:
                    largest[axis.unit] = max(largest.get(axis.unit, 0), _largest(values, trace.factor))
    return {unit: readable_unit(size, unit) for unit, size in largest.items()}


def _axis_title(axis: Axis, unit: str) -> str:
    """The unit is added, unless a label that the user typed already ends with it."""
    label = axis.label.removesuffix(f" ({unit})")
    return f"{label} ({unit})" if label and unit else label or unit


def _tick_font(theme: Theme) -> dict[str, Any]:
    return {"size": 11 * theme.size, "color": theme.colour("muted")}


def _axis(axis: Axis, unit: str, theme: Theme, *, titled: bool, labelled: bool) -> dict[str, Any]:
    title = _axis_title(axis, unit)
    result: dict[str, Any] = {
        "type": "log" if axis.log else "linear",
        "showticklabels": labelled,
        "zeroline": False,
        "ticks": "",
        "gridcolor": theme.colour("grid"),
        "linecolor": theme.colour("faint"),
        "exponentformat": "power",
        "tickfont": _tick_font(theme),
        "ticklabelstandoff": 3,
        "minexponent": 4,
        "ticklabeloverflow": "allow",  # else Plotly measures all of an axis's labels once for each of them
    }
    if titled and title:
        result["title"] = {"text": plain(title), "standoff": 6, "font": {"size": 12 * theme.size}}
    if axis.log:
        result |= {"minorloglabels": "complete", "tickformat": ".5~g", "dtick": "D2"}
    if axis.range:
        result["range"] = [float(edge) for edge in (np.log10(axis.range) if axis.log else axis.range)]
    if axis.whole:
        result["tickformat"] = ",d"
        result |= {"dtick": 1} if axis.range and abs(axis.range[1] - axis.range[0]) < 9 else {}
    if axis.from_zero:
        result["rangemode"] = "tozero"
    if axis.ticks is not None:
        result |= {
            "tickvals": list(range(len(axis.ticks))),
            "ticktext": [plain(shortened(tick, LONGEST_TICK)) for tick in axis.ticks],
            "showgrid": False,
        }
        result.setdefault("range", [-0.6, len(axis.ticks) - 0.4])
    return result


def _log_step(panel: Panel, pixels: float) -> int | str:
    """Ticks at 1, 2 and 5 where there is room, else at decades. Plotly's own choice overprints."""
    values = np.concatenate(
        [[], *(trace.y[:: len(trace.y) // 2000 + 1] for trace in panel.traces if trace.kind != "band")]
    )
    values = np.array(panel.y.range) if panel.y.range else values[values > 0]
    decade = pixels / max(np.log10(values.max() / values.min()), 0.5) if len(values) else pixels
    return "D2" if decade > 48 else int(np.ceil(20 / decade))


def _in_decades(panel: Panel) -> Panel:
    """A log axis as a linear one of logarithms. On a true log axis Plotly paints a heat map cell by cell."""
    traces = [replace(trace, y=np.log10(trace.y), more={**trace.more, "true_y": trace.y}) for trace in panel.traces]
    low, high = np.log10(panel.y.range or (1, 1000))
    return replace(panel, y=replace(panel.y, log=False, range=(low, high)), traces=traces)


@dataclass(frozen=True)
class _Cell:
    """A panel in its place. `across` and `up` are its edges, as fractions of the plot."""

    panel: Panel
    suffix: str  # of its axes' names
    across: list[float]
    up: list[float]
    pixels: tuple[float, float]
    x_unit: tuple[float, str]  # the factor, and the unit that is shown
    y_unit: tuple[float, str]
    zoomable: bool
    zoom: Zoom
    in_decades: bool


def _x_axis(cell: _Cell, theme: Theme, *, labelled: bool) -> dict[str, Any]:
    axis, (scale, unit) = cell.panel.x, cell.x_unit
    x = _axis(replace(axis, range=None) if cell.zoom else axis, unit, theme, titled=labelled, labelled=labelled)
    x |= {"domain": cell.across, "anchor": f"y{cell.suffix}", "showline": True}
    if cell.panel.lane:
        x |= {"showgrid": False, "showline": False}
    if cell.zoom:
        edges = np.log10(np.maximum(cell.zoom, 1e-9)) if axis.log else np.multiply(cell.zoom, scale)
        x["range"] = edges.tolist()
    return x | {"autorange": "range" not in x}


def _y_axis(cell: _Cell, theme: Theme, *, titled: bool) -> dict[str, Any]:
    panel, (scale, unit), height = cell.panel, cell.y_unit, cell.pixels[1]
    y = _axis(panel.y, unit, theme, titled=titled, labelled=True)
    y |= {"domain": cell.up, "anchor": f"x{cell.suffix}"}
    if panel.compact:
        y["nticks"] = 5 if height < 100 else 6
    elif cell.up[1] - cell.up[0] < 0.3 and panel.y.ticks is None:
        y["nticks"] = 5
    if panel.lane:
        y["visible"] = False
    if cell.in_decades:
        y |= {"tickvals": np.log10(_ROUND).tolist(), "ticktext": [f"{value:g}" for value in _ROUND]}
    if panel.y.log:
        y["dtick"] = _log_step(panel, height)
    if panel.y.range:
        y["range"] = [edge + np.log10(scale) if panel.y.log else edge * scale for edge in y["range"]]
    if "title" in y:
        y["title"]["text"] = upright_label(_axis_title(panel.y, unit), height)
    if cell.zoomable:
        y["fixedrange"] = panel.x.unit == "s"  # a drag along time then zooms time alone
    return y | {"autorange": "range" not in y}


def _link_axes(cells: Sequence[_Cell], layout: dict[str, Any]) -> None:
    """Equal x axes, and y axes that are declared as shared, follow the first of their kind."""
    seen: list[tuple[object, str]] = []
    for cell in cells:
        for letter, identity in (("x", cell.panel.x), ("y", cell.panel.y.shared)):
            if not identity:
                continue
            if leader := next((name for other, name in seen if other == identity), None):
                layout[f"{letter}axis{cell.suffix}"]["matches"] = leader
            seen.append((identity, letter + cell.suffix))


def _traces(cell: _Cell, theme: Theme, in_legend: set[str], *, rightmost: bool) -> Iterator[dict[str, Any]]:
    """Adds their names to `in_legend`, so that each is listed once."""
    (x_scale, x_unit), (y_scale, y_unit), up = cell.x_unit, cell.y_unit, cell.up
    points = max(500, int(2000 * (cell.across[1] - cell.across[0])))
    for trace in cell.panel.traces:
        checkpoint()
        item = drawn(trace, cell.panel, theme, (x_scale, y_scale), cell.zoom, points)
        item |= {"xaxis": f"x{cell.suffix}", "yaxis": f"y{cell.suffix}"}
        if trace.kind == "heat":
            item["colorbar"] |= {"y": up[0], "yanchor": "bottom", "len": up[1] - up[0], "tickfont": _tick_font(theme)}
            item.setdefault("showscale", rightmost)
        else:
            if (hover := item["hovertemplate"] or "").startswith("%{x"):
                hover = hover.replace(", ", f" {plain(x_unit)}, ")
                item["hovertemplate"] = hover.replace("<extra>", f" {plain(y_unit)}<extra>")
            item["showlegend"] = trace.name not in in_legend
            in_legend.add(trace.name)
        if cell.panel.compact:  # assets/cursor.js reads all strips at once
            item |= {"hoverinfo": "skip", "hovertemplate": None, "meta": y_unit}
        yield item


def _add_marks(cell: _Cell, theme: Theme, layout: dict[str, Any]) -> None:
    panel = cell.panel
    for mark in panel.marks:
        if mark.kind == "names":
            layout["annotations"] += names_of(mark, cell.suffix, cell.zoom or panel.extent, cell.pixels[0], theme)
        else:
            shapes, words = marked(mark, panel, cell.suffix, theme, cell.y_unit[0], cell.zoom)
            layout["shapes"] += shapes
            layout["annotations"] += words


def _cells(
    figure: Figure, units: Mapping[str, tuple[float, str]], zoom: Zoom, width: float, height: float
) -> dict[tuple[int, int], _Cell]:
    """By row and column."""
    cells = {}
    for number, (row, column, across, up) in enumerate(places(figure, width, height), 1):
        panel = figure[row][column]
        in_decades = panel.y.log and any(trace.kind == "heat" for trace in panel.traces)
        zoomable = panel.x == zoom_axis(figure)
        cells[row, column] = _Cell(
            panel=_in_decades(panel) if in_decades else panel,
            suffix=str(number) if number > 1 else "",
            across=across,
            up=up,
            pixels=((across[1] - across[0]) * width, (up[1] - up[0]) * height),
            x_unit=units.get(panel.x.unit) or readable_unit(np.nan, panel.x.unit),
            y_unit=units.get(panel.y.unit) or readable_unit(np.nan, panel.y.unit),
            zoomable=zoomable,
            zoom=zoom if zoomable else None,
            in_decades=in_decades,
        )
    return cells


def draw(
    figure: Figure, theme: Theme, *, zoom: Zoom = None, revision: str = "", pixels: tuple[float, float] = USUAL_PIXELS
) -> dict[str, Any]:
    """`pixels` is roughly the size on screen: Plotly spaces panels by fractions, but labels need pixels."""
    panels = [panel for row in figure for panel in row]
    units = _shown_units(panels)
    digits = max(_tick_digits(row[0], units.get(row[0].y.unit, (1, ""))[0]) for row in figure)
    margins = margins_of(figure, pixels[0] / theme.size, digits)
    width = pixels[0] / theme.size - margins["l"] - margins["r"]
    height = max(pixels[1] / theme.size, least_height(figure)) - margins["t"] - margins["b"]
    cells = _cells(figure, units, zoom, width, height)
    data: list[dict[str, Any]] = []
    layout: dict[str, Any] = {"shapes": [], "annotations": []}
    in_legend = {""}
    for (row, column), cell in cells.items():
        leftmost = column == 0 or not is_grid(figure) or cell.panel.y.unit != figure[row][column - 1].y.unit
        layout[f"xaxis{cell.suffix}"] = _x_axis(cell, theme, labelled=not continues(figure, row, column))
        layout[f"yaxis{cell.suffix}"] = _y_axis(cell, theme, titled=leftmost)
        data += _traces(cell, theme, in_legend, rightmost=column == len(figure[row]) - 1)
        _add_marks(cell, theme, layout)
        if cell.panel.title:
            layout["annotations"].append(title_of(cell.panel, cell.across, cell.up, width, theme))
    _link_axes(list(cells.values()), layout)
    layout |= {
        "font": {"family": FONT, "size": 12 * theme.size, "color": theme.colour("ink")},
        "paper_bgcolor": theme.colour("paper"),
        "plot_bgcolor": theme.colour("paper"),
        "margin": {**{side: size * theme.size for side, size in margins.items()}, "autoexpand": False},
        "showlegend": len(in_legend) > 1,
        "hovermode": "closest",
        "barmode": "overlay",
        "uirevision": revision or None,
        "legend": {
            "orientation": "h",
            "x": 1,
            "xanchor": "right",
            "y": 1,
            "yref": "container",
            "yanchor": "top",
            "tracegroupgap": 0,
        },
        "hoverlabel": {"namelength": -1},
        "meta": {
            "cursor": any(panel.compact for panel in panels),
            "zoomed": [f"x{cell.suffix}" for cell in cells.values() if cell.zoomable],
            "scale": units.get(zoom_axis(figure).unit, (1.0,))[0],
        },
    }
    if heading := figure[0][0].heading:
        layout["title"] = heading_of(heading, width, theme)
        layout["legend"]["y"] = 1 - heading_pixels(figure, width) / (height + margins["t"] + margins["b"])
    return {"data": data, "layout": layout}
