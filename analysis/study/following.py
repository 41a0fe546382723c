"""Keeps corrections and marks on their samples when channels are renamed, or get another rate or another layout.

They are stored in readable names and in seconds, beside the `Naming` of each recording at that time. Where a
recording's naming now differs, they are put into its present names and seconds.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from analysis.errors import InputError
from analysis.model import ALL, Correction, Event, Marks, Naming, Trial

_MINUS = " - "  # between the names of a difference's channels
_TRIGGER = "response.channel"  # the fact that names a channel
_DIGITS = 9  # of a second


@dataclass(frozen=True)
class _Change:
    """From one naming of a recording to another."""

    old: Naming
    new: Naming

    @cached_property
    def _ids(self) -> dict[str, str]:
        return {name: identity for identity, name in self.old.names.items()}

    def has(self, name: str) -> bool:
        return name in self._ids

    def name(self, name: str) -> str:
        if name in self._ids:
            return self.new.names[self._ids[name]]
        for first in self._ids:
            if name.startswith(first + _MINUS) and (second := name.removeprefix(first + _MINUS)) in self._ids:
                return self.name(first) + _MINUS + self.name(second)
        return name

    def seconds(self, time_s: float, channel: str = "") -> float:
        identity = self._ids.get(channel, self.old.clock)
        old, new = self.old.rates_hz.get(identity), self.new.rates_hz.get(identity)
        return round(time_s * old / new, _DIGITS) if old and new and old != new else time_s

    def correction(self, edit: Correction) -> Correction:
        start, end = (self.seconds(time_s, edit.channel) for time_s in (edit.start_s, edit.end_s))
        replaces = None if edit.replaces_s is None else self.seconds(edit.replaces_s, edit.channel)
        return replace(edit, channel=self.name(edit.channel), start_s=start, end_s=end, replaces_s=replaces)

    def _events(self, events: Iterable[Event]) -> tuple[Event, ...]:
        return tuple(replace(event, time_s=self.seconds(event.time_s)) for event in events)

    def marks(self, marks: Marks) -> Marks:
        segments = marks.segments and tuple(
            replace(each, start_s=self.seconds(each.start_s), end_s=self.seconds(each.end_s)) for each in marks.segments
        )
        return replace(
            marks,
            segments=segments,
            added_events=self._events(marks.added_events),
            removed_events=self._events(marks.removed_events) if self.new.events_follow else marks.removed_events,
            zeros={self.name(name): zero for name, zero in marks.zeros.items()},
        )


def _with_the_gone(new: Naming, old: Naming) -> Naming:
    """A channel that is gone stays on the list, so that its edits find it if it returns, and fall to no other."""
    names = dict(new.names)
    for identity, name in old.names.items():
        if identity not in names:
            while name in names.values():
                name += " (earlier)"
            names[identity] = name
    return replace(new, names=names, rates_hz={**old.rates_hz, **new.rates_hz})


def _common(marks: Marks, changes: Sequence[_Change]) -> Marks:
    """What holds for all recordings goes to every name that its channel now has in any of them."""

    def now(*names: str) -> list[tuple[str, ...]]:
        found = [tuple(map(change.name, names)) for change in changes if all(map(change.has, names))]
        return list(dict.fromkeys(found)) or [names]

    return replace(
        marks,
        calibrations={new: each for name, each in marks.calibrations.items() for (new,) in now(name)},
        differences=tuple((first, second) for pair in marks.differences for first, second in now(*pair)),
        facts={key: now(text)[0][0] if key == _TRIGGER else text for key, text in marks.facts.items()},
    )


def _all_common(
    marks: Mapping[str, Marks], changes: Mapping[str, _Change], trials: Sequence[Trial]
) -> dict[str, Marks]:
    """Those for all recordings, and those for each member of a class."""
    changed = [trial for trial in trials if trial.content_id in changes]
    return {
        whose: _common(marks[whose], [changes[trial.content_id] for trial in changed if whose in (ALL, trial.member)])
        for whose in {ALL, *(trial.member for trial in changed)} & marks.keys()
    }


def present_naming(trial: Trial) -> Naming | None:
    """None where nothing can be renamed, or the recording cannot be read just now."""
    try:
        return trial.naming() if trial.naming else None
    except InputError:
        return None


def followed(
    corrections: Sequence[Correction],
    marks: Mapping[str, Marks],
    namings: Mapping[str, Naming],
    trials: Sequence[Trial],
) -> tuple[list[Correction], dict[str, Marks], dict[str, Naming]]:
    """All three as they stand in these trials. What was made on a recording that is not among them is kept as it is."""
    edited = {edit.content_id for edit in corrections} | marks.keys()
    changes: dict[str, _Change] = {}
    for trial in trials:
        wanted = trial.content_id in edited or any(marks.get(key, Marks()) != Marks() for key in {ALL, trial.member})
        if wanted and trial.content_id not in changes and (new := present_naming(trial)):
            old = namings.get(trial.content_id, new)
            changes[trial.content_id] = _Change(old, _with_the_gone(new, old))
    moved = {content: change for content, change in changes.items() if change.old != change.new}
    marks = {content: moved[content].marks(own) if content in moved else own for content, own in marks.items()}
    if moved:
        marks |= _all_common(marks, changes, trials)
    return (
        [moved[edit.content_id].correction(edit) if edit.content_id in moved else edit for edit in corrections],
        marks,
        {**namings, **{content: change.new for content, change in changes.items()}},
    )
