"""What a student hands in: one zip file, which also opens as an exported study.

hand-in.json          who, which lab, each step's answer, and the recipe
report.html           the report, for anyone to read
myoscope-study.json   the study with its marks and facts, unless it is an example or the teacher's
files/                its recordings, byte for byte

A hand-in may come from anyone. Its text must be shown as text, and its report must never be served as a page of ours.
"""

import json
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Annotated

import pydantic

from analysis.errors import InputError
from analysis.messages import Wording
from analysis.model import Marks, Reference
from analysis.study.storage import archives, uploads
from analysis.study.storage.disk import writing
from analysis.study.storage.documents import FORMAT, parsed
from analysis.study.storage.records import Made
from analysis.study.storage.workspace import Workspace

DOCUMENT, REPORT = "hand-in.json", "report.html"
LONGEST_NAME = 80
_DOCUMENT_BYTES, _REPORT_BYTES = 8 * 2**20, 64 * 2**20
_MOST_STEPS, _MOST_NUMBERS = 200, 200
NOT_A_HAND_IN = Wording("not-a-hand-in", "It is not a hand-in. Ask for the zip file from the lab's last step.")
DAMAGED_HAND_IN = Wording("damaged-hand-in", "Its answers are damaged. Ask for the hand-in again.")


def one_line(text: str) -> str:
    """Without control characters, and those that turn the direction of writing."""
    return "".join(letter for letter in " ".join(text.split()) if letter.isprintable())


_Name = Annotated[str, pydantic.AfterValidator(lambda text: one_line(text)[:LONGEST_NAME].strip())]
_Line = Annotated[str, pydantic.AfterValidator(lambda text: one_line(text)[:300])]
_Text = Annotated[str, pydantic.AfterValidator(lambda text: text[:20_000])]


class KeyNumber(pydantic.BaseModel):
    """One of the numbers above a step's figure. `text` is as it was shown."""

    label: _Line
    text: _Line = ""
    value: pydantic.FiniteFloat | None = None
    unit: _Line = ""


class Answer(pydantic.BaseModel):
    """One step of the lab. `path` is its page, and `link` its view of the student's study."""

    title: _Line
    question: _Text = ""
    answer: _Text = ""
    path: _Line = ""
    link: Reference = Reference()
    numbers: list[KeyNumber] = pydantic.Field(default=[], max_length=_MOST_NUMBERS)


class HandIn(pydantic.BaseModel):
    name: _Name  # of the student or the group
    lab: _Line = ""  # its id
    lab_title: _Line = ""
    handed_at: pydantic.FiniteFloat = 0  # seconds since 1970, by the student's clock
    steps: list[Answer] = pydantic.Field(default=[], max_length=_MOST_STEPS)
    recipe: _Text = ""  # as `recipe_text` writes it
    # Where the study is an example or the teacher's, and so not in the zip: its id, and what was made in it.
    shared_study: _Line = ""
    made: Made = Made()


def write(
    stream: IO[bytes],
    workspace: Workspace,
    study_id: str,
    hand_in: HandIn,
    report: str,
    marks: Mapping[str, Marks] | None = None,
) -> None:
    """`stream` is empty, and can be read as well as written. `marks` are as for an export."""
    if workspace.holds(study_id):
        uploads.export(workspace, study_id, stream, marks)
    else:
        journal = workspace.journal(study_id).read()
        made = Made(**{name: getattr(journal, name) for name in Made.model_fields})
        hand_in = hand_in.model_copy(update={"shared_study": study_id, "made": made})
    with writing(), zipfile.ZipFile(stream, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(DOCUMENT, json.dumps({**hand_in.model_dump(mode="json"), "format": FORMAT}, indent=1))
        archive.writestr(REPORT, report)


def _member(source: Path, name: str, most_bytes: int) -> bytes:
    if not source.is_dir():
        content = archives.member(source, name, most_bytes)
    elif (source / name).is_file():
        with (source / name).open("rb") as stream:
            content = stream.read(most_bytes)
    else:
        content = None
    if content is None:
        raise InputError(NOT_A_HAND_IN())
    return content


def read(source: Path) -> HandIn:
    """Of a hand-in's zip file, which is not unpacked for this, or of the folder that it was unpacked to."""
    content = _member(source, DOCUMENT, _DOCUMENT_BYTES)
    try:
        return HandIn.model_validate(parsed(content, "this hand-in"))
    except InputError:
        raise
    except (ValueError, RecursionError):
        raise InputError(DAMAGED_HAND_IN()) from None


def report_in(source: Path) -> bytes:
    """The student's own HTML: offer it as a download, or show it in a sandbox."""
    return _member(source, REPORT, _REPORT_BYTES)
