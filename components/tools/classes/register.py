"""What the teacher has received, and the marks. A hand-in's file is whole before it is listed, and is never changed.

class/class.json       who handed in what, the marks, and each lab's pooled study and released result
class/hand-ins/ID.zip  every hand-in, also those that a later one replaced
"""

import os
import secrets
import shutil
import time
from collections.abc import Collection, Mapping
from itertools import chain, count
from pathlib import Path
from typing import IO

import pydantic

from analysis import paths
from analysis.errors import InputError
from analysis.messages import Wording
from analysis.study.labels.level_order import natural_order
from analysis.study.storage.disk import retry, writing
from analysis.study.storage.documents import Document

_MOST_NAMED = 3
NO_SUCH_HAND_IN = Wording("class.not-listed", "That hand-in is not in the class. Reload the page.")


def sharing(fingerprints: Mapping[str, Collection[str]]) -> dict[str, list[str]]:
    """By name, the others who handed in one of the same recordings. A whole class may have worked on one file."""
    held = {name: set(own) for name, own in fingerprints.items()}
    found = {}
    for name, own in held.items():
        others = [other for other in held if other != name and own & held[other]]
        more = len(others) - _MOST_NAMED
        found[name] = [*others[:_MOST_NAMED], f"and {more} more"] if more > 0 else others
    return found


class Receipt(pydantic.BaseModel):
    id: str
    name: str
    size: int  # bytes
    received_at: float
    handed_at: float = 0  # as the hand-in states it
    answered: int = 0
    questions: int = 0
    origin: str = ""  # of a file that the teacher dropped: its path among the dropped files
    digest: str = ""
    fingerprints: list[str] = []  # of its recordings

    @property
    def path(self) -> Path:
        return paths.class_folder() / "hand-ins" / f"{self.id}.zip"


class Mark(pydantic.BaseModel):
    mark: str = ""
    comment: str = ""
    about: str = ""  # the version of the answer that was marked


class Student(pydantic.BaseModel):
    """One student or group in one lab. The last receipt is the one that counts."""

    id: str = pydantic.Field(default_factory=lambda: secrets.token_hex(6))
    sender: str = ""  # the workspace that sent it to the server
    account: str = ""  # what a course site calls its sender
    name: str = ""  # which no other in the lab has
    receipts: list[Receipt] = []
    marks: dict[str, Mark] = {}  # by step's title
    set_aside: bool = False

    @property
    def latest(self) -> Receipt:
        return self.receipts[-1]


class Group(pydantic.BaseModel):
    """The people at one level. Its values are sorted, so that their order says nothing of who they are."""

    level: str
    values: list[float]
    students: list[list[str]]  # of each value, the ids of those who handed it in


class Result(pydantic.BaseModel):
    measure: str
    unit: str
    factor: str
    groups: list[Group]
    from_zero: bool = False
    simulated: bool = False


class Course(pydantic.BaseModel):
    """The class in one lab."""

    title: str = ""
    students: list[Student] = []
    study: str = ""
    pooled: list[str] = []  # the receipts that the study was made from
    released: Result | None = None

    @property
    def counted(self) -> list[Student]:
        """Those who are not set aside, with Group 2 before Group 10."""
        by_name = {each.name.casefold(): each for each in self.students if not each.set_aside}
        return [by_name[name] for name in natural_order(sorted(by_name), by_meaning=False)]

    def shared(self) -> dict[str, list[str]]:
        return sharing({each.name: each.latest.fingerprints for each in self.counted})

    def sent_by(self, sender: str) -> Student | None:
        return next((each for each in self.students if each.sender == sender), None)

    def enter(self, student: Student, receipt: Receipt) -> None:
        """Lists a student who is new, and names them after their latest hand-in."""
        others = [each for each in self.students if each is not student]
        student.receipts = sorted([*student.receipts, receipt], key=lambda each: each.handed_at)
        taken, name = {each.name.casefold() for each in others}, student.latest.name
        names = chain([name], (f"{name} ({number})" for number in count(2)))
        student.name = next(each for each in names if each.casefold() not in taken)
        self.students = [*others, student]


class Register(pydantic.BaseModel):
    labs: dict[str, Course] = {}

    def course(self, lab: str) -> Course:
        return self.labs.get(lab) or Course()

    def students(self) -> list[Student]:
        return [student for course in self.labs.values() for student in course.students]

    def student(self, student_id: str) -> Student:
        if not (found := next((each for each in self.students() if each.id == student_id), None)):
            raise InputError(NO_SUCH_HAND_IN())
        return found

    def receipt(self, receipt_id: str) -> Receipt:
        receipts = (receipt for student in self.students() for receipt in student.receipts)
        if not (found := next((each for each in receipts if each.id == receipt_id), None)):
            raise InputError(NO_SUCH_HAND_IN())
        return found


def register() -> Document[Register]:
    return Document(paths.class_folder() / "class.json", Register, "the class's hand-ins and marks")


def keep(stream: IO[bytes], name: str) -> Receipt:
    """Stores a hand-in's zip file, which the caller then enters in the register."""
    receipt = Receipt(id=secrets.token_hex(5), name=name, size=0, received_at=time.time())
    draft = receipt.path.with_name(f".{receipt.id}.draft")
    with writing():
        draft.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("wb") as copy:
                shutil.copyfileobj(stream, copy)
                copy.flush()
                os.fsync(copy.fileno())
                receipt.size = copy.tell()
            retry(draft.replace, receipt.path)
        finally:
            draft.unlink(missing_ok=True)
    return receipt
