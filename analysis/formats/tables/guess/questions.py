"""Where another reading is about as likely as the guess, the user is asked."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from analysis.formats.common.clocks import ASSUMED_UNIT, NO_TIME_UNIT, UNIT_NAMES
from analysis.formats.common.placing import CLOCKS, TIMES
from analysis.formats.tables import messages
from analysis.formats.tables.layout import Layout
from analysis.messages import Message
from analysis.model import Recording

Changes = dict[str, Any]  # to a layout
_PLAUSIBLE_HZ = (1, 1e5)
_LIKE_A_CONDITION = re.compile(
    r"(trial|rep(etition)?|sweep|run|attempt)[ _#]*\d+|\d+([.,]\d+)? ?(kg|lbs?|%( ?mvc)?|books?)|"
    r"rest|relaxed|mvc|before|after|pre|post|light|medium|heavy|fresh|tired|fatigued",
    re.IGNORECASE,
)
_CHANNEL_ROWS: Changes = {"axes": ("channels", "samples")}
_SWEEP_ROWS: Changes = {"axes": ("recordings", "samples")}
# For each note that is in doubt: the meaning of each answer, and what it changes. The first is the one in force.
_ANSWERS: dict[str, dict[str, Changes]] = {
    messages.STARTS_AGAIN.code: {
        "a recording for each start": {},
        "one recording": {"split": "none", "clock": "buffers"},
    },
    messages.THOUSANDS.code: {"decimal commas": {}, "commas between thousands": {"decimal": "point"}},
    messages.SHEETS_JOINED.code: {
        "sheets recorded together": {},
        "a recording for each sheet": {"gives": "recordings"},
    },
}


@dataclass
class Question:
    cause: Message
    answers: dict[str, Changes]


def _about_the_unit(cause: Message, layout: Layout) -> Question:
    rates = {role: 1 / (cause.values["step"] * TIMES[role]) for role in ("time-s", "time-ms", "time-us")}
    meanings = {
        role: f"time in {UNIT_NAMES[TIMES[role]]}: {float(f'{rate:.4g}'):g} Hz"
        for role, rate in rates.items()
        if _PLAUSIBLE_HZ[0] <= rate <= _PLAUSIBLE_HZ[1] or role in layout.columns
    } | {"ticks": "a clock that gives no rate"}
    answers = {
        meanings[role]: {"columns": tuple(role if each in CLOCKS else each for each in layout.columns)}
        for role in sorted(meanings, key=lambda role: role not in layout.columns)
    }
    return Question(cause, answers)


def _about_the_axes(recordings: list[Recording], layout: Layout) -> Question | None:
    channels = recordings[0].channels
    if layout.turned and layout.has_a_recording_each:
        cause = messages.ROWS_IN_DOUBT(count=len(recordings), one="sweep", other="channel")
        return Question(cause, {"a sweep in each row": {}, "a channel in each row": _CHANNEL_ROWS})
    if layout.turned and len(channels) > 8 and np.log2(len(channels)) % 1 and not layout.names:
        cause = messages.ROWS_IN_DOUBT(count=len(channels), one="channel", other="sweep")
        return Question(cause, {"a channel in each row": {}, "a sweep in each row": _SWEEP_ROWS})
    if layout.turned or len(channels) <= max([16, *(len(each.samples) for each in channels)]):
        return None
    bare = {"titles": layout.numbers - 1, "names": 0, "units": 0, "columns": ("signal",)}
    answers = {"a channel in each row": _CHANNEL_ROWS | bare, "a sweep in each row": _SWEEP_ROWS | bare}
    cause = messages.WIDER_THAN_LONG(channels=len(channels), rows=len(channels[0].samples))
    return Question(cause, {"a channel in each column": {}} | answers)


def questions_about(recordings: list[Recording], layout: Layout, notes: list[Message]) -> list[Question]:
    """`layout` is that of the first block, and its `said` holds what the user has settled."""
    found = [Question(note, _ANSWERS[note.code]) for note in notes if note.code in _ANSWERS]
    if set(layout.columns) & set(CLOCKS):
        found += [_about_the_unit(note, layout) for note in notes if note.is_a(ASSUMED_UNIT, NO_TIME_UNIT)][:1]
    if "axes" not in layout.said and (about_axes := _about_the_axes(recordings, layout)):
        found.append(about_axes)
    names = [channel.name for channel in recordings[0].channels]
    if "split" not in layout.said and len(names) > 1 and all(map(_LIKE_A_CONDITION.fullmatch, names)):
        answers = {"a channel in each column": {}, "a recording in each column": {"split": "columns"}}
        found.append(Question(messages.LIKE_CONDITIONS(), answers))
    return [question for question in found if len(question.answers) > 1]


def answered(layouts: list[Layout], changes: Changes) -> list[Layout]:
    """Roles are changed only in those layouts that have the same as the first."""
    others = {key: value for key, value in changes.items() if key != "columns"}
    return [replace(each, **(changes if each.columns == layouts[0].columns else others)) for each in layouts]
