"""Every edit of a study is read, changed and written under one lock, applied once, and undone as one step."""

import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from copy import deepcopy
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from analysis.errors import InputError
from analysis.messages import Wording
from analysis.study.storage.patches import patched, way_back
from analysis.study.storage.records import Journal, Made, Step, Table
from analysis.study.storage.workspace import Workspace

T = TypeVar("T")
_STEPS_KEPT = 100
_ANSWERS_KEPT = 100
_FIRST_CORRECTION = "the last correction"  # stands for one that has no step: an old one, or one from an export
NO_STEP = "none"  # in place of a step's id, for a study that has none
OUTDATED = Wording(
    "outdated-edit",
    "This study was edited elsewhere in the meantime, so your edit was not made. Look at it, and try again.",
)
NOTHING_TO_UNDO = Wording("nothing-to-undo", "There is no edit left to undo in this study.")
CHANGED_SINCE = Wording(
    "changed-since",
    "This study was edited elsewhere in the meantime, so nothing was undone. Its last edit is now: {what}.",
)
CANNOT_UNDO = Wording("cannot-undo", "The study's earlier state was lost with a damaged file, so it cannot be undone.")


@dataclass
class Transaction:
    """Change `table` and `journal`, and say `what` was done, in words that can follow "Undo"."""

    table: Table | None  # None for an example or a folder
    journal: Journal
    what: str = ""
    _start: dict[str, Any] = field(init=False)

    def __post_init__(self) -> None:
        self._start = self.state()

    def end_step(self) -> None:
        """What was changed so far becomes one step for Undo."""
        before, self._start = self._start, self.state()
        if self.what and self._start != before:
            step = Step(what=self.what, patch=way_back(before, self._start), id=secrets.token_hex(6))
            self.journal.history = [*self.journal.history[1 - _STEPS_KEPT :], step]
        self.what = ""

    def state(self) -> dict[str, Any]:
        made = self.journal.model_dump(mode="json", include=set(Made.model_fields))
        return {"table": self.table.model_dump(mode="json") if self.table else None, "made": made}

    def restore(self, state: dict[str, Any]) -> None:
        self.table = Table.model_validate(state["table"]) if state["table"] else None
        self.journal = Journal(**state["made"], history=self.journal.history, answered=self.journal.answered)


_open: ContextVar[tuple[Path, Transaction] | None] = ContextVar("transaction", default=None)


@contextmanager
def transaction(workspace: Workspace, study_id: str, what: str = "") -> Iterator[Transaction]:
    """One inside another joins it, and the first `what` names both. If anything is refused, nothing is stored."""
    document = workspace.journal(study_id)
    if (outer := _open.get()) and outer[0] == document.path:
        outer[1].what = outer[1].what or what
        yield outer[1]
        return
    with document.locked():
        table = workspace.table(study_id) if workspace.holds(study_id) else None
        own = Transaction(table.read() if table else None, document.read(), what)
        earlier_table, earlier = deepcopy((own.table, own.journal))
        token = _open.set((document.path, own))
        try:
            yield own
        finally:
            _open.reset(token)
        own.end_step()
        if own.journal != earlier:
            document.write(own.journal)
        if table and own.table and own.table != earlier_table:
            try:
                table.write(own.table)
            except InputError:
                document.write(earlier)
                raise


def once(workspace: Workspace, study_id: str, key: str, edit: Callable[[], T]) -> T:
    """Makes the edit as one transaction, unless a request with this key has made it. Its outcome must be plain JSON.

    `edit` should open the study itself, so that it sees what every earlier edit did.
    """
    with transaction(workspace, study_id) as own:
        if key in own.journal.answered:
            return own.journal.answered[key]
        outcome = edit()
        if key:
            own.journal.answered = dict([*own.journal.answered.items(), (key[:80], outcome)][-_ANSWERS_KEPT:])
        return outcome


def _last_step(journal: Journal) -> Step | None:
    if journal.history:
        return journal.history[-1]
    if not (count := len(journal.corrections)):
        return None
    patch = {"keys": {"made": {"keys": {"corrections": {"from": count - 1, "last": 0, "items": []}}}}}
    return Step(what=_FIRST_CORRECTION, patch=patch, id=f"correction-{count}")


def _present_journal(workspace: Workspace, study_id: str) -> Journal:
    """With what a transaction under way has changed."""
    document, outer = workspace.journal(study_id), _open.get()
    return outer[1].journal if outer and outer[0] == document.path else document.read()


def last_step(workspace: Workspace, study_id: str) -> Step | None:
    """What `undo` would take back."""
    return _last_step(_present_journal(workspace, study_id))


def check_seen(workspace: Workspace, study_id: str, step_id: str, *, adds: bool) -> None:
    """Refuses an edit that was made on the study as it stood at that step, unless it still means the same.

    One that only `adds` does, while no recording has another rate, name or layout. Any other may meet something else.
    """
    journal = _present_journal(workspace, study_id)
    last = _last_step(journal)
    if step_id == (last.id if last else NO_STEP):
        return
    ids = [NO_STEP, *(step.id for step in journal.history)]
    if (
        adds
        and step_id in ids
        and not any("table" in step.patch["keys"] for step in journal.history[ids.index(step_id) :])
    ):
        return
    raise InputError(OUTDATED())


def undo(workspace: Workspace, study_id: str, step_id: str = "") -> str:
    """Takes back the study's last edit, and names it. With `step_id`, only if that is still the last."""
    with transaction(workspace, study_id) as own:
        if not (step := _last_step(own.journal)):
            raise InputError(NOTHING_TO_UNDO())
        if step_id and step.id != step_id:
            raise InputError(CHANGED_SINCE(what=step.what))
        try:
            own.restore(patched(own.state(), step.patch))
        except (ValueError, TypeError, AttributeError):
            raise InputError(CANNOT_UNDO()) from None
        own.journal.history = own.journal.history[:-1]
        return step.what
