"""Which trials and signals a run analyses."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from analysis.errors import InputError, LackingError
from analysis.model import EVERY_CHANNEL, NO_SUCH_CHANNEL, Correction, Segment, Study, Trial
from analysis.pipeline import messages
from analysis.pipeline.notes import Note, Notes
from analysis.pipeline.signal import Signal
from analysis.study.outlines import outline


def corrections_of(study: Study, trial: Trial) -> list[Correction]:
    """They are stored on the whole recording's clock, so that they outlive any segment."""
    edits = [edit for edit in study.corrections if edit.content_id == trial.content_id]
    if not (part := trial.segment):
        return edits
    return [
        edit.shifted(-part.start_s)
        for edit in edits
        if edit.action == "drop-channel"
        or (edit.start_s < part.end_s and edit.end_s > part.start_s)
        or part.start_s <= (edit.replaces_s or -1) < part.end_s
    ]


def _part(whole: Signal, trial: Trial, segment: Segment) -> Signal:
    first, last = whole.index(segment.start_s), whole.index(segment.end_s)
    return replace(whole, trial=trial, length=last - first, edits=(), cut_from=whole, first=first)


class SignalIndex:
    """The signals of a study's trials. Those of each trial are worked out once."""

    def __init__(self, study: Study, *, large: bool) -> None:
        self._study, self._large = study, large
        self._signals: dict[str, dict[str, Signal]] = {}

    def of(self, trial: Trial) -> dict[str, Signal]:
        """Every channel of the trial, of any kind."""
        if trial.name not in self._signals:
            self._signals.setdefault(trial.name, {each.name: each for each in self._found(trial) if each.length})
        return self._signals[trial.name]

    def met(self) -> list[Signal]:
        """One for each channel name in the trials that were looked at so far. It opens no file."""
        return list({name: each for own in list(self._signals.values()) for name, each in own.items()}.values())

    def _found(self, trial: Trial) -> list[Signal]:
        if trial.whole and trial.segment:
            signals = [_part(whole, trial, trial.segment) for whole in self.of(trial.whole).values()]
        else:
            signals = [Signal(trial, *row, edits=()) for row in outline(trial, on_disk=self._large)]
        if not (edits := corrections_of(self._study, trial)):
            return signals
        return [
            replace(each, edits=tuple(edit for edit in edits if edit.channel in (each.name, EVERY_CHANNEL)))
            for each in signals
        ]


def chosen_trials(whole: Study, cut: Study, recordings: Sequence[str]) -> list[Trial]:
    """The named trials of the study as it is `cut`, or all. A recording's name stands for all of its segments."""
    known = list(dict.fromkeys(trial.name for trial in (*whole.trials, *cut.trials)))
    if unknown := [name for name in recordings if name not in known]:
        raise InputError(messages.NO_SUCH_RECORDING(name=unknown[0], names=known[:12]))
    wanted = set(recordings or known)
    return [trial for trial in cut.trials if {trial.name, (trial.whole or trial).name} & wanted]


def _check_names(present: Sequence[Signal], channels: Sequence[str], notes: Notes) -> None:
    names = list(dict.fromkeys(signal.name for signal in present))
    spellings = Counter(name.casefold() for name in names)
    if alike := [name for name in names if spellings[name.casefold()] > 1]:
        notes.append(Note("warning", messages.TWO_SPELLINGS(first=alike[0], second=alike[1])))
    if unknown := [name for name in channels if name not in names]:
        raise InputError(NO_SUCH_CHANNEL(name=unknown[0], names=names[:40]))


def _note_absent(present: Sequence[Signal], chosen: Sequence[Signal], channels: Sequence[str], notes: Notes) -> None:
    having = {signal.trial.name for signal in chosen}
    lacking = [signal for signal in present if signal.trial.name not in having]
    if not channels:
        wholes = dict.fromkeys(signal.whole.trial.name for signal in lacking)
        notes += [Note("warning", messages.NO_EMG(), name) for name in wholes]
    elif names := {signal.trial.name for signal in lacking}:
        message = messages.CHANNEL_NOT_IN_ALL(channel=channels[0], count=len(names), example=min(names))
        notes.append(Note("info", message))


def chosen_signals(present: Sequence[Signal], channels: Sequence[str], notes: Notes) -> list[Signal]:
    """The EMG to analyse: the named channels, or else those of that kind."""
    _check_names(present, channels, notes)
    chosen = [each for each in present if (each.name in channels if channels else each.kind == "emg")]
    if not chosen:
        raise LackingError(messages.NO_EMG_AT_ALL())
    _note_absent(present, chosen, channels, notes)
    notes += [Note("info", messages.DROPPED_LEFT_OUT(), signal.place) for signal in chosen if signal.dropped]
    if not (kept := [signal for signal in chosen if not signal.dropped]):
        raise InputError(messages.ALL_DROPPED())
    return kept
