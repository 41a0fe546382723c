"""Turns a link's query into what a tab works with: the study, the recipe and the selected signal."""

import copy
from collections.abc import Mapping
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from analysis.errors import InputError, LackingError
from analysis.messages import Message, Wording
from analysis.model import Array, Study, Trial
from analysis.pipeline.chart.segments import cut_up
from analysis.pipeline.facts import NAME, facts_of, with_facts
from analysis.pipeline.notes import Note
from analysis.pipeline.references import with_present_names
from analysis.pipeline.released import for_link
from analysis.pipeline.run import Run, Signal
from analysis.pipeline.sensors.kinds import leading
from analysis.recipe import PARAMETERS, Recipe, make_recipe
from analysis.recipe.presets import PRESETS
from components.page import messages
from components.page.library import Library
from components.page.view import Source
from components.plots.theme import Colour

Items = TypeVar("Items", list[Any], Array)
VIEW_KEYS = frozenset(
    {
        "study",
        "subject",
        "condition",
        "recording",
        "channel",
        "preset",
        "tab",
        "zoom",
        "title",
        "pin",
        "facts",
        "sweep",
        "sweep.from",
        "sweep.to",
        "sweep.steps",
        "sweep.number",
    }
)
GONE = Wording("edited-thing-gone", "That {what} is no longer here, or has another name, so nothing was changed.")


def recipe_from(query: Mapping[str, str]) -> tuple[str, Recipe, list[Message]]:
    """The preset, the recipe, and a complaint for each value that had to be ignored."""
    preset, complaints = query.get("preset", "standard"), []
    if preset not in PRESETS:
        complaints.append(messages.NO_SUCH_PRESET(name=preset[:40]))
        preset = "standard"
    recipe = make_recipe(preset)
    for key, value in query.items():
        if key not in VIEW_KEYS and not key.startswith(("label.", "name.")):
            try:
                recipe = recipe.changed({key: value})
            except InputError as error:
                known = key in PARAMETERS
                complaints.append(messages.BAD_VALUE(cause=error) if known else messages.NOT_A_SETTING(key=key[:40]))
    return preset, recipe, complaints


def _of_column(study: Study, recipe: Recipe, channel: str) -> Recipe:
    """In a table of results, the bar's channel is the column to analyse, unless a control names another."""
    if channel not in Run(study, recipe).signals_of(study.trials[0]):
        return recipe
    sections = (name for name in ("summary", "relation", "test") if not getattr(recipe, name).channel)
    return recipe.changed({f"{name}.channel": channel for name in sections})


class Selection:
    def __init__(self, library: Library, query: Mapping[str, str], example: str, *, whole: bool = False) -> None:
        """With `whole`, the study and the trial are uncut, though the run and its tables still have the segments.

        The study's facts fill in what the link leaves open, unless it says `facts=none`.
        """
        complaints = []
        wanted = query.get("study") or library.first_study() or example
        try:
            study = library.open(wanted)
        except InputError as error:
            complaints.append(messages.EXAMPLE_INSTEAD(cause=error))
            study = library.open(example)
        study = for_link(study, with_present_names(study, query))
        query = with_present_names(study, query)
        self.preset, self.link_recipe, ignored = recipe_from(query)
        complaints += ignored
        self.facts = {} if query.get("facts") == "none" else facts_of(study, self.link_recipe)
        names = {key: text for key, text in self.facts.items() if key.startswith(NAME)}
        self.library, self.query, recipe = library, names | query, with_facts(self.link_recipe, self.facts)
        self.link = query  # what is stored or sent on must not hold the study's names, which can change
        if study.of_results:
            recipe = _of_column(study, recipe, query.get("channel", ""))
        self.run = Run(study, recipe)
        try:
            cut_up(self.run)
        except InputError as error:
            self.run.warn(messages.WHOLE_INSTEAD(cause=error))
        self.study, self.recipe = self.run.whole_study if whole else self.run.study, recipe
        if query.get("zoom") and not self.zoom:
            complaints.append(messages.BAD_ZOOM(zoom=query["zoom"][:40]))
        self.complaints = [Note("warning", complaint) for complaint in complaints[:5]]

    def _note_substitute(self, message: Message) -> None:
        """Say that the link names something that is not there. It is a remark, since a choice outlives a page."""
        self.complaints.append(Note("info", message))

    def refuse_substitutes(self, *, of_signal: bool) -> None:
        """What is shown in the place of something that has gone must not get the edits that were meant for that."""
        if self.query.get("study", "") not in ("", self.study.id):
            raise InputError(GONE(what="study"))
        if of_signal:
            _ = self.signal if self.query.get("channel") else self.trial  # choosing them notes any substitute
        for wording, what in ((messages.RECORDING_INSTEAD, "recording"), (messages.CHANNEL_INSTEAD, "channel")):
            if any(note.message.is_a(wording) for note in self.complaints):
                raise InputError(GONE(what=what))

    def tab_among(self, labels: Mapping[str, str]) -> str:
        """The name of the link's tab, or else of the first."""
        first = next(iter(labels))
        if (wanted := self.query.get("tab") or first) in labels:
            return wanted
        self._note_substitute(messages.TAB_INSTEAD(wanted=wanted[:60], instead=labels[first]))
        return first

    def _related_labels(self, trial: Trial, key: str) -> list[str]:
        """A link that names a recording finds its segments, and one that names a segment finds its recording."""
        kin = [trial.whole] if trial.whole else [each for each in self.run.study.trials if each.whole is trial]
        return [{"recording": each.name, **each.labels}[key] for each in kin]

    def varied(self, settings: Mapping[str, object]) -> "Selection":
        other = copy.copy(self)
        other.run = self.run.varied(settings)
        other.recipe = other.run.recipe
        return other

    @cached_property
    def trial(self) -> Trial:
        trials = sorted(self.study.trials, key=lambda trial: trial.is_mvc)
        if not trials:
            raise LackingError(messages.NO_RECORDING())
        missing = []
        for key in filter(self.query.get, ("recording", "subject", "condition")):
            wanted = self.query[key]
            found = [trial for trial in trials if {"recording": trial.name, **trial.labels}[key] == wanted]
            found = found or [trial for trial in trials if wanted in self._related_labels(trial, key)]
            if found and key == "recording":
                return found[0]
            if not found:
                missing.append(f"{key} “{wanted[:60]}”")
            trials = found or trials
        if missing:
            self._note_substitute(messages.RECORDING_INSTEAD(wanted=" or ".join(missing), instead=trials[0].name))
        return trials[0]

    @cached_property
    def muscles(self) -> list[Signal]:
        return [signal for signal in self.run.signals_of(self.trial).values() if signal.kind == "emg"]

    @cached_property
    def signal(self) -> Signal:
        wanted = self.query.get("channel")
        if chosen := self.run.signals_of(self.trial).get(wanted or ""):
            return chosen
        if self.trial.is_result:
            return leading(list(self.run.signals_of(self.trial).values()))
        if not self.muscles:
            raise LackingError(messages.NO_MUSCLE())
        alive = (
            signal
            for signal in self.muscles
            if not signal.dropped and np.nan_to_num(np.diff(signal.samples()[:50_000])).any()
        )
        first = next(alive, self.muscles[0])
        if wanted:
            self._note_substitute(messages.CHANNEL_INSTEAD(wanted=wanted[:60], instead=first.name))
        return first

    @property
    def subject_recordings(self) -> list[str]:
        return [trial.name for trial in self.study.trials if trial.subject == self.trial.subject]

    def channels_for(self, factor: str) -> list[str]:
        """The selected muscle, with those that the factor sets against it. Empty means all."""
        if factor == "side":
            return [each.name for each in self.muscles if each.muscle == self.signal.muscle]
        return [] if factor in ("muscle", "channel") else [self.signal.name]

    @cached_property
    def zoom(self) -> tuple[float, float] | None:
        try:
            start, end = map(float, self.query.get("zoom", "").split(","))
        except ValueError:
            return None
        return (start, end) if -1e9 < start < end < 1e9 else None

    @property
    def colour(self) -> Colour:
        """Of the selected condition."""
        return self.colour_of("condition", self.trial.condition)

    def colour_of(self, factor: str, level: str) -> int:
        levels = [signal.name for signal in self.muscles] if factor == "channel" else self.study.levels(factor)
        return levels.index(level) if level in levels else len(levels)

    def first(self, items: Items, most: int, what: str, remedy: str = "") -> Items:
        """As many as a plot has room for, with a note if that leaves some out."""
        if len(items) > most:
            after = f" {remedy}" if remedy else ""
            self.run.inform(messages.ONLY_THE_FIRST(most=most, count=len(items), what=what, remedy=after))
        return items[:most]

    def source(self, table: str, **scope: object) -> Source:
        """The table for the selected signal, unless `scope` widens it."""
        return Source(table, **{"recordings": [self.trial.name], "channels": [self.signal.name], **scope})  # type: ignore[arg-type]

    def run_for(self, source: Source, *, quiet: bool = False) -> Run:
        return self.run.varied(source.settings, recordings=source.recordings, channels=source.channels, quiet=quiet)
