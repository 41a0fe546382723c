"""Stores what is made by hand: corrections, marks and facts. Each call is one step that Undo takes back."""

import secrets
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace

from analysis.errors import InputError
from analysis.model import Correction, Marks, Reference, Segment, Study
from analysis.study.renames import with_renames
from analysis.study.segments import FACTOR
from analysis.study.storage.records import Journal
from analysis.study.storage.transactions import transaction
from analysis.study.storage.workspace import STORAGE_FULL, Workspace, follow

_CORRECTIONS = {
    "activation": "setting an activation of {channel}",
    "no-activation": "deleting an activation of {channel}",
    "artefact": "marking an artefact in {channel}",
    "drop-cycle": "dropping or restoring a cycle",
    "drop-channel": "dropping or restoring {channel}",
    "drop-sweep": "rejecting or restoring a sweep of {channel}",
    "latency": "moving a latency of {channel}",
}


@contextmanager
def _making(workspace: Workspace, study: Study, what: str) -> Iterator[Journal]:
    if workspace.room() <= 0:
        raise InputError(STORAGE_FULL())
    with transaction(workspace, study.id, what) as own:
        follow(own.journal, study)
        yield own.journal
        follow(own.journal, study)  # notes the names in which the new things are written
        own.end_step()


def correct(workspace: Workspace, study: Study, correction: Correction, what: str = "") -> None:
    what = what or _CORRECTIONS.get(correction.action, "a correction").format(channel=correction.channel)
    with _making(workspace, study, what) as journal:
        journal.corrections = [*journal.corrections, correction]


def _identified(segments: Sequence[Segment]) -> tuple[Segment, ...]:
    """Each with an identity, and none twice: a segment that counted twice would halve a p-value."""
    distinct = [each for at, each in enumerate(segments) if each not in segments[:at]]
    return tuple(each if each.id else replace(each, id=secrets.token_hex(4)) for each in distinct)


def _renamed_labels(before: Mapping[str, Marks], after: Mapping[str, Marks]) -> dict[str, str]:
    old, new = (
        {each.id: each.label for own in marks.values() for each in own.segments or () if each.id}
        for marks in (before, after)
    )
    present = set(new.values())
    return {label: new[key] for key, label in old.items() if key in new and label not in present}


def mark(workspace: Workspace, study: Study, changes: Mapping[str, Marks], what: str = "a mark") -> None:
    """Replace the marks of some recordings."""
    changes = {key: replace(own, segments=own.segments and _identified(own.segments)) for key, own in changes.items()}
    with _making(workspace, study, what) as journal:
        before, journal.marks = journal.marks, journal.marks | changes
        if renamed := _renamed_labels(before, journal.marks):
            journal.aliases = with_renames(journal.aliases, {"condition": renamed, FACTOR: renamed})


def set_facts(workspace: Workspace, study: Study, facts: Reference, what: str) -> None:
    with _making(workspace, study, what) as journal:
        journal.facts = facts
