"""Takes in the hand-ins that the teacher drops as files, and pools a lab's hand-ins into one study."""

import shutil
import time
from collections import Counter
from contextlib import suppress
from functools import partial
from pathlib import Path

from analysis.errors import InputError
from analysis.messages import IN_FILE, Message, Wording
from analysis.progress import track
from analysis.recipe import PARAMETERS
from analysis.study.classes import arrivals, intake
from analysis.study.classes.submissions import Submission, read_submission
from analysis.study.storage import uploads
from analysis.study.storage.disk import DiskError, writing
from analysis.study.storage.workspace import Workspace
from components.tools.classes.handing_in import describe
from components.tools.classes.marking import papers_of
from components.tools.classes.register import Course, Student, keep, register

_EXPORTS = "Exported studies"  # the title of the lab of those that name none
NOTHING_TO_POOL = Wording("class.nothing-to-pool", "Nobody has handed in yet. Drop the students' zip files here.")


def _is_from(student: Student, new: Submission) -> bool:
    """Two people may have one name, so a name alone replaces nothing. No file replaces what a browser sent."""
    if student.sender:
        return False
    if student.account or new.account:
        return student.account == new.account
    own, brought = set(student.latest.fingerprints), {each.fingerprint for each in new.recordings}
    return student.latest.name.casefold() == new.name.casefold() and bool(own & brought or not (own or brought))


def _enter(new: Submission, lab: str) -> bool:
    """Whether it was new. An export joins `lab`."""
    lab = lab if new.lab is None else new.lab
    known = (each for student in register().read().course(lab).students for each in student.receipts)
    if any((each.digest, each.name) == (new.digest, new.name) for each in known):
        return False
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
    return True


def take_in(workspace: Workspace, token: str, lab: str) -> tuple[int, list[Message]]:
    """How many hand-ins of the upload were new, and why others were refused."""
    upload, added = uploads.incoming(workspace, token), 0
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
