"""What a page says about a plot: panels, and what is drawn in them. `drawing` turns it into Plotly."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from analysis.model import Array
from analysis.pipeline.compare.origins import Origin
from components.plots.theme import Colour


@dataclass(frozen=True)
class Axis:
    """Panels with equal x axes zoom together. Panels with the same `shared` name have one y scale."""

    label: str = ""
    unit: str = ""
    log: bool = False
    range: tuple[float, float] | None = None
    ticks: Sequence[str] | None = None  # names for the positions 0, 1, …
    shared: str = ""
    from_zero: bool = False
    whole: bool = False  # it counts things, so ticks are whole numbers

    def __post_init__(self) -> None:
        if self.ticks is not None:
            object.__setattr__(self, "ticks", tuple(self.ticks))  # axes are compared and hashed


TIME = Axis("Time", "s")
FREQUENCY = Axis("Frequency", "Hz")


@dataclass(frozen=True, eq=False)
class Trace:
    kind: str  # signal, line, band, points, bars, whiskers or heat
    x: Any  # for a signal: its start and its rate
    y: Any
    colour: Colour = "ink"
    name: str = ""
    width: float = 1.8
    dash: str = "solid"
    opacity: float = 1.0
    main: bool = False  # the result itself, which a pin or a sweep repeats
    factor: float = 1.0
    more: dict[str, Any] = field(default_factory=dict)
    origins: Sequence[Sequence[Origin]] = ()  # what each point was measured on; or one entry, for the whole trace


@dataclass(frozen=True, eq=False)
class Mark:
    kind: str  # spans, uprights, level, label or names
    at: Any
    colour: Colour
    text: str = ""
    opacity: float = 1.0
    dash: str = "dot"
    names: Sequence[str] = ()


@dataclass(eq=False)
class Panel:
    x: Axis
    y: Axis
    title: str = ""
    height: float = 1.0
    width: float = 1.0
    traces: list[Trace] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)
    heading: str = ""  # the first panel's is the title of the whole figure
    compact: bool = False  # one of a chart's strips, which a cursor reads together
    inset: bool = False  # its title stands inside it
    lane: bool = False  # a thin row of names, with no y axis

    @property
    def extent(self) -> tuple[float, float]:
        """Of the x axis, before any zoom."""
        edges = [
            (each.x[0], each.x[0] + len(each.y) / each.x[1]) if each.kind == "signal" else each.x
            for each in self.traces
        ]
        known = np.concatenate([[], *edges])
        known = known[np.isfinite(known)]
        return self.x.range or ((known.min(), known.max()) if len(known) else (0, 1))

    def _add(self, *fields: Any, **style: Any) -> "Panel":
        self.traces.append(Trace(*fields, **style))
        return self

    def signal(
        self, samples: Array, rate_hz: float, colour: Colour = "muted", *, start_s: float = 0, **style: Any
    ) -> "Panel":
        """Evenly spaced samples of any length; only what the zoom needs is sent."""
        return self._add("signal", (start_s, rate_hz), samples, colour, **{"width": 1.0, **style})

    def line(self, x: Any, y: Any, colour: Colour = "ink", **style: Any) -> "Panel":
        return self._add("line", np.asarray(x, float), np.asarray(y, float), colour, **style)

    def lines(self, x: Any, rows: Array, colour: Colour = "faint", **style: Any) -> "Panel":
        """Many thin curves as one trace, which draws far faster than many."""
        rows = np.atleast_2d(np.asarray(rows, float))
        gap = np.full((len(rows), 1), np.nan)
        xs, ys = (np.hstack([np.broadcast_to(values, rows.shape), gap]).ravel() for values in (x, rows))
        return self._add("line", xs, ys, colour, **{"width": 0.8, "more": {"whole": True}, **style})

    def band(self, x: Array, middle: Array, reach: Array, colour: Colour) -> "Panel":
        return self._add("band", x, (middle - reach, middle + reach), colour, opacity=0.16)

    def points(self, x: Any, y: Any, colour: Colour = "ink", **style: Any) -> "Panel":
        return self._add("points", np.asarray(x, float), np.asarray(y, float), colour, **{"width": 7, **style})

    def bars(self, edges: Array, heights: Array, colour: Colour = "faint", **style: Any) -> "Panel":
        """A histogram with evenly spaced edges."""
        return self._add("bars", edges, np.asarray(heights, float), colour, **style)

    def ranges(self, spans: Any, row: Any, colour: Colour, **style: Any) -> "Panel":
        """Thick horizontal bars from each start to its end, at the given heights."""
        spans = np.reshape(np.asarray(spans, float), (-1, 2))
        rows = np.broadcast_to(np.reshape(row, (-1, 1)), spans.shape)
        return self.lines(spans, rows, colour, **{"width": 14, **style})

    def heat(self, x: Array, y: Array, z: Array, label: str, **more: Any) -> "Panel":
        return self._add("heat", x, y, name=label, more={"z": z, **more})

    def shade(self, spans: Any, colour: Colour = "tint", text: str = "", opacity: float = 0.14) -> "Panel":
        self.marks.append(Mark("spans", np.reshape(np.asarray(spans, float), (-1, 2)), colour, text, opacity))
        return self

    def upright(self, x: Any, colour: Colour = "mark", text: str = "", dash: str = "dot") -> "Panel":
        self.marks.append(Mark("uprights", np.atleast_1d(np.asarray(x, float)), colour, text, dash=dash))
        return self

    def level(self, y: float, colour: Colour = "mark", text: str = "", dash: str = "dot") -> "Panel":
        self.marks.append(Mark("level", y, colour, text, dash=dash))
        return self

    def label(self, x: float, text: str, colour: Colour = "muted") -> "Panel":
        """Words at the top of the panel, centred on x."""
        self.marks.append(Mark("label", x, colour, text))
        return self

    def name(self, spans: Any, names: Sequence[str], colour: Colour = "ink") -> "Panel":
        """Words at the top, as far as each has room: inside its span, or after it if that is an instant."""
        self.marks.append(Mark("names", np.reshape(np.asarray(spans, float), (-1, 2)), colour, names=names))
        return self


Figure = list[list[Panel]]  # rows of panels


def stacked(*panels: Panel) -> Figure:
    return [[panel] for panel in panels]


def grid(panels: Sequence[Panel], columns: int | None = None) -> Figure:
    columns = columns or (
        len(panels) if len(panels) < 4 else 2 if len(panels) == 4 else 3 if len(panels) in (5, 6, 9) else 4
    )
    return [list(panels[start : start + columns]) for start in range(0, len(panels), columns)]
