"""Where each panel of a figure goes, and how much room its labels need."""

import numpy as np

from components.plots.figure import Figure, Panel

_ROW_PIXELS = 92  # below this a panel cannot be read, and the card grows instead


_STRIP_PIXELS = 64
_LANE_PIXELS = 21
HEADING_PIXELS = 26
LONGEST_TICK = 34  # characters


def least_height(figure: Figure) -> int:
    """In pixels."""
    in_columns = all(continues(figure, row, at) for row in range(len(figure) - 1) for at in range(len(figure[row])))
    extra = 0 if is_grid(figure) or (in_columns and len(figure) > 2) else 40 * any(len(row) > 1 for row in figure)
    return max(
        150 if figure[-1][0].compact else 300,
        sum(
            _LANE_PIXELS if row[0].lane else _STRIP_PIXELS if row[0].compact else _ROW_PIXELS + extra for row in figure
        ),
        *(20 * len(panel.y.ticks or ()) + 90 for row in figure for panel in row),
    )


def _domains(weights: list[float], gaps: list[float]) -> list[list[float]]:
    """`gaps[i]` follows item i."""
    sizes = np.array(weights) / sum(weights) * max(1 - sum(gaps[:-1]), 0.2)
    starts = np.r_[0, np.cumsum(sizes + gaps)[:-1]]
    return (np.column_stack([starts, starts + sizes]) / (starts[-1] + sizes[-1])).clip(0, 1).round(5).tolist()


def continues(figure: Figure, row: int, column: int) -> bool:
    """Whether the panel below has the same x axis, and so carries the labels for both."""
    below = figure[row + 1] if row + 1 < len(figure) else []
    aligned = len(below) == len(figure[row]) or is_grid(figure)
    return aligned and column < len(below) and below[column].x == figure[row][column].x


def is_grid(figure: Figure) -> bool:
    return (
        len(
            {
                (panel.x, panel.y.label, *(each.name for each in panel.traces if each.kind == "heat"))
                for row in figure
                for panel in row
            }
        )
        == 1
    )


def _is_titled(panel: Panel) -> bool:
    return bool(panel.title) and not panel.inset


def places(figure: Figure, width: float, height: float) -> list[tuple[int, int, list[float], list[float]]]:
    gaps = []
    for row, panels in enumerate(figure):
        titled = row + 1 < len(figure) and any(_is_titled(panel) for panel in figure[row + 1])
        labelled = not is_grid(figure) and not all(continues(figure, row, column) for column in range(len(panels)))
        gaps.append(((2 if panels[0].lane else 9) + 17 * titled + 40 * labelled) / height)
    lanes, weights = sum(row[0].lane for row in figure), sum(row[0].height for row in figure if not row[0].lane)
    lane = _LANE_PIXELS * weights / max(height * (1 - sum(gaps[:-1])) - lanes * _LANE_PIXELS, 50)
    places = []
    for row, (top, bottom) in enumerate(_domains([lane if row[0].lane else row[0].height for row in figure], gaps)):
        widths = [panel.width for panel in (figure[0] if is_grid(figure) else figure[row])]
        gap = (48 if is_grid(figure) and len({panel.y.unit for each in figure for panel in each}) == 1 else 78) / width
        for column, across in enumerate(_domains(widths, [gap] * len(widths))[: len(figure[row])]):
            places.append((row, column, across, [round(1 - bottom, 5), round(1 - top, 5)]))
    return places


def margins_of(figure: Figure, width: float) -> dict[str, float]:
    """Estimated from the texts. Left to find them itself, Plotly draws everything twice."""
    panels = [panel for row in figure for panel in row]
    traces = [trace for panel in panels for trace in panel.traces]
    entries = [50 + 6.4 * len(name) for name in {trace.name for trace in traces if trace.kind != "heat"} - {""}]
    # A legend that wraps gives every entry the width of the widest.
    lines = bool(entries) if sum(entries) < width - 100 else -(-len(entries) // max(1, (width - 100) // max(entries)))
    names = max((len(tick) for row in figure for tick in row[0].y.ticks or ()), default=0)
    slanted = any(
        panel.x.ticks and 6.4 * max(map(len, panel.x.ticks)) * len(panel.x.ticks) > width / len(row) - 80
        for row in figure
        for panel in row
    )
    return {
        "l": max(72, 16 + 6.2 * min(names, LONGEST_TICK)),
        "r": 76 if any(trace.kind == "heat" for trace in traces) else 18,
        "t": 8
        + HEADING_PIXELS * bool(figure[0][0].heading)
        + 18 * any(map(_is_titled, figure[0]))
        + (7 + 19 * min(lines, 6)) * bool(lines),
        "b": 80 if slanted else 44,
    }
