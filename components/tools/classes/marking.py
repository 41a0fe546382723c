"""The answers that are to be marked, and the marks."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from analysis import paths
from analysis.errors import InputError
from analysis.messages import Message, Wording
from analysis.study import sources
from analysis.study.classes import hand_ins
from analysis.study.classes.course_sites import sender_of
from analysis.study.classes.hand_ins import Answer, HandIn
from analysis.study.classes.members import members_of
from analysis.study.problems import file_of, left_out
from analysis.study.storage.students import workspace_for
from analysis.study.storage.typed_text import replacing, version_of
from components.tools.classes.register import Course, Mark, Student, register, sharing

LONGEST = {"mark": 20, "comment": 4000}
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)")
NO_CLASS = Wording("class.no-class", "{source} holds no hand-ins. Give a folder or a zip of them, or a pooled study.")


def points(mark: str) -> float | None:
    """None for a mark that is no number, such as B+."""
    return float(mark.replace(",", ".")) if _NUMBER.fullmatch(mark.strip()) else None


@dataclass(frozen=True)
class Paper:
    """One student's answers, with the marks that they have so far."""

    name: str
    account: str
    hand_in: HandIn | None  # None for an exported study
    marks: Mapping[str, Mark] = field(default_factory=dict)
    student: Student | None = None  # where the register lists it
    shares_with: Sequence[str] = ()  # who handed in one of the same recordings
    unread: str = ""  # why their file is not in the class

    @property
    def steps(self) -> list[Answer]:
        return self.hand_in.steps if self.hand_in else []

    @property
    def data(self) -> str:
        if self.unread:
            return f"Could not be read. {self.unread}"
        if self.shares_with:
            return f"Same recording as {', '.join(self.shares_with)}"
        shared = self.hand_in.shared_study if self.hand_in else ""
        return "Own recordings" if not shared else "Simulated data" if shared.startswith("example:") else "Shared study"

    @property
    def total(self) -> float | None:
        """None unless there are marks, and all are numbers."""
        given = [points(each.mark) for each in self.marks.values() if each.mark.strip()]
        numbers = [each for each in given if each is not None]
        return round(sum(numbers), 6) if given and len(numbers) == len(given) else None

    def index_of(self, title: str) -> int | None:
        return next((index for index, step in enumerate(self.steps) if step.title == title), None)

    def step(self, title: str) -> Answer:
        index = self.index_of(title)
        return Answer(title=title) if index is None else self.steps[index]

    def mark(self, title: str) -> Mark:
        return self.marks.get(title) or Mark()

    def changed_since_marked(self, title: str) -> bool:
        mark = self.mark(title)
        return bool(mark.mark or mark.comment) and mark.about != version_of(self.step(title).answer)


def _paper(student: Student) -> Paper:
    try:
        hand_in = hand_ins.read(student.latest.path)
    except InputError:
        hand_in = None
    return Paper(student.name, student.account, hand_in, student.marks, student)


def papers_of(course: Course) -> list[Paper]:
    shared = course.shared()
    return [replace(_paper(student), shares_with=shared[student.name]) for student in course.counted]


def students_who_sent(hand_in: HandIn | None, name: str, students: Sequence[Student]) -> list[Student]:
    """Finds a pooled member in the register, where the same hand-in may have another name."""
    if hand_in is None:
        return [each for each in students if (each.latest.name, each.latest.handed_at) == (name, 0)]
    same_time = (each for each in students if each.latest.handed_at == hand_in.handed_at)
    return [each for each in same_time if _paper(each).hand_in == hand_in]


def papers_in(source: str) -> list[Paper]:
    """Of a folder, a zip or a stored study, with the marks that the same hand-ins were given in the app."""
    if source.startswith("study:"):
        members = members_of(workspace_for(paths.home(), source), source)
    else:
        members = [] if source.startswith("example:") else sources.members_in(Path(source))
    if not members:
        raise InputError(NO_CLASS(source=source))
    students, papers = register().read().students(), []
    shared = sharing({member.name: member.fingerprints for member in members})
    for member in members:
        known = students_who_sent(member.hand_in, member.name, students)
        marks = known[0].marks if known else {}
        papers.append(Paper(member.name, member.account, member.hand_in, marks, shares_with=shared[member.name]))
    return papers


def unread_papers(problems: Sequence[Message], papers: Sequence[Paper]) -> list[Paper]:
    """One for each sender on a course site of whom nothing could be read, since they did hand in."""
    listed, found = {each.account for each in papers}, {}
    for problem in left_out(problems):
        if (sender := sender_of(file_of(problem))) and sender.account not in listed:
            found[sender.account] = Paper(sender.name, sender.account, None, unread=str(problem.values["cause"]))
    return list(found.values())


def steps_of(papers: Sequence[Paper]) -> list[Answer]:
    """Each step once, as the first paper that has it words it."""
    steps: dict[str, Answer] = {}
    for paper in papers:
        for step in paper.steps:
            steps.setdefault(step.title, step)
    return list(steps.values())


def save(student_id: str, title: str, what: str, text: str, *, seen: str | None, about: str) -> str:
    """`what` is mark or comment, and `about` the version of the answer on the screen. Gives the text's version."""
    with register().editing() as found:
        mark = found.student(student_id).marks.setdefault(title, Mark())
        setattr(mark, what, replacing(getattr(mark, what), text[: LONGEST[what]], seen))
        mark.about = about
        return version_of(getattr(mark, what))
