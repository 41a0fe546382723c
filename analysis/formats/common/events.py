"""Events: which of them are gait events, and the files that list them."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from analysis.errors import InputError
from analysis.formats.common.decoding import header_key, open_text, read_records
from analysis.methods.anatomy import side_and_muscle, words
from analysis.model import Event

_STRIKE = (
    r"strikes?|touch ?downs?|initial contacts?|heel contacts?|foot on|\b[lr]?(hs|ic|fs|td)\b|^([lr] ?|left |right )?on$"
)
_OFF = r"(foot|toe|lift) ?offs?|^([lr] ?|left |right )?(to|fo|off)( \w+)?$"
_TIME = r"(event )?(time|onset|t|latency)( (s|sec|seconds|ms|msec|frames?|samples?))?"

_SURELY_GAIT = r"(heel|foot|toe) ?(strike|contact|off)|touch ?down|initial contact"
# Beside any other word, `strike`, `off` and `to` are plain English: `hammer strike`, `off balance`, `to failure`.
_GAIT_WORD = re.compile(
    r"[lr]?(hs|ic|fs|td|to|fo|on|off)|strikes?|(lift)?offs?|lift|foot|leg|[lr]t?|left|right|ipsi\w*|contra\w*|\d+|"
    r"gait|events?|times?|t|m?s|m?sec|seconds|frames?|samples?|ind\w*|idx|locs?|fp|plate|auto|manual|all"
)
MARKER_COLUMN = re.compile(r"((event|user) )?(mark(er)?s?|events?|comments?|notes?|annotations?|trig(ger)?s?)( \w+)?")
# What follows a recording's stem in the name of its events' file, and the only suffix that it goes with, if any.
SIDECARS = {"_events.csv": "", "-events.txt": ".wav", ".atr": ".hea"}


def meaning(label: str) -> str:
    """`strike`, `off`, or empty for any other event."""
    spaced = " ".join(words(label))
    if re.search(r"\b(stim\w*|light\w*|eyes?|trig\w*|emg|go)\b", spaced):
        return ""
    if not re.search(_SURELY_GAIT, spaced) and not all(map(_GAIT_WORD.fullmatch, spaced.split())):
        return ""
    return "strike" if re.search(_STRIKE, spaced) else "off" if re.search(_OFF, spaced) else ""


def gait_event(time_s: float, label: str, side: str = "") -> Event:
    """The side comes from `side`, or else from a gait event's label, such as `LHS`; `2 reps left` has none."""
    label = "".join(filter(str.isprintable, " ".join(label.split())))[:200] or "marker"
    short = re.fullmatch(r"([lr])(hs|ic|fs|to|fo|on|off|heel ?strikes?|foot ?\w+|toe ?offs?)\d*", label.casefold())
    own = side_and_muscle(short[1] if short else label)[0] if short or meaning(label) else ""
    return Event(time_s, label, side_and_muscle(side)[0] or own)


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
        column("label", "event", "name", "description", "(trial )?type", MARKER_COLUMN.pattern, "text|condition"),
        column("side|context|foot|leg"),
    )
    wide = [at for at, cell in enumerate(header) if meaning(cell) and (time is None or label is None)]
    if not wide and label is None:
        raise InputError(f"{path.name} does not say what its events are. Add a column “label” with their names.")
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
    if clock_start_s > 0 and all(event.time_s < 0 for event in events):  # so they count from the first sample
        return tuple(replace(event, time_s=round(event.time_s + clock_start_s, 6)) for event in events)
    return tuple(events)


def _read_spike_recorder(path: Path) -> tuple[Event, ...]:
    """Backyard Brains' rows of label and seconds. Labels that start with `_ch` or `_neuron` are sorted spikes."""
    events = []
    with open_text(path) as stream:
        for line, text in enumerate(stream.read(2**24).splitlines(), 1):
            if text.strip(" \t,") and not text.lstrip().startswith(("#", "_ch", "_neuron")):
                label, _, time = text.strip(" \t,").rpartition("\t" if "\t" in text.strip() else ",")
                events.append(gait_event(_seconds(time, "", line, path), label.strip().removesuffix(",")))
    return tuple(events)


def _read_wfdb_annotations(path: Path) -> tuple[Event, ...]:
    """Each is called by its note, or else by its symbol."""
    import wfdb

    try:
        found = wfdb.rdann(str(path.absolute().with_suffix("")), path.suffix[1:])
        rows = zip(found.sample, found.aux_note, found.symbol, strict=True)
        return tuple(gait_event(float(at / found.fs), note.strip("\0") or str(symbol)) for at, note, symbol in rows)
    except Exception as error:  # whatever the library makes of damaged bytes
        raise InputError(f"{path.name} is damaged, or holds no annotations. Copy it again, or remove it.") from error


def read_sidecar(path: Path, clock_start_s: float) -> tuple[Event, ...]:
    """The events in a file that lies beside a recording."""
    if path.suffix.casefold() == ".csv":
        return read_event_table(path, clock_start_s)
    return _read_wfdb_annotations(path) if path.suffix.casefold() == ".atr" else _read_spike_recorder(path)
