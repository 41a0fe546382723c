"""A row of the study table: one recording, its labels, and how it is read."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import Any

ADDED = "added-"  # starts the folder of files whose names the study had already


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
    layout: str = ""  # as the user stated it, if they did
    guessed: str = ""  # else the layout that was proposed when the file came, by which it is read from then on
    remarks: Mapping[str, str] = field(default_factory=dict)  # columns of study.csv that are no factors
    doubt: str = ""  # why the proposed subject may be wrong, until the user settles it: a key of DOUBTS
    id: str = ""  # its identity, where a new layout has made that differ from its content and part
    member: str = ""  # in a pooled class: the id of the member who handed it in
    is_result: bool = False  # a row of a table of results

    @property
    def title(self) -> str:
        return f"{self.file} {self.part}".strip()

    @property
    def own_part(self) -> str:
        """What tells it from the other recordings of its file, whatever a new layout calls it."""
        return self.id.partition("#")[2] if self.id else self.part

    @property
    def labels(self) -> dict[str, str]:
        return {"subject": self.subject, "condition": "MVC" if self.mvc else self.condition, **self.factors}

    def name_of(self, channel: str) -> str:
        """What the user calls the channel that has this name in the file."""
        return self.channels.get(channel, {}).get("name", channel)


def recording_names(entries: Sequence[Entry]) -> list[str]:
    """Each file's name without its folder and suffix, unless two would then be the same."""
    stems = [f"{PurePosixPath(entry.file).stem} {entry.part}".strip() for entry in entries]
    counts = Counter(stems)
    return [stem if counts[stem] == 1 else entry.title for entry, stem in zip(entries, stems, strict=True)]
