"""Events: which of them are gait events, and the files that list them."""

import re
from dataclasses import replace
from pathlib import Path

from analysis.errors import InputError
from analysis.formats.common.decoding import open_text
from analysis.formats.common.timed_lists import UNIT_WORD, TimedList, is_empty, read_timed_list, seconds_in
from analysis.messages import Message, Wording
from analysis.methods.anatomy import side_and_muscle, words
from analysis.model import Event

_STRIKE = (
    r"strikes?|touch ?downs?|initial contacts?|heel contacts?|foot on|\b[lr]?(hs|ic|fs|td)\b|^([lr] ?|left |right )?on$"
)
_OFF = r"(foot|toe|lift) ?offs?|^([lr] ?|left |right )?(to|fo|off)( \w+)?$"
_TIME = rf"(event )?(time|onset|t|latency)(( in)? {UNIT_WORD})?"

_SURELY_GAIT = r"(heel|foot|toe) ?(strike|contact|off)|touch ?down|initial contact"
# Beside any other word, `strike`, `off` and `to` are plain English: `hammer strike`, `off balance`, `to failure`.
_GAIT_WORD = re.compile(
    r"[lr]?(hs|ic|fs|td|to|fo|on|off)|strikes?|(lift)?offs?|lift|foot|leg|[lr]t?|left|right|ipsi\w*|contra\w*|\d+|"
    r"gait|events?|times?|t|m?s|m?sec|seconds|frames?|samples?|ind\w*|idx|locs?|fp|plate|auto|manual|all"
)
MARKER_COLUMN = re.compile(r"((event|user) )?(mark(er)?s?|events?|comments?|notes?|annotations?|trig(ger)?s?)( \w+)?")
# What follows a recording's stem in the name of its events' file, and the only suffix that it goes with, if any.
SIDECARS = {"_events.csv": "", "-events.txt": ".wav", ".atr": ".hea"}
_LABELS = ("label", "event", "name", "description", "(trial )?type", MARKER_COLUMN.pattern, "text|condition")

NO_HEADER = Wording(
    "events-no-header",
    "{file} has no header that Myoscope knows. Use the columns time_s, label and side, or touchdown_s and liftoff_s.",
)
NO_LABELS = Wording(
    "events-no-labels", "{file} does not say what its events are. Add a column “label” with their names."
)
NO_SIDE = Wording("events-no-side", "Line {line} of {file} has the side “{side}”. Write left or right.")
NO_ANNOTATIONS = Wording("events-damaged", "{file} is damaged, or holds no annotations. Copy it again, or remove it.")
WITHOUT_TIME = Wording(
    "events-without-time",
    "{file} gives no time for {count} event{count:plural}, first on line {line}. Fill in the time, or remove the row.",
    doubt=True,
)

Listed = tuple[tuple[Event, ...], tuple[Message, ...]]  # events, and notes about their list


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


def _side(table: TimedList, line: int, row: list[str]) -> str:
    at = table.column("side|context|foot|leg")
    side = "" if at is None or is_empty(row[at]) else row[at]
    if side.casefold() not in ("", "general", "both") and not side_and_muscle(side)[0]:
        raise InputError(NO_SIDE(line=line, file=table.path.name, side=side[:30]))
    return side


def _in_columns(table: TimedList, columns: list[int]) -> Listed:
    """A column for each kind of event. They need not be as long as each other."""
    names = {at: re.sub(r"[_ ]*[(\[]?\bm?s\b[)\]]?$|_m?s$", "", table.header[at]) for at in columns}
    found = [
        gait_event(table.seconds(line, row, at), name, _side(table, line, row))
        for line, row in table.rows
        for at, name in names.items()
        if not is_empty(row[at])
    ]
    return tuple(found), ()


def _in_rows(table: TimedList, time: int, label: int) -> Listed:
    found = [
        gait_event(table.seconds(line, row, time), row[label], _side(table, line, row))
        for line, row in table.rows
        if not is_empty(row[time])
    ]
    if not (lines := [line for line, row in table.rows if is_empty(row[time]) and row[label]]):
        return tuple(found), ()
    return tuple(found), (WITHOUT_TIME(count=len(lines), file=table.path.name, line=lines[0]),)


def read_event_table(path: Path, clock_start_s: float) -> Listed:
    """One event a row (time, label, side), or one column for each kind of event. Times are on the file's clock."""
    if not (table := read_timed_list(path, f"{_TIME}|.*({_STRIKE}|{_OFF}).*")):
        raise InputError(NO_HEADER(file=path.name))
    time, label = table.column(_TIME), table.column(*_LABELS)
    if time is not None and label is not None:
        events, notes = _in_rows(table, time, label)
    elif columns := [at for at, cell in enumerate(table.header) if meaning(cell)]:
        events, notes = _in_columns(table, columns)
    else:
        raise InputError((NO_LABELS if label is None else NO_HEADER)(file=path.name))
    # If all lie before the clock's start, they count from the first sample.
    zero = (
        0 if clock_start_s > 0 and all(round(each.time_s - clock_start_s, 6) < 0 for each in events) else clock_start_s
    )
    return tuple(replace(each, time_s=round(each.time_s - zero, 6)) for each in events), notes


def _read_spike_recorder(path: Path) -> tuple[Event, ...]:
    """Backyard Brains' rows of label and seconds. Labels that start with `_ch` or `_neuron` are sorted spikes."""
    events = []
    with open_text(path) as stream:
        for line, text in enumerate(stream.read(2**24).splitlines(), 1):
            if text.strip(" \t,") and not text.lstrip().startswith(("#", "_ch", "_neuron")):
                label, _, time = text.strip(" \t,").rpartition("\t" if "\t" in text.strip() else ",")
                events.append(gait_event(seconds_in(time, "", line, path), label.strip().removesuffix(",")))
    return tuple(events)


def _read_wfdb_annotations(path: Path) -> tuple[Event, ...]:
    """Each is called by its note, or else by its symbol."""
    import wfdb

    try:
        found = wfdb.rdann(str(path.absolute().with_suffix("")), path.suffix[1:])
        rows = zip(found.sample, found.aux_note, found.symbol, strict=True)
        return tuple(gait_event(float(at / found.fs), note.strip("\0") or str(symbol)) for at, note, symbol in rows)
    except Exception as error:  # whatever the library makes of damaged bytes
        raise InputError(NO_ANNOTATIONS(file=path.name)) from error


def read_sidecar(path: Path, clock_start_s: float) -> Listed:
    """From a file that lies beside a recording."""
    if path.suffix.casefold() == ".csv":
        return read_event_table(path, clock_start_s)
    return _read_wfdb_annotations(path) if path.suffix.casefold() == ".atr" else _read_spike_recorder(path), ()
