"""Gives one name to what the members of a class spell differently, and lists what only the teacher can match."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from analysis.errors import InputError
from analysis.formats.common.channel_kinds import VOLTS
from analysis.messages import Wording
from analysis.methods.anatomy import side_and_muscle
from analysis.model import Calibration, Marks, Segment, Study, Trial
from analysis.study.entries import Entry
from analysis.study.labels.vocabulary import plain
from analysis.study.loading import trials_of
from analysis.study.marks import with_marks
from analysis.study.numeric_levels import in_base_unit
from analysis.study.outlines import Outline, outline
from analysis.study.storage.edits import channel_names
from analysis.study.storage.records import Made, Table
from analysis.study.storage.table_edits import changing_table
from analysis.study.storage.transactions import transaction
from analysis.study.storage.workspace import Workspace, follow, with_made

# A kind is one of these, or one of the last three with what it is of: "channel:emg", "level:load", "unit:biceps".
CONDITION, FACTOR, CHANNEL, LEVEL, UNIT = "condition", "factor", "channel:", "level:", "unit:"
NO_UNIT = "no unit"
_CONVERTIBLE = (VOLTS, {"N": 1, "kN": 1e3, "kg": 9.80665, "kgf": 9.80665, "lb": 4.4482216, "lbf": 4.4482216})
_SITES = ("conduction.first", "conduction.second")  # the facts that name a condition
_TOKEN = re.compile(r"(?<![^\s(])[-−](?=\d)|\d+(?:[.,]\d+)?|[^\W\d_]+|[+%<>]")
ALREADY_SETTLED = Wording("class.already-settled", "“{name}” was settled in another window. Look at the table again.")
Vocabulary = dict[str, dict[str, list[str]]]  # by kind and name: the members who use it
Renames = Mapping[tuple[str, str, str], str]  # by member, kind and name


@dataclass(frozen=True)
class Unmatched:
    """A name that some members use in place of one that others use."""

    kind: str
    name: str
    members: tuple[str, ...]
    choices: dict[str, int]  # what it may stand for, with how many members use each


def _channels(trial: Trial) -> Outline:
    try:
        return outline(trial, on_disk=True)
    except InputError:  # the Data page says why
        return ()


def _segments(trial: Trial, marks: Mapping[str, Marks]) -> tuple[Segment, ...]:
    if (own := marks.get(trial.content_id, Marks()).segments) is not None:
        return own
    with suppress(InputError):
        return trial.marked()
    return ()


def _names(trials: Sequence[Trial], marks: Mapping[str, Marks]) -> Iterator[tuple[str, str]]:
    """The kinds and names that one member uses."""
    one_condition = len({trial.condition for trial in trials if not trial.is_mvc}) == 1
    for trial in trials:
        channels, segments = _channels(trial), _segments(trial, marks)
        names = {name for name, *_ in channels}
        for name, kind, _, unit, *_ in channels:
            if " - " not in name or not set(name.split(" - ")) <= names:  # a difference follows its channels
                yield CHANNEL + kind, name
                yield UNIT + name, unit or NO_UNIT
        conditions = [each.label for each in segments] + ([] if segments and one_condition else [trial.condition])
        yield from ((CONDITION, each) for each in conditions if each.casefold() != "mvc" and not trial.is_mvc)
        for factors in (trial.factors, *(each.factors for each in segments)):
            for factor, level in factors.items():
                yield from [(FACTOR, factor), (LEVEL + factor, level)] if level else ()


def _vocabulary(trials: Sequence[Trial], marks: Mapping[str, Marks]) -> Vocabulary:
    found: Vocabulary = {}
    for member in dict.fromkeys(trial.member for trial in trials):
        for kind, name in dict.fromkeys(_names([trial for trial in trials if trial.member == member], marks)):
            found.setdefault(kind, {}).setdefault(name, []).append(member)
    return found


def _spelling(kind: str, name: str) -> tuple[str, ...]:
    """The same for `R_Biceps` and `biceps right`, and for `2kg` and `2,0 kg`."""
    if kind.startswith(CHANNEL):
        side, muscle = side_and_muscle(name)
        words = plain(muscle).split()
        named = [word for word in words if word != "emg"]
        return side, *(named if any(len(word) > 1 and word.isalpha() for word in named) else words or [name])
    tokens = _TOKEN.findall(plain(in_base_unit(re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name))))
    numbers = (f"{float(each.replace(',', '.')):.12g}" if each[0].isdecimal() else each for each in tokens)
    return tuple(each.replace("−", "-") for each in numbers) or (name,)


def _by_spelling(vocabulary: Vocabulary, settled: Collection[str], wanted: Callable[[str], bool]) -> Renames:
    """The name that the class already has stays, or else the commonest. A member who uses two means two things."""
    groups: dict[tuple[object, ...], list[tuple[str, str, str]]] = {}
    for kind in filter(wanted, vocabulary):
        family = CHANNEL if kind.startswith(CHANNEL) else kind
        for name, members in vocabulary[kind].items():
            groups.setdefault((family, _spelling(kind, name)), []).extend((each, kind, name) for each in members)
    renames: dict[tuple[str, str, str], str] = {}
    for uses in groups.values():
        counts = Counter(name for _, _, name in uses)
        kept = {name for member, _, name in uses if member in settled}
        best = max(counts, key=lambda name: (name in kept, counts[name]))
        spellings = Counter(member for member, _ in {(member, name) for member, _, name in uses})
        renames |= {use: best for use in uses if use[0] not in settled and use[2] != best and spellings[use[0]] == 1}
    return renames


def _with_channels(files: Path, entry: Entry, trial: Trial, renames: Renames) -> Entry:
    changes: dict[str, dict[str, str]] = {}
    present = {name for name, *_ in _channels(trial)}
    for name, kind, _, unit, *_ in _channels(trial):
        if (new := renames.get((entry.member, CHANNEL + kind, name))) and new not in present:
            changes.setdefault(name, {})["name"] = new
        if not unit and (new := renames.get((entry.member, UNIT + name, NO_UNIT))):
            changes.setdefault(name, {})["unit"] = new
    if not changes:
        return entry
    in_file = {entry.name_of(name): name for name in channel_names(files, entry)}
    settings = {in_file[name]: {**entry.channels.get(in_file[name], {}), **own} for name, own in changes.items()}
    return replace(entry, channels={**entry.channels, **settings})


def _rename(files: Path, table: Table, made: Made, renames: Renames) -> None:
    """Corrections and calibrations follow a channel's new name by themselves."""

    def condition(member: str, name: str) -> str:
        return renames.get((member, CONDITION, name), name)

    def factors(member: str, own: Mapping[str, str]) -> dict[str, str]:
        return {
            renames.get((member, FACTOR, factor), factor): renames.get((member, LEVEL + factor, level), level)
            for factor, level in own.items()
        }

    concerned = {member for member, _, _ in renames}
    entries = {entry.title: entry for entry in table.entries}
    for trial in trials_of(files, [entry for entry in table.entries if entry.member in concerned])[0]:
        member, entry = trial.member, _with_channels(files, entries[trial.origin], trial, renames)
        entries[trial.origin] = replace(
            entry, condition=condition(member, entry.condition), factors=factors(member, entry.factors)
        )
        old = _segments(trial, made.marks)
        new = tuple(
            replace(each, label=condition(member, each.label), factors=factors(member, each.factors)) for each in old
        )
        if new != old:
            made.marks[trial.content_id] = replace(made.marks.get(trial.content_id, Marks()), segments=new)
    table.entries = list(entries.values())
    for member in concerned & made.marks.keys():
        facts = made.marks[member].facts
        sites = {key: condition(member, facts[key]) for key in _SITES if key in facts}
        made.marks[member] = replace(made.marks[member], facts={**facts, **sites})


def _factor(unit: str, other: str) -> float | None:
    return next((family[unit] / family[other] for family in _CONVERTIBLE if {unit, other} <= family.keys()), None)


def _convert(made: Made, row: Unmatched, unit: str) -> None:
    """By each member's calibration of the channel."""
    channel, factor = row.kind.removeprefix(UNIT), _factor(row.name, unit) or 1
    for member in row.members:
        common = made.marks.get(member, Marks())
        old = common.calibrations.get(channel, Calibration(sample_unit=row.name))
        point = old.point and (old.point[0], old.point[1] * factor)
        new = replace(old, gain=old.gain * factor, unit=unit, point=point)
        made.marks[member] = replace(common, calibrations={**common.calibrations, channel: new})


def match_spellings(files: Path, table: Table, made: Made, settled: Collection[str]) -> None:
    """The names of the `settled` members stay as they are. Levels come last, once their factors have one name."""
    for wanted in (lambda kind: kind == FACTOR, lambda kind: kind != FACTOR and not kind.startswith(UNIT)):
        vocabulary = _vocabulary(trials_of(files, table.entries)[0], made.marks)
        _rename(files, table, made, _by_spelling(vocabulary, settled, wanted))
    study = with_marks(with_made(Study("", "", trials_of(files, table.entries)[0]), made))
    for row in unmatched(study, table.kept_apart):
        if (
            row.kind.startswith(UNIT)
            and row.name in VOLTS
            and (volts := [each for each in row.choices if each in VOLTS])
        ):
            _convert(made, row, volts[0])
    follow(made, study)


def _choices(vocabulary: Vocabulary, kind: str, name: str) -> dict[str, int]:
    """The names that are at least as common, and that none of this one's members uses."""
    uses = vocabulary[kind]
    ranked = sorted(uses, key=lambda each: (each == NO_UNIT, -len(uses[each])))
    others = [each for each in ranked[: ranked.index(name)] if not set(uses[each]) & set(uses[name])]
    of_emg = kind.startswith(UNIT) and kind.removeprefix(UNIT) in vocabulary.get(f"{CHANNEL}emg", {})
    if of_emg and name in VOLTS and any(each in VOLTS for each in others):
        return {}  # every analysis converts these
    return {each: len(uses[each]) for each in others}


def unmatched(study: Study, kept_apart: Collection[tuple[str, str]] = ()) -> list[Unmatched]:
    if len({trial.member for trial in study.trials}) < 2:
        return []
    vocabulary = _vocabulary(study.trials, study.marks)
    return [
        Unmatched(kind, name, tuple(members), choices)
        for kind, uses in sorted(vocabulary.items())
        for name, members in uses.items()
        if (kind, name) not in kept_apart and (choices := _choices(vocabulary, kind, name))
    ]


def is_converted(row: Unmatched) -> bool:
    """A stated unit cannot just be called another: its numbers would be wrong."""
    return row.kind.startswith(UNIT) and row.name != NO_UNIT


def offered(row: Unmatched) -> list[str]:
    return [choice for choice in row.choices if not is_converted(row) or _factor(row.name, choice)]


def settle(workspace: Workspace, study_id: str, kind: str, name: str, choice: str) -> None:
    """One step for Undo. An empty `choice` keeps the name apart."""
    what = f"matching “{name}” with “{choice}”" if choice else f"keeping “{name}” apart"
    with transaction(workspace, study_id) as own, changing_table(workspace, study_id, what) as table:
        rows = unmatched(study := workspace.edited(workspace.open(study_id)), table.kept_apart)
        row = next((row for row in rows if (row.kind, row.name) == (kind, name)), None)
        if not row or (choice and choice not in offered(row)):
            raise InputError(ALREADY_SETTLED(name=name))
        if not choice:
            table.kept_apart = [*table.kept_apart, (kind, name)]
            return
        own.what, files = what, workspace.folder(study_id) / "files"
        follow(own.journal, study)
        if is_converted(row):
            _convert(own.journal, row, choice)
            follow(own.journal, study)  # notes the names in which the calibrations are written
        else:
            _rename(files, table, own.journal, {(member, kind, name): choice for member in row.members})
        if kind == FACTOR:  # its levels meet those of the others
            match_spellings(files, table, own.journal, {entry.member for entry in table.entries} - set(row.members))
