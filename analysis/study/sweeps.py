"""Recordings that hold sweeps: how to tell, and how columns of them become one channel."""

import re
import statistics
from dataclasses import replace

import numpy as np

from analysis import cache
from analysis.model import Channel, Event, Recording, Trial

COLUMN = "column"  # labels the event at which a joined column begins
STIMULATOR = re.compile(r"stim|current|hammer|shock", re.IGNORECASE)
_LONGEST_S = 5


def _muscles(recording: Recording) -> list[Channel]:
    return [channel for channel in recording.channels if channel.kind == "emg"]


def _stem(name: str) -> str:
    return re.sub(r"[\W_]*\d+\W*$", "", name)


def has_columns(recording: Recording) -> bool:
    """Whether there are many short channels with one name but for a number."""
    muscles = _muscles(recording)
    return (
        len(muscles) >= 5
        and len({(_stem(each.name), len(each.samples)) for each in muscles}) == 1
        and muscles[0].duration_s <= 1
    )


def has_time_zero(recording: Recording) -> bool:
    """Whether its own clock starts before zero, and passes it."""
    return 0 < -recording.clock_start_s < max((each.duration_s for each in recording.channels), default=0)


def looks_like_sweeps(recording: Recording) -> bool:
    short = all(each.duration_s <= _LONGEST_S for each in recording.channels)
    stimulated = any(
        each.kind != "emg" and STIMULATOR.search(each.name) and np.nanstd(each.samples) for each in recording.channels
    )
    return (short and has_time_zero(recording)) or has_columns(recording) or stimulated


def _joined(recording: Recording) -> Recording:
    if not (columns := _muscles(recording)):
        return recording
    length, stems = max(len(each.samples) for each in columns), {_stem(each.name) for each in columns}
    samples = np.concatenate(
        [np.pad(each.samples, (0, length - len(each.samples)), constant_values=np.nan) for each in columns]
    )
    name = stems.pop() if len(stems) == 1 else ""
    name = name if name not in ("", "column", "channel") else "EMG"
    channel = replace(columns[0], name=name, samples=samples, form=statistics.mode(each.form for each in columns))
    events = tuple(Event(at * length / channel.rate_hz, COLUMN) for at in range(len(columns)))
    return replace(recording, channels=(channel,), events=events, markers=(), truths={})


def with_joined_columns(trial: Trial, *, always: bool) -> Trial:
    """The recording's EMG channels end to end as one; unless `always`, only where they look like sweeps."""
    key = cache.digest(trial.key, "joined", always)

    def load() -> Recording:
        recording = trial.load()
        if always or has_columns(recording):
            return cache.recordings.remember(key, lambda: _joined(recording))
        return recording

    return replace(trial, key=key, load=load)
