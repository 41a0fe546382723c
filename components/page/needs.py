"""Counts what a study holds, for the tabs and the lab steps that need some of it."""

from collections.abc import Callable
from dataclasses import dataclass

from analysis.errors import InputError
from analysis.model import Trial
from analysis.pipeline.gait.gait_events import events_of
from analysis.pipeline.responses.stimuli import stimuli_of
from analysis.pipeline.sensors.kinds import forces
from components.page.selection import Selection


def _measured(selection: Selection) -> list[Trial]:
    return [trial for trial in selection.run.study.trials if not trial.is_mvc]


def _segments(selection: Selection) -> int:
    """Of the selected subject, since each of their efforts may have its own file."""
    return sum(bool(trial.segment) and trial.subject == selection.trial.subject for trial in _measured(selection))


def _conditions(selection: Selection) -> int:
    """The names of segments count too, where they make a factor of their own."""
    trials = _measured(selection)
    factors = {"condition", *selection.run.study.factors}
    return max(len({trial.labels.get(factor) for trial in trials} - {None, ""}) for factor in factors)


def _channels(kind: str) -> Callable[[Selection], int]:
    return lambda selection: sum(each.kind == kind for each in selection.run.signals_of(selection.trial).values())


def _forces(selection: Selection) -> int:
    return len(forces(selection.run.signals_of(selection.trial).values()))


def _sides(selection: Selection) -> int:
    return len({each.side for each in selection.muscles} & {"left", "right"})


def _strides(selection: Selection) -> int:
    starts = events_of(selection.run, selection.trial).starts
    return max((len(times) - 1 for times in starts.values()), default=0)


@dataclass(frozen=True)
class Thing:
    singular: str
    count: Callable[[Selection], int]


THINGS = {
    "segments": Thing("segment", _segments),
    "conditions": Thing("condition", _conditions),
    "subjects": Thing("subject", lambda selection: len({trial.subject for trial in _measured(selection)})),
    "muscles": Thing("muscle", _channels("emg")),
    "sides": Thing("side", _sides),
    "EEG channels": Thing("EEG channel", _channels("eeg")),
    "force channels": Thing("force channel", _forces),
    "events": Thing("event", lambda selection: len(selection.trial.load().events)),
    "stimuli": Thing("stimulus", lambda selection: len(stimuli_of(selection.run, selection.trial).times_s)),
    "strides": Thing("stride", _strides),
}


@dataclass(frozen=True)
class Need:
    least: int
    things: str  # a key of THINGS

    def found(self, selection: Selection) -> int:
        try:
            return THINGS[self.things].count(selection)
        except InputError:
            return 0

    def is_met(self, selection: Selection) -> bool:
        return self.found(selection) >= self.least
