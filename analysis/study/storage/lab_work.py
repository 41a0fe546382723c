"""What a student has done in the guided labs, and the labs that they were handed.

labs.json   student     the name for the report
            latest      the lab that was worked on last
            places      by lab: its study and its step
            work        by lab, study and step's title: the answer, and what was changed in the view
            received    by lab: its text, and the recipe and study that came with it
"""

from collections.abc import Iterator
from contextlib import contextmanager

import pydantic

from analysis.errors import InputError
from analysis.study.storage.documents import editing, read_document
from analysis.study.storage.workspace import Workspace

LONGEST_ANSWER = 10_000
_LARGEST_BYTES = 8 * 2**20


class StepWork(pydantic.BaseModel):
    answer: str = ""
    changes: dict[str, str] = {}
    left_out: bool = False  # its figure, from the report


class Place(pydantic.BaseModel):
    study: str = ""
    step: int = 0


class Received(pydantic.BaseModel):
    text: str
    recipe: str = ""
    study: str = ""


class LabWork(pydantic.BaseModel):
    student: str = ""
    latest: str = ""
    places: dict[str, Place] = {}
    work: dict[str, dict[str, dict[str, StepWork]]] = {}
    received: dict[str, Received] = {}

    def steps(self, lab: str, study: str) -> dict[str, StepWork]:
        """Each study has answers of its own, so that those on the example never stand beside other data."""
        return self.work.setdefault(lab, {}).setdefault(study, {})


def _checked(document: object) -> LabWork:
    try:
        return LabWork.model_validate(document)
    except pydantic.ValidationError:
        raise InputError("The stored file labs.json is damaged. Restore it from a backup.") from None


def lab_work(workspace: Workspace) -> LabWork:
    return _checked(read_document(workspace.root / "labs.json"))


@contextmanager
def working(workspace: Workspace) -> Iterator[LabWork]:
    with editing(workspace.root / "labs.json") as document:
        work = _checked(document)
        yield work
        if len(work.model_dump_json()) > _LARGEST_BYTES:
            raise InputError("There is no room for more labs and answers. Remove a lab that you were handed.")
        document |= work.model_dump()
