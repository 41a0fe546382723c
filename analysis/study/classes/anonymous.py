"""A class as an export that names nobody, for its students to analyse.

Nothing is copied. Each recording is written afresh with only its samples, and each label is checked word by word.
"""

import re
import secrets
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO

from analysis.earlier.recordings import READERS
from analysis.errors import InputError
from analysis.formats.common.events import meaning
from analysis.formats.readers import samples
from analysis.messages import Wording
from analysis.methods.anatomy import names_a_muscle, side_and_muscle
from analysis.model import ALL, Event, Marks, Recording, Reference, Study, Trial
from analysis.progress import track
from analysis.recipe import PARAMETERS
from analysis.recipe.facts import SETTINGS
from analysis.study.contents import content_id
from analysis.study.entries import Entry
from analysis.study.labels.vocabulary import is_condition, plain
from analysis.study.storage import archives
from analysis.study.storage.disk import writing
from analysis.study.storage.records import Exported, Member
from analysis.study.storage.workspace import Workspace, with_made

NAME = "Class without names"
NOT_POOLED = Wording("class.not-a-class", "Only a pooled class can be exported without names. Choose Export instead.")
_WORD = re.compile(r"[^\W\d_]+|\d{5,}")  # so long a number may be a student's
_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z][a-z])")
_USUAL = {
    *("emg", "eeg", "ch", "channel", "force", "angle", "grip", "trigger", "mvc", "load", "group", "unlabelled"),
    *("anterior", "posterior", "medialis", "lateralis", "longus", "brevis", "medius", "carpi", "radialis", "ulnaris"),
    *("mv", "uv", "kg", "kn", "lb", "nm", "ms", "hz", "deg", "adc", "counts", "full", "scale"),
}
_SHORTEST_INSIDE = 5  # letters, for a name to be looked for inside a longer word
Text = Callable[[str], str]


def _words(text: str) -> set[str]:
    return {plain(part) for word in _WORD.findall(text) for part in _HUMP.split(word)}


@dataclass
class _Censor:
    """Replaces each word that is in someone's name, or that only one member uses, as they might a partner's name."""

    names: set[str]
    shared: set[str]
    replaced: dict[str, str] = field(default_factory=dict)

    def _is_safe(self, word: str) -> bool:
        if len(word) < 2 or word in _USUAL:
            return True
        if word in self.names:
            return False
        if names_a_muscle(word) or is_condition(word) or side_and_muscle(word)[0] or meaning(word):
            return True
        return word in self.shared and not any(name in word for name in self.names if len(name) >= _SHORTEST_INSIDE)

    def _word(self, match: re.Match[str]) -> str:
        return "".join(
            part if self._is_safe(key := plain(part)) else self.replaced.setdefault(key, f"x{len(self.replaced) + 1}")
            for part in _HUMP.split(match[0])
        )

    def __call__(self, text: str) -> str:
        return _WORD.sub(self._word, text)


def _events(events: Sequence[Event], text: Text) -> tuple[Event, ...]:
    return tuple(Event(each.time_s, text(each.label), text(each.side)) for each in events)


def _factors(factors: Mapping[str, str], text: Text) -> dict[str, str]:
    return {text(factor): text(level) for factor, level in factors.items()}


def _facts(facts: Mapping[str, str], text: Text) -> dict[str, str]:
    found = {}
    for key in facts.keys() & SETTINGS:
        with suppress(InputError):
            is_words = isinstance(PARAMETERS[key].parse(key, facts[key]), str) and key != "response.trigger"
            found[key] = text(facts[key]) if is_words else facts[key]
    return found


def _bare(recording: Recording, text: Text) -> Recording:
    return Recording(
        tuple(replace(each, name=text(each.name), unit=text(each.unit)) for each in recording.channels),
        tuple(replace(each, name=text(each.name)) for each in recording.markers),
        _events(recording.events, text),
        clock_start_s=recording.clock_start_s,
    )


def _marks(marks: Marks, text: Text, contents: Mapping[str, str]) -> Marks:
    segments = marks.segments and tuple(
        replace(each, label=text(each.label), factors=_factors(each.factors, text), id=secrets.token_hex(4))
        for each in marks.segments
    )
    calibrations = {
        text(name): replace(
            each,
            unit=text(each.unit),
            sample_unit=each.sample_unit and text(each.sample_unit),
            made_on=contents.get(each.made_on, ""),
        )
        for name, each in marks.calibrations.items()
    }
    return Marks(
        segments,
        _events(marks.added_events, text),
        _events(marks.removed_events, text),
        {text(name): zero for name, zero in marks.zeros.items()},
        calibrations,
        tuple((text(first), text(second)) for first, second in marks.differences),
        facts=_facts(marks.facts, text),
    )


def _own_marks(study: Study, trial: Trial) -> Marks:
    """With the segments of a table beside the file, which is not exported."""
    marks = study.marks.get(trial.content_id, Marks())
    return marks if marks.segments is not None else replace(marks, segments=trial.marked() or None)


def _readable(study: Study) -> Iterator[tuple[Trial, list[str]]]:
    """Each trial that can be read, with all the text in it."""
    for trial in track(study.trials, "Looking for names"):
        texts = [trial.condition, *trial.factors, *trial.factors.values()]

        def noted(text: str, texts: list[str] = texts) -> str:
            texts.append(text)
            return text

        with suppress(InputError):
            _bare(trial.load(), noted)
            _marks(_own_marks(study, trial), noted, {})
            _marks(study.marks.get(trial.member, Marks()), noted, {})
            yield trial, texts


def _censor(texts: Mapping[Trial, list[str]], members: Sequence[Member]) -> _Censor:
    users: dict[str, set[str]] = {}
    for trial, own in texts.items():
        for word in _words(" ".join(own)):
            users.setdefault(word, set()).add(trial.member)
    names = _words(" ".join([*(f"{each.name} {each.account}" for each in members), *(each.subject for each in texts)]))
    # An export is called after its file, whose name may be that of the muscle or the task.
    of_files = _words(" ".join(each.name for each in members if each.lab is None and not each.account))
    names -= {word for word in names if names_a_muscle(word) and (word in of_files or len(users.get(word, ())) > 2)}
    return _Censor(names, {word for word, own in users.items() if len(own) > 1})


def _codes(names: Sequence[str], letter: str) -> dict[str, str]:
    """In an order that says nothing of the names."""
    shuffled = secrets.SystemRandom().sample(sorted(set(names)), len(set(names)))
    return {name: f"{letter}{at:0{len(str(len(shuffled)))}}" for at, name in enumerate(shuffled, 1)}


def _write(files: Path, trial: Trial, subject: str, number: int, text: Text) -> Entry:
    recording = _bare(trial.load(), text)
    samples.write(files / (file := f"{subject}-{number}{samples.SUFFIX}"), recording)
    return Entry(
        file,
        subject=subject,
        condition=text(trial.condition),
        factors=_factors(trial.factors, text),
        channels={each.name: {"form": each.form} for each in recording.channels if each.form},
        readers=READERS,
    )


def export(workspace: Workspace, study_id: str, stream: IO[bytes]) -> dict[str, str]:
    """Writes it as a zip, with the same numbers as the class's own. Gives each subject's code in it."""
    if not (members := workspace.table(study_id).read().members):
        raise InputError(NOT_POOLED())
    study = with_made(workspace.open(study_id), workspace.journal(study_id).read())
    texts = dict(_readable(study))
    text, subjects = _censor(texts, members), _codes([trial.subject for trial in texts], "P")
    benches = _codes([trial.member for trial in texts if trial.member], "member:") | {ALL: ALL}
    bare, contents = Exported(name=NAME, entries=[]), dict[str, str]()
    with writing(), tempfile.TemporaryDirectory(prefix="myoscope") as folder:
        for trial in track(sorted(texts, key=lambda each: subjects[each.subject]), "Writing"):
            subject = subjects[trial.subject]
            entry = _write(Path(folder), trial, subject, 1 + sum(e.subject == subject for e in bare.entries), text)
            bare.entries.append(replace(entry, member=benches[trial.member]))
            contents[trial.content_id] = content_id(Path(folder, entry.file))
            bare.marks[contents[trial.content_id]] = _marks(_own_marks(study, trial), text, contents)
        bare.marks |= {
            new: _marks(study.marks[old], text, contents) for old, new in benches.items() if old in study.marks
        }
        corrections = (
            replace(
                edit,
                content_id=contents[edit.content_id],
                channel=text(edit.channel),
                side=edit.side and text(edit.side),
            )
            for edit in study.corrections
            if edit.content_id in contents
        )
        bare.corrections = sorted(corrections, key=lambda edit: edit.content_id)  # their order is that of handing in
        bare.facts = Reference(_facts(study.facts.query, text))
        bare.orders = {text(key): tuple(map(text, own)) for key, own in study.orders.items() if key != "subject"}
        archives.export(stream, bare, Path(folder))
    return subjects
