"""Which step each bench has reached. The teacher's page reads this, and never a student's own storage."""

import time

import pydantic

from analysis import cache, paths
from analysis.study.storage.documents import Document
from analysis.study.storage.workspace import Workspace

_SESSION_S = 4 * 3600  # a bench that has not moved for this long has gone home, and frees its number


class Bench(pydantic.BaseModel):
    number: int = 0
    name: str
    lab: str
    lab_title: str
    steps: list[str]
    step: int
    since: float = pydantic.Field(default_factory=time.time)


class Room(pydantic.BaseModel):
    benches: dict[str, Bench] = {}  # by sender

    def present(self) -> dict[str, Bench]:
        return {sender: each for sender, each in self.benches.items() if time.time() - each.since < _SESSION_S}


def sender_of(workspace: Workspace) -> str:
    return cache.digest(workspace.root.relative_to(paths.home()).as_posix())


def _room() -> Document[Room]:
    return Document(paths.class_folder() / "benches.json", Room, "the benches' steps")


def present() -> dict[str, Bench]:
    return dict(sorted(_room().read().present().items(), key=lambda each: each[1].number))


def seat(workspace: Workspace, bench: Bench) -> int:
    """Notes where the bench is, and gives its number."""
    sender = sender_of(workspace)
    before = present().get(sender)
    if before and (before.lab, before.step, before.name) == (bench.lab, bench.step, bench.name):
        return before.number
    with _room().editing() as room:
        room.benches = room.present()
        free = set(range(1, len(room.benches) + 2)) - {each.number for each in room.benches.values()}
        bench.number = room.benches[sender].number if sender in room.benches else min(free)
        room.benches[sender] = bench
    return bench.number
