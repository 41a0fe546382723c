"""BIDS-EMG folders (BIDS 1.11): the entities in a name, and the tables that describe a recording."""

import csv
import json
import math
import os
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath

from analysis.errors import InputError
from analysis.formats.common.channel_kinds import tidy_unit
from analysis.formats.common.decoding import open_text
from analysis.formats.common.events import gait_event
from analysis.messages import Wording
from analysis.methods.anatomy import names_a_muscle, side_and_muscle
from analysis.model import Channel, Recording, Segment
from analysis.study.labels import Labels
from analysis.study.labels.vocabulary import MVC
from analysis.study.study_table import factor_name, is_remarks

_RECORDING = re.compile(r"sub-[^\W_][^_]*(_[a-z]+-[^_]+)*_emg\.[eb]df")
_FACTORS = {"ses": "session", "acq": "acquisition", "recording": "device"}
_SIDECARS = ("channels.tsv", "events.tsv", "emg.json")
_KINDS = {"EMG": "emg", "EEG": "eeg"}
_OTHER_FOLDERS = {"derivatives", "sourcedata", "code", "stimuli", "phenotype"}
_RATE_TOLERANCE = 1e-3
_MOST_LISTED = 8

DAMAGED = Wording("bids-damaged", "{file} is damaged. Copy it again, or remove it.")
NO_COLUMN = Wording("bids-no-column", "{file} has no column “{column}”. Add it, with tabs between the columns.")
NO_TIME = Wording("bids-no-time", "Line {line} of {file} has no time in seconds. Correct it.")
OTHER_UNIT = Wording(
    "bids-other-unit", "channels.tsv gives the unit {stated}, but the recording {own}, which is used.", doubt=True
)
MARKED_BAD = Wording("bids-marked-bad", "channels.tsv marks “{channel}” as bad, so it is not analysed.")
ABSENT_CHANNELS = Wording("bids-absent-channels", "channels.tsv lists channels that the recording lacks: {names:list}.")
OTHER_RATE = Wording("bids-other-rate", "{file} gives {rate:g} Hz, but the recording's own rate is used.", doubt=True)


def is_recording(file: str) -> bool:
    return bool(_RECORDING.fullmatch(PurePosixPath(file).name))


def is_description(file: str) -> bool:
    """Whether this file of a BIDS folder only describes the recordings."""
    path = PurePosixPath(file)
    return path.suffix in (".tsv", ".json", ".cff", ".bib") or path.stem == "CHANGES"


def is_set_aside(file: str) -> bool:
    """Whether it lies in one of the folders that hold the same data in another state, or no data."""
    return not _OTHER_FOLDERS.isdisjoint(PurePosixPath(file).parts[:-1])


def _entities(name: str) -> dict[str, str]:
    return dict(pair.split("-", 1) for pair in name.split("_")[:-1] if "-" in pair)


def _folders(folder: Path, file: str) -> list[Path]:
    """From the recording's own up to the study's."""
    return [folder / parent for parent in PurePosixPath(file).parents]


def sidecars(folder: Path, file: str) -> dict[str, Path]:
    """The nearest of each kind whose entities the recording shares, which is BIDS' principle of inheritance."""
    found: dict[str, Path] = {}
    own = _entities(PurePosixPath(file).name).items()
    for parent in _folders(folder, file) if is_recording(file) else ():
        for name in sorted(os.listdir(parent), key=len, reverse=True):
            if (kind := name.rpartition("_")[2]) in _SIDECARS and _entities(name).items() <= own:
                found.setdefault(kind, parent / name)
    return found


def _rows(path: Path | None, *needed: str) -> list[dict[str, str]]:
    if path is None:
        return []
    with open_text(path) as stream:
        reader = csv.DictReader(stream, delimiter="\t", restval="")
        try:
            rows = list(reader)
        except csv.Error:
            raise InputError(DAMAGED(file=path.name)) from None
    if lacking := [name for name in needed if rows and name not in rows[0]]:
        raise InputError(NO_COLUMN(file=path.name, column=lacking[0]))
    return [{key: "" if cell.strip() == "n/a" else cell.strip() for key, cell in row.items() if key} for row in rows]


def _participants(table: Path | None) -> dict[str, dict[str, str]]:
    """Each participant's factors."""
    rows = _rows(table, "participant_id")
    columns = [key for key in rows[0] if key != "participant_id"] if rows else []
    factors = [key for key in columns if not is_remarks(key, [row[key] for row in rows])]
    return {row["participant_id"]: {factor_name(key): row[key] for key in factors} for row in rows}


def labels(folder: Path, files: Sequence[str]) -> dict[str, Labels]:
    """The task is the condition. Sessions and the columns of `participants.tsv` are factors, where they vary."""
    found = {}
    people: dict[Path | None, dict[str, dict[str, str]]] = {}
    for file in filter(is_recording, files):
        entities = _entities(PurePosixPath(file).name)
        table = next((path for each in _folders(folder, file) if (path := each / "participants.tsv").is_file()), None)
        if table not in people:
            people[table] = _participants(table)
        subject, task = f"sub-{entities['sub']}", entities.get("task", "all")
        factors = {name: entities[key] for key, name in _FACTORS.items() if key in entities}
        condition = "MVC" if MVC.fullmatch(task.casefold()) else task
        found[file] = Labels(subject, condition, factors | people[table].get(subject, {}))
    names = {name for each in found.values() for name in each.factors}
    varying = {name for name in names if len({each.factors.get(name, "") for each in found.values()}) > 1}
    return {
        file: replace(each, factors={name: level for name, level in each.factors.items() if name in varying})
        for file, each in found.items()
    }


def _timed(path: Path | None) -> list[tuple[float, float, str]]:
    """Onset, duration and label. An event whose onset is not known has no place."""
    found = []
    for line, row in enumerate(_rows(path, "onset"), 2):
        try:
            onset, duration = float(row["onset"] or "nan"), float(row.get("duration") or 0)
        except ValueError:
            raise InputError(NO_TIME(line=line, file=path and path.name)) from None
        if math.isfinite(onset + duration):
            found.append((onset, duration, row.get("trial_type") or row.get("value") or "event"))
    return found


def segments(path: Path) -> tuple[Segment, ...]:
    """The events that last."""
    lasting = (each for each in _timed(path) if each[1] > 0 and each[0] + each[1] > 0)
    return tuple(Segment(max(onset, 0), onset + duration, label) for onset, duration, label in lasting)


def _described(channel: Channel, row: dict[str, str], notes: list[str]) -> Channel:
    unit = tidy_unit(row.get("units", ""))
    if unit and channel.unit and unit != channel.unit:
        notes.append(OTHER_UNIT(stated=unit, own=channel.unit))
    channel = replace(channel, unit=channel.unit or unit)
    if row.get("status", "").casefold() == "bad":
        notes.append(MARKED_BAD(channel=channel.name))
        return replace(channel, kind="other", reason="channels.tsv marks it as bad")
    if not (stated := row.get("type", "").upper()):
        return channel
    kind = _KINDS.get(stated, "other" if channel.kind in _KINDS.values() else channel.kind)
    return replace(channel, kind=kind, reason="channels.tsv says so")


def _stated_rate(path: Path) -> float:
    try:
        return float(json.loads(path.read_bytes()).get("SamplingFrequency", "nan"))
    except (ValueError, TypeError, AttributeError):
        raise InputError(DAMAGED(file=path.name)) from None


def described(recording: Recording, beside: dict[str, Path]) -> Recording:
    """With the kinds, units, muscles and events that the tables beside it give."""
    rows = {row["name"]: row for row in _rows(beside.get("channels.tsv"), "name")}
    muscles = Counter(row.get("target_muscle", "") for row in rows.values())
    notes, channels = list(recording.notes), []
    for channel in recording.channels:
        row = rows.get(channel.name, {})
        channel, muscle = _described(channel, row, notes), row.get("target_muscle", "")
        side = channel.side or side_and_muscle(muscle)[0]
        if muscle and muscles[muscle] == 1 and muscle not in rows and not names_a_muscle(channel.name):
            channel = replace(channel, name=muscle)
        channels.append(replace(channel, side=side))
    if absent := sorted(rows.keys() - {channel.name for channel in recording.channels}):
        notes.append(ABSENT_CHANNELS(names=absent[:_MOST_LISTED]))
    rate = _stated_rate(beside["emg.json"]) if "emg.json" in beside else math.nan
    if rate > 0 and all(abs(channel.rate_hz / rate - 1) > _RATE_TOLERANCE for channel in channels):
        notes.append(OTHER_RATE(file=beside["emg.json"].name, rate=rate))
    events = (gait_event(onset, label) for onset, _, label in _timed(beside.get("events.tsv")))
    return replace(
        recording, channels=tuple(channels), events=(*recording.events, *events), notes=tuple(dict.fromkeys(notes))
    )
