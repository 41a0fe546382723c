"""Gait events under their many names, and the event table that may lie beside a recording."""

import re
from pathlib import Path

import numpy as np

from analysis.errors import InputError
from analysis.formats.common.decoding import header_key, read_records
from analysis.methods.anatomy import side_and_muscle, words
from analysis.model import Event

_STRIKE = (
    r"strikes?|touch ?downs?|initial contacts?|heel contacts?|foot on|\b[lr]?(hs|ic|fs|td)\b|^([lr] ?|left |right )?on$"
)
_OFF = r"(foot|toe|lift) ?offs?|^([lr] ?|left |right )?(to|fo|off)( \w+)?$"
_TIME = r"(event )?(time|onset|t|latency)( (s|sec|seconds|ms|msec|frames?|samples?))?"


def meaning(label: str) -> str:
    """`strike`, `off`, or empty for any other event."""
    spaced = " ".join(words(label))
    if re.search(r"\b(stim\w*|light\w*|eyes?|trig\w*|emg|go)\b", spaced):
        return ""
    return "strike" if re.search(_STRIKE, spaced) else "off" if re.search(_OFF, spaced) else ""


def gait_event(time_s: float, label: str, side: str = "") -> Event:
    """The side comes from `side`, or else from a label such as `LHS` or `Right heel strike`."""
    label = label.strip()
    short = re.fullmatch(r"([lr])(hs|ic|fs|to|fo|on|off|heel ?strikes?|foot ?\w+|toe ?offs?)\d*", label.casefold())
    return Event(time_s, label, side_and_muscle(side)[0] or side_and_muscle(short[1] if short else label)[0])


def _seconds(cell: str, heading: str, line: int, path: Path) -> float:
    try:
        value = float(cell.replace(",", "."))
    except ValueError:
        value = np.nan
    if not np.isfinite(value):
        raise InputError(f"Line {line} of {path.name} has “{cell[:30]}” where a time belongs. Give it in seconds.")
    if {"frame", "frames", "sample", "samples"} & set(words(heading)):
        raise InputError(f"{path.name} counts in frames or samples. Give the times in seconds.")
    return value / 1000 if {"ms", "msec"} & set(words(heading)) else value


def read_event_table(path: Path, clock_start_s: float) -> tuple[Event, ...]:
    """One event a row (time, label, side), or one column for each kind of event. Times are on the file's clock."""
    table = read_records(path, f"{_TIME}|.*({_STRIKE}|{_OFF}).*")
    if table is None:
        raise InputError(
            f"{path.name} has no header that Myoscope knows. Use the columns time_s, label and side, "
            "or touchdown_s and liftoff_s."
        )
    header, rows = table

    def column(*patterns: str) -> int | None:
        """The first of the patterns that a heading matches."""
        return next(
            (at for pattern in patterns for at, cell in enumerate(header) if re.fullmatch(pattern, header_key(cell))),
            None,
        )

    time, label, side = (
        column(_TIME),
        column("label", "event", "name", "description", "type"),
        column("side|context|foot|leg"),
    )
    wide = [at for at, cell in enumerate(header) if meaning(cell) and (time is None or label is None)]
    if not wide and label is None:
        raise InputError(f"{path.name} does not say what its events are. Add a column “label”, with “Foot Strike”.")
    events = []
    for line, row in rows:
        if (
            side is not None
            and row[side].casefold() not in ("", "general", "both")
            and not side_and_muscle(row[side])[0]
        ):
            raise InputError(f"Line {line} of {path.name} has the side “{row[side][:30]}”. Write left or right.")
        for at in wide or ([] if time is None else [time]):
            if row[at].casefold() not in ("", "na", "nan", "n/a"):
                name = (
                    re.sub(r"[_ ]*[(\[]?\bm?s\b[)\]]?$|_m?s$", "", header[at]) if wide or label is None else row[label]
                )
                when = round(_seconds(row[at], header[at], line, path) - clock_start_s, 6)
                events.append(gait_event(when, name, "" if side is None else row[side]))
    return tuple(events)
