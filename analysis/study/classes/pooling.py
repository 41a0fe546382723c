"""Joins hand-ins and exports into one study, in which each member keeps what they made."""

import shutil
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, count
from pathlib import Path

from analysis import cache
from analysis.errors import InputError
from analysis.formats.common import limits
from analysis.messages import IN_FILE, Message, Wording
from analysis.model import Marks
from analysis.progress import track
from analysis.study.classes import hand_ins, matching
from analysis.study.classes.arrivals import Arrival, names_by_place
from analysis.study.classes.course_sites import sender_of
from analysis.study.classes.members import PAPERS, papers_of
from analysis.study.classes.submissions import Held, Submission, read_submission
from analysis.study.entries import Entry
from analysis.study.labels.level_order import natural_order, proposed_orders
from analysis.study.labels.vocabulary import folded
from analysis.study.loading import trials_of
from analysis.study.problems import Problem
from analysis.study.scanning import files_under
from analysis.study.storage.archives import safe_path
from analysis.study.storage.disk import retry, writing
from analysis.study.storage.records import Made, Member, Table

_LONGEST_FOLDER = 40
_FILES_SPARED = 10  # so that an export of the class, with its manifest, is within the limit too
COUNTED_ONCE = Wording(
    "class.counted-once",
    "{name} handed in {count} recording{count:plural} that {other} did too. Each is counted once, under {other}.",
    doubt=True,
)
REPLACED = Wording("class.replaced", "{name} handed in more than once. Only the latest is used.", doubt=True)
ANSWERS_ONLY = Wording(
    "class.answers-only",
    "Hand-ins that were made on an example or on the teacher's study bring their answers, but no recording.",
    doubt=True,
)
CLASS_FULL = Wording(
    "class.full", "With it, the class would have over {most} files or recordings, which is the limit. Pool it apart."
)


def _unused(name: str, is_taken: Callable[[str], bool]) -> str:
    return next(each for each in chain([name], (f"{name} ({number})" for number in count(2))) if not is_taken(each))


def _is_again(member: Member, new: Submission) -> bool:
    """Whether it is another version of what this member handed in. Two people may have one name."""
    if member.digest == new.digest and member.account == new.account and member.name.startswith(new.name):
        return True
    same_samples = any(each.fingerprint in member.recordings for each in new.recordings)
    if member.account and new.account:
        return member.account == new.account and member.lab == new.lab and (new.lab is not None or same_samples)
    neither_has_any = not member.recordings and not new.recordings
    return folded(member.name) == folded(new.name) and member.lab == new.lab and (same_samples or neither_has_any)


def _is_older(new: Submission, member: Member) -> bool:
    """The course site's clock goes before the student's."""
    return new.attempt < member.attempt if new.attempt and member.attempt else new.handed_at < member.handed_at


def _is_mended(problem: Problem, found: Sequence[Submission]) -> bool:
    sender = sender_of(problem.file)
    return any(each.origin == problem.file or (sender and sender.account == each.account) for each in found)


@dataclass
class _Pool:
    files: Path
    table: Table
    made: Made
    notes: list[Message] = field(default_factory=list)
    # By fingerprint and by content id: the content id, and the name of the member who holds it.
    held: dict[str, tuple[str, str]] = field(init=False)

    def __post_init__(self) -> None:
        names = {member.id: member.name for member in self.table.members}
        self.held = {own: (own, names.get(entry.member, entry.subject)) for own, entry in self._contents().items()}
        for member in self.table.members:
            self.held |= {key: self.held[own] for key, own in member.recordings.items() if own in self.held}

    def _contents(self) -> dict[str, Entry]:
        by_title = {entry.title: entry for entry in self.table.entries}
        return {trial.content_id: by_title[trial.origin] for trial in trials_of(self.files, self.table.entries)[0]}

    def _remove(self, member: Member, successor: Submission) -> None:
        """Its files stay, for Undo. So does a recording that another member also handed in, if it would be lost."""
        table = self.table
        table.members = [each for each in table.members if each is not member]
        renewed = {each.fingerprint for each in successor.recordings}
        needed = {own for each in table.members for key, own in each.recordings.items() if key not in renewed}
        gone = {
            own: entry for own, entry in self._contents().items() if entry.member == member.id and own not in needed
        }
        titles = {entry.title for entry in gone.values()}
        table.entries = [entry for entry in table.entries if entry.title not in titles]
        self._forget(gone)

    def _forget(self, gone: Collection[str]) -> None:
        made = self.made
        made.corrections = [edit for edit in made.corrections if edit.content_id not in gone]
        made.marks = {key: own for key, own in made.marks.items() if key not in gone}
        made.namings = {key: own for key, own in made.namings.items() if key not in gone}
        self.held = {key: own for key, own in self.held.items() if own[0] not in gone}

    def _own_recordings(self, new: Submission, member: Member) -> list[Held]:
        """Those that the class does not hold yet."""
        own, shared = [], dict[str, int]()
        for each in new.recordings:
            if twin := self.held.get(each.fingerprint) or self.held.get(each.content_id):
                shared[twin[1]] = shared.get(twin[1], 0) + 1
            else:
                own.append(each)
            member.recordings[each.fingerprint] = twin[0] if twin else each.content_id
        self.notes += [COUNTED_ONCE(name=member.name, count=number, other=other) for other, number in shared.items()]
        self.held |= {
            key: (each.content_id, member.name) for each in own for key in (each.fingerprint, each.content_id)
        }
        return own

    def _enrol(self, new: Submission) -> Member:
        """Moves its files in, under a name that no other member or subject has."""
        names = {folded(each.name) for each in self.table.members} | {folded(e.subject) for e in self.table.entries}
        name = _unused(new.name, lambda each: folded(each) in names)
        with writing():
            (self.files / PAPERS).mkdir(parents=True, exist_ok=True)
            taken = {folded(path.name) for path in (*self.files.iterdir(), *(self.files / PAPERS).iterdir())}
            stem = safe_path(name[:_LONGEST_FOLDER].replace("/", " ").replace("\\", " ").strip(". ~_") or "Student")
            folder = _unused(stem, lambda each: folded(each) in taken)
            member = Member(
                id=f"member:{cache.digest(folder, new.digest)[:12]}",
                name=name,
                folder=folder,
                account=new.account,
                lab=new.lab,
                handed_at=new.handed_at,
                attempt=new.attempt,
                digest=new.digest,
            )
            if new.recordings:
                retry(shutil.move, new.folder / "files", self.files / folder)
            papers_of(self.files, member).mkdir()
            for paper in (hand_ins.DOCUMENT, hand_ins.REPORT):
                if (new.folder / paper).is_file():
                    retry(shutil.move, new.folder / paper, papers_of(self.files, member) / paper)
        self.table.members = [*self.table.members, member]
        return member

    def _take_recordings(self, new: Submission, member: Member) -> None:
        own, made = self._own_recordings(new, member), self.made
        several = len({each.entry.subject for each in new.recordings}) > 1
        taken = {folded(entry.subject) for entry in self.table.entries}
        for entry in (each.entry for each in own):
            subject = f"{member.name} {hand_ins.one_line(entry.subject)[:40]}" if several else member.name
            # An export of a class may be pooled again, and each of its members keeps their calibrations.
            whose = f"{member.id}/{entry.member}" if entry.member else member.id
            if (common := new.study.marks.get(entry.member, Marks())) != Marks():
                made.marks[whose] = common
            self.table.entries.append(
                replace(
                    entry,
                    file=f"{member.folder}/{entry.file}",
                    subject=_unused(subject, lambda name: folded(name) in taken),
                    doubt=entry.doubt if several else "",
                    member=whose,
                )
            )
        contents = {each.content_id for each in own}
        made.corrections += [edit for edit in new.study.corrections if edit.content_id in contents]
        made.marks |= {key: marks for key, marks in new.study.marks.items() if key in contents}
        made.namings |= {key: naming for key, naming in new.study.namings.items() if key in contents}

    def add(self, new: Submission) -> None:
        if earlier := next((member for member in self.table.members if _is_again(member, new)), None):
            if earlier.digest == new.digest:
                return
            self.notes.append(REPLACED(name=earlier.name))
            if _is_older(new, earlier):
                return
            self._remove(earlier, new)
        self._take_recordings(new, self._enrol(new))
        self.notes += new.problems
        if new.hand_in and new.hand_in.shared_study:
            self.notes.append(ANSWERS_ONLY())


def _that_fit(found: Sequence[Submission], files: Path, table: Table, notes: list[Message]) -> list[Submission]:
    """The smallest come first, so that one that is too large takes no other's room."""
    file_count, entry_count, kept = len(files_under(files)) + _FILES_SPARED, len(table.entries), []
    for each in sorted(found, key=lambda each: max(each.file_count, len(each.recordings))):
        file_count, entry_count = file_count + each.file_count, entry_count + len(each.recordings)
        if max(file_count, entry_count) > limits.FILES:
            notes.append(IN_FILE(file=each.origin, cause=CLASS_FULL(most=limits.FILES)))
        else:
            kept.append(each)
    return kept


def _in_order_of_names(table: Table) -> None:
    names = natural_order(sorted((member.name for member in table.members), key=folded), by_meaning=False)
    table.members = sorted(table.members, key=lambda member: names.index(member.name))
    places = {member.id: at for at, member in enumerate(table.members)}
    table.entries = sorted(table.entries, key=lambda entry: places.get(entry.member.partition("/")[0], -1))


def pool(files: Path, table: Table, made: Made, arrivals: list[Arrival], refusals: Sequence[Message]) -> None:
    """Adds the arrivals to `table` and `made`, and moves their files into `files`. A bad one becomes a problem."""
    joining, found, names = _Pool(files, table, made, list(refusals)), [], names_by_place(arrivals)
    for arrival in track(arrivals, "Reading hand-ins"):
        try:
            found.append(read_submission(arrival, names[arrival.origin]))
        except InputError as error:
            joining.notes.append(IN_FILE(file=arrival.origin, cause=error))
    settled = {entry.member for entry in table.entries}
    found = _that_fit(found, files, table, joining.notes)
    # A recording that two hand in stays with one who has worked on it.
    for each in sorted(found, key=lambda each: (each.attempt, not each.study.namings, each.handed_at, each.origin)):
        joining.add(each)
    _in_order_of_names(table)
    matching.match_spellings(files, table, made, settled)
    table.orders = proposed_orders((entry.labels for entry in table.entries), table.orders)
    problems = [*(each for each in table.problems if not _is_mended(each, found)), *map(Problem.of, joining.notes)]
    table.problems = sorted({each.model_dump_json(): each for each in problems}.values(), key=lambda each: each.doubt)
