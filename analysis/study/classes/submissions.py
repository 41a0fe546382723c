"""One unpacked hand-in or export, read and checked before any of it joins a class."""

import hashlib
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from analysis import cache
from analysis.errors import InputError
from analysis.formats.common import limits
from analysis.messages import IN_FILE, Message, Wording
from analysis.model import ALL, Marks, Study, Trial
from analysis.recipe.facts import SETTINGS
from analysis.study.classes import hand_ins
from analysis.study.classes.arrivals import Arrival
from analysis.study.classes.course_sites import sender_of
from analysis.study.contents import content_id
from analysis.study.entries import Entry
from analysis.study.loading import as_read, trials_of
from analysis.study.outlines import outline
from analysis.study.scanning import files_under
from analysis.study.storage import archives
from analysis.study.storage.records import Exported, Made
from analysis.study.storage.workspace import Workspace, follow

STUDY_MISSING = Wording("class.study-missing", "Its study is missing. Ask for the hand-in again.")
_RENAMED_IN = {"response.channel": "channel", "conduction.first": "condition", "conduction.second": "condition"}


@dataclass(frozen=True)
class Held:
    """A recording of a submission."""

    entry: Entry
    content_id: str
    fingerprint: str


@dataclass(frozen=True)
class Submission:
    folder: Path
    origin: str
    name: str
    account: str
    attempt: str
    hand_in: hand_ins.HandIn | None
    digest: str
    file_count: int
    recordings: list[Held]
    study: Exported
    problems: list[Message]

    @property
    def handed_at(self) -> float:
        return self.hand_in.handed_at if self.hand_in else 0

    @property
    def lab(self) -> str | None:
        return self.hand_in.lab if self.hand_in else None


def _fingerprint(files: Path, entry: Entry, trial: Trial) -> str:
    """The same for the same samples, though the file was saved again under other headings."""

    def compute() -> str:
        recording, found = as_read(files, entry), hashlib.sha256()
        for values in [each.samples for each in recording.channels] or [each.positions for each in recording.markers]:
            found.update(values.data)
        return found.hexdigest()[:32]

    return cache.results.remember(("fingerprint", trial.key), compute)


def fingerprints_of(workspace: Workspace, study_id: str) -> list[str]:
    """Of the recordings of a stored study that can be read."""
    files, found = workspace.folder(study_id) / "files", []
    for entry in workspace.table(study_id).read().entries:
        with suppress(InputError):
            found += [_fingerprint(files, entry, trial) for trial in trials_of(files, [entry])[0]]
    return found


def _held(files: Path, entry: Entry) -> Held:
    """Its identity must be its own file's, or its marks could fall on another student's recording."""
    if entry.id.partition("#")[0] != content_id(files / entry.file):
        entry = replace(entry, id="")
    trials, problems = trials_of(files, [entry])
    if not trials:
        raise InputError(problems[0])
    fingerprint = _fingerprint(files, entry, trials[0])
    with suppress(InputError):  # such as a missing rate, which the teacher can enter
        outline(trials[0], on_disk=True)  # while the samples are in memory
    return Held(entry, trials[0].content_id, fingerprint)


def _with_own_facts(made: Made, study: Study) -> None:
    """Puts the facts beside the calibrations, in the names that the study had last."""
    in_use = {"condition": set(study.levels("condition")), "channel": set[str]()}
    for trial in study.trials if made.aliases.get("channel") else ():
        with suppress(InputError):
            in_use["channel"] |= {name for name, *_ in outline(trial, on_disk=True)}
    facts = {key: text for key, text in made.facts.query.items() if key in SETTINGS}
    for key, kind in _RENAMED_IN.items():
        if key in facts and facts[key] not in in_use[kind]:
            facts[key] = made.aliases.get(kind, {}).get(facts[key], facts[key])
    made.marks[ALL] = replace(made.marks.get(ALL, Marks()), facts=facts)


def read_submission(arrival: Arrival, name_by_place: str) -> Submission:
    folder, files = arrival.folder, arrival.folder / "files"
    hand_in = hand_ins.read(folder) if (folder / hand_ins.DOCUMENT).is_file() else None
    if not (study := archives.exported_study(folder)):
        if not (hand_in and hand_in.shared_study):
            raise InputError(STUDY_MISSING())
        study = Exported(name="", entries=[])
    limits.check_trials(len(study.entries))
    recordings, problems = [], []
    for entry in study.entries:
        try:
            recordings.append(_held(files, entry))
        except InputError as error:
            problems.append(IN_FILE(file=arrival.origin, cause=error))
    own = Study("", "", trials_of(files, [each.entry for each in recordings])[0])
    follow(study, own)
    _with_own_facts(study, own)
    sender = sender_of(arrival.origin)
    typed = hand_in.name if hand_in and not (sender and sender.blind) else ""
    names = (typed, sender.name if sender else "", name_by_place.strip("."), study.name, "Student")
    present = files_under(folder)
    return Submission(
        folder=folder,
        origin=arrival.origin,
        name=next(filter(None, map(hand_ins.one_line, names)))[: hand_ins.LONGEST_NAME].strip(),
        account=sender.account if sender else "",
        attempt=sender.attempt if sender else "",
        hand_in=hand_in,
        digest=cache.digest([cache.file_hash(folder / file) for file in present if "/" not in file], recordings),
        file_count=len(present),
        recordings=recordings,
        study=study,
        problems=problems,
    )
