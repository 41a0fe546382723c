"""What each panel under the strip offers. An `edit` is what the browser sends back when it is chosen."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from analysis.errors import InputError
from analysis.formats.other_layouts import TIME_UNITS, by_time_unit, other_divisions
from analysis.formats.tables.messages import ASK
from analysis.messages import as_message
from analysis.model import FORMS, Channel, Recording, Study
from analysis.study.contents import recordings_in
from analysis.study.storage.guesses import AS_IT_IS, rows_of
from analysis.study.survey import Sample, Survey
from analysis.study.who_is_who import Row, levels_in, other_casts, varying_factors
from components.plots.formatting import counted
from components.tools.as_read import words
from components.tools.as_read.traces import Trace, trace_as, trace_of

Edit = Mapping[str, object]
_TRACES_IN_A_CHOICE, _MOST_CHANNELS = 3, 64
_PEOPLE_AT_AN_END, _MOST_FACTORS, _LEVELS_IN_A_CELL, _MOST_LEVELS = 3, 2, 3, 60
_FORMS = {
    "raw": ("Raw EMG", "A contraction swings it up and down. Only the swings count."),
    "envelope": ("An envelope", "A contraction lifts the whole trace. It is used as it is."),
}


@dataclass(frozen=True)
class Choice:
    """One of several cards, side by side."""

    title: str
    detail: str
    edit: Edit
    in_force: bool = False
    traces: Sequence[Trace] = ()
    table: Sequence[Sequence[str]] = ()  # its first row is its heading


@dataclass(frozen=True)
class Section:
    heading: str
    about: str = ""
    choices: Sequence[Choice] = ()
    is_question: bool = False  # then the choice in force is chosen too, to settle it
    rate: Mapping[str, Any] = field(default_factory=dict)
    channels: Sequence[Mapping[str, Any]] = ()
    levels: Sequence[Mapping[str, Any]] = ()
    removal: Edit = field(default_factory=dict)


def _emg_first(recording: Recording) -> list[Channel]:
    return sorted(recording.channels, key=lambda channel: channel.kind != "emg")


def _traces(recording: Recording) -> list[Trace]:
    return [trace_of(channel) for channel in _emg_first(recording)[:_TRACES_IN_A_CHOICE]]


def _whose(sample: Sample) -> str:
    return sample.file + (f" and {sample.like_files} like it" if sample.like_files else "")


def _shape(recordings: Sequence[Recording]) -> str:
    return f"{counted(len(recordings), 'recording')} of {counted(len(recordings[0].channels), 'channel')}"


def _rate_words(recording: Recording) -> str:
    rate_hz = _emg_first(recording)[0].rate_hz
    return f"{words.hertz(rate_hz)} Hz" if rate_hz > 0 else "rate to be typed"


def _read_by(survey: Survey, sample: Sample, lines: Sequence[str]) -> dict[str, Sequence[Recording]]:
    """What each line makes of the sample's file, if it suits it. Only stored files can be read anew."""
    found: dict[str, Sequence[Recording]] = {}
    if survey.folder:
        for line in lines:
            with suppress(InputError):
                found[line] = recordings_in(survey.folder / sample.file, line)
    return {line: recordings for line, recordings in found.items() if recordings[0].channels}


def _by_layout(sample: Sample, line: str, recordings: Sequence[Recording], title: str, detail: str) -> Choice:
    edit = {"edit": "layout", "recording": sample.trial.origin, "value": line}
    traces = _traces(recordings[0])
    if len(recordings) > 1:  # the first of each shows how the file was divided
        traces = [
            replace(_traces(each)[0], name=each.part) for each in recordings[:_TRACES_IN_A_CHOICE] if each.channels
        ]
    return Choice(title, detail, edit, line == sample.recording.layout, traces)


def _rate(survey: Survey, sample: Sample) -> Section:
    lines = by_time_unit(sample.recording.layout)
    read = _read_by(survey, sample, list(lines.values()))
    choices = [
        _by_layout(sample, line, read[line], f"Time in {TIME_UNITS[unit]}", _rate_words(read[line][0]))
        for unit, line in lines.items()
        if line in read
    ]
    rate_hz = _emg_first(sample.recording)[0].rate_hz
    rate = {
        "value": f"{rate_hz:.7g}" if rate_hz > 0 else "",
        "edit": {"edit": "rate", "recording": sample.trial.origin},
        "source": survey.rate_source(sample) or ("the file" if rate_hz > 0 else ""),
        "traces": [] if choices else _traces(sample.recording),
    }
    return Section(_whose(sample), choices=choices, rate=rate)


def _channels(sample: Sample) -> Section:
    channels = _emg_first(sample.recording)
    rows = [
        {
            "channel": channel,
            "trace": trace_of(channel),
            "edit": {"edit": "channels", "recording": sample.trial.origin, "names": [channel.name]},
        }
        for channel in channels[:_MOST_CHANNELS]
    ]
    about = f"These are the first {_MOST_CHANNELS} of its {len(channels)} channels." if channels[len(rows) :] else ""
    return Section(_whose(sample), about, channels=rows)


def _channel_sets(survey: Survey) -> list[Section]:
    """A file whose form was guessed otherwise than in its like is shown too."""
    sets: dict[object, Sample] = {}
    for sample in survey.samples:
        sets.setdefault((sample.group[0], tuple(each.form for each in sample.recording.channels)), sample)
    return list(map(_channels, sets.values()))


def _division(survey: Survey, sample: Sample) -> Section:
    line = sample.recording.layout
    lines = [line, *(each.layout for each in sample.recording.readings), *other_divisions(line)] if line else []
    choices: dict[str, Choice] = {}
    for other, recordings in _read_by(survey, sample, lines).items():
        choices.setdefault(shape := _shape(recordings), _by_layout(sample, other, recordings, shape, "in each file"))
    if not choices:
        shape = counted(len(sample.recording.channels), "channel")
        choices[shape] = Choice(shape, "in each recording", {}, True, _traces(sample.recording))
    about = "" if line else "These files state how they are divided."
    return Section(_whose(sample), about, list(choices.values()))


def _few(levels: Sequence[str]) -> str:
    return ", ".join([*levels[:_LEVELS_IN_A_CELL], *(["…"] if levels[_LEVELS_IN_A_CELL:] else [])])


def _table(rows: Sequence[Row]) -> list[list[str]]:
    """Each person with the levels that they have."""
    factors, people = (varying_factors(rows) or ["condition"])[:_MOST_FACTORS], levels_in(rows, "subject")

    def line(person: str) -> list[str]:
        own = [row for row in rows if row["subject"] == person]
        return [person, *(_few(levels_in(own, factor)) for factor in factors)]

    if len(people) <= 2 * _PEOPLE_AT_AN_END + 1:
        return [["", *factors], *map(line, people)]
    # Both ends are shown, since different groups are likely to be there.
    first, last = people[:_PEOPLE_AT_AN_END], people[-_PEOPLE_AT_AN_END:]
    return [["", *factors], *map(line, first), ["⋮", *[""] * len(factors)], *map(line, last)]


def _people(survey: Survey) -> Section:
    rows = rows_of(survey.entries) or [trial.labels for trial in survey.study.trials]
    casts = [] if survey.study.simulated else other_casts(rows)
    choices = [Choice("As labelled", words.people(rows), {"edit": "people", "value": AS_IT_IS}, True, (), _table(rows))]
    for cast in casts:
        edit = {"edit": "people", "value": cast.meaning}
        title = cast.meaning[0].upper() + cast.meaning[1:]
        choices.append(Choice(title, words.people(cast.rows), edit, table=_table(cast.rows)))
    about = "Tests are paired where one person was recorded under several conditions."
    return Section("Who was recorded?", about, choices, words.doubts_people(survey.study))


def _order(cut: Study, factor: str, *, removable: bool) -> Section:
    levels = cut.levels(factor)

    def swapped(at: int) -> Edit:
        """With the level that follows it."""
        if not 0 <= at < len(levels) - 1:
            return {}
        return {
            "edit": "order",
            "factor": factor,
            "value": [*levels[:at], levels[at + 1], levels[at], *levels[at + 2 :]],
        }

    rows = [
        {"name": level, "up": swapped(at - 1), "down": swapped(at)} for at, level in enumerate(levels[:_MOST_LEVELS])
    ]
    removal = {"edit": "factor", "value": factor} if removable else {}
    return Section(factor[0].upper() + factor[1:], levels=rows, removal=removal)


def _levels(survey: Survey, cut: Study) -> list[Section]:
    stored = {name for entry in survey.entries for name in entry.factors}
    factors = [factor for factor in cut.factors if factor != "side"]  # left always comes before right
    return [_order(cut, factor, removable=factor in stored) for factor in factors]


def _about_the_layout(survey: Survey, sample: Sample) -> Section:
    readings = sample.recording.readings
    read = _read_by(survey, sample, [each.layout for each in readings])
    shapes, choices = set(map(_shape, read.values())), []
    for each in readings:
        title = each.meaning[0].upper() + each.meaning[1:]
        if found := read.get(each.layout):
            detail = _shape(found) if len(shapes) > 1 and not title.startswith(_shape(found)) else ""
            choices.append(_by_layout(sample, each.layout, found, title, detail))
        elif not survey.folder:
            in_force = Choice(title, "", {}, True, _traces(sample.recording))
            choices.append(in_force if each is readings[0] else Choice(title, "A copy can show this one.", {}))
    causes = (cause for note in map(as_message, sample.recording.notes) if note.is_a(ASK) for cause in note.causes)
    about = next((cause.worded(flags=False) for cause in causes), "")
    return Section(f"How should {sample.file} be read?", about, choices, True)


def _about_the_form(sample: Sample) -> Section:
    doubted = [each for each in sample.recording.channels if each.form_in_doubt]
    names = [each.name for each in doubted]
    edit = {"edit": "channels", "recording": sample.trial.origin, "names": names, "field": "form"}
    choices = [
        Choice(
            *_FORMS[form],
            {**edit, "value": form},
            all(each.form == form for each in doubted),
            [trace_as(each, form) for each in doubted[:_TRACES_IN_A_CHOICE]],
        )
        for form in FORMS
    ]
    what = words.listed(names) if len(names) <= _TRACES_IN_A_CHOICE else f"{len(names)} of its channels"
    return Section(f"What did {sample.file} record in {what}?", "", choices, True)


def _question(survey: Survey) -> list[Section]:
    """One at a time, since the answer to one may settle the next."""
    sample = next((each for each in survey.samples if each.is_in_doubt), None)
    if not sample and words.doubts_people(survey.study):
        return [_people(survey)]
    if not (sample := sample or survey.first_in_doubt()):
        return []
    return [_about_the_layout(survey, sample) if sample.recording.readings else _about_the_form(sample)]


def sections(panel: str, survey: Survey, cut: Study) -> list[Section]:
    """`cut` is the study with its segments."""
    panels: dict[str, Callable[[], list[Section]]] = {
        "rate": lambda: [_rate(survey, sample) for sample in survey.models],
        "channels": lambda: _channel_sets(survey),
        "division": lambda: [_division(survey, sample) for sample in survey.models],
        "people": lambda: [_people(survey)],
        "levels": lambda: _levels(survey, cut),
        "question": lambda: _question(survey),
    }
    return panels[panel]() if panel in panels else []
