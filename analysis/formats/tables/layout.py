"""A table's layout as a plain value, and the one line of text that stores it."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from itertools import groupby
from typing import Any, Self

from analysis.errors import InputError
from analysis.formats.common import limits
from analysis.formats.common.placing import CLOCKS, SIGNALS
from analysis.formats.tables import messages

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "spaces": " "}
DECIMALS = {"point": ".", "comma": ","}
UNSURE_TIME = "time"  # a clock whose unit is still to be chosen
NUMERIC = (UNSURE_TIME, *CLOCKS, *SIGNALS)
ROLES = (*NUMERIC, "events", "channel", "part", "skip")
AT_TEXT = -1  # for `end`: the numbers end where lines of text follow them
CHOICES = {
    "wrapper": ("none", "labels", "brackets", "lists", "colons", "esp32", "commas", "units", "quotes", "messages"),
    "axes": ("samples", "channels", "recordings"),
    "separator": tuple(SEPARATORS),
    "decimal": tuple(DECIMALS),
    "dialect": (
        *("none", "delsys", "noraxon", "opensignals", "labchart", "openbci", "biopac", "labview", "biosppy", "vicon"),
        *("early-openbci", "biometrics", "delsys-api", "vernier", "qualisys", "cometa"),
    ),
    "columns": ROLES,
    "clock": ("rises", "falls", "buffers"),
    "split": ("none", "runs", "restarts", "columns"),
    "gives": ("recordings", "channels"),
}
# A layout that says all of these is complete: nothing is guessed, and the other keys have their defaults.
COMPLETE = frozenset({"separator", "decimal", "names", "units", "numbers", "columns"})
_LISTS = ("axes", "dialect", "columns", "slower")
_NEXT = "+"  # between the layouts of sheets or blocks


@dataclass(frozen=True)
class Layout:
    """Of one block of numbers. Its lines count from 1 at the end of the block before it, and 0 is none."""

    sheet: int = 0
    wrapper: str = "none"
    axes: tuple[str, ...] = ()
    titles: int = 0  # lines that stay on top when the table is turned
    separator: str = "comma"
    decimal: str = "point"
    dialect: tuple[str, ...] = ()
    devices: int = 0
    names: int = 0
    shift: int = 0  # columns before the first name
    units: int = 0
    rates: int = 0
    numbers: int = 1
    end: int = 0
    columns: tuple[str, ...] = ("emg",)  # the last also holds for all further ones
    slower: tuple[int, ...] = ()
    clock: str = "rises"
    split: str = "none"
    gives: str = "recordings"  # or channels, for the recordings of the other sheets
    rate: float = 0.0
    said: frozenset[str] = field(default=COMPLETE, compare=False)  # the keys that a guess must leave alone

    @property
    def delimiter(self) -> str:
        return SEPARATORS[self.separator]

    @property
    def mark(self) -> str:
        return DECIMALS[self.decimal]

    @property
    def turned(self) -> bool:
        """Whether the samples run along the rows."""
        return self.axes[:1] in (("channels",), ("recordings",))

    @property
    def has_a_recording_each(self) -> bool:
        """In each column, or in each row before it is turned."""
        return self.split == "columns" or self.axes[:1] == ("recordings",)

    @property
    def is_complete(self) -> bool:
        return self.said >= COMPLETE

    def role(self, column: int) -> str:
        return self.columns[min(column, len(self.columns) - 1)]

    def guessing(self, **guesses: Any) -> Self:
        return replace(self, **{key: value for key, value in guesses.items() if key not in self.said})

    def saying(self, **values: Any) -> Self:
        return replace(self, said=self.said.union(values), **values)

    def __str__(self) -> str:
        shown = (key for key in KEYS if key in self.said or getattr(self, key) != getattr(Layout, key))
        return " ".join(f"{key}={_text(key, getattr(self, key))}" for key in shown)


KEYS = tuple(each.name for each in fields(Layout) if each.name != "said")
UNSAID = Layout(said=frozenset())


def shortened(roles: list[str]) -> tuple[str, ...]:
    """The last role of a layout holds for all further columns, so it need not be repeated."""
    while len(roles) > 1 and roles[-2] == roles[-1]:
        roles.pop()
    return tuple(roles)


def _text(key: str, value: Any) -> str:
    if key in _LISTS:
        return ",".join(map(str, value)) or ("samples" if key == "axes" else "none")
    if key == "rate":
        return f"{value:.10g}"
    return "text" if value == AT_TEXT else str(value)


def _word(key: str, word: str) -> Any:
    if key in CHOICES:
        if word not in CHOICES[key]:
            raise InputError(messages.NO_CHOICE(word=word[:40], key=key, choices=CHOICES[key]))
        return word
    if key == "rate":
        try:
            rate = float(word)
        except ValueError:
            raise InputError(messages.NO_RATE(word=word[:40])) from None
        return limits.check_rate(rate)
    if (key, word) == ("end", "text"):
        return AT_TEXT
    if not (word.isdecimal() and len(word) < 10):
        raise InputError(messages.NO_LINE_NUMBER(word=word[:40]))
    return int(word)


def _value(key: str, text: str) -> Any:
    text = text.strip().casefold()
    if key in ("dialect", "slower") and text == "none":
        return ()
    return tuple(_word(key, word.strip()) for word in text.split(",")) if key in _LISTS else _word(key, text)


def _parsed(words: Sequence[str]) -> Layout:
    given = {}
    for key, _, text in (word.partition("=") for word in words):
        if key == "array":  # a tree's, where one layout is given for a folder
            continue
        if key not in KEYS or not text:
            raise InputError(messages.NO_KEY(word=key[:40], keys=KEYS))
        given[key] = _value(key, text)
    below = max(given.get(key, 0) for key in ("devices", "names", "units", "rates")) + 1
    if not given.get("numbers"):
        given.pop("numbers", None)
    elif given["numbers"] < below:
        raise InputError(messages.NUMBERS_TOO_HIGH())
    return replace(UNSAID, numbers=below).saying(**given)


def parse_layouts(line: str) -> tuple[Layout, ...]:
    """The reverse of `line_of`. A line that says nothing gives one layout, of which all is left to be guessed."""
    try:
        words = shlex.split(line)
    except ValueError:
        raise InputError(messages.ODD_QUOTE()) from None
    return tuple(_parsed(list(own)) for is_next, own in groupby(words, _NEXT.__eq__) if not is_next) or (UNSAID,)


def line_of(layouts: Sequence[Layout]) -> str:
    return f" {_NEXT} ".join(map(str, layouts))
