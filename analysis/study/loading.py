"""From the study table's entries to trials, each of which loads its recording with the user's settings."""

import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from analysis import cache
from analysis.earlier.names import released_channel
from analysis.earlier.recordings import FIRST_WITH_SEGMENTS, READERS
from analysis.errors import InputError, MissingRateError
from analysis.formats.common.clocks import NO_TIME_UNIT, PERIOD_IN_DOUBT, contradiction, without_inferred_rate
from analysis.formats.common.companions import companions
from analysis.formats.common.events import SIDECARS, read_sidecar
from analysis.messages import DATA_PAGE, IN_FILE, Message, Wording, as_message
from analysis.model import Channel, Naming, Recording, Segment, Source, Trial
from analysis.study import bids, forms, segments
from analysis.study.contents import content_id, recordings_in
from analysis.study.entries import Entry, recording_names
from analysis.study.labels.people import DOUBTS
from analysis.study.parts import part_names, part_of

PART_GONE = Wording("part-gone", "{file} no longer holds the part “{part}”. Add the file again.")
FILE_GONE = Wording("file-gone", "It cannot be opened ({reason}). Add it again.")
RATE_NOT_STATED = Wording("rate-not-stated", "{file} does not state its sampling rate.")
MISSING_RATE = Wording(
    "missing-rate", "{findings} Enter the rate on the Data page{or_flag}.", place=DATA_PAGE, flag="--rate"
)
CHANNELS_WITHOUT_RATE = Wording(
    "channels-without-rate", "{count} channel{count:plural} with no known rate had to be left out."
)
RATES_APART = Wording(
    "rates-apart",
    "{first} is read at {first_hz:g} Hz and {other} at {other_hz:g} Hz, though they have as many samples as each "
    "other. They do not line up, and segments fit only one of them. Give them one rate.",
    place=DATA_PAGE,
    doubt=True,
)
RATE_NOT_USED = Wording(
    "rate-not-used", "The file states its own rate, so the given {rate:g} Hz was not used.", doubt=True
)
FILE_WITHOUT_EMG = Wording("file-without-emg", "This file has no EMG channel.")


class _Neighbours(dict[Path, dict[str, str]]):
    """The files beside recordings, in any letter case, as on the Windows machine that a folder may come from."""

    def __missing__(self, folder: Path) -> dict[str, str]:
        return self.setdefault(folder, {name.casefold(): name for name in os.listdir(folder)})

    def ending_in(self, path: Path, ending: str) -> Path | None:
        name = self[path.parent].get(f"{path.stem}{ending}".casefold())
        return path.with_name(name) if name else None

    def events(self, path: Path) -> list[Path]:
        endings = (ending for ending, beside in SIDECARS.items() if beside in ("", path.suffix.casefold()))
        return [found for ending in endings if (found := self.ending_in(path, ending))]


def _listed_segments(table: Path, key: str, load: Callable[[], Recording]) -> tuple[Segment, ...]:
    return cache.results.remember(
        ("segment table", key, cache.file_hash(table)), lambda: segments.read_segment_table(table, load().clock_start_s)
    )


def corrected(channel: Channel, entry: Entry) -> Channel:
    changes = dict(entry.channels.get(channel.name, {}))
    if "kind" in changes:
        changes["reason"] = "you set it"
    if "name" in changes:
        changes.setdefault("id", channel.name)
    if changes.get("gain"):
        changes["samples"] = channel.samples / changes["gain"]
    if np.isnan(channel.rate_hz) and entry.rate_hz:
        changes.setdefault("rate_hz", entry.rate_hz)
    if "form" in changes or "rate_hz" in changes:  # a guess holds only at the rate that it was made for
        changes |= {"form": changes.get("form", ""), "form_in_doubt": False}
    return replace(channel, **changes) if changes else channel


def _by_its_layout(path: Path, entry: Entry) -> Recording | None:
    if entry.layout or not entry.guessed or entry.readers < READERS:
        return part_of(path, entry.part, entry.readers, entry.layout)
    # A proposal comes with its doubts, which a stated layout would settle. It serves only while it is the stored one.
    with suppress(InputError):
        found = next((each for each in recordings_in(path) if each.part == entry.part), None)
        if found and found.layout == entry.guessed:
            return found
    return part_of(path, entry.part, entry.readers, entry.guessed)


def as_read(folder: Path, entry: Entry) -> Recording:
    """Before the user's corrections, and with NaN for a rate that the file does not state."""
    try:
        found = _by_its_layout(folder / entry.file, entry)
        if found and (beside := bids.sidecars(folder, entry.file)):
            found = bids.described(found, beside)
    except InputError as error:
        raise InputError(IN_FILE(file=entry.file, cause=error)) from None
    if found is None:
        raise InputError(PART_GONE(file=entry.file, part=entry.part))
    return without_inferred_rate(found) if entry.rate_hz else found


def _notes_on_rates(found: Recording, channels: Sequence[Channel], entry: Entry) -> list[str]:
    """Where a rate that the user gave is not used, goes against the file's own clock, or parts its channels."""
    notes: list[str] = []
    if entry.rate_hz and all(abs(channel.rate_hz / entry.rate_hz - 1) > 1e-3 for channel in found.channels):
        notes.append(RATE_NOT_USED(rate=entry.rate_hz))
    typed = (new for old, new in zip(found.channels, channels, strict=True) if new.rate_hz != old.rate_hz)
    for rate in sorted({channel.rate_hz for channel in typed if channel.rate_hz > 0}):
        notes += contradiction(found, rate)
    first_of: dict[tuple[float, int], Channel] = {}
    for old, new in zip(found.channels, channels, strict=True):
        first = first_of.setdefault((old.rate_hz if old.rate_hz > 0 else 0, len(old.samples)), new)
        if abs(new.rate_hz - first.rate_hz) > 0:  # not so for a missing rate
            return [*notes, RATES_APART(first=first.name, first_hz=first.rate_hz, other=new.name, other_hz=new.rate_hz)]
    return notes


def _load(folder: Path, entry: Entry, sidecars: Sequence[Path], key: str) -> Recording:
    found = as_read(folder, entry)
    channels = [corrected(channel, entry) for channel in found.channels]
    timed = tuple(forms.completed(channel, key) for channel in channels if channel.rate_hz > 0)
    notes = list(found.notes)
    if len(timed) < len(channels):
        if not any(channel.kind == "emg" for channel in timed):
            hints = [note for note in notes if as_message(note).is_a(NO_TIME_UNIT, PERIOD_IN_DOUBT)]
            raise MissingRateError(MISSING_RATE(findings=[RATE_NOT_STATED(file=entry.file), *hints]))
        notes.append(CHANNELS_WITHOUT_RATE(count=len(channels) - len(timed)))
    notes += _notes_on_rates(found, channels, entry)
    if not entry.is_result and not any(channel.kind == "emg" for channel in timed):
        notes.append(FILE_WITHOUT_EMG())
    events = set(found.events)
    if found.events_rate_hz and timed:  # events that stand in rows follow a rate that the user gave
        scale = found.events_rate_hz / timed[0].rate_hz
        events = {replace(event, time_s=round(event.time_s * scale, 9)) for event in events}
    for path in sidecars:
        listed = ("events", cache.file_hash(path), path.name, found.clock_start_s)
        more, about_them = cache.results.remember(listed, partial(read_sidecar, path, found.clock_start_s))
        events.update(more)
        notes += about_them
    loaded = replace(found, channels=timed, events=tuple(sorted(events)), notes=tuple(notes))
    return replace(loaded, released_channel=partial(released_channel, loaded, _source(folder, entry)))


def _source(folder: Path, entry: Entry) -> Source:
    def as_read_by(readers: int) -> tuple[Trial, ...]:
        try:
            parts = part_names(folder / entry.file, readers, entry.layout)
        except (InputError, OSError):
            return ()
        plain = Entry(entry.file, rate_hz=entry.rate_hz, readers=readers, layout=entry.layout)
        return trials_of(folder, [replace(plain, part=part) for part in parts])[0]

    return Source(entry.file, as_read_by)


def _naming(key: str, load: Callable[[], Recording]) -> Naming:
    def look() -> Naming:
        recording = load()
        channels = {each.id or each.name: each for each in recording.channels}
        return Naming(
            {identity: each.name for identity, each in channels.items()},
            {identity: float(each.rate_hz) for identity, each in channels.items()},
            min(channels, key=lambda identity: channels[identity].kind != "emg", default=""),
            bool(recording.events_rate_hz),
        )

    return cache.results.remember(("naming", key), look, on_disk=True, brief=True)


def trials_of(folder: Path, entries: Sequence[Entry]) -> tuple[tuple[Trial, ...], tuple[Message, ...]]:
    """The trials, and a problem for each entry whose file has gone, and for a doubt about the subjects."""
    trials, problems, neighbours = [], [], _Neighbours()
    for entry, name in zip(entries, recording_names(entries), strict=True):
        path = folder / entry.file
        try:
            events = neighbours.events(path)
            tables = [(each.relative_to(folder).as_posix(), cache.file_hash(each)) for each in events]
            beside = bids.sidecars(folder, entry.file)
            tables += [(each.relative_to(folder).as_posix(), cache.file_hash(each)) for each in beside.values()]
            content = content_id(path) + (f"#{entry.part}" if entry.part else "")
            table = next((each for each in tables if not each[0].endswith(("channels.tsv", ".json"))), None)
            key = cache.digest(
                content,
                entry.rate_hz,
                entry.channels,
                entry.readers,
                entry.layout,
                entry.guessed,
                *(each[1] for each in tables),
            )
        except OSError as error:
            problems.append(IN_FILE(file=entry.file, cause=FILE_GONE(reason=error.strerror)))
            continue
        load = partial(_load, folder, entry, events, key)
        marked: Callable[[], tuple[Segment, ...]] = tuple
        may_be_cut = entry.readers >= FIRST_WITH_SEGMENTS
        if may_be_cut and (listed := neighbours.ending_in(path, segments.SUFFIX)):
            marked = partial(_listed_segments, listed, key, load)
        elif may_be_cut and "events.tsv" in beside:
            marked = partial(bids.segments, beside["events.tsv"])
        trials.append(
            Trial(
                name,
                entry.subject,
                entry.labels["condition"],
                entry.id or content,
                key,
                load,
                entry.factors,
                entry.title,
                table,
                marked,
                remarks=entry.remarks,
                source=_source(folder, entry),
                naming=partial(_naming, key, load),
                member=entry.member,
                is_result=entry.is_result,
            )
        )
    if doubted := next((entry for entry in entries if entry.doubt in DOUBTS), None):
        problems.append(DOUBTS[doubted.doubt](subject=doubted.subject))
    return tuple(trials), tuple(problems)


def files_of(folder: Path, entries: Sequence[Entry]) -> list[str]:
    """The entries' files, with the data files that they name and their tables of events and segments."""
    paths, neighbours = [folder / entry.file for entry in entries], _Neighbours()
    paths += [
        other
        for path in paths
        for other in (*companions(path), *neighbours.events(path), neighbours.ending_in(path, segments.SUFFIX))
        if other
    ]
    paths += [other for entry in entries for other in bids.sidecars(folder, entry.file).values()]
    return list(dict.fromkeys(path.relative_to(folder).as_posix() for path in paths))


def with_emg(trial: Trial, names: Sequence[str]) -> Trial:
    """The trial with exactly the named channels as its EMG."""

    def load() -> Recording:
        recording = trial.load()
        kinds = (
            "emg" if each.name in names else "other" if each.kind == "emg" else each.kind for each in recording.channels
        )
        channels = (replace(each, kind=kind) for each, kind in zip(recording.channels, kinds, strict=True))
        return replace(recording, channels=tuple(forms.completed(each, trial.key) for each in channels))

    return replace(trial, key=cache.digest(trial.key, *names), load=load)
