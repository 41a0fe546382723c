"""Takes in the hand-ins that the teacher drops as files, and pools a lab's hand-ins into one study."""

import os
import secrets
import shutil
import time
from collections import Counter
from contextlib import suppress
from functools import partial
from pathlib import Path

from filelock import FileLock

from analysis.errors import InputError
from analysis.messages import IN_FILE, Message, Wording
from analysis.progress import track
from analysis.recipe import PARAMETERS
from analysis.study.classes import arrivals, intake
from analysis.study.classes.submissions import Submission, read_submission
from analysis.study.storage import uploads
from analysis.study.storage.disk import DiskError, retry, writing
from analysis.study.storage.workspace import Workspace
from components.tools.classes.handing_in import describe
from components.tools.classes.marking import papers_of
from components.tools.classes.register import Course, Student, keep, register

_NO_LAB, _EXPORTS = "exports", "Exported studies"  # the id and the title of the lab of those that name none
_WAITING = "hand-ins-to-list"  # in a stored study's folder
NOTHING_TO_POOL = Wording("class.nothing-to-pool", "Nobody has handed in yet. Drop the students' zip files here.")


def _is_from(student: Student, new: Submission) -> bool:
    """Two people may have one name, so a name alone replaces nothing. No file replaces what a browser sent."""
    if student.sender:
        return False
    if student.account or new.account:
        return student.account == new.account
    own, brought = set(student.latest.fingerprints), {each.fingerprint for each in new.recordings}
    return student.latest.name.casefold() == new.name.casefold() and bool(own & brought or not (own or brought))


def _enter(new: Submission, lab: str) -> list[str]:
    """Its receipt's id, if it was new. An export joins `lab`."""
    lab = (lab if new.lab is None else new.lab) or _NO_LAB
    known = (each for student in register().read().course(lab).students for each in student.receipts)
    if any((each.digest, each.name) == (new.digest, new.name) for each in known):
        return []
    with writing(), Path(shutil.make_archive(str(new.folder), "zip", new.folder)).open("rb") as stream:
        receipt = keep(stream, new.name)
    receipt.origin, receipt.digest = new.origin, new.digest
    receipt.fingerprints = [each.fingerprint for each in new.recordings]
    if new.hand_in:
        describe(receipt, new.hand_in)
    with register().editing() as found:
        title = (new.hand_in.lab_title or lab) if new.hand_in else _EXPORTS
        course = found.labs.setdefault(lab, Course(title=title))
        earlier = next((each for each in course.students if _is_from(each, new)), None)
        course.enter(earlier or Student(account=new.account), receipt)
    return [receipt.id]


def take_in(workspace: Workspace, token: str, lab: str) -> tuple[list[str], list[Message]]:
    """The receipts' ids of the upload's new hand-ins, and why others were refused."""
    upload, added = uploads.incoming(workspace, token), list[str]()
    try:
        found, refusals = arrivals.gather(upload / "files", upload / "unpacked", shutil.move)
        names = arrivals.names_by_place(found)
        for arrival in track(found, "Reading hand-ins"):
            try:
                added += _enter(read_submission(arrival, names[arrival.origin]), lab)
            except DiskError:
                raise
            except InputError as error:
                refusals.append(IN_FILE(file=arrival.origin, cause=error))
        return added, refusals
    finally:
        uploads.discard(workspace, token)


def _link(source: str, target: str) -> None:
    """A second name for the file costs no time and no room, where the disk allows one."""
    try:
        os.link(source, target)
    except OSError:
        shutil.copyfile(source, target)


def _repeat(workspace: Workspace, upload: Path) -> str:
    """The token of a new upload with the same files."""
    token = secrets.token_hex(10)
    with writing():
        shutil.copytree(upload / "files", uploads.incoming(workspace, token) / "files", copy_function=_link)
    return token


def store_for_teacher(workspace: Workspace, token: str, name: str, *, into: str) -> str:
    """Hand-ins that are dropped on another page become a study at once, and wait in it for the class's page."""
    upload = uploads.incoming(workspace, token)
    if not arrivals.is_a_class(upload / "files", dropped=True, joining=bool(into)):
        return intake.store(workspace, token, name, into=into)
    spare = _repeat(workspace, upload)
    try:
        study = intake.store(workspace, token, name, into=into)
        with writing():
            (workspace.folder(study) / _WAITING).mkdir(exist_ok=True)
            retry(uploads.incoming(workspace, spare).rename, workspace.folder(study) / _WAITING / spare)
        return study
    finally:
        uploads.discard(workspace, spare)


def waiting(workspace: Workspace) -> list[Path]:
    return sorted(workspace.root.glob(f"studies/[0-9a-f]*/{_WAITING}/*"), key=os.path.getmtime)


def take_in_waiting(workspace: Workspace) -> None:
    """Their study becomes their lab's pooled one, unless it has another. The study itself names those it refused."""
    with FileLock(workspace.root / f".{_WAITING}.lock"):
        for upload in waiting(workspace):
            study, added = f"study:{upload.parent.parent.name}", take_in(workspace, _repeat(workspace, upload), "")[0]
            with register().editing() as found:
                for course in found.labs.values():
                    joined = [each.latest.id for each in course.counted if each.latest.id in added]
                    if joined and not workspace.holds(course.study):
                        course.study, course.pooled = study, joined
                    elif course.study == study:
                        course.pooled += joined
            with writing():
                shutil.rmtree(upload)


def is_pooled(workspace: Workspace, course: Course) -> bool:
    """Whether its study is there, and holds just the hand-ins that count."""
    return workspace.holds(course.study) and set(course.pooled) == {each.latest.id for each in course.counted}


def _bring(workspace: Workspace, token: str, student: Student) -> None:
    """Under the path that it was dropped with, from which pooling reads a course site's name for its sender."""
    receipt = student.latest
    name = f"{receipt.id}/{receipt.origin.strip('.').removesuffix('.zip') or 'hand-in'}.zip"
    with writing(), receipt.path.open("rb") as stream:
        uploads.receive(workspace, token, name, iter(partial(stream.read, 2**20), b""))


def pool(workspace: Workspace, lab: str, token: str) -> None:
    """Latecomers join the study that is there. If one of its hand-ins no longer counts, a new study is made."""
    course = register().read().course(lab)
    if not course.counted:
        raise InputError(NOTHING_TO_POOL())
    if is_pooled(workspace, course):
        return
    receipts = [each.latest.id for each in course.counted]
    into = course.study if workspace.holds(course.study) and set(course.pooled) <= set(receipts) else ""
    joining = [each for each in course.counted if not into or each.latest.id not in course.pooled]
    try:
        for student in track(joining, "Gathering hand-ins"):
            _bring(workspace, token, student)
        study = intake.store_class(
            workspace, token, f"Class: {course.title}, {time.strftime('%d %b %H:%M')}", into=into
        )
    finally:
        uploads.discard(workspace, token)
    with register().editing() as found:
        found.labs[lab].study, found.labs[lab].pooled = study, receipts


def _is_for_all(key: str, value: str) -> bool:
    """A setting that names one student's channels, times or segments says nothing about the others'."""
    if not (parameter := PARAMETERS.get(key)) or key.startswith(("segments.", "interval.", "rest.")):
        return False
    with suppress(InputError):
        parameter.parse(key, value)
        return not parameter.fact and parameter.kind != "name"
    return False


def class_link(course: Course) -> dict[str, str]:
    """The pooled study's Summary, with the settings that most students had in their first."""
    links = [
        next((step.link.query for step in paper.steps if step.link.query.get("tab") == "summary"), {})
        for paper in papers_of(course)
    ]
    votes = Counter(setting for link in links for setting in link.items())
    majority = sum(map(bool, links)) / 2
    settings = {key: value for (key, value), count in votes.items() if count > majority and _is_for_all(key, value)}
    return {"study": course.study, "tab": "summary", **settings}
