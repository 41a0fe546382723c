"""Which arrays of a tree are signals and what belongs to each, and the one line of text that says so."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

from analysis.errors import InputError
from analysis.formats.common import limits
from analysis.messages import Wording
from analysis.model import KINDS

AXES = ("samples", "channels", "recordings")
TICKS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "min": 60.0}
TIMES = {f"time-{unit}": seconds for unit, seconds in TICKS.items()} | {"time-of-day": 1.0}
AUTO = "auto"  # a column that is told by its name and its samples, as in a table
ROLES = (AUTO, "time", *TIMES, *KINDS, "copy", "events", "skip")
NO_RATE = "none"
_CHOICES = {"axes": AXES, "columns": ROLES, "ticks": tuple(TICKS), "kind": KINDS}
_LISTS = ("axes", "columns")
_OF_TABLES = ("sheet", "separator", "decimal", "numbers", "end")  # one line may serve a folder with tables too

QUOTES = Wording(
    "tree-layout.quotes",
    "The layout has a quotation mark too many. Write it like this: array=emg axes=samples,channels rate=2000.",
)
NO_SUCH_KEY = Wording("tree-layout.key", "“{key}” is no part of a layout. Write KEY=VALUE with any of: {keys:list}.")
NO_SUCH_CHOICE = Wording("tree-layout.choice", "“{word}” is no choice for {key}. Use one of: {choices:list}.")


@dataclass(frozen=True)
class ArrayLayout:
    """One array, or with `{*}` in its path each of several cells. Arrays with the same `part` are one recording."""

    array: str = ""
    axes: tuple[str, ...] = ()
    part: str = ""
    parts: str = ""  # the path of the names along an axis of recordings
    name: str = ""  # what channels are numbered after
    names: str = ""  # the path of their own names
    units: str = ""  # a path
    kind: str = ""  # of the columns that are `auto`, if the file states one
    time: str = ""  # the path of each sample's time
    period: str = ""  # the path of the time between samples
    ticks: str = ""  # the unit of either
    rate: str = ""  # a number, a path, or NO_RATE
    events: tuple[str, ...] = ()  # paths
    columns: tuple[str, ...] = ("emg",)  # the last also holds for all further ones

    def role(self, column: int) -> str:
        return self.columns[min(column, len(self.columns) - 1)]

    def __str__(self) -> str:
        words = []
        for key in _KEYS:
            value = getattr(self, key)
            texts = value if key == "events" else [",".join(value) if key in _LISTS else value]
            words += [f"{key}={shlex.quote(text)}" for text in texts if text]
        return " ".join(words)


_KEYS = tuple(field.name for field in fields(ArrayLayout))


def line_of(layout: Sequence[ArrayLayout]) -> str:
    return " ".join(map(str, layout))


def number_in(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None


def _value(key: str, text: str) -> Any:
    if key == "rate" and (rate := number_in(text)) is not None:
        return f"{limits.check_rate(rate):.10g}"
    if key not in _CHOICES:
        return text
    chosen = tuple(word.strip().casefold() for word in (text.split(",") if key in _LISTS else [text]))
    if wrong := [word for word in chosen if word not in _CHOICES[key]]:
        raise InputError(NO_SUCH_CHOICE(word=wrong[0][:40], key=key, choices=_CHOICES[key]))
    return chosen if key in _LISTS else chosen[0]


def parse_line(line: str) -> tuple[ArrayLayout, ...]:
    """The reverse of `line_of`. Each `array=` after the first begins another array."""
    try:
        pairs = [word.partition("=") for word in shlex.split(line)]
    except ValueError:
        raise InputError(QUOTES()) from None
    arrays: list[dict[str, Any]] = [{}]
    for key, _, text in pairs:
        if key not in (*_KEYS, *_OF_TABLES) or not text:
            raise InputError(NO_SUCH_KEY(key=key[:40], keys=_KEYS))
        if key == "array" and "array" in arrays[-1]:
            arrays.append({})
        if key == "events":
            arrays[-1][key] = (*arrays[-1].get(key, ()), text)
        elif key in _KEYS:
            arrays[-1][key] = _value(key, text)
    return tuple(ArrayLayout(**each) for each in arrays)
