"""Warnings, remarks and methods sentences, which travel with a result."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Self

from analysis.messages import Message


@dataclass(frozen=True)
class Note:
    """A warning, a remark, or a sentence for the methods paragraph."""

    level: str  # warning, info or method
    message: Message
    where: str = ""
    general: bool = False  # it follows from the settings, not from any one signal

    @property
    def text(self) -> str:
        """As the command prints it."""
        return self.message.worded(flags=True)

    @property
    def fix(self) -> Mapping[str, object]:
        return self.message.fix

    def at(self, where: str) -> "Note":
        return Note(self.level, self.message, where, self.general)


_held: ContextVar[tuple["Notes", list[Note]] | None] = ContextVar("held", default=None)


class Notes(list[Note]):
    """A run's notes. Each thread holds its own back, so that their order does not depend on which one was quicker."""

    def append(self, note: Note) -> None:
        self.extend([note])

    def extend(self, notes: Iterable[Note]) -> None:
        held = _held.get()
        list.extend(held[1] if held and held[0] is self else self, notes)

    def __iadd__(self, notes: Iterable[Note]) -> Self:  # type: ignore[override, misc]
        self.extend(notes)
        return self

    @contextmanager
    def held_back(self) -> Iterator[list[Note]]:
        token = _held.set((self, notes := list[Note]()))
        try:
            yield notes
        finally:
            _held.reset(token)


def deduplicated(notes: Sequence[Note], *, here: Collection[str] = (), channel: str = "") -> list[Note]:
    """Each note once, saying where it applies unless that is only `here`. Warnings lead, first of `channel`."""

    def is_other(place: str) -> bool:
        return bool(channel) and ", " in place and not place.endswith(f", {channel}")

    groups: dict[tuple[str, str], tuple[Note, dict[str, None]]] = {}
    for note in notes:
        groups.setdefault((note.level, note.message), (note, {}))[1][note.where] = None
    result = []
    for note, where in groups.values():
        if note.level == "info" and ("warning", note.message) in groups:
            continue
        places = sorted((place for place in where if place), key=is_other)
        listed = "; ".join(places[:2]) + (f"; and {len(places) - 2} more" if len(places) > 2 else "")
        result.append(note.at("" if set(places) <= set(here) else listed))
    # The last step's warnings concern the result most directly.
    warnings = [note for note in result[::-1] if note.level == "warning"]
    warnings.sort(key=lambda note: all(map(is_other, groups[note.level, note.message][1])))
    return warnings + [note for note in result if note.level != "warning"]
