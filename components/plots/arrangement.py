"""Where each panel of a figure goes, and how much room its labels need."""

import textwrap

import numpy as np

from components.plots.figure import Figure, Panel

_ROW_PIXELS = 92  # below this a panel cannot be read, and the card grows instead


_STRIP_PIXELS = 64
_LANE_PIXELS = 21
_LINE_PIXELS = 16
_PAGE_PIXELS = 810  # the panels' width in the report, at which titles are expected to wrap
LONGEST_TICK = 34  # characters


def least_height(figure: Figure) -> int:
    """In pixels."""
    in_columns = all(continues(figure, row, at) for row in range(len(figure) - 1) for at in range(len(figure[row])))
    extra = 0 if is_grid(figure) or (in_columns and len(figure) > 2) else 40 * any(len(row) > 1 for row in figure)
    wrapped = sum(max(_title_pixels(figure, row, _PAGE_PIXELS) - 1 - _LINE_PIXELS, 0) for row in range(len(figure)))
    return wrapped + max(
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


def title_lines(panel: Panel, pixels: float) -> list[str]:
    """A panel's title, wrapped to the panel's width."""
    return textwrap.wrap(panel.title, max(int(pixels / 6.8) + 1, 12))


def heading_lines(text: str, width: float) -> list[str]:
    return textwrap.wrap(text, max(int(width / 7.2), 12)) or [""]


def heading_pixels(figure: Figure, width: float) -> int:
    heading = figure[0][0].heading
    return 10 + _LINE_PIXELS * len(heading_lines(heading, width)) if heading else 0


def _columns(figure: Figure, row: int, width: float) -> list[list[float]]:
    """Each panel's share of the width."""
    widths = [panel.width for panel in (figure[0] if is_grid(figure) else figure[row])]
    gap = (48 if is_grid(figure) and len({panel.y.unit for each in figure for panel in each}) == 1 else 78) / width
    return _domains(widths, [gap] * len(widths))[: len(figure[row])]


def _title_pixels(figure: Figure, row: int, width: float) -> int:
    if not any(map(_is_titled, figure[row])):
        return 0
    placed = zip(figure[row], _columns(figure, row, width), strict=False)
    return 1 + _LINE_PIXELS * max(len(title_lines(panel, (right - left) * width)) for panel, (left, right) in placed)


def _slant_pixels(figure: Figure, row: int, width: float) -> float:
    """The further room under a row whose names do not fit side by side. Plotly tilts them by 30°, or else by 90°."""
    more = [0.0]
    for column, panel in enumerate(figure[row]):
        if panel.x.ticks and not continues(figure, row, column):
            left, right = _columns(figure, row, width)[column]
            longest = 6.0 * min(max(map(len, panel.x.ticks)), LONGEST_TICK)
            if longest * 1.07 > (room := (right - left) * width / len(panel.x.ticks)):
                more.append(longest * (0.5 if room > 30 else 1) - 20 * (not panel.x.label))
    return max(more)


def places(figure: Figure, width: float, height: float) -> list[tuple[int, int, list[float], list[float]]]:
    gaps = []
    for row, panels in enumerate(figure):
        titled = _title_pixels(figure, row + 1, width) if row + 1 < len(figure) else 0
        labelled = not is_grid(figure) and not all(continues(figure, row, column) for column in range(len(panels)))
        gaps.append(
            ((2 if panels[0].lane else 9) + titled + (40 + _slant_pixels(figure, row, width)) * labelled) / height
        )
    lanes, weights = sum(row[0].lane for row in figure), sum(row[0].height for row in figure if not row[0].lane)
    lane = _LANE_PIXELS * weights / max(height * (1 - sum(gaps[:-1])) - lanes * _LANE_PIXELS, 50)
    places = []
    for row, (top, bottom) in enumerate(_domains([lane if row[0].lane else row[0].height for row in figure], gaps)):
        for column, across in enumerate(_columns(figure, row, width)):
            places.append((row, column, across, [round(1 - bottom, 5), round(1 - top, 5)]))
    return places


def margins_of(figure: Figure, width: float, digits: int) -> dict[str, float]:
    """Estimated from the texts, and the `digits` of the longest y tick. Left to find them, Plotly draws twice."""
    panels = [panel for row in figure for panel in row]
    traces = [trace for panel in panels for trace in panel.traces]
    entries = [50 + 6.4 * len(name) for name in {trace.name for trace in traces if trace.kind != "heat"} - {""}]
    # A legend that wraps gives every entry the width of the widest.
    lines = bool(entries) if sum(entries) < width - 100 else -(-len(entries) // max(1, (width - 100) // max(entries)))
    names = max((len(tick) for row in figure for tick in row[0].y.ticks or ()), default=0)
    label = _LINE_PIXELS * (2 if len(figure) > 2 else 1)  # a short axis has it on two lines
    left = max(72, 16 + 6.2 * min(names, LONGEST_TICK), 14 + label + 7 * digits)
    right = 76 if any(trace.kind == "heat" for trace in traces) else 18
    width -= left + right
    return {
        "l": left,
        "r": right,
        "t": 9
        + heading_pixels(figure, width)
        + _title_pixels(figure, 0, width)
        + (7 + 19 * min(lines, 6)) * bool(lines),
        "b": 44 + _slant_pixels(figure, len(figure) - 1, width),
    }
