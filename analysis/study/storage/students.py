"""Several students at one computer. Each has a workspace, and only one of them is in view.

students.json    who is at work, and when each of the others left
students/N/      the workspace of each but the first, whose workspace is the folder itself
"""

import time
from pathlib import Path

import pydantic

from analysis import paths
from analysis.errors import InputError
from analysis.messages import Wording
from analysis.study.storage.documents import Document
from analysis.study.storage.workspace import Workspace

NO_SUCH_STUDENT = Wording("no-such-student", "That work is not on this computer. Reload the page.")


class Students(pydantic.BaseModel):
    present: int = 0
    left: dict[int, float] = {}


def _document(root: Path) -> Document[Students]:
    return Document(root / "students.json", Students, "the students at this computer")


def _folder(root: Path, number: int) -> Path:
    return root / "students" / str(number) if number else root


def _numbers(root: Path) -> list[int]:
    return [0, *(int(folder.name) for folder in root.glob("students/*") if folder.name.isdecimal())]


def present_folder(root: Path) -> Path:
    return _folder(root, _document(root).read().present)


def workspace_for(root: Path, study_id: str) -> Workspace:
    """That of the student or the teacher who stored the study, so that a script finds it whoever is at work."""
    everyones = map(Workspace, [*(_folder(root, number) for number in _numbers(root)), paths.teachers_desk()])
    return next((each for each in everyones if each.holds(study_id)), None) or Workspace(present_folder(root))


def put_aside(root: Path) -> dict[int, float]:
    """When each of the others left, the latest first."""
    students = _document(root).read()
    others = [number for number in _numbers(root) if number != students.present]
    left = {number: students.left.get(number) or _folder(root, number).stat().st_mtime for number in others}
    return dict(sorted(left.items(), key=lambda each: -each[1]))


def change_student(root: Path, number: int | None = None) -> None:
    """Goes back to an earlier student's work, or without a number, starts a new student with none."""
    with _document(root).editing() as students:
        if number is None:
            _folder(root, number := max(_numbers(root)) + 1).mkdir(parents=True)
        elif number not in _numbers(root):
            raise InputError(NO_SUCH_STUDENT())
        students.left[students.present], students.present = time.time(), number
