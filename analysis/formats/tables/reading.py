"""Reads a table by what the user said of its layout, which may be all, a part or nothing."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from analysis.errors import InputError
from analysis.formats.common.clocks import NO_TIME_UNIT
from analysis.formats.common.ticks import JUMPS_AHEAD, RESTARTS, RUNS_BACKWARDS
from analysis.formats.tables import messages
from analysis.formats.tables.guess.notation import most_regular_separator
from analysis.formats.tables.guess.proposal import PLACES, propose
from analysis.formats.tables.guess.questions import Question, answered, questions_about
from analysis.formats.tables.layout import COMPLETE, Layout, line_of, parse_layouts
from analysis.formats.tables.parser import parse
from analysis.formats.tables.text import Text, texts_of
from analysis.messages import Message, as_message
from analysis.model import Reading, Recording

Attempt = Callable[[], tuple[list[Layout], list[Message]]]
# A line of these keys alone that names the columns' kinds or the rate describes one table, so no text divides the file.
_OF_ONE_TABLE = {"names", "units", "numbers", "columns", "rate", "separator", "decimal", "sheet"}


def complete_line(layouts: Sequence[Layout]) -> str:
    return line_of([replace(layout, said=COMPLETE) for layout in layouts])


def _readings(question: Question, layouts: list[Layout]) -> tuple[Reading, ...]:
    return tuple(Reading(complete_line(answered(layouts, own)), meaning) for meaning, own in question.answers.items())


def _asked(question: Question, layouts: list[Layout]) -> Message:
    flags = ", or ".join(f"--layout '{each.layout}' for {each.meaning}" for each in _readings(question, layouts))
    return messages.ASK(cause=question.cause, flags=flags)


def _told(recordings: list[Recording], layouts: list[Layout], notes: list[Message]) -> list[Recording]:
    """With their layout, the guesser's notes and its questions. The readings are the answers to the first of those."""
    open_units = [note for note in map(as_message, recordings[0].notes) if note.is_a(NO_TIME_UNIT)]
    questions = [] if layouts[0].is_complete else questions_about(recordings, layouts[0], notes + open_units)
    causes = [question.cause for question in questions]
    asked = [_asked(each, layouts) for each in questions if each.cause not in open_units]  # a rate is asked for anyway
    notes = [*(note for note in notes if note not in causes), *asked]
    line, readings = complete_line(layouts), _readings(questions[0], layouts) if questions else ()
    return [replace(each, layout=line, readings=readings, notes=(*each.notes, *notes)) for each in recordings]


def as_said(sources: Sequence[Text], said: Sequence[Layout]) -> tuple[list[Layout], list[Message]]:
    """Where no table can be made out, all that was not said has its default, but for the separator."""
    separator = "tab" if sources[0].sheet else most_regular_separator(sources[0].head)
    return [layout.guessing(separator=separator) for layout in said], []


def attempts(sources: Sequence[Text], said: Sequence[Layout]) -> list[Attempt]:
    """The ways to complete a layout, in the order of trying. Lines and columns count first in the file as it is."""
    first, guessed, plain = said[0], partial(propose, sources, said), partial(as_said, sources, said)
    if "wrapper" in first.said or not first.said & PLACES:
        return [guessed, plain] if first.said else [guessed]
    names_kinds = "columns" in first.said and "signal" not in first.columns
    is_one_table = len(said) == 1 and first.said <= _OF_ONE_TABLE and (names_kinds or "rate" in first.said)
    end = {"end": first.end} if is_one_table else {}
    bare = partial(propose, sources, [each.saying(wrapper="none", **end) for each in said])
    return [bare, plain, guessed] if names_kinds else [bare, guessed, plain]


def _completed(sources: list[Text], said: Sequence[Layout]) -> list[Recording]:
    refusals = []
    for attempt in attempts(sources, said):
        try:
            layouts, notes = attempt()
            return _told(parse(sources, layouts), layouts, notes)
        except InputError as error:
            if error.message.is_a(RUNS_BACKWARDS, RESTARTS, JUMPS_AHEAD):
                raise  # the table was made out, and another attempt would only take its clock for a signal
            refusals.append(error)
    telling = (each for each in refusals if not each.message.is_a(messages.NO_TABLE, messages.NO_SHEET_TABLE))
    raise next(telling, refusals[0])


def opened(path: Path, line: str, reader: str) -> tuple[list[Text], list[Layout]]:
    """The file's texts, and what the line says of them."""
    said, sources = list(parse_layouts(line)), texts_of(path, workbook=reader == "excel")
    if not sources[0].sheet:
        return sources, [replace(layout, sheet=0) for layout in said]
    if (last := max(layout.sheet for layout in said)) > len(sources):
        raise InputError(messages.NO_SHEET(sheet=last, count=len(sources)))
    return sources, said


@np.errstate(all="ignore")  # a cell may hold any number
def read(path: Path, line: str, reader: str, most: int | None = None) -> list[Recording]:
    """For a preview of a complete layout, `most` is about how many rows to read."""
    sources, said = opened(path, line, reader)
    if not all(layout.is_complete for layout in said):
        return _completed(sources, said)
    if most:
        sources = [Text(None, each.first(said[0].numbers + most), each.sheet, each.name) for each in sources]
    return _told(parse(sources, said), said, [])
