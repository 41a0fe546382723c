"""How a study's files were read, from a look at a few of each group of like files."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, zip_longest
from pathlib import Path, PurePosixPath

from analysis.errors import InputError
from analysis.model import Recording, Study, Trial
from analysis.study.entries import Entry
from analysis.study.forms import completed
from analysis.study.loading import as_read, corrected
from analysis.study.outlines import MANY_RECORDINGS, Outline, outline

_LOOKED_AT = 12  # recordings in all, however large the study is


@dataclass(frozen=True, eq=False)
class Sample:
    """A recording that stands for its group. Unlike a trial's, its channels may still lack a rate."""

    trial: Trial
    recording: Recording
    group: Sequence[Trial]
    file: str
    like_files: int  # the group's other files

    @property
    def is_in_doubt(self) -> bool:
        return bool(self.recording.readings) or any(each.form_in_doubt for each in self.recording.channels)


@dataclass(frozen=True)
class Survey:
    """`folder` and `entries` are those of a stored study. The recording called `first` is always looked at."""

    study: Study
    folder: Path | None = None
    entries: Sequence[Entry] = ()
    first: str = ""

    @cached_property
    def _entries(self) -> dict[str, Entry]:
        return {entry.title: entry for entry in self.entries}

    @cached_property
    def _outlines(self) -> dict[Trial, Outline]:
        """Empty for a recording that cannot be loaded yet."""
        outlines: dict[Trial, Outline] = dict.fromkeys(self.study.trials, ())
        for trial in outlines:
            with suppress(InputError):
                outlines[trial] = outline(trial, on_disk=len(outlines) >= MANY_RECORDINGS)
        return outlines

    def rate_of(self, trial: Trial) -> float | None:
        """Of its first EMG channel, or else of its first."""
        rows = sorted(self._outlines[trial], key=lambda row: row[1] != "emg")
        return rows[0][4] if rows else None

    def _file_of(self, trial: Trial) -> str:
        """Outside a stored study, the recording's name stands in."""
        entry = self._entries.get(trial.origin)
        return entry.file if entry else trial.name

    def rate_source(self, sample: Sample) -> str:
        """Words to follow "from"; empty if the format always states its rate."""
        entry = self._entries.get(sample.trial.origin)
        typed = entry and (entry.rate_hz or any("rate_hz" in own for own in entry.channels.values()))
        return "what you typed" if typed else sample.recording.rate_source

    @cached_property
    def groups(self) -> list[list[Trial]]:
        """Of one format, with the same channels at about the same rates. The largest is first."""
        groups: dict[object, list[Trial]] = {}
        for trial in sorted(self.study.trials, key=lambda trial: trial.name != self.first):
            channels = tuple((name, kind, unit, f"{hz:.2g}") for name, kind, _, unit, hz, _ in self._outlines[trial])
            entry = self._entries.get(trial.origin)
            groups.setdefault((entry and PurePosixPath(entry.file).suffix, channels), []).append(trial)
        return sorted(groups.values(), key=lambda group: (group[0].name != self.first, -len(group)))

    def _recording(self, trial: Trial) -> Recording:
        if not (self.folder and (entry := self._entries.get(trial.origin))):
            return trial.load()
        found = as_read(self.folder, entry)
        channels = (corrected(channel, entry) for channel in found.channels)
        return replace(found, channels=tuple(completed(each, trial.key) for each in channels))

    def _in_turn(self) -> Iterator[tuple[Trial, list[Trial]]]:
        """The first of every group, then the second of every group, and so on."""
        for row in zip_longest(*self.groups):
            yield from ((trial, group) for trial, group in zip(row, self.groups, strict=True) if trial)

    def _samples(self, most: int | None) -> Iterator[Sample]:
        for trial, group in islice(self._in_turn(), most):
            with suppress(InputError):  # the page says why it cannot be read
                if (recording := self._recording(trial)).channels:
                    yield Sample(trial, recording, group, self._file_of(trial), len(set(map(self._file_of, group))) - 1)

    @cached_property
    def samples(self) -> list[Sample]:
        """Only files can differ from their like, so one is enough for each group of an example."""
        return list(self._samples(min(len(self.groups), _LOOKED_AT) if self.study.simulated else _LOOKED_AT))

    @property
    def models(self) -> list[Sample]:
        """One sample of each group."""
        firsts: dict[Trial, Sample] = {}
        for sample in self.samples:
            firsts.setdefault(sample.group[0], sample)
        return list(firsts.values())

    def first_in_doubt(self) -> Sample | None:
        """It looks at every recording if it must."""
        return next((sample for sample in self._samples(None) if sample.is_in_doubt), None)
