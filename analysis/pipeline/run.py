"""A run of one recipe over one study, and the cached stages that it is made of."""

import copy
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache, wraps
from types import SimpleNamespace
from typing import Any, Concatenate, ParamSpec, TypeVar, cast

from analysis import cache
from analysis.messages import Message, as_message
from analysis.model import Correction, Study, Trial
from analysis.pipeline import messages, selection
from analysis.pipeline.notes import Note, Notes
from analysis.pipeline.scheduling import work_through
from analysis.pipeline.signal import Signal, place_of
from analysis.recipe import Recipe
from analysis.recipe.facts import applicable
from analysis.simulate import GENERATOR, generated
from analysis.study.marks import with_marks
from analysis.study.outlines import MANY_RECORDINGS
from analysis.study.sweeps import with_joined_columns

T = TypeVar("T")
P = ParamSpec("P")
CachedNotes = cache.Shared[tuple[Note, ...]]
Sections = tuple[str, ...]  # of the recipe
_WHOLE = "whole"  # stands for the place of a cached note that is about a segment's whole recording
_WORTH_DISK = 200_000  # samples; a shorter signal is recomputed faster than it is stored


class Run:
    """`recordings` and `channels` narrow what is analysed; references still come from the whole study."""

    def __init__(
        self, study: Study, recipe: Recipe, *, recordings: Sequence[str] = (), channels: Sequence[str] = ()
    ) -> None:
        self.whole_study = self.study = _under(study, recipe)  # `facts.start_run` cuts the second
        self.recipe = recipe
        self.recordings = tuple(recordings)
        self.channels = tuple(channels)
        self.notes = Notes()
        self.is_large = len(study.trials) >= MANY_RECORDINGS
        self.memo: dict[object, Any] = {}  # for what spans trials, and is cheap to rebuild from stages
        self.counts: dict[str, dict[tuple[str, str], tuple[int, int, set[str]]]] = {}
        self._fingerprints: dict[Sections, str] = {}
        self._index = selection.SignalIndex(self.whole_study, large=self.is_large)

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
                other._index = selection.SignalIndex(other.whole_study, large=self.is_large)
        if settings or quiet:
            other.memo = {}
        if quiet:
            other.notes, other.counts = Notes(), {}
        return other

    def with_facts_of(self, trial: Trial) -> "Run":
        """In a pooled class, the same run with the facts of the member who handed this trial in."""
        return self.varied(facts) if (facts := applicable(self.recipe, trial.facts)) else self

    def uncut(self) -> "Run":
        """The same run on the whole recordings."""
        wholes = {trial.name: trial.whole.name for trial in self.study.trials if trial.whole}
        other = self.varied(recordings=[wholes.get(name, name) for name in self.recordings])
        other.study, other.memo = self.whole_study, {}
        return other

    def warn(
        self, text: str, fix: Mapping[str, object] | None = None, *, about: Signal | None = None, general: bool = False
    ) -> None:
        self.notes.append(Note("warning", _message(text, fix), place_of(about), general))

    def inform(
        self, text: str, fix: Mapping[str, object] | None = None, *, about: Signal | None = None, general: bool = False
    ) -> None:
        self.notes.append(Note("info", _message(text, fix), place_of(about), general))

    def describe(self, sentence: str, *, first: bool = False) -> None:
        """Record what was really done, for the methods paragraph, which a `first` sentence opens."""
        self.notes.append(_method(sentence, first))

    def count(self, what: str, signal: Signal, kept: int, total: int, reasons: set[str]) -> None:
        """Record how many were used, for the methods paragraph."""
        self.counts.setdefault(what, {})[signal.trial.name, signal.name] = kept, total, reasons

    def fingerprint(self, *sections: str) -> str:
        """Changes with any setting of these sections."""
        if sections not in self._fingerprints:
            settings = (getattr(self.recipe, section).model_dump_json() for section in sections)
            self._fingerprints[sections] = cache.digest(*settings)
        return self._fingerprints[sections]

    def remember(self, trial: Trial, key: Hashable, compute: Callable[[], T]) -> T:
        """A small fact about one recording. In a large study it is stored, to spare reading every file again."""
        return cache.results.remember(key, compute, on_disk=self.is_large, record=(trial.whole or trial).key)

    def corrections_of(self, trial: Trial) -> list[Correction]:
        return selection.corrections_of(self.whole_study, trial)

    def signals_of(self, trial: Trial) -> dict[str, Signal]:
        """Every channel of the trial, of any kind."""
        return self._index.of(trial)

    def signals_met(self) -> list[Signal]:
        return self._index.met()

    def trials(self, *, mvc: bool = True) -> list[Trial]:
        chosen = selection.chosen_trials(self.whole_study, self.study, self.recordings)
        return [trial for trial in chosen if mvc or not trial.is_mvc]

    def signals(self, *, mvc: bool = True) -> list[Signal]:
        """The EMG to analyse: the named channels, or else those of that kind."""
        found = self.each(self.trials(mvc=mvc), self.signals_of, "Reading")
        return selection.chosen_signals([each for _, own in found for each in own.values()], self.channels, self.notes)

    def compared_signals(self) -> list[Signal]:
        """MVC trials take part in a comparison only if there is nothing else."""
        return self.signals(mvc=not self.trials(mvc=False))

    def each(self, items: Sequence[Any], work: Callable[[Any], T], label: str = "Analysing") -> list[tuple[Any, T]]:
        """Each trial or signal with its result. One that is refused is reported and does not stop the others."""
        return work_through(items, work, label, self.notes, large=self.is_large)


def _under(study: Study, recipe: Recipe) -> Study:
    """The recipe makes the signal generator's study, and says whether columns are sweeps."""
    if study.id == GENERATOR:
        study = with_marks(replace(generated(recipe.generator), corrections=study.corrections, marks=study.marks))
    trials = tuple(_as_sweeps(trial, recipe) for trial in study.trials)
    return study if trials == study.trials else replace(study, trials=trials)


def _as_sweeps(trial: Trial, recipe: Recipe) -> Trial:
    settings = (recipe.changed(applicable(recipe, trial.facts)) if trial.facts else recipe).response
    if settings.trigger == "columns" or (settings.trigger == "auto" and settings.at is not None):
        return with_joined_columns(trial, always=settings.trigger == "columns")
    return trial


@lru_cache(maxsize=256)
def _method(sentence: str, first: bool) -> Note:
    """Every signal of a study has much the same ones."""
    wording = messages.LEADING_METHOD if first else messages.METHOD
    return Note("method", wording(sentence=sentence), general=True)


def _message(text: str, fix: Mapping[str, object] | None) -> Message:
    return as_message(text).with_fix(fix) if fix else as_message(text)


def unchanged(_: Signal, result: T) -> T:
    """The `cut` of what holds for a whole recording, and so for each of its segments."""
    return result


def _with_notes(run: Run, signal: Signal, sections: Sections, step: Callable[[Run], T]) -> tuple[T, CachedNotes]:
    """A step's result under only these sections, and its notes, which name no recording as the cache is by content."""
    inner = copy.copy(run)
    inner.recipe = cast(Recipe, SimpleNamespace(**{name: getattr(run.recipe, name) for name in sections}))
    inner.study, inner.notes = cast(Study, None), Notes()
    result = step(inner)
    wider = signal.cut_from and signal.cut_from.place
    notes = dict.fromkeys(note.at(_WHOLE if note.where == wider else "") for note in inner.notes)
    return result, cache.Shared(tuple(notes))


def _placed(cached: Note, signal: Signal) -> Note:
    if cached.general:
        return cached
    return cached.at(signal.whole.place if cached.where == _WHOLE else signal.place)


def stage(
    *uses: Any, on_disk: bool = False, overflows: bool = False, cut: Callable[[Signal, Any], Any] | None = None
) -> Callable[[Callable[Concatenate[Run, Signal, P], T]], Callable[Concatenate[Run, Signal, P], T]]:
    """Cache a step on one signal, keyed by its content, its arguments, and the recipe sections that it `uses`.

    Name a section, or an earlier stage for all of that one's. The step sees no other section and no study, so
    it cannot depend on something that its key leaves out. Its notes are cached with its result.

    For a segment, a step with `cut` runs on the whole recording, so that no filter meets an edge; `cut` then takes the
    segment's part of that result.

    A step that is `on_disk` is stored for a long recording or a large study. The results of short signals and of
    segments share one record for their recording. One that `overflows` is too large to store, but is kept in a
    temporary file while `cache.results.overflow` is in use.
    """
    sections = tuple(sorted({name for use in uses for name in ([use] if isinstance(use, str) else use.sections)}))

    def decorate(step: Callable[Concatenate[Run, Signal, P], T]) -> Callable[Concatenate[Run, Signal, P], T]:
        name = f"{step.__module__}.{step.__name__}"

        @wraps(step)
        def cached(run: Run, signal: Signal, /, *args: P.args, **kwargs: P.kwargs) -> T:
            if cut and signal.cut_from:
                wholes: Any = [arg.whole if isinstance(arg, Signal) else arg for arg in args]
                return cut(signal, cached(run, signal.cut_from, *wholes, **kwargs))

            given = [arg.key if isinstance(arg, Signal) else arg for arg in args]
            key = (name, signal.key, run.fingerprint(*sections), *given, *kwargs.items())
            result, notes = cache.results.remember(
                key,
                lambda: _with_notes(run, signal, sections, lambda inner: step(inner, signal, *args, **kwargs)),
                on_disk=on_disk and (run.is_large or signal.whole.length >= _WORTH_DISK),
                record=signal.whole.trial.key if signal.length < _WORTH_DISK else "",
                overflows=overflows,
            )
            if notes.value:
                run.notes.extend([_placed(note, signal) for note in notes.value])
            return result

        cached.sections = sections  # type: ignore[attr-defined]
        return cached

    return decorate
