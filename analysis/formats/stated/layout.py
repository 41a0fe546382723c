"""What the user says about a file, and the one line of text that stores it."""

import shlex
from dataclasses import dataclass, fields
from typing import Any

from analysis.errors import InputError
from analysis.formats.common import limits
from analysis.model import KINDS

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "spaces": " "}
TIMES = {"time-s": 1.0, "time-ms": 1e-3, "time-us": 1e-6, "time-min": 60.0, "time-of-day": 1.0}
UNSURE_TIME = "time"  # a clock whose unit is still to be chosen
ROLES = (UNSURE_TIME, *TIMES, *KINDS, "events", "skip")
AXES = ("samples", "channels", "recordings")
_CHOICES = {"separator": tuple(SEPARATORS), "decimal": ("point", "comma"), "columns": ROLES, "axes": AXES}
_EXAMPLE = "names=2 numbers=4 columns=time-ms,emg,skip"


@dataclass(frozen=True)
class Layout:
    """Lines count from 1, and 0 is none. The last of `columns` also holds for all further ones."""

    sheet: int = 0
    array: str = ""
    axes: tuple[str, ...] = ()
    separator: str = ""
    decimal: str = "point"
    names: int = 0
    units: int = 0
    numbers: int = 1
    end: int = 0
    columns: tuple[str, ...] = ("emg",)
    rate: float = 0.0  # for a table without a clock

    def role(self, column: int) -> str:
        return self.columns[min(column, len(self.columns) - 1)]

    @property
    def turned(self) -> bool:
        """Whether a table has a channel in each row."""
        return self.axes[:1] == ("channels",)

    def __str__(self) -> str:
        words = []
        for field in fields(self):
            if (value := getattr(self, field.name)) != field.default or field.name == "columns":
                text = (
                    ",".join(value) if isinstance(value, tuple) else f"{value:.10g}" if field.name == "rate" else value
                )
                words.append(f"{field.name}={shlex.quote(str(text))}")
        return " ".join(words)


def _value(key: str, text: str) -> Any:
    if key in _CHOICES:
        chosen = tuple(word.strip().casefold() for word in (text.split(",") if key in ("columns", "axes") else [text]))
        if wrong := [word for word in chosen if word not in _CHOICES[key]]:
            raise InputError(f"“{wrong[0][:40]}” is no choice for {key}. Use one of: {', '.join(_CHOICES[key])}.")
        return chosen if key in ("columns", "axes") else chosen[0]
    if key == "rate":
        try:
            rate = float(text)
        except ValueError:
            raise InputError(f"“{text[:40]}” is not a sampling rate. Give samples per second, such as 2000.") from None
        return limits.check_rate(rate)
    if key != "array" and not (text.isdecimal() and len(text) < 10):
        raise InputError(f"“{text[:40]}” is not the number of a line or sheet. Give a whole number, such as 3.")
    return text if key == "array" else int(text)


def parse_layout(text: str) -> Layout:
    """The reverse of `str(layout)`."""
    try:
        pairs = [word.partition("=") for word in shlex.split(text)]
    except ValueError:
        raise InputError(f"The layout has a quotation mark too many. Write it like this: {_EXAMPLE}.") from None
    keys = [field.name for field in fields(Layout)]
    if wrong := [key for key, _, value in pairs if key not in keys or not value]:
        raise InputError(f"“{wrong[0][:40]}” is no part of a layout. Write KEY=VALUE with any of: {', '.join(keys)}.")
    given = {key: _value(key, value) for key, _, value in pairs}
    below = max(given.get("names", 0), given.get("units", 0)) + 1
    return Layout(**{**given, "numbers": given.get("numbers") or below})
