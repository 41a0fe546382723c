"""Key numbers, notes and tables as HTML. As plain markup they paint far sooner than as Dash components."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import jinja2

from analysis.errors import InputError
from analysis.formats.tables.messages import ASK
from analysis.formats.trees.guesser import STACK_IN_DOUBT
from analysis.messages import Message
from analysis.pipeline.envelope.messages import FORM_IN_DOUBT
from analysis.pipeline.notes import Note
from analysis.recipe import PARAMETERS
from analysis.study.labels.people import DOUBTS
from components.page.links import link_values
from components.page.view import Number
from components.plots.formatting import quantity, when

TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=True,
    trim_blocks=True,
    auto_reload=False,
)
TEMPLATES.filters["when"] = when


def panel_for(message: Message) -> str:
    """The panel of the strip that settles a doubt with one click, if any does."""
    if message.is_a(*DOUBTS.values()):
        return "people"
    return "question" if message.is_a(ASK, STACK_IN_DOUBT, *FORM_IN_DOUBT.values()) else ""


def part(name: str, *arguments: object, file: str = "parts.html") -> str:
    """One macro of a template."""
    return str(getattr(TEMPLATES.get_template(file).module, name)(*arguments))


def for_page(said: Message | InputError) -> str:
    """A note or a refusal in a page's words, which leave out the command's flags."""
    message = said.message if isinstance(said, InputError) else said
    return message.worded(flags=False)


def shown(number: Number) -> str:
    return number.text or quantity(number.value, number.unit)


def numbers_html(numbers: Sequence[Number]) -> str:
    return part("numbers", [{"label": each.label, "text": shown(each), "detail": each.detail} for each in numbers])


def fix_label(fix: Mapping[str, Any]) -> str:
    key, value = next(iter(fix.items()))
    parameter = PARAMETERS[key]
    if value in (None, "") and not parameter.names:  # a list has a name for its empty choice
        return "Clear it"
    return f"Set “{parameter.label}” to {parameter.show(value)}"


def notes_html(notes: Sequence[Note], *, live: bool = True) -> str:
    items = [
        {
            "level": note.level,
            "where": note.where,
            "text": for_page(note.message),
            "panel": panel_for(note.message),
            "fix": link_values(note.fix),
            "fix_label": note.fix and fix_label(note.fix),
        }
        for note in notes
        if note.level != "method"
    ]
    return part("notes", items, live)
