"""Links name things readably. What is stored of a link also holds anchors, so that it finds the same things later.

`anchored` makes a `Reference` of a link's query, and `resolved` gives that query in the study's present names.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from urllib.parse import parse_qsl, urlencode

from analysis.errors import InputError
from analysis.messages import Message, Wording
from analysis.model import Anchor, Naming, Place, Reference, Study, Trial
from analysis.pipeline.chart.segments import cut_up, duration_of
from analysis.pipeline.run import Run
from analysis.recipe import PARAMETERS, Recipe
from analysis.study.following import present_naming

CHANNEL, RECORDING, LEVEL = "channel", "recording", "level"
_LABEL = "segment label"  # in place of a factor, since a segment's label is one factor or another as the study grows
_PLACES_KEPT = 24  # of a level's recordings
_SAME_STRETCH = 0.5  # how much of a rule's segment must be shared; a marked one goes by its id
_VERY_SAME_STRETCH = 0.99
_PIN = "pin"
_CLOCK = "clock"  # the key of the anchor for all times in a link
_LINK_KEYS = {"channel": (CHANNEL,), "recording": (RECORDING,), "subject": ("subject",), "condition": ("condition",)}
# What a setting's names can be, by the list that it chooses from. Any other word is a factor.
_LISTS = {
    "channels": (CHANNEL,),
    "emg": (CHANNEL,),
    "sensors": (CHANNEL,),
    "quantities": (CHANNEL,),
    "subjects": ("subject",),
    "conditions": ("condition",),
    "levels": (LEVEL, CHANNEL),
}
_WORDED_KEYS = ("name.", "label.")  # the key itself holds the names
GONE = Wording("gone", "Its {what} “{name}” is no longer here.")


@dataclass(frozen=True)
class Resolved:
    """`gone` says, by key, what could not be found. Nothing may be shown in its place."""

    query: dict[str, str]
    gone: dict[str, Message]


def kinds_named_by(key: str) -> tuple[str, ...]:
    if key.startswith(_WORDED_KEYS):
        return CHANNEL, LEVEL
    parameter = PARAMETERS.get(key)
    return _LISTS.get(parameter.names or parameter.lists, ()) if parameter else _LINK_KEYS.get(key, ())


def _is_needed(key: str) -> bool:
    """A wording, or a list of what to leave out, does no harm when its subject has gone."""
    return not key.startswith(_WORDED_KEYS) and not (key in PARAMETERS and PARAMETERS[key].lists)


def _text(key: str, value: str) -> str:
    return key.partition(".")[2] if key.startswith(_WORDED_KEYS) else value


def _pattern(names: Sequence[str]) -> str:
    return rf"(?<!\w)(?:{'|'.join(map(re.escape, sorted(names, key=len, reverse=True)))})(?!\w)"


def _names_in(key: str, value: str, known: Sequence[str]) -> list[str]:
    text = _text(key, value)
    if text in known:
        return [text]
    if key.startswith("label.") or not (_is_needed(key) or key.startswith("name.")):
        return re.findall(_pattern(known), text) if known else []
    parts = text.split(" - ")  # the difference of two channels
    return parts if set(parts) <= set(known) else []


def _reworded(key: str, value: str, names: Mapping[str, str]) -> tuple[str, str]:
    """All at once, so that two names can change places."""
    if not names:
        return key, value
    text = re.sub(_pattern(list(names)), lambda match: names[match[0]], _text(key, value))
    return (f"{key.partition('.')[0]}.{text}", value) if key.startswith(_WORDED_KEYS) else (key, text)


def _overlap(first: tuple[float, float], second: tuple[float, float]) -> float:
    return (min(first[1], second[1]) - max(first[0], second[0])) / (max(first[1], second[1]) - min(first[0], second[0]))


class _Finder:
    """Goes between names and identities in one study, whole and as a recipe cuts it."""

    def __init__(self, study: Study, run: Callable[[], Run]) -> None:
        self.study, self._start = study, run

    @cached_property
    def run(self) -> Run:
        return self._start()

    def place_of(self, trial: Trial) -> Place:
        if not (trial.whole and trial.segment):
            return Place(trial.content_id, trial.origin)
        length = duration_of(self.run, trial.whole)
        span = round(trial.segment.start_s / length, 9), round(trial.segment.end_s / length, 9)
        return Place(trial.content_id, trial.origin, trial.segment.id, span)

    def whole_at(self, place: Place) -> Trial | None:
        found = [trial for trial in self.study.trials if trial.content_id == place.recording]
        return min(found, key=lambda trial: trial.origin != place.origin, default=None)

    def trial_at(self, place: Place) -> Trial | None:
        if not (whole := self.whole_at(place)) or not (span := place.span):
            return whole
        parts = [trial for trial in self.run.study.trials if trial.whole and trial.whole.name == whole.name]
        if place.segment and (same := [each for each in parts if each.segment and each.segment.id == place.segment]):
            return same[0]
        shares = {trial: _overlap(span, self.place_of(trial).span or span) for trial in parts}
        best = max(shares, key=shares.__getitem__, default=None)
        return best if best and shares[best] >= (_VERY_SAME_STRETCH if place.segment else _SAME_STRETCH) else None

    def _level_anchors(self, kind: str) -> Iterator[tuple[str, str, Trial]]:
        for trial in self.study.trials:
            yield from ((level, factor, trial) for factor, level in trial.labels.items() if kind in (LEVEL, factor))
        for trial in self.run.study.trials:
            if trial.segment and kind != "subject":
                yield trial.segment.label, _LABEL, trial
                yield from ((level, factor, trial) for factor, level in trial.segment.factors.items() if kind == LEVEL)

    def anchors(self, kind: str, first: Trial | None) -> dict[str, Callable[[], Anchor]]:
        """For each name of this kind, how to anchor it. Channels are those of the `first` trial, or else of any."""
        if kind == RECORDING:
            return {trial.name: self._anchoring([trial]) for trial in (*self.study.trials, *self.run.study.trials)}
        if kind == CHANNEL:
            trials = [first] if first else self.study.trials
            return {
                name: self._anchoring([trial], channel=identity)
                for trial in reversed(trials)
                if (naming := present_naming(trial))
                for identity, name in naming.names.items()
            }
        members: dict[str, dict[str, list[Trial]]] = {}
        for level, factor, trial in self._level_anchors(kind):
            members.setdefault(level, {}).setdefault(factor, []).append(trial)
        shown = {trial.condition for trial in self.run.study.trials}
        return {
            # Where segments give the conditions, a label that is also their recording's condition means the segments.
            level: self._anchoring(by[factor], factor=factor)
            for level, by in members.items()
            if level
            for factor in [_LABEL if _LABEL in by and (level in shown or len(by) == 1) else next(iter(by))]
        }

    def _anchoring(self, trials: Sequence[Trial], *, channel: str = "", factor: str = "") -> Callable[[], Anchor]:
        some = trials[:: len(trials) // _PLACES_KEPT + 1]
        return lambda: Anchor(tuple(map(self.place_of, some)), channel, factor)

    def channel_name(self, anchor: Anchor, *, of_one: bool) -> str | None:
        """A channel of the whole study is found in the other recordings when its own has gone."""
        own = [trial for place in anchor.places if (trial := self.whole_at(place))]
        namings = filter(None, map(present_naming, own if of_one and own else [*own, *self.study.trials]))
        return next((naming.names[anchor.channel] for naming in namings if anchor.channel in naming.names), None)

    def name(self, anchor: Anchor, name: str) -> str | None:
        trials = [trial for place in anchor.places if (trial := self.trial_at(place))]
        if not anchor.factor:
            return trials[0].name if trials else None
        levels = {
            trial.segment.label if anchor.factor == _LABEL and trial.segment else trial.labels.get(anchor.factor)
            for trial in trials
        }
        return name if name in levels else levels.pop() if len(levels) == 1 else None


def _chosen(run: Run, query: Mapping[str, str]) -> Trial | None:
    """The whole recording that the link picks, if it picks one."""
    trials = (*run.whole_study.trials, *run.study.trials)
    if query.get(RECORDING):
        found = [trial for trial in trials if trial.name == query[RECORDING]]
    else:
        wanted = {key: query[key] for key in ("subject", "condition") if query.get(key)}
        found = [trial for trial in trials if wanted and wanted.items() <= trial.labels.items()]
    return found[0].whole or found[0] if found else None


def _times(query: Mapping[str, str]) -> list[str]:
    return [key for key, value in query.items() if value and key in PARAMETERS and PARAMETERS[key].instant]


def _rate(naming: Naming | None, channel: str) -> float | None:
    return naming.rates_hz.get(channel) if naming else None


def anchored(run: Run, query: Mapping[str, str]) -> Reference:
    """`run` is cut as the query cuts it. A name that the study does not have gets no anchor, and stays as it is."""
    finder, first, anchors = _Finder(run.whole_study, lambda: run), _chosen(run, query), dict[str, Anchor]()
    known: dict[str, dict[str, Callable[[], Anchor]]] = {}
    for key, value in query.items():
        for kind in kinds_named_by(key) if value else ():
            if kind not in known:
                known[kind] = finder.anchors(kind, first)
            for name in _names_in(key, value, list(known[kind])):
                anchors.setdefault(f"{key}={name}", known[kind][name]())
    timed = first or next(iter(run.whole_study.trials), None)
    if (_times(query) or query.get("zoom")) and timed and (naming := present_naming(timed)):
        anchors[_CLOCK] = Anchor((finder.place_of(timed),), naming.clock, rate_hz=_rate(naming, naming.clock))
    if query.get(_PIN):
        pinned = anchored(run, dict(parse_qsl(query[_PIN], keep_blank_values=True)))
        anchors |= {f"{_PIN}:{key}": anchor for key, anchor in pinned.anchors.items()}
    return Reference(dict(query), anchors)


def _retimed(finder: _Finder, query: dict[str, str], clock: Anchor | None) -> dict[str, str]:
    """After a change of rate, the same samples. A zoom may be in hertz or in seconds, so it is let go."""
    trial = finder.whole_at(clock.places[0]) if clock and clock.places else None
    now = _rate(present_naming(trial), clock.channel) if trial and clock else None
    if not (clock and clock.rate_hz and now) or now == clock.rate_hz:
        return query
    query = {key: value for key, value in query.items() if key != "zoom"}
    for key in _times(query):
        with suppress(ValueError):
            query[key] = f"{float(query[key]) * clock.rate_hz / now:.10g}"
    return query


def _what(anchor: Anchor) -> str:
    if anchor.channel:
        return CHANNEL
    if anchor.factor == _LABEL or (not anchor.factor and any(place.span for place in anchor.places)):
        return "segment"
    return anchor.factor or RECORDING


def resolved(study: Study, reference: Reference, recipe: Recipe) -> Resolved:
    """`recipe` is the reference's own, which says how the study is cut."""
    study = Run(study, recipe).whole_study  # the signal generator's is made from the recipe
    of_one = bool(reference.query.get(RECORDING))

    def own_anchors(key: str) -> dict[str, Anchor]:
        found = reference.anchors.items()
        return {name.removeprefix(f"{key}="): anchor for name, anchor in found if name.startswith(f"{key}=")}

    def present(key: str) -> dict[str, str | None]:
        return {
            name: finder.channel_name(anchor, of_one=of_one) if anchor.channel else finder.name(anchor, name)
            for name, anchor in own_anchors(key).items()
        }

    def start() -> Run:
        renamed = {old: new for old, new in present("segments.channel").items() if new}
        channel = _reworded("segments.channel", recipe.segments.channel, renamed)[1]
        run = Run(study, recipe.changed({"segments.channel": channel}))
        with suppress(InputError):  # its segments are then gone
            cut_up(run)
        return run

    finder, query, gone = _Finder(study, start), dict[str, str](), dict[str, Message]()
    for key, value in reference.query.items():
        names = present(key)
        if _is_needed(key) and (lost := [name for name, new in names.items() if new is None]):
            gone[key] = GONE(what=_what(own_anchors(key)[lost[0]]), name=lost[0])
        new_key, new_value = _reworded(key, value, {old: new for old, new in names.items() if new and new != old})
        if new_key != key or key not in query:  # a name that has moved here goes before one that was left behind
            query[new_key] = new_value
    if query.get(_PIN):
        anchors = {key.partition(":")[2]: each for key, each in reference.anchors.items() if key.startswith(f"{_PIN}:")}
        pinned = resolved(study, Reference(dict(parse_qsl(query[_PIN], keep_blank_values=True)), anchors), recipe)
        query[_PIN] = urlencode(pinned.query)
        if pinned.gone:
            gone[_PIN] = next(iter(pinned.gone.values()))
    return Resolved(_retimed(finder, query, reference.anchors.get(_CLOCK)), gone)


def _is_in_use(study: Study, kind: str, name: str) -> bool:
    if kind == CHANNEL:
        return any(name in naming.names.values() for naming in filter(None, map(present_naming, study.trials)))
    if kind == RECORDING:
        return any(trial.name == name for trial in study.trials)
    marked = (segment.label for own in study.marks.values() for segment in own.segments or ())
    return name in study.levels(kind) or name in marked


def with_present_names(study: Study, query: Mapping[str, str]) -> dict[str, str]:
    """An old link has no anchors. A name in it that nothing has any more goes to what last had it."""
    result: dict[str, str] = {}
    for key, value in query.items():
        kinds = kinds_named_by(key)
        renames = {
            name: aliases[name]
            for kind, aliases in study.aliases.items()
            if kind in kinds or (LEVEL in kinds and kind != RECORDING)
            for name in _names_in(key, value, list(aliases))
            if not _is_in_use(study, kind, name)
        }
        result.update([_reworded(key, value, renames)])
    return result
