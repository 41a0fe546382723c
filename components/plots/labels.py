"""Words on a plot, shortened or left out so that none lies over another."""

import textwrap
from typing import Any

import numpy as np

from components.plots.arrangement import heading_lines, title_lines
from components.plots.figure import Mark, Panel
from components.plots.theme import Theme
from components.plots.traces import plain

_LETTER_PIXELS = 6.6


def shortened(text: str, room: int) -> str:
    """The end stays: it tells medialis from lateralis."""
    end = room // 3
    return text if len(text) <= room else f"{text[: room - 1 - end]}…{text[-end:]}"


def upright_label(text: str, pixels: float) -> str:
    """A y axis's label, on two lines if it is longer than the axis."""
    if len(text) * 6.2 <= pixels + 8:
        return plain(text)
    words, bracket, unit = text.rpartition(" (")
    if bracket and len(words) * 6.2 <= pixels + 8:
        return f"{plain(words)}<br>({plain(unit)}"
    wraps = (textwrap.wrap(text, room, break_long_words=False) for room in range(len(text) // 2, len(text) + 1))
    return "<br>".join(map(plain, next(lines for lines in wraps if len(lines) <= 2)))


def title_of(panel: Panel, across: list[float], up: list[float], width: float, theme: Theme) -> dict[str, Any]:
    """`across` and `up` are the panel's share of the figure, and `width` is in pixels."""
    inside = {"yanchor": "top", "bgcolor": theme.colour("paper", 0.8), "xshift": 3}
    return {
        "text": "<br>".join(map(plain, title_lines(panel, (across[1] - across[0]) * width))),
        "align": "left",
        "x": across[0],
        "y": up[1],
        "xref": "paper",
        "yref": "paper",
        "xanchor": "left",
        "yanchor": "bottom",
        "showarrow": False,
        "font": {"size": 12 * theme.size, "weight": 600},
        **(inside if panel.inset else {}),
    }


def heading_of(text: str, width: float, theme: Theme) -> dict[str, Any]:
    """The figure's title. A long one gets smaller type, and then more lines."""
    lines = heading_lines(text, width)
    size = float(np.clip(width / max(map(len, lines)) / 0.6, 12, 14))
    return {
        "text": "<br>".join(map(plain, lines)),
        "font": {"size": size * theme.size, "weight": 600},
        "xref": "paper",
        "x": 0,
        "y": 1,
        "yanchor": "top",
        "pad": {"t": (8 if len(lines) == 1 else 18) * theme.size},  # Plotly anchors several lines by a baseline
    }


def names_of(mark: Mark, suffix: str, shown: tuple[float, float], pixels: float, theme: Theme) -> list[dict[str, Any]]:
    """`shown` is the stretch of the x axis on screen, which is `pixels` wide."""
    letter, found, free = _LETTER_PIXELS * (shown[1] - shown[0]) / pixels, [], -np.inf
    starts, ends = mark.at.clip(*shown).T
    for at in np.flatnonzero((mark.at[:, 1] >= shown[0]) & (mark.at[:, 0] <= shown[1])).tolist():
        name, instant = mark.names[at], mark.at[at, 0] == mark.at[at, 1]
        later = starts[at + 1] if at + 1 < len(starts) else shown[1]
        if instant:  # a crowded name keeps twelve letters, and hides those after it
            room = min(max((later - starts[at]) / letter - 1, 12), (shown[1] - starts[at]) / letter)
        else:  # a short span's name may stand out into the pauses beside it
            middle = (starts[at] + ends[at]) / 2
            room = 2 * min(middle - max(free, shown[0]), max(ends[at], (ends[at] + later) / 2) - middle) / letter
        if room < min(len(name), 5) or (instant and starts[at] < free):
            continue
        name = name if len(name) <= room else f"{name[: int(room) - 1]}…"
        x = starts[at] if instant else middle
        free = x + letter * (len(name) + 1) / (1 if instant else 2)
        found.append(
            {
                "text": plain(name),
                "x": float(x),
                "xref": f"x{suffix}",
                "xanchor": "left" if instant else "center",
                "y": 1,
                "yref": f"y{suffix} domain",
                "yanchor": "top",
                "showarrow": False,
                "font": {"size": 11 * theme.size, "color": theme.colour(mark.colour)},
                "bgcolor": theme.colour("paper", 0.7 * instant),
            }
        )
    return found
