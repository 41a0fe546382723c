"""Carries out a layout: a tree's arrays become recordings."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analysis.errors import InputError
from analysis.formats.common import limits
from analysis.formats.common.clocks import is_time_name, rises_evenly
from analysis.formats.common.columns import recording_of
from analysis.formats.common.events import gait_event
from analysis.formats.common.placing import Column, placed
from analysis.formats.trees.cells import expanded
from analysis.formats.trees.layout import AUTO, NO_RATE, TICKS, TIMES, ArrayLayout, line_of, number_in
from analysis.formats.trees.nodes import Node, Tree, is_numeric, spaced, texts_in
from analysis.messages import Wording
from analysis.methods.anatomy import words
from analysis.model import KINDS, Array, Event, Recording

NO_SUCH_ARRAY = Wording("tree.no-such-array", "It has no array “{path}”. Choose one of: {arrays:list}.")
NO_SUCH_PATH = Wording("tree.no-such-path", "It has nothing called “{path}”. Correct {key}= in the layout.")
DOES_NOT_FIT = Wording("tree.does-not-fit", "“{path}” does not fit the array “{array}”. Correct {key}= in the layout.")
WRONG_AXES = Wording(
    "tree.wrong-axes", "The array is {shape}. Say what each of these sizes counts; one must be the samples."
)
TOO_MANY = Wording("tree.too-many", "That makes {count} recordings, and the limit is {limit}. Choose other axes.")
NO_SIGNAL = Wording("tree.no-signal", "No column is a signal. Say which of them holds the EMG.")
NO_CLOCK = Wording(
    "tree.no-clock", "The time column does not rise like a clock. Leave it out, and give the rate instead."
)
SAMPLE_NUMBERS = Wording("tree.sample-numbers", "“{name}” was read as sample numbers, counted from 1.")
COPY = "it is a copy of another channel"


def rates_in(value: object) -> Array:
    """Numbers, or text such as `1000 Hz`; empty for anything else."""
    if isinstance(value, str) and re.fullmatch(r"\d+(\.\d+)?( ?Hz)?", value):
        value = float(value.removesuffix("Hz"))
    values = np.ravel(value)  # type: ignore[call-overload]
    return values.astype(float) if is_numeric(values) else np.empty(0)


def likely_axes(shape: Sequence[int]) -> tuple[str, ...]:
    """Samples along the longest axis, and channels along the first of the others."""
    others = iter(["channels", *["recordings"] * len(shape)])
    return tuple("samples" if at == np.argmax(shape) else next(others) for at in range(len(shape)))


def shape_text(shape: Sequence[int]) -> str:
    return " × ".join(map(str, shape))


def trials_in(values: Array, axes: Sequence[str]) -> Array:
    """As recordings × samples × channels. Axes of one meaning are joined."""
    values = np.squeeze(values)
    axes = axes or likely_axes(values.shape)
    if len(axes) != values.ndim or "samples" not in axes:
        raise InputError(WRONG_AXES(shape=shape_text(values.shape)))
    groups = [[at for at, axis in enumerate(axes) if axis == name] for name in ("recordings", "samples", "channels")]
    sizes = [int(np.prod([values.shape[at] for at in group])) for group in groups]
    limits.check_size(sizes[2], values.size)
    if sizes[0] > limits.FILES:
        raise InputError(TOO_MANY(count=sizes[0], limit=limits.FILES))
    return values.transpose([at for group in groups for at in group]).reshape(sizes)


class _Source:
    """One array, with all that its layout says belongs to it."""

    def __init__(self, tree: Tree, layout: ArrayLayout) -> None:
        self.tree, self.layout = tree, layout
        if layout.array not in tree.arrays:
            raise InputError(NO_SUCH_ARRAY(path=layout.array[:60], arrays=list(tree.arrays)[:12]))
        values = np.squeeze(tree.paths[layout.array].value)
        self.shape, self.axes = values.shape, layout.axes or likely_axes(values.shape)
        self.trials = trials_in(values, self.axes)
        self.length, self.count = self.trials.shape[1:]
        self.names, self.units, self.rates = self._names(), self._units(), self._rates()

    def node(self, key: str, path: str) -> Node:
        if path not in self.tree.paths:
            raise InputError(NO_SUCH_PATH(path=path[:60], key=key))
        return self.tree.paths[path]

    def _misfit(self, key: str) -> InputError:
        return InputError(DOES_NOT_FIT(path=getattr(self.layout, key)[:60], array=self.layout.array[:60], key=key))

    def _texts(self, key: str, *sizes: int) -> list[str]:
        path = getattr(self.layout, key)
        if not path or (path.isdecimal() and path not in self.tree.paths):  # a line's number is meant for a table
            return []
        texts = texts_in(self.node(key, path).value)
        if len(texts) not in sizes:
            raise self._misfit(key)
        return texts

    def _names(self) -> list[str]:
        names = self._texts("names", self.count, self.count - 1)  # they may leave out the time column
        return [""] * (self.count - len(names)) + names

    def _units(self) -> list[str]:
        units = self._texts("units", 1, self.count) or [""]
        return units * (self.count // len(units))

    def _rates(self) -> Array:
        layout = self.layout
        if layout.rate not in ("", NO_RATE) and (typed := number_in(layout.rate)):
            return np.full(self.count, typed)
        key = "period" if layout.period else "rate"
        if getattr(layout, key) in ("", NO_RATE):
            return np.full(self.count, np.nan)
        values = rates_in(self.node(key, getattr(layout, key)).value)
        if values.size not in (1, self.count):
            raise self._misfit(key)
        values = np.where(values > 0, values, np.nan)
        if layout.period:
            values = np.array([float(f"{1 / (each * TICKS[layout.ticks or 's']):.7g}") for each in values])
        return np.broadcast_to(values, self.count)

    @property
    def rate_source(self) -> str:
        """Words to follow "from"."""
        if not np.isfinite(self.rates).any():
            return ""
        if number_in(self.layout.rate):
            return "the layout"
        return f"“{self.tree.paths[self.layout.period or self.layout.rate].key}” in the file"

    def parts(self) -> list[str]:
        """The name of each of its recordings."""
        layout = self.layout
        sizes = [size for size, axis in zip(self.shape, self.axes, strict=True) if axis == "recordings"]
        if len(self.trials) == 1:
            return [layout.part]
        if not (names := self._texts("parts", *sizes)):
            numbered = "{part}{{{number}}}" if layout.name else "{part} trial {number}"
            return [numbered.format(part=layout.part, number=at + 1).strip() for at in range(len(self.trials))]
        named = len(sizes) - 1 - sizes[::-1].index(len(names))
        numbers = [[str(at + 1) for at in range(size)] for size in sizes]
        return [
            " ".join([layout.part, names[int(place[named]) - 1], *place[:named], *place[named + 1 :]]).strip()
            for place in itertools.product(*numbers)
        ]

    def _label(self, at: int) -> str:
        if not (name := self.layout.name):
            return f"column {at + 1}"
        if self.count == 1:
            return name
        return f"{name}({at + 1},:)" if self.axes == ("channels", "samples") else f"{name} {at + 1}"

    def _samples(self, trial: int, at: int) -> Array:
        values = np.asarray(self.trials[trial, :, at], float)
        if self.rates[at] < self.rates.max():  # slower channels are padded with zeros to the matrix's length
            length = round(len(values) * self.rates[at] / self.rates.max())
            return values if values[length + 1 :].any() else values[:length]
        return values

    def _clock(self) -> list[Column]:
        if not self.layout.time:
            return []
        node = self.node("time", self.layout.time)
        if not is_numeric(node.value) or node.value.size != self.length:
            raise self._misfit("time")
        name = node.key if self.layout.name and not node.place and node.key != "index" else "time"
        role = f"time-{self.layout.ticks}" if self.layout.ticks else "ticks"
        return [Column(name, node.value.ravel().astype(float), self.layout.ticks, role=role)]

    def _column(self, trial: int, at: int) -> Column:
        layout, role, values = self.layout, self.layout.role(at), self._samples(trial, at)
        if role in TIMES:
            return Column("time", values * TIMES[role], "s", role="time-s")
        if role == "time":
            return Column("time", values, role="ticks")
        column = Column(self.names[at], values, self.units[at], float(self.rates[at]), layout.kind, self._label(at))
        if role != AUTO:
            return (
                replace(column, kind=role, reason="you set it")
                if role in KINDS
                else replace(column, kind="other", reason=COPY)
            )
        is_clock = (
            layout.ticks and not (layout.period or layout.time) and (is_time_name(column.name) or rises_evenly(values))
        )
        return replace(column, unit=layout.ticks) if is_clock else column

    def _remarks(self, trial: int) -> list[tuple[int, str]]:
        """Each change of a column of events to a value other than 0."""
        remarks = []
        for at in (at for at in range(self.count) if self.layout.role(at) == "events"):
            values = np.nan_to_num(self._samples(trial, at))
            starts = np.flatnonzero((np.diff(values, prepend=0) != 0) & (values != 0))
            remarks += [(int(row), f"{values[row]:g}") for row in starts]
        return remarks

    def recording(self, trial: int) -> Recording:
        roles = {at: role for at in range(self.count) if (role := self.layout.role(at)) not in ("skip", "events")}
        columns, remarks = [*self._clock(), *(self._column(trial, at) for at in roles)], self._remarks(trial)
        timed = any(role.startswith("time") for role in roles.values())
        if timed:
            columns = [replace(column, rate_hz=np.nan) for column in columns]
        all_said = AUTO not in roles.values() and all(column.role != "ticks" for column in columns)
        found = (placed if all_said else recording_of)(columns, remarks=remarks)
        if timed and found.channels and not found.channels[0].rate_hz > 0:
            raise InputError(NO_CLOCK())
        stated = bool(found.channels) and found.channels[0].rate_hz in self.rates and not found.rate_source
        return replace(found, rate_source=self.rate_source) if stated else found


def event_name(node: Node) -> str:
    """With the side of the struct that holds it."""
    outer = node.parent.key if node.parent and not node.parent.place else ""
    return f"{outer} {node.key}" if spaced(outer) in ("left", "right") else node.key


def _with_events(recording: Recording, node: Node) -> Recording:
    """The node holds a flag for each sample, or times in seconds, in ms or as sample numbers."""
    name, first, start_s, notes = event_name(node), recording.channels[0], recording.clock_start_s, recording.notes
    times = rates_in(node.value)
    times = times[np.isfinite(times)]
    if len(times) > 2 and np.isin(times, (0, 1)).all():
        times = np.flatnonzero(np.diff(times, prepend=0) > 0) / first.rate_hz + start_s
    elif "ms" in words(name):
        times = times / 1000
    elif len(times) and not (times % 1).any() and times.max() > first.duration_s + start_s:
        times = (times - 1) / first.rate_hz + start_s
        notes += (SAMPLE_NUMBERS(name=name),)
    events = (gait_event(float(time) - start_s, name) for time in times)
    return replace(recording, events=(*recording.events, *events), notes=notes)


def _joined(part: str, sources: list[tuple[_Source, int]], stated: Sequence[Event]) -> Recording | None:
    limits.check_size(sum(source.count for source, _ in sources), 0)
    if not (pieces := [piece for source, trial in sources if (piece := source.recording(trial)).channels]):
        return None
    in_rows = next((piece for piece in pieces if piece.events), None)
    recording = replace(
        pieces[0],
        channels=tuple(channel for piece in pieces for channel in piece.channels),
        events=(*(event for piece in pieces for event in piece.events), *stated),
        events_rate_hz=in_rows.events_rate_hz if in_rows else None,
        notes=tuple(dict.fromkeys(note for piece in pieces for note in piece.notes)),
        part=part,
    )
    for source, _ in sources:
        for path in source.layout.events:
            recording = _with_events(recording, source.node("events", path))
    return recording


def parsed(tree: Tree, layout: Sequence[ArrayLayout]) -> list[Recording]:
    sources = [_Source(tree, each) for each in expanded(layout, tree)]
    limits.check_size(0, sum(source.trials.size for source in sources))
    parts: dict[str, list[tuple[_Source, int]]] = {}
    for source in sources:
        for trial, part in enumerate(source.parts()):
            parts.setdefault(part, []).append((source, trial))
    limits.check_trials(len(parts))
    found = (_joined(part, own, tree.events.get(part, ())) for part, own in parts.items())
    line = line_of(layout)
    if not (recordings := [replace(each, layout=line, notes=(*each.notes, *tree.notes)) for each in found if each]):
        raise InputError(NO_SIGNAL())
    return recordings
