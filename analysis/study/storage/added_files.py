"""Fits files that are added later into a study, as if they had been there from the start."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from analysis.earlier.recordings import READERS
from analysis.errors import InputError
from analysis.study.entries import Entry
from analysis.study.labels import with_new_factors
from analysis.study.loading import trials_of
from analysis.study.scanning import labels_by_name
from analysis.study.storage.edits import channel_names


def _names_if_readable(folder: Path, entry: Entry) -> list[str]:
    try:
        return channel_names(folder, entry)
    except InputError:
        return []  # a stored file that has gone must not keep others out


def _shared_settings(alike: Sequence[Entry]) -> dict[str, dict[str, Any]]:
    """The corrections of channels on which all of these entries agree."""
    shared = {
        channel: {
            field: value
            for field, value in own.items()
            if all(other.channels.get(channel, {}).get(field) == value for other in alike)
        }
        for entry in alike[:1]
        for channel, own in entry.channels.items()
    }
    return {channel: own for channel, own in shared.items() if own}


def joined(folder: Path, stored: Sequence[Entry], source: Path, arriving: Sequence[Entry]) -> list[Entry]:
    """Those that the study does not hold yet, with the channel settings of all files that have their channels."""
    held = {trial.content_id for trial in trials_of(folder, [replace(entry, id="") for entry in stored])[0]}
    new = [entry for entry in arriving if all(each.content_id not in held for each in trials_of(source, [entry])[0])]
    if not any(entry.channels or entry.readers < READERS for entry in stored):
        return new
    layouts = [(entry, _names_if_readable(folder, entry)) for entry in stored]

    def settled(entry: Entry) -> Entry:
        own = _names_if_readable(source, entry)
        for readers in () if entry.part else sorted({other.readers for other in stored} - {READERS}):
            former = _names_if_readable(source, earlier := replace(entry, readers=readers))
            if any(other.readers == readers and names == former for other, names in layouts):
                entry, own = earlier, former  # one muscle must have one name throughout the study
                break
        shared = _shared_settings([other for other, names in layouts if names == own])
        return replace(entry, channels={**shared, **entry.channels})

    return [settled(entry) for entry in new]


def relabelled(stored: Sequence[Entry], added: Sequence[Entry]) -> list[Entry]:
    """All of them, with any factor that only their names together show."""
    every = [*stored, *added]
    if len(labels_by_name(every)) < len(every):  # a name came twice
        return every
    if not (labels := with_new_factors(labels_by_name(stored), labels_by_name(added))):
        return every
    return [replace(entry, **vars(own)) for entry, own in zip(every, labels, strict=True)]
