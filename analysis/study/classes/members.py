"""Who is in a pooled class, and what each of them handed in."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from analysis.errors import InputError
from analysis.study.classes import hand_ins
from analysis.study.classes.hand_ins import HandIn
from analysis.study.loading import trials_of
from analysis.study.scanning import files_under
from analysis.study.storage.archives import safe_path
from analysis.study.storage.records import Member, Table
from analysis.study.storage.workspace import Workspace

PAPERS = "hand-ins"  # among a study's files: a folder for each member's answers and report


@dataclass(frozen=True)
class Student:
    """A member of the class: one student, or one group."""

    id: str
    name: str
    account: str
    subjects: tuple[str, ...]  # whose recordings they handed in, even if those are counted under another member
    hand_in: HandIn | None  # None for an export
    folder: Path  # that `hand_ins.report_in` takes
    fingerprints: tuple[str, ...]  # of their recordings


def papers_of(files: Path, member: Member) -> Path:
    return files / PAPERS / safe_path(member.folder or "_")


def papers(files: Path) -> list[str]:
    """Of all members."""
    found = (f"{PAPERS}/{file}" for file in files_under(files / PAPERS))
    return [file for file in found if file.endswith((f"/{hand_ins.DOCUMENT}", f"/{hand_ins.REPORT}"))]


def students(files: Path, table: Table) -> list[Student]:
    trials, found = trials_of(files, table.entries)[0] if table.members else (), []
    for member in table.members:
        held, hand_in = set(member.recordings.values()), None
        own = (trial.subject for trial in trials if trial.member == member.id or trial.content_id in held)
        with suppress(InputError):
            hand_in = hand_ins.read(papers_of(files, member)) if member.lab is not None else None
        subjects = tuple(dict.fromkeys(own))
        folder, fingerprints = papers_of(files, member), tuple(member.recordings)
        found.append(Student(member.id, member.name, member.account, subjects, hand_in, folder, fingerprints))
    return found


def members_of(workspace: Workspace, study_id: str) -> list[Student]:
    """In the order of their names. A study that was not pooled has none."""
    return students(workspace.folder(study_id) / "files", workspace.table(study_id).read())
