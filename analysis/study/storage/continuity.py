"""Carries a file's labels, settings and identities over to a new layout, by finding the same samples in it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from analysis import cache
from analysis.earlier.recordings import READERS
from analysis.errors import InputError
from analysis.model import Channel
from analysis.study.contents import content_id, recordings_in
from analysis.study.entries import Entry
from analysis.study.loading import as_read

_COMPARED = 5000  # samples
_SHIFTS = (0, 1, -1, 2, -2, 3, -3)  # a line that is taken for a heading, or no longer, moves the start this far


@dataclass(frozen=True)
class _Read:
    """An entry with its channels as the file gives them."""

    entry: Entry
    channels: Sequence[Channel]

    def settings(self, channel: Channel) -> dict[str, Any]:
        return {"id": channel.name, **self.entry.channels.get(channel.name, {})}


def _same_samples(first: Channel, second: Channel) -> bool:
    for shift in _SHIFTS:
        one, other = first.samples[max(shift, 0) :][:_COMPARED], second.samples[max(-shift, 0) :][:_COMPARED]
        if (length := min(len(one), len(other))) and np.array_equal(one[:length], other[:length], equal_nan=True):
            return True
    return False


def _varies(channel: Channel) -> bool:
    return len(np.unique(channel.samples[:_COMPARED])) > len(_SHIFTS)


def _same_signal(first: Channel, second: Channel) -> bool:
    """Also where one of them starts later, so that it has the same settings but not the same times."""

    def begins_in(part: Channel, whole: Channel) -> bool:
        return _varies(part) and part.samples[:_COMPARED].tobytes() in whole.samples.tobytes()

    return _same_samples(first, second) or begins_in(first, second) or begins_in(second, first)


def _holding(reads: Sequence[_Read], new: _Read, same: Callable[[Channel, Channel], bool]) -> list[_Read]:
    return [
        read
        for read in reads
        if any(_varies(old) and same(old, each) for old in read.channels for each in new.channels)
    ]


def _beside(earlier: Sequence[_Read], holding: Sequence[_Read]) -> _Read | None:
    """The last reading, if it and the new one are different columns of the same rows."""
    return next((last for last in earlier[:1] if _holding(holding, last, _same_samples)), None)


def _readable(folder: Path, entries: Sequence[Entry]) -> Iterator[_Read]:
    for entry in entries:
        with suppress(InputError):
            yield _Read(entry, as_read(folder, entry).channels)


def _as_first_read(folder: Path, file: str) -> list[_Read]:
    """With no layout. What was made then is found again by a layout that gives those samples back."""
    try:
        found = recordings_in(folder / file)
    except InputError:
        return []
    return [_Read(Entry(file, each.part, readers=READERS), each.channels) for each in found]


def _mark_of(channels: Sequence[Channel]) -> str:
    """Ends the identity of samples that no earlier reading had."""
    return "@" + cache.digest(*(each.samples[:_COMPARED].tobytes() for each in channels))[:8]


def _carried(settings: dict[str, Any], old: Channel, new: Channel) -> dict[str, Any]:
    """What the layout now says of a channel goes before what was set by hand."""
    overruled = {"kind": old.kind != new.kind, "rate_hz": new.rate_hz > 0 and old.rate_hz != new.rate_hz}
    return {key: value for key, value in settings.items() if not overruled.get(key)}


def _channel_settings(new: _Read, earlier: Sequence[_Read]) -> dict[str, dict[str, Any]]:
    candidates = [(read.settings(old), old) for read in earlier for old in read.channels]
    names, taken, result = {each.name for each in new.channels}, set[str](), {}
    for channel in new.channels:
        same = [(own, old) for own, old in candidates if own["id"] not in taken and _same_signal(old, channel)]
        # Flat channels are all alike, and are told apart by their names alone.
        same = [(own, old) for own, old in same if old.name == channel.name or _varies(old)]
        settings = _carried(*same[0], channel) if same else {"id": channel.name + _mark_of([channel])}
        taken.add(settings["id"])
        if settings.get("name") in names - {channel.name}:
            del settings["name"]
        if settings["id"] == channel.name:
            del settings["id"]
        if settings:
            result[channel.name] = settings
    return result


def _labels_for(new: Entry, arriving: Sequence[Entry], before: Sequence[Entry], same: Entry | None) -> Entry:
    """A part keeps the labels that it had. A new part gets the proposed ones, and its file's subject."""
    if len(arriving) == len(before) == 1:
        return before[0]
    if namesake := next((old for old in before if old.part == new.part), None):
        return namesake
    if same and len(arriving) == len(before):
        return same
    one_subject = len({each.subject for each in arriving}) == len({each.subject for each in before}) == 1
    return replace(new, subject=before[0].subject) if one_subject else new


def continued(folder: Path, arriving: Sequence[Entry], before: Sequence[Entry]) -> list[Entry]:
    """The entries of one file under its new layout, given those that it had."""
    file = arriving[0].file
    content, result = content_id(folder / file), []
    earlier = [*_readable(folder, before), *_as_first_read(folder, file)]
    # An identity stands for the samples that had it last.
    unused = {read.entry.own_part: read for read in reversed(earlier)}
    for new in _readable(folder, arriving):
        holding = _holding(earlier, new, _same_samples)
        same = next((read for read in holding if unused.get(read.entry.own_part) is read), None)
        if not same and len(arriving) == len(before) == 1:
            same = _beside(earlier, holding)
        if same:
            own_part = unused.pop(same.entry.own_part).entry.own_part
        else:
            own_part = new.entry.part + (_mark_of(new.channels) if earlier else "")
        labelled = _labels_for(new.entry, arriving, before, same.entry if same and same.entry in before else None)
        lacks_rate = not all(each.rate_hz > 0 for each in new.channels)
        result.append(
            replace(
                labelled,
                part=new.entry.part,
                layout=new.entry.layout,
                guessed=new.entry.guessed,
                readers=new.entry.readers,
                channels=_channel_settings(new, holding or _holding(earlier, new, _same_signal)) if earlier else {},
                rate_hz=before[0].rate_hz if lacks_rate else None,
                id="" if own_part == new.entry.part else f"{content}#{own_part}".removesuffix("#"),
            )
        )
    return result
