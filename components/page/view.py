"""What a tab gives: a figure, and all that stands around it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from analysis.recipe import PARAMETERS
from components.plots.figure import Figure, Panel

Item = TypeVar("Item")


@dataclass(frozen=True)
class Number:
    """A key number. `text` is shown in place of the value where plain rounding will not do."""

    label: str
    value: float = float("nan")
    unit: str = ""
    detail: str = ""
    text: str = ""
    against_truth: bool = False  # an error that only simulated data can give


@dataclass(frozen=True)
class Source:
    """The pipeline table that holds a view's numbers, and its scope. Empty means the whole study."""

    table: str
    recordings: Sequence[str] = ()
    channels: Sequence[str] = ()
    settings: Mapping[str, object] = field(default_factory=dict)


@dataclass(frozen=True)
class Tool:
    """What dragging on the plot does: set two keys, or else make a stored correction."""

    name: str
    label: str
    hint: str
    keys: tuple[str, str] | None = None
    picks: bool = False  # it acts on the clicked curve, not on a stretch of x
    instant: bool = False  # it acts when its button is pressed
    asks: str = ""  # what must be typed after the drag, such as a name
    clicks: bool = False  # it needs one time, not two
    counts: str = ""  # what a typed number picks, such as a sweep, where it is not a time


@dataclass(frozen=True)
class Gesture:
    """One use of a tool. `panel` counts from 0, and is None where the times were typed."""

    tool: str
    start: float
    end: float
    text: str = ""
    panel: int | None = None
    height: float | None = None  # on that panel's y axis, where the drag began


@dataclass(frozen=True)
class Link:
    label: str
    settings: Mapping[str, object]
    path: str = ""
    quiet: bool = False


@dataclass
class View:
    figure: Figure
    numbers: Sequence[Number] = ()
    sources: Sequence[Source] = ()  # the first is shown under the plot; all can be downloaded
    sentence: str = ""
    tools: Sequence[Tool] = ()
    links: Sequence[Link] = ()
    side: str = ""  # HTML: choices that depend on the data, under the controls
    sheet: str = ""  # HTML: a table that is the main result, above the plot
    strip: str = ""  # HTML: what is pinned or swept
    summary: str = ""  # the same in words

    @property
    def panels(self) -> list[Panel]:
        return [panel for row in self.figure for panel in row]


CONDITIONING = ("bandpass", "notch", "ecg")
ENVELOPE = (*CONDITIONING, "envelope", "normalization")
SEGMENTS = tuple(key for key in PARAMETERS if key.startswith("segments."))
INTERVAL = Tool("interval", "Interval", "Drag across the stretch to measure.", ("interval.start", "interval.end"))
REST = Tool("rest", "Rest", "Drag across a stretch without activity.", ("rest.start", "rest.end"))
UNDO = Tool("undo", "Undo edit", "Take back the study's last edit.", instant=True)


def paged(rows: Sequence[Item], most: int, key: str, page: int) -> tuple[Sequence[Item], str, list[Link]]:
    """The rows of one page, which counts from 1; which those are, in words; and the links to its neighbours."""
    if len(rows) <= most:
        return rows, "", []
    count = math.ceil(len(rows) / most)
    at = min(page, count) - 1
    shown = rows[at * most : (at + 1) * most]
    return shown, rows_in_words(at * most, len(shown), len(rows)), steps(key, at, count)


def rows_in_words(first: int, count: int, total: int) -> str:
    return f"rows {first + 1:,}–{first + count:,} of {total:,}"


def steps(key: str, at: int, count: int) -> list[Link]:
    """Previous and Next for a setting that counts from 1, and now shows item `at` of `count`, counted from 0."""
    both = (("← Previous", at, at > 0), ("Next →", at + 2, at + 1 < count))
    return [Link(label, {key: number, "zoom": ""}, quiet=True) for label, number, exists in both if exists]
