"""One general walk over the nested values of a MATLAB, HDF5, NumPy or JSON file.

A tree is made of dicts, object arrays (cells), numeric arrays, numbers and text. Long arrays are signals;
the nearest rate, names, unit and event lists around each belong to it.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from analysis.errors import InputError
from analysis.formats.common import limits
from analysis.formats.common.clocks import is_time_name
from analysis.formats.common.columns import Column, recording_of
from analysis.formats.common.events import gait_event, meaning
from analysis.formats.common.rates import OTHER_RATES
from analysis.formats.common.tree_dialects import labchart_comments, plain_tree, spike2_markers
from analysis.formats.common.tree_trials import SHORTEST, Stack, Trials, is_numeric, stacks_in, trials_of_stack
from analysis.methods.anatomy import words
from analysis.model import Array, Event, Recording

_SURE_RATE = re.compile(r"(\w+ )?(fs|sr|srate|sfreq|f s|s f|fsamp|fsample|samp\w* ?(rate|freq\w*))( \w+)?")
_RATE = re.compile(_SURE_RATE.pattern + r"|((emg|eeg|analog|data) )?(freq|frequency|rate|hz)( (emg|eeg|hz))?")
_NAMES = re.compile(
    r"(\w+ )?(labels?|channels?|chans?|muscles?|titles?|(channel|chan|ch|muscle|column) ?(names?|labels?))"
)
_PLAIN = {"data", "signal", "signals", "samples", "values", "raw", "channel data", "x", "y"}


@dataclass(frozen=True, eq=False)
class _Leaf:
    name: str
    values: Array  # samples × channels
    by_rows: bool
    scopes: tuple[dict[str, Any], ...]  # the structs around it, nearest first
    parent: str


def _key(name: str) -> str:
    return " ".join(words(name))


def _strings(value: Any) -> list[str]:
    items = list(value.ravel()) if isinstance(value, np.ndarray) else [value]
    return [str(item).strip() for item in items] if all(isinstance(item, str) for item in items) else []


def _is_event(name: str, value: Any) -> bool:
    """Rising times, or a flag at each sample. `TA_on` may just as well be a signal."""
    values = np.asarray(value)
    if not (meaning(name) and is_numeric(values)) or _RATE.fullmatch(_key(name)):
        return False
    values = values[np.isfinite(values)].astype(float)
    return bool((np.diff(values) > 0).all() or np.isin(values, (0, 1)).all())


def _leaves(node: Any, name: str, scopes: tuple[dict[str, Any], ...], parent: str = "") -> Iterator[_Leaf]:
    if isinstance(node, dict):
        for key, child in node.items():
            yield from _leaves(child, key, (node, *scopes), name)
    elif is_numeric(node) and max(node.shape, default=0) >= SHORTEST and np.squeeze(node).ndim <= 2:
        values = np.atleast_2d(np.squeeze(node))
        by_rows = values.shape[0] < values.shape[1]
        if not _is_event(name, node) and not _RATE.fullmatch(_key(name)):
            yield _Leaf(name, values.T if by_rows else values, by_rows, scopes, parent)
    elif isinstance(node, np.ndarray) and node.dtype == object:
        for number, child in enumerate(node.ravel(order="F"), 1):
            yield from _leaves(child, f"{name} {number}", scopes, parent)


def _nearest(leaf: _Leaf, pattern: re.Pattern[str]) -> Iterator[tuple[str, Any]]:
    """Matching entries, nearest first; `eegChannels` goes with `eegData` and not with `emgData`."""
    own = set(words(leaf.name)) | set(words(leaf.parent))
    for scope in leaf.scopes:
        matches = [(key, value) for key, value in scope.items() if pattern.fullmatch(_key(key))]
        for key, value in sorted(matches, key=lambda match: -len(own & set(words(match[0])))):
            if not ({"eeg", "emg", "force", "acc", "marker"} & set(words(key))) - own or own <= _PLAIN:
                yield key, value


def _rates(leaf: _Leaf) -> Array:
    count = leaf.values.shape[1]
    for key, value in (*_nearest(leaf, _SURE_RATE), *_nearest(leaf, _RATE)):
        if isinstance(value, str) and re.fullmatch(r"\d+(\.\d+)?( ?Hz)?", value):
            value = float(value.removesuffix("Hz"))
        rates = np.ravel(value)
        if (
            is_numeric(rates)
            and rates.size in (1, count)
            and not (OTHER_RATES.search(key) and not set(words(key)) & set(words(leaf.name)))
        ):
            return np.broadcast_to(np.where(rates > 0, rates, np.nan), count).astype(float)
    return np.full(count, np.nan)


def _columns(leaf: _Leaf) -> list[Column]:
    count = leaf.values.shape[1]
    found = (_strings(value) for _, value in _nearest(leaf, _NAMES))
    names = next((names for names in found if names and len(names) in (count, count - 1)), None)
    if names and len(names) < count:
        names = ["", *names]  # they leave out the time column
    units = next((_strings(value) for _, value in _nearest(leaf, re.compile(r"((?!time|isi|x )\w+ )?units?"))), [])
    units = units * count if len(units) == 1 else units if len(units) == count else [""] * count
    stem = leaf.parent if _key(leaf.name) in _PLAIN and leaf.parent and "emg" in leaf.parent.casefold() else leaf.name
    sensor = next((str(value).casefold() for _, value in _nearest(leaf, re.compile("sensor"))), "")
    kind = next((kind for kind in ("emg", "eeg") if kind == sensor or (kind in words(leaf.name) and names)), "")
    rates = _rates(leaf)
    columns = []
    for index in range(count):
        values = np.asarray(leaf.values[:, index], float)
        if rates[index] < rates.max():  # slower channels are padded with zeros to the matrix's length
            length = round(len(values) * rates[index] / rates.max())
            values = values[:length] if not values[length + 1 :].any() else values
        label = stem if count == 1 else f"{stem}({index + 1},:)" if leaf.by_rows else f"{stem} {index + 1}"
        name = names[index] if names else ""
        columns.append(Column(name, values, units[index], float(rates[index]), kind, label))
    return columns


def _events(node: Any, name: str = "") -> Iterator[tuple[str, Array]]:
    if isinstance(node, dict):
        for key, child in node.items():
            yield from _events(child, f"{name} {key}" if _key(name) in ("left", "right") else key)
    elif _is_event(name, node):
        yield name, np.ravel(node).astype(float)


def _with_events(recording: Recording, tree: Any) -> Recording:
    if not recording.channels:
        return recording
    events: list[Event] = []
    notes = list(recording.notes)
    first = recording.channels[0]
    for name, times in _events(tree):
        times = times[np.isfinite(times)]
        if len(times) > 2 and np.isin(times, (0, 1)).all():
            times = np.flatnonzero(np.diff(times, prepend=0) > 0) / first.rate_hz + recording.clock_start_s
        elif "ms" in words(name):
            times = times / 1000
        elif len(times) and not (times % 1).any() and times.max() > first.duration_s + recording.clock_start_s:
            times = (times - 1) / first.rate_hz + recording.clock_start_s
            notes.append(f"“{name}” was read as sample numbers, counted from 1.")
        events += [gait_event(float(time) - recording.clock_start_s, name) for time in times]
    return replace(recording, events=tuple(events), notes=tuple(notes))


def _text_columns(node: Any, length: int) -> Iterator[str]:
    for key, child in node.items() if isinstance(node, dict) else ():
        if isinstance(child, np.ndarray) and child.size == length > 0 and _strings(child.ravel()[:1]):
            yield key
        yield from _text_columns(child, length)


def _recording(tree: Any, name: str, scopes: tuple[dict[str, Any], ...], part: str) -> Recording:
    leaves = list(_leaves(tree, name, scopes))
    longest = max((len(leaf.values) for leaf in leaves), default=0)
    kept = [leaf for leaf in leaves if len(leaf.values) >= longest / 200]
    clocks = [leaf for leaf in kept if is_time_name(leaf.name) and _key(leaf.name) != "x"]
    signals = [leaf for leaf in kept if leaf not in clocks]
    limits.check_size(sum(leaf.values.shape[1] for leaf in signals), sum(leaf.values.size for leaf in signals))
    parts = []
    for leaf in signals:
        columns = _columns(leaf)
        clock = next((clock for clock in clocks if len(clock.values) == len(leaf.values)), None)
        if clock is not None and clock.values.shape[1] == 1:
            columns.insert(0, Column(clock.name, np.asarray(clock.values[:, 0], float)))
        parts.append(recording_of(columns))
    notes = [note for piece in parts for note in piece.notes]
    if short := [leaf.name for leaf in leaves if leaf not in kept]:
        notes.append(f"Too short to be signals, and left out: {', '.join(short[:8])}.")
    if texts := list(_text_columns(tree, longest)):
        notes.append(f"Columns of text, which were left out: {', '.join(texts[:8])}.")
    channels = tuple(channel for piece in parts for channel in piece.channels)
    start = parts[0].clock_start_s if parts else 0.0
    return _with_events(Recording(channels, notes=tuple(dict.fromkeys(notes)), part=part, clock_start_s=start), tree)


def _is_trial(cell: Any) -> bool:
    """A matrix or a struct in a cell is a trial of its own; a vector is one channel of a shared trial."""
    if isinstance(cell, dict):
        leaves = list(_leaves(cell, "", ()))
        return (
            len(leaves) > 1
            or any(leaf.values.shape[1] > 1 for leaf in leaves)
            or bool(leaves and not any(_NAMES.fullmatch(_key(key)) for key in cell))
        )
    return is_numeric(cell) and np.squeeze(cell).ndim == 2 and max(cell.shape) >= SHORTEST


def _trials(node: Any, name: str, scopes: tuple[dict[str, Any], ...]) -> Iterator[tuple[str, Any, tuple[Any, ...]]]:
    if isinstance(node, Trials):
        for part, trial in node.items():
            yield from list(_trials(trial, part, scopes)) or [(part, trial, scopes)]
    elif isinstance(node, dict):
        for key, child in node.items():
            yield from _trials(child, key, (node, *scopes))
    elif isinstance(node, np.ndarray) and node.dtype == object:
        grid = np.squeeze(node)
        for index in sorted(np.ndindex(grid.shape), key=lambda index: index[::-1]):
            cell, place = grid[index], ",".join(str(at + 1) for at in index)
            if _is_trial(cell) or (grid.ndim == 2 and is_numeric(cell) and cell.size >= SHORTEST):
                yield f"{name}{{{place}}}", cell, scopes
            else:
                yield from _trials(cell, f"{name}{{{place}}}", scopes)


def _arrays_in(node: Any) -> set[int]:
    """Tells which signals a trial holds. A leaf is a view, so this goes by where its samples lie."""
    return {leaf.values.ctypes.data for leaf in _leaves(node, "", ())}


def _with_note(recordings: list[Recording], left_out: list[str], reason: str) -> list[Recording]:
    names = list(dict.fromkeys(left_out))
    note = f"Left out, {reason}: {', '.join(names[:8])}{' and more' * (len(names) > 8)}."
    return [replace(each, notes=(*each.notes, note)) for each in recordings] if names else recordings


def _signals(tree: Any) -> list[_Leaf]:
    return [leaf for leaf in _leaves(tree, "", ()) if not is_time_name(leaf.name)]


def _plain_recordings(tree: dict[str, Any]) -> list[Recording]:
    """From the arrays of one or two dimensions."""
    trials = list(_trials(tree, "", ()))
    limits.check_size(0, sum(leaf.values.size for _, cell, _ in trials for leaf in _leaves(cell, "", ())))
    recordings = [_recording(cell, "column", scopes, part) for part, cell, scopes in trials]
    recordings = [recording for recording in recordings or [_recording(tree, "", (), "")] if recording.channels]
    taken = set().union(*(_arrays_in(cell) for _, cell, _ in trials))
    apart = [f"“{leaf.name}”" for leaf in _signals(tree) if trials and leaf.values.ctypes.data not in taken]
    return _with_note(recordings, apart, "as belonging to no trial")


def _chosen(stacks: list[Stack], signals: list[_Leaf]) -> list[Stack]:
    """The stacks that are the file's recordings, and no by-product of its plain signals: by name, or else by size."""

    def weight(names: tuple[str, ...], values: Array) -> tuple[bool, int]:
        return any("emg" in name.casefold() for name in names), values.size

    plain = max((weight((leaf.parent, leaf.name), leaf.values) for leaf in signals), default=(False, 0))
    weights = {stack: weight(stack.path, stack.values) for stack in stacks if stack.may_be_trials}
    best = max(weights.values(), default=plain)
    return [stack for stack, own in weights.items() if best > plain and own[0] == best[0]]


def _stacked_recordings(stacks: list[Stack]) -> list[Recording]:
    recordings = []
    for stack in stacks:
        trials, note = trials_of_stack(stack, ".".join(stack.path) if len(stacks) > 1 else stack.path[-1])
        found = (_recording(trial, "", stack.scopes, part) for part, trial in trials.items())
        recordings += [replace(each, notes=(*each.notes, note)) for each in found]
    return recordings


def recordings_of(tree: dict[str, Any]) -> list[Recording]:
    comments, tree = labchart_comments(tree) or spike2_markers(tree), plain_tree(tree)
    stacks = list(stacks_in(tree))
    if chosen := _chosen(stacks, _signals(tree)) if stacks else []:
        recordings = _with_note(
            _stacked_recordings(chosen), [f"“{leaf.name}”" for leaf in _signals(tree)], "as belonging to no trial"
        )
        with suppress(InputError):  # the first readers saw only the plain arrays
            recordings[0] = replace(recordings[0], formerly=tuple(_plain_recordings(tree)))
    else:
        recordings = _plain_recordings(tree)
    others = [stack.title for stack in stacks if stack not in chosen]
    if not recordings:
        raise InputError(
            f"It holds only {', '.join(others[:4])}, whose axes cannot be told apart. Save each trial as a matrix."
            if others
            else "It holds no array that is long enough to be a signal. Save each trial as a plain matrix."
        )
    recordings = _with_note(recordings, others, "with three or more dimensions")
    return [replace(each, events=(*each.events, *comments.get(each.part, ()))) for each in recordings]
