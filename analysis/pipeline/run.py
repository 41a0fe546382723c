"""A run of one recipe over one study, and the cached stages that it is made of."""

import copy
from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence
from contextvars import copy_context
from dataclasses import replace
from functools import wraps
from types import SimpleNamespace
from typing import Any, Concatenate, ParamSpec, TypeVar, cast

from analysis import cache
from analysis.errors import InputError, LackingError
from analysis.messages import Message, as_message
from analysis.model import Correction, Segment, Study, Trial
from analysis.pipeline import messages
from analysis.pipeline.notes import Note, Notes
from analysis.pipeline.signal import Signal, in_hand
from analysis.pipeline.threads import parallel_map
from analysis.progress import track
from analysis.recipe import Recipe
from analysis.simulate import GENERATOR, generated
from analysis.study.marks import with_marks
from analysis.study.sweeps import with_joined_columns

T = TypeVar("T")
P = ParamSpec("P")
_WHOLE = "whole"  # stands for the place of a cached note that is about a segment's whole recording
_WORTH_DISK = 200_000  # samples; a shorter signal is recomputed faster than it is stored
_MANY = 25  # recordings; from here on, even short signals are worth storing
_HUGE = 20_000_000  # samples of one recording, of which memory holds only one at a time


class Run:
    """`recordings` and `channels` narrow what is analysed; references still come from the whole study."""

    def __init__(
        self, study: Study, recipe: Recipe, *, recordings: Sequence[str] = (), channels: Sequence[str] = ()
    ) -> None:
        self.whole_study = self.study = _under(study, recipe)  # `chart.segments.start_run` cuts the second
        self.recipe = recipe
        self.recordings = tuple(recordings)
        self.channels = tuple(channels)
        self.notes = Notes()
        self.is_large = len(study.trials) >= _MANY
        self.memo: dict[object, Any] = {}  # for what spans trials, and is cheap to rebuild from stages
        self.counts: dict[str, dict[tuple[str, str], tuple[int, int, set[str]]]] = {}
        self._fingerprints: dict[str, str] = {}
        self._signals: dict[str, dict[str, Signal]] = {}

    def varied(
        self,
        settings: Mapping[str, object] | None = None,
        *,
        recordings: Sequence[str] | None = None,
        channels: Sequence[str] | None = None,
        quiet: bool = False,
    ) -> "Run":
        """The same run with other settings or another scope. Its notes join these unless it is `quiet`."""
        other = copy.copy(self)
        other.recordings = self.recordings if recordings is None else tuple(recordings)
        other.channels = self.channels if channels is None else tuple(channels)
        if settings:
            other.recipe, other._fingerprints = self.recipe.changed(settings), {}
            if other.recipe.generator != self.recipe.generator:
                other.whole_study = other.study = _under(self.whole_study, other.recipe)
                other._signals = {}
        if settings or quiet:
            other.memo = {}
        if quiet:
            other.notes, other.counts = Notes(), {}
        return other

    def uncut(self) -> "Run":
        """The same run on the whole recordings."""
        wholes = {trial.name: trial.whole.name for trial in self.study.trials if trial.whole}
        other = self.varied(recordings=[wholes.get(name, name) for name in self.recordings])
        other.study, other.memo = self.whole_study, {}
        return other

    def warn(
        self, text: str, fix: Mapping[str, object] | None = None, *, about: Signal | None = None, general: bool = False
    ) -> None:
        self.notes.append(Note("warning", _message(text, fix), _place(about) if about else "", general))

    def inform(
        self, text: str, fix: Mapping[str, object] | None = None, *, about: Signal | None = None, general: bool = False
    ) -> None:
        self.notes.append(Note("info", _message(text, fix), _place(about) if about else "", general))

    def describe(self, sentence: str) -> None:
        """Record what was really done, for the methods paragraph."""
        self.notes.append(Note("method", as_message(sentence), general=True))

    def count(self, what: str, signal: Signal, kept: int, total: int, reasons: set[str]) -> None:
        """Record how many were used, for the methods paragraph."""
        self.counts.setdefault(what, {})[signal.trial.name, signal.name] = kept, total, reasons

    def fingerprint(self, section: str) -> str:
        if section not in self._fingerprints:
            self._fingerprints[section] = getattr(self.recipe, section).model_dump_json()
        return self._fingerprints[section]

    def remember(self, key: Hashable, compute: Callable[[], T]) -> T:
        """A small fact about one recording. In a large study it is stored, to spare reading every file again."""
        return cache.results.remember(key, compute, on_disk=self.is_large, brief=True)

    def corrections_of(self, trial: Trial) -> list[Correction]:
        """They are stored on the whole recording's clock, so that they outlive any segment."""
        edits = [edit for edit in self.whole_study.corrections if edit.content_id == trial.content_id]
        if not (part := trial.segment):
            return edits
        return [
            edit.shifted(-part.start_s)
            for edit in edits
            if edit.action == "drop-channel"
            or (edit.start_s < part.end_s and edit.end_s > part.start_s)
            or part.start_s <= (edit.replaces_s or -1) < part.end_s
        ]

    def signals_of(self, trial: Trial) -> dict[str, Signal]:
        """Every channel of the trial, of any kind."""

        def outline() -> tuple[tuple[Any, ...], ...]:
            channels = trial.load().channels
            return tuple(
                (each.name, each.kind, each.side, each.unit, each.rate_hz, len(each.samples)) for each in channels
            )

        def part(whole: Signal, segment: Segment) -> Signal:
            first, last = whole.index(segment.start_s), whole.index(segment.end_s)
            return replace(whole, trial=trial, length=last - first, edits=(), cut_from=whole, first=first)

        if trial.name not in self._signals:
            if trial.whole and trial.segment:
                signals = [part(whole, trial.segment) for whole in self.signals_of(trial.whole).values()]
            else:
                rows = self.remember(("outline", trial.key), outline)
                signals = [Signal(trial, *row, edits=()) for row in rows]  # type: ignore[misc]
            edits = self.corrections_of(trial)
            if edits:
                signals = [
                    replace(each, edits=tuple(edit for edit in edits if edit.channel == each.name)) for each in signals
                ]
            self._signals.setdefault(trial.name, {each.name: each for each in signals if each.length})
        return self._signals[trial.name]

    def signals_met(self) -> list[Signal]:
        """One for each channel name in the trials that were looked at so far. It opens no file."""
        return list({name: each for own in list(self._signals.values()) for name, each in own.items()}.values())

    def trials(self, *, mvc: bool = True) -> list[Trial]:
        """A recording's name stands for all of its segments."""
        known = list(dict.fromkeys(trial.name for trial in (*self.whole_study.trials, *self.study.trials)))
        if unknown := [name for name in self.recordings if name not in known]:
            raise InputError(f"There is no recording “{unknown[0]}”. Choose one of: {', '.join(known[:12])}.")
        wanted = set(self.recordings or known)
        chosen = [trial for trial in self.study.trials if {trial.name, (trial.whole or trial).name} & wanted]
        return [trial for trial in chosen if mvc or not trial.is_mvc]

    def signals(self, *, mvc: bool = True) -> list[Signal]:
        """The EMG to analyse: the named channels, or else those of that kind."""
        present = [
            signal
            for _, signals in self.each(self.trials(mvc=mvc), self.signals_of, "Reading")
            for signal in signals.values()
        ]
        names = list(dict.fromkeys(signal.name for signal in present))
        spellings = Counter(name.casefold() for name in names)
        if alike := [name for name in names if spellings[name.casefold()] > 1]:
            self.warn(
                f"“{'” and “'.join(alike[:2])}” count as two muscles. If they are one, rename it on the Data page."
            )
        if unknown := [name for name in self.channels if name not in names]:
            raise InputError(f"There is no channel “{unknown[0]}”. Choose one of: {', '.join(names[:40])}.")
        chosen = [each for each in present if (each.name in self.channels if self.channels else each.kind == "emg")]
        if not chosen:
            raise LackingError(
                "There is no EMG channel here. If one is mislabelled, set its kind on the Data page, or pass --channel."
            )
        if not self.channels:
            having = {each.trial.name for each in chosen}
            without = (each.whole.trial.name for each in present if each.trial.name not in having)
            self.notes += [Note("warning", messages.NO_EMG(), where=name) for name in dict.fromkeys(without)]
        if self.channels and (lacking := {each.trial.name for each in present} - {each.trial.name for each in chosen}):
            self.inform(f"“{self.channels[0]}” is not in {len(lacking)} recording(s), such as {min(lacking)}.")
        for signal in chosen:
            if signal.dropped:
                self.inform("A channel that was dropped by hand is left out.", about=signal)
        if not (kept := [signal for signal in chosen if not signal.dropped]):
            raise InputError("This channel was dropped by hand. Undo that to see it again.")
        return kept

    def compared_signals(self) -> list[Signal]:
        """MVC trials take part in a comparison only if there is nothing else."""
        return self.signals(mvc=not self.trials(mvc=False))

    def each(self, items: Sequence[Any], work: Callable[[Any], T], label: str = "Analysing") -> list[tuple[Any, T]]:
        """Each trial or signal with its result. One that is refused is reported and does not stop the others."""
        # One recording is finished before the next, and one channel's segments before another's, while in memory.
        recordings: dict[object, dict[object, list[int]]] = {}
        for at, item in enumerate(items):
            whole = item.whole if isinstance(item, Signal) else None
            recordings.setdefault(whole.trial.name if whole else at, {}).setdefault(whole, []).append(at)
        done: dict[int, T] = {}
        errors: dict[int, InputError] = {}

        def finish(channels: dict[object, list[int]]) -> list[Note]:
            in_hand.set({})
            with self.notes.held_back() as notes:
                for at in track([at for own in channels.values() for at in own], label):
                    try:
                        done[at] = work(items[at])
                    except InputError as error:
                        errors[at] = error
            return notes

        sizes = [sum(each.length for each in own if isinstance(each, Signal)) for own in recordings.values()]
        walks_files = self.is_large and all(isinstance(item, Trial) for item in items)
        alone = not (walks_files or 0 < max(sizes, default=0) < _HUGE)
        for notes in parallel_map(
            [*recordings.values()], lambda own: copy_context().run(finish, own), label, alone=alone
        ):
            self.notes += notes
        refused = [(items[at], errors[at]) for at in sorted(errors)]
        if refused and not done:
            raise refused[0][1]
        for item, refusal in refused:
            self.notes.append(Note("warning", messages.LEFT_OUT(cause=refusal), _place(item)))
        return [(items[at], done[at]) for at in sorted(done)]


def _under(study: Study, recipe: Recipe) -> Study:
    """The recipe makes the signal generator's study, and says whether columns are sweeps."""
    if study.id == GENERATOR:
        study = with_marks(replace(generated(recipe.generator), corrections=study.corrections, marks=study.marks))
    settings = recipe.response
    if settings.trigger == "columns" or (settings.trigger == "auto" and settings.at is not None):
        return with_joined_columns(study, always=settings.trigger == "columns")
    return study


def _message(text: str, fix: Mapping[str, object] | None) -> Message:
    return as_message(text).with_fix(fix) if fix else as_message(text)


def _place(item: object) -> str:
    return item.place if isinstance(item, Signal) else getattr(item, "name", "")


def unchanged(_: Signal, result: T) -> T:
    """The `cut` of what holds for a whole recording, and so for each of its segments."""
    return result


def stage(
    *uses: Any, on_disk: bool = False, cut: Callable[[Signal, Any], Any] | None = None
) -> Callable[[Callable[Concatenate[Run, Signal, P], T]], Callable[Concatenate[Run, Signal, P], T]]:
    """Cache a step on one signal, keyed by its content, its arguments, and the recipe sections that it `uses`.

    Name a section, or an earlier stage for all of that one's. The step sees no other section and no study, so
    it cannot depend on something that its key leaves out. Its notes are cached with its result.

    For a segment, a step with `cut` runs on the whole recording, so that no filter meets an edge; `cut` then takes the
    segment's part of that result.
    """
    sections = tuple(sorted({name for use in uses for name in ([use] if isinstance(use, str) else use.sections)}))

    def decorate(step: Callable[Concatenate[Run, Signal, P], T]) -> Callable[Concatenate[Run, Signal, P], T]:
        @wraps(step)
        def cached(run: Run, signal: Signal, /, *args: P.args, **kwargs: P.kwargs) -> T:
            if cut and signal.cut_from:
                wholes: Any = [arg.whole if isinstance(arg, Signal) else arg for arg in args]
                return cut(signal, cached(run, signal.cut_from, *wholes, **kwargs))

            def compute() -> tuple[T, tuple[Note, ...]]:
                inner = copy.copy(run)
                inner.recipe = cast(Recipe, SimpleNamespace(**{name: getattr(run.recipe, name) for name in sections}))
                inner.study, inner.notes = cast(Study, None), Notes()
                wider = signal.cut_from and signal.cut_from.place
                result = step(inner, signal, *args, **kwargs)
                return result, tuple(dict.fromkeys(note.at(_WHOLE * (note.where == wider)) for note in inner.notes))

            arguments = tuple(arg.key if isinstance(arg, Signal) else arg for arg in (*args, *kwargs.items()))
            key = (step.__module__, step.__name__, signal.key, arguments, *map(run.fingerprint, sections))
            long = signal.whole.length >= _WORTH_DISK
            stored = on_disk and (long or run.is_large)
            result, notes = cache.results.remember(key, compute, on_disk=stored, brief=not long)
            run.notes += [
                note if note.general else note.at((signal.whole if note.where else signal).place) for note in notes
            ]
            return result

        cached.sections = sections  # type: ignore[attr-defined]
        return cached

    return decorate
