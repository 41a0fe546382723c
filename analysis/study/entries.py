"""From files to a study: which recordings there are, what they are called, and how each is loaded."""

import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from analysis import cache
from analysis.errors import InputError, MissingRateError
from analysis.formats import read_file
from analysis.formats.common import limits
from analysis.formats.common.columns import TAKEN_AS_MS
from analysis.formats.common.companions import companions, header_for
from analysis.formats.common.events import SIDECARS, read_sidecar
from analysis.model import DOUBT, Channel, Recording, Segment, Trial
from analysis.progress import track
from analysis.study import segments
from analysis.study.labels import labels_beside
from analysis.study.parts import READERS, part_of
from analysis.study.study_table import read_study_table

ADDED = "added-"  # starts the folder of files whose names the study had already
_QUICK = {".edf", ".bdf", ".wav"}  # read faster from the file than from the cache
_NOT_RECORDINGS = {
    ".md",
    ".pdf",
    ".png",
    ".jpg",
    ".jpeg",
    ".json",
    ".html",
    ".docx",
    ".pptx",
    ".py",
    ".m",
    ".r",
    ".mp4",
    ".avi",
    ".ini",
    ".db",
    ".enf",
    ".log",
}


@dataclass(frozen=True)
class Entry:
    """A row of the study table. `channels` holds the user's corrections, by the name in the file."""

    file: str
    part: str = ""
    subject: str = ""
    condition: str = ""
    factors: Mapping[str, str] = field(default_factory=dict)
    channels: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    mvc: bool = False  # apart from the condition, so that unticking it loses nothing
    rate_hz: float | None = None  # for channels that state none
    readers: int = 1  # the edition whose names of parts and channels it uses

    @property
    def title(self) -> str:
        return f"{self.file} {self.part}".strip()


def _beside(path: Path, suffix: str) -> Path | None:
    """In any letter case, as on the Windows machine that the folder may come from."""
    wanted = f"{path.stem}{suffix}".casefold()
    return next((path.with_name(name) for name in os.listdir(path.parent) if name.casefold() == wanted), None)


def _events_of(path: Path) -> list[Path]:
    endings = (ending for ending, beside in SIDECARS.items() if beside in ("", path.suffix.casefold()))
    return [found for ending in endings if (found := _beside(path, ending))]


def _listed_segments(table: Path, key: str, load: Callable[[], Recording]) -> tuple[Segment, ...]:
    return cache.results.remember(
        ("segment table", key, cache.file_hash(table)), lambda: segments.read_segment_table(table, load().clock_start_s)
    )


def content_id(path: Path) -> str:
    """The SHA-256 of a file; for a header with data files, a hash over them all."""
    try:
        others = companions(path)
    except InputError:
        others = []  # reading it will say what is wrong
    return cache.digest(*map(cache.file_hash, [path, *others])) if others else cache.file_hash(path)


def recordings_in(path: Path) -> tuple[Recording, ...]:
    """The file as it is, parsed once."""
    try:
        key = ("file", content_id(path), path.suffix.casefold())
        return cache.recordings.remember(key, partial(read_file, path), on_disk=path.suffix.casefold() not in _QUICK)
    except OSError as error:
        raise InputError(f"It cannot be opened ({error.strerror}). Check the path.") from None


def _parts(path: Path) -> tuple[tuple[str, ...], tuple[str, ...], str]:
    """The file's parts and its former parts, or why it cannot be read."""

    def look() -> tuple[tuple[str, ...], tuple[str, ...], str]:
        try:
            found = recordings_in(path)
        except InputError as error:
            return (), (), str(error)
        return tuple(each.part for each in found), tuple(old.part for each in found for old in each.formerly), ""

    try:
        return cache.results.remember(("parts", content_id(path), path.suffix.casefold()), look)
    except OSError as error:
        return (), (), f"It cannot be opened ({error.strerror}). Check that it is there."


def corrected(channel: Channel, entry: Entry) -> Channel:
    changes = dict(entry.channels.get(channel.name, {}))
    if "kind" in changes:
        changes["reason"] = "you set it"
    if changes.get("gain"):
        changes["samples"] = channel.samples / changes["gain"]
    if np.isnan(channel.rate_hz) and entry.rate_hz:
        changes.setdefault("rate_hz", entry.rate_hz)
    return replace(channel, **changes) if changes else channel


def as_read(folder: Path, entry: Entry) -> Recording:
    """Before the user's corrections, and with NaN for a rate that the file does not state."""
    try:
        found = part_of(recordings_in(folder / entry.file), entry.part, entry.readers)
    except InputError as error:
        raise InputError(f"{entry.file}: {error}") from None
    if found is None:
        raise InputError(f"{entry.file} no longer holds the part “{entry.part}”. Add the file again.")
    if entry.rate_hz and any(TAKEN_AS_MS in note for note in found.notes):  # a typed rate outranks an inferred one
        notes = tuple(note for note in found.notes if TAKEN_AS_MS not in note and not note.startswith("The rate, "))
        channels = tuple(replace(channel, rate_hz=np.nan) for channel in found.channels)
        return replace(found, channels=channels, notes=notes)
    return found


def _load(folder: Path, entry: Entry, sidecars: Sequence[Path]) -> Recording:
    found = as_read(folder, entry)
    channels = [corrected(channel, entry) for channel in found.channels]
    timed = tuple(channel for channel in channels if channel.rate_hz > 0)
    notes = list(found.notes)
    if len(timed) < len(channels):
        if not any(channel.kind == "emg" for channel in timed):
            hints = "".join(f" {note}" for note in notes if "has no unit" in note)
            raise MissingRateError(
                f"{entry.file} does not state its sampling rate.{hints} Enter the rate on the Data page, or pass "
                "--rate."
            )
        notes.append(f"{len(channels) - len(timed)} channel(s) with no known rate were left out.")
    if entry.rate_hz and all(abs(channel.rate_hz / entry.rate_hz - 1) > 1e-3 for channel in found.channels):
        notes.append(f"{DOUBT}The file states its own rate, so the given {entry.rate_hz:g} Hz was not used.")
    if not any(channel.kind == "emg" for channel in timed):
        notes.append("This file has no EMG channel.")
    events = set(found.events)
    if found.events_rate_hz and timed:  # events that stand in rows follow a rate that the user gave
        scale = found.events_rate_hz / timed[0].rate_hz
        events = {replace(event, time_s=round(event.time_s * scale, 9)) for event in events}
    events.update(event for path in sidecars for event in read_sidecar(path, found.clock_start_s))
    return replace(found, channels=timed, events=tuple(sorted(events)), notes=tuple(notes), formerly=())


def trials_of(folder: Path, entries: Sequence[Entry]) -> tuple[tuple[Trial, ...], tuple[str, ...]]:
    """The trials, and a problem for each entry whose file has gone."""
    stems = [f"{PurePosixPath(entry.file).stem} {entry.part}".strip() for entry in entries]
    trials, problems = [], []
    for entry, stem in zip(entries, stems, strict=True):
        path = folder / entry.file
        try:
            events = _events_of(path)
            tables = [(each.relative_to(folder).as_posix(), cache.file_hash(each)) for each in events]
            content = content_id(path) + (f"#{entry.part}" if entry.part else "")
            table = tables[0] if tables else None
            key = cache.digest(content, entry.rate_hz, entry.channels, entry.readers, *(each[1] for each in tables))
        except OSError as error:
            problems.append(f"{entry.file}: It cannot be opened ({error.strerror}). Add it again.")
            continue
        name = stem if stems.count(stem) == 1 else entry.title
        load = partial(_load, folder, entry, events)
        trials.append(
            Trial(
                name,
                entry.subject,
                "MVC" if entry.mvc else entry.condition,
                content,
                key,
                load,
                entry.factors,
                entry.title,
                table,
                partial(_listed_segments, listed, key, load) if (listed := _beside(path, segments.SUFFIX)) else tuple,
            )
        )
    return tuple(trials), tuple(problems)


def renamed_channels(folder: Path, before: Sequence[Entry], after: Sequence[Entry]) -> dict[tuple[str, str], str]:
    """Each new name, by the recording's content and the old name."""
    earlier = {entry.title: entry for entry in before}
    names: dict[tuple[str, str], str] = {}
    for entry in after:
        for channel in entry.channels:
            old, new = (
                each.channels.get(channel, {}).get("name", channel) for each in (earlier.get(entry.title, entry), entry)
            )
            if old != new:
                names |= {(trial.content_id, old): new for trial in trials_of(folder, [entry])[0]}
    return names


def files_of(folder: Path, entries: Sequence[Entry]) -> list[str]:
    """The entries' files, with the data files that they name and their tables of events and segments."""
    paths = [folder / entry.file for entry in entries]
    paths += [
        other
        for path in paths
        for other in (*companions(path), *_events_of(path), _beside(path, segments.SUFFIX))
        if other
    ]
    return list(dict.fromkeys(path.relative_to(folder).as_posix() for path in paths))


def with_emg(trial: Trial, names: Sequence[str]) -> Trial:
    """The trial with exactly the named channels as its EMG."""

    def load() -> Recording:
        recording = trial.load()
        kinds = (
            "emg" if each.name in names else "other" if each.kind == "emg" else each.kind for each in recording.channels
        )
        return replace(
            recording,
            channels=tuple(replace(each, kind=kind) for each, kind in zip(recording.channels, kinds, strict=True)),
        )

    return replace(trial, key=cache.digest(trial.key, *names), load=load)


def files_under(folder: Path) -> list[str]:
    found = []
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith((".", "__"))]
        found += [(Path(parent) / name).relative_to(folder).as_posix() for name in names if name[0] not in ".~"]
        if len(found) > limits.FILES:
            raise InputError(f"The folder holds over {limits.FILES} files, which is the limit. Choose a smaller one.")
    return sorted(found)


def _is_recording(file: str) -> bool:
    path = PurePosixPath(file.casefold())
    return not (
        path.suffix in _NOT_RECORDINGS
        or path.name == "study.csv"
        or path.name.endswith((*SIDECARS, segments.SUFFIX))
        or path.stem in ("readme", "license", "licence")
    )


def scan(
    folder: Path, files: Iterable[str], *, sift: bool = True, joining: Sequence[Entry] = ()
) -> tuple[list[Entry], list[str]]:
    """Entries for the given files, labelled by any `study.csv` among them, and why the others were left out."""
    files = list(files)
    listed: list[Entry] = []
    problems: list[str] = []
    wanted = [file for file in files if not sift or (_is_recording(file) and not header_for(folder / file))]
    for table in (PurePosixPath(file) for file in files if PurePosixPath(file).name.casefold() == "study.csv" and sift):
        beside = [file for file in wanted if PurePosixPath(file).is_relative_to(table.parent)]
        rows, absent = read_study_table(folder / table, table.parent, beside)
        listed += [Entry(**row) for row in rows]
        problems += absent
        unlisted = set(beside) - {row["file"] for row in rows}
        problems += [f"{file}: It is not in study.csv. Add a row for it there." for file in sorted(unlisted)]
        wanted = [file for file in wanted if file not in beside]
    entries = []
    for entry in track([*listed, *(Entry(file) for file in wanted)], "Reading files"):
        parts, former, problem = _parts(folder / entry.file)
        if entry.part and entry.part not in parts and entry.part in former:
            parts = former
        if not problem and entry.part and entry.part not in parts:
            problem = f"It has no part “{entry.part}”. Use one of: {', '.join(parts)}."
        if problem:
            problems.append(f"{entry.file}: {problem}")
        else:
            entries += [replace(entry, part=part, readers=READERS) for part in parts if entry.part in ("", part)]
    known = {
        (re.sub(f"^{ADDED}[0-9a-f]+/", "", each.file), each.part): (each.subject, each.condition) for each in joining
    }
    proposed = labels_beside(known, [(entry.file, entry.part) for entry in entries])
    return [
        replace(entry, subject=entry.subject or subject, condition=entry.condition or condition)
        for entry, (subject, condition) in zip(entries, proposed, strict=True)
    ], problems
