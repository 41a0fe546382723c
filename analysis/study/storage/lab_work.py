"""What a student has done in the guided labs, and the labs that they were handed.

labs.json   students    by study: the name for the report
            latest      the lab that was worked on last
            places      by lab: its study and its step
            work        by lab, study and step's title: the answer, its key numbers, and what was changed in the view
            received    by lab: its text, and the recipe, choices and study that came with it
"""

from collections.abc import Iterator
from contextlib import contextmanager

import pydantic

from analysis.earlier import stored
from analysis.errors import InputError
from analysis.messages import Wording
from analysis.model import Anchor, Reference
from analysis.study.storage.documents import Document
from analysis.study.storage.report_views import Numbers
from analysis.study.storage.workspace import Workspace

LONGEST_ANSWER = 10_000
_LARGEST_BYTES = 8 * 2**20
NO_ROOM_FOR_LABS = Wording(
    "no-room-for-labs", "There is no room for more labs and answers. Remove a lab that you were handed."
)


class StepWork(pydantic.BaseModel):
    answer: str = ""
    changes: dict[str, str] = {}
    left_out: bool = False  # its figure, from the report
    anchors: dict[str, Anchor] | None = {}  # of the changes; None in a step of format 1
    given: dict[str, Anchor] | None = None  # of the names in the lab's text, once the step has been opened
    seen: Reference | None = None  # the recording and the channel that the answer is about
    numbers: Numbers | None = None  # the view's key numbers when the answer was saved


class Place(pydantic.BaseModel):
    study: str = ""
    step: int = 0


class Received(pydantic.BaseModel):
    text: str
    recipe: str = ""
    choices: dict[str, dict[str, str]] = {}  # by step's title: the teacher's recording, channel and names
    study: str = ""


class LabWork(pydantic.BaseModel):
    students: dict[str, str] = {}
    latest: str = ""
    places: dict[str, Place] = {}
    work: dict[str, dict[str, dict[str, StepWork]]] = {}
    received: dict[str, Received] = {}

    def steps(self, lab: str, study: str) -> dict[str, StepWork]:
        """Each study has answers of its own, so that those on the example never stand beside other data."""
        return self.work.setdefault(lab, {}).setdefault(study, {})


def labs_document(workspace: Workspace) -> Document[LabWork]:
    return Document(workspace.root / "labs.json", LabWork, "your labs and answers", stored.labs)


def lab_work(workspace: Workspace) -> LabWork:
    return labs_document(workspace).read()


@contextmanager
def working(workspace: Workspace) -> Iterator[LabWork]:
    with labs_document(workspace).editing() as work:
        yield work
        if len(work.model_dump_json()) > _LARGEST_BYTES:
            raise InputError(NO_ROOM_FOR_LABS())


def forget_study(workspace: Workspace, study_id: str) -> None:
    with labs_document(workspace).editing() as work:
        work.students.pop(study_id, None)
        for by_study in work.work.values():
            by_study.pop(study_id, None)
