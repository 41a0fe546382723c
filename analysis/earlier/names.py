"""Finds recordings and channels by the names that a release gave them. No file is read for a name that is in use."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath

import numpy as np

from analysis import cache
from analysis.earlier.recordings import EDITIONS, READERS
from analysis.errors import InputError
from analysis.model import Channel, Recording, Source, Study, Trial

_BEFORE_SEGMENT = " · "
_LATEST_FIRST = sorted(EDITIONS, reverse=True)
_NO_LABEL = {"subject": "S1", "condition": "unlabelled"}
Trials = Sequence[Trial]


@dataclass
class Found:
    """`study` has what only a release's way of reading gives. The rest is in it under today's names."""

    study: Study
    recordings: dict[str, str] = field(default_factory=dict)  # today's name for each earlier one
    channels: dict[str, dict[str, str]] = field(default_factory=dict)  # the same, for each recording


def _channels(trial: Trial) -> tuple[Channel, ...]:
    with suppress(InputError):
        return trial.load().channels
    return ()


def _twin(channel: Channel, among: Sequence[Channel]) -> Channel | None:
    same = [each for each in among if np.array_equal(each.samples, channel.samples, equal_nan=True)]
    return min(same, key=lambda each: each.name not in channel.name, default=None)


def _share_samples(first: Sequence[Channel], second: Sequence[Channel]) -> bool:
    return any(_twin(each, second) for each in first)


def released_channel(recording: Recording, source: Source, name: str) -> Channel | None:
    """The channel that had this name in the recording, or in the one that it was then a part of."""
    for edition in _LATEST_FIRST:
        earlier = [trial for trial in source.as_read_by(edition) if _channels(trial)]
        own = [trial for trial in earlier if trial.load().part == recording.part]
        own = own or [trial for trial in earlier if _share_samples(recording.channels, _channels(trial))] or earlier[:1]
        if found := next((each for trial in own for each in _channels(trial) if each.name == name), None):
            return replace(_twin(found, recording.channels) or found, name=name)
    return None


def _means(name: str, recording: str) -> bool:
    return name == recording or name.startswith(recording + _BEFORE_SEGMENT)


def _sides(name: str) -> list[tuple[str, str]]:
    """The ways to read it as the difference of two channels."""
    return [(name[: at.start()], name[at.end() :]) for at in re.finditer(" - ", name)]


def _with_sides(names: Collection[str]) -> set[str]:
    return {*names, *(side for name in names for pair in _sides(name) for side in pair)}


def _unknown_channels(trials: Trials, names: Collection[str], names_in: Callable[[Trial], list[str]]) -> set[str]:
    unknown, known = set(names), set[str]()
    for trial in trials:
        if not unknown:
            break
        with suppress(InputError, OSError):  # the run will say what is wrong
            known.update(names_in(trial))
        unknown = {name for name in unknown - known if not any(known.issuperset(pair) for pair in _sides(name))}
    return _with_sides(unknown) - known


def _called(trial: Trial, names: Collection[str]) -> str:
    """Which of the names means it. Where two files had one stem, a recording went by its whole path."""
    return next((own for own in (trial.name, trial.origin) if any(_means(name, own) for name in names)), "")


def _may_hold(source: Source, recordings: Collection[str]) -> bool:
    return any(name.startswith((PurePosixPath(source.file).stem, source.file)) for name in recordings)


def _counterparts(earlier: Trials, present: Trials) -> list[tuple[Trial, Trial]]:
    """Each earlier recording with today's. There are none if the file is divided in another way."""
    if len(earlier) != len(present):
        return []
    pairs = list(zip(earlier, present, strict=True))
    alike = (old.origin == new.origin or _share_samples(_channels(old), _channels(new)) for old, new in pairs)
    return pairs if all(alike) else []


def _labelled_like(trial: Trial, present: Trials, part: str) -> Trial:
    """With the labels that today's recordings of its file have in common."""
    first = present[0]
    shared = {key: level for key, level in first.labels.items() if all(t.labels.get(key) == level for t in present)}
    labels = _NO_LABEL | ({"condition": part} if part else {}) | shared
    subject, condition = labels.pop("subject"), labels.pop("condition")
    return replace(trial, subject=subject, condition=condition, factors=labels, remarks=first.remarks)


def _renames(old: Trial, new: Trial, trial: Trial, names: Collection[str]) -> dict[str, str] | None:
    """Today's name in `trial` for each of these channels. None if today's reading lacks the samples of one."""
    present = {each.id or each.name: each.name for each in reversed(_channels(trial))}
    twins = {each.name: _twin(each, _channels(new)) for each in _channels(old) if each.name in names}
    renames = {name: present[twin.name] for name, twin in twins.items() if twin and twin.name in present}
    return renames if len(renames) == len(twins) else None


@dataclass
class _Search:
    found: Found
    recordings: Collection[str]  # those that are not known today
    channels: Collection[str]

    def _edition_of(self, source: Source, channels: Collection[str]) -> Trials:
        """The file as read by the release that knew the most of the names; empty if neither knew any."""

        def count(trials: Trials) -> int:
            names = {each.name for trial in trials for each in _channels(trial)} if channels else set()
            return len(names & {*channels}) + sum(bool(_called(trial, self.recordings)) for trial in trials)

        best = max(map(source.as_read_by, _LATEST_FIRST), key=count)
        return best if count(best) else ()

    def _mapped(self, source: Source, earlier: Trials, present: Trials) -> bool:
        """Notes today's names, if today's reading has all that was asked for."""
        by_origin = {trial.origin: trial for trial in present}
        pairs = _counterparts(earlier, source.as_read_by(READERS))
        own = [(old, new, by_origin[new.origin]) for old, new in pairs if new.origin in by_origin]
        renames = [_renames(old, new, trial, self.channels) for old, new, trial in own]
        if not own or None in renames:
            return False
        for (old, _, trial), channels in zip(own, renames, strict=True):
            if name := _called(old, self.recordings):
                self.found.recordings.setdefault(name, trial.name)
            if channels:
                self.found.channels[trial.name] = channels
        return True

    def read_again(self, source: Source, present: Trials) -> Iterator[Trial]:
        """The file's recordings as a release read them, if the names cannot be had otherwise."""
        earlier = self._edition_of(source, self.channels)
        if not earlier or self._mapped(source, earlier, present):
            return
        same = {trial.origin: trial for trial in present}
        for old in earlier:
            twin = same.get(old.origin)
            name = _called(old, self.recordings) or (twin or old).name
            part = old.origin.removeprefix(source.file).strip()
            yield replace(_labelled_like(old, [twin] if twin else present, part), name=name)


def _by_file(trials: Trials) -> dict[str, tuple[Source, list[Trial]]]:
    files: dict[str, tuple[Source, list[Trial]]] = {}
    for trial in trials:
        if trial.source:
            files.setdefault(trial.source.file, (trial.source, []))[1].append(trial)
    return files


def _in_place_of(present: Trials, again: Trials, trials: list[Trial], recordings: Collection[str]) -> list[Trial]:
    """A file's earlier reading replaces today's, apart from those of today's recordings that were asked for."""
    names = {trial.name for trial in again}
    named = [trial for trial in present if trial.name not in names and _called(trial, recordings)]
    at = trials.index(present[0])
    return [*trials[:at], *again, *named, *(trial for trial in trials[at:] if trial not in present)]


def search(
    study: Study,
    recordings: Collection[str],
    channels: Collection[str],
    names_in: Callable[[Trial], list[str]],
    marked: Callable[[Trials], Trials],
) -> Found:
    """`names_in` lists a trial's channels, and `marked` lays the user's marks over trials that were read again."""
    lost = [name for name in recordings if not any(_means(name, trial.name) for trial in study.trials)]
    chosen = [trial for trial in study.trials if not recordings or any(_means(name, trial.name) for name in recordings)]
    if not (files := _by_file(study.trials)):
        return Found(study)
    chosen += [trial for source, own in files.values() if _may_hold(source, lost) for trial in own]
    looking = _Search(Found(study), lost, _unknown_channels(chosen, channels, names_in))
    if not (lost or looking.channels):
        return looking.found
    trials = list(study.trials)
    for source, present in files.values():
        is_asked = _may_hold(source, lost) or (looking.channels and any(trial in chosen for trial in present))
        if is_asked and (again := marked(list(looking.read_again(source, present)))):
            trials = _in_place_of(present, again, trials, recordings)
    return replace(looking.found, study=replace(study, trials=tuple(trials)))


def _with_channels_called(trial: Trial, renames: Mapping[str, str], wanted: Collection[str]) -> Trial:
    """A channel that is wanted by both of its names is there twice."""

    def load() -> Recording:
        recording, channels = trial.load(), list[Channel]()
        for each in recording.channels:
            names = [old for old, new in renames.items() if new == each.name]
            channels += [each] if not names or each.name in wanted else []
            channels += [replace(each, name=name, id=each.id or each.name) for name in names]
        return replace(recording, channels=tuple(channels))

    return replace(trial, key=cache.digest(trial.key, renames, sorted(wanted)), load=load)


def as_asked(found: Found, recordings: Collection[str], channels: Collection[str]) -> Study:
    """The study under the earlier names, so that a script finds its rows by the names that it passed."""
    if not (found.recordings or found.channels):
        return found.study
    trials, corrections = list[Trial](), list(found.study.corrections)
    for present in found.study.trials:
        renames = found.channels.get(present.name, {})
        trial = _with_channels_called(present, renames, _with_sides(channels)) if renames else present
        own = [edit for edit in found.study.corrections if edit.content_id == trial.content_id]
        corrections += [
            replace(edit, channel=old) for old, new in renames.items() for edit in own if edit.channel == new
        ]
        names = [old for old, new in found.recordings.items() if new == trial.name]
        trials += [trial] if not names or any(_means(name, trial.name) for name in recordings) else []
        trials += [replace(trial, name=name) for name in names]
    return replace(found.study, trials=tuple(trials), corrections=tuple(corrections))


def as_aliases(found: Found, recordings: Collection[str]) -> Study:
    """The study with the earlier names among its aliases, so that a page shows and stores today's."""
    if not (found.recordings or found.channels):
        return found.study
    earlier = {
        "channel": {old: new for own in reversed(found.channels.values()) for old, new in own.items()},
        "recording": {
            name: new + name.removeprefix(old)
            for old, new in found.recordings.items()
            for name in recordings
            if _means(name, old)
        },
    }
    aliases = {kind: {**own, **found.study.aliases.get(kind, {})} for kind, own in earlier.items()}
    return replace(found.study, aliases={**found.study.aliases, **aliases})
