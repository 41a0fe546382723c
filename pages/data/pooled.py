"""The Data page's Class tab: who is in a pooled study, and the names that only the teacher can match."""

import json
from collections.abc import Sequence
from typing import Any

import dash_bootstrap_components as dbc
from dash import html

from analysis.messages import first_few
from analysis.model import Study
from analysis.study.classes import matching
from analysis.study.classes.matching import Unmatched
from analysis.study.storage.records import Member, Table
from components.page.controls import attributes, link_button
from components.page.selection import Selection
from components.plots.formatting import counted

_MOST_NAMED = 3


def is_pooled(study: Study) -> bool:
    return any(trial.member for trial in study.trials)


def _table(selection: Selection) -> Table | None:
    """None for a class that is only read."""
    library, study_id = selection.library, selection.study.id
    return library.workspace().table(study_id).read() if library.owns(study_id) else None


def _unmatched(selection: Selection, table: Table | None) -> list[Unmatched]:
    return matching.unmatched(selection.run.whole_study, table.kept_apart if table else ())


def unmatched_note(selection: Selection) -> list[Any]:
    # A class without names has no members, and its students have nothing to settle.
    table = _table(selection) if is_pooled(selection.study) else None
    if (table and not table.members) or not (rows := _unmatched(selection, table)):
        return []
    words = f"{counted(len(rows), 'name')} could not be matched across the class, such as “{rows[0].name}”."
    button = link_button("Match them", {"tab": "class"}, "btn btn-sm btn-plain")
    return [html.Div([words, button], className="note note-warning")]


def _subjects(study: Study, members: Sequence[str]) -> list[str]:
    return list(dict.fromkeys(trial.subject for trial in study.trials if trial.member in members))


def _what(kind: str) -> str:
    word, _, of = kind.partition(":")
    return word.capitalize() + (f" of {of}" if of and not kind.startswith(matching.CHANNEL) else "")


def _choice(row: Unmatched, at: int) -> dbc.Select:
    verb = "Convert to" if matching.is_converted(row) else "It is"
    labels = {choice: f"{verb} {choice}" for choice in matching.offered(row)} | {"": "Keep it apart"}
    options: Any = [{"label": label, "value": json.dumps([row.kind, row.name, own])} for own, label in labels.items()]
    return dbc.Select(id={"unmatched": at}, options=options, value="", placeholder="Choose…", size="sm")


def _cells(headings: Sequence[str], rows: Sequence[Sequence[Any]]) -> html.Div:
    head = html.Thead(html.Tr([html.Th(each) for each in headings]))
    body = html.Tbody([html.Tr([html.Td(cell) for cell in row]) for row in rows])
    return html.Div(html.Table([head, body], className="cells labels pooled"), className="cells-frame")


def _matches(selection: Selection, table: Table | None) -> list[Any]:
    if not (rows := _unmatched(selection, table)):
        return [html.P("Channels, conditions and units match throughout the class.", className="quiet")]
    cells = [
        [
            _what(row.kind),
            html.Strong(row.name),
            first_few(_subjects(selection.study, row.members), _MOST_NAMED),
            first_few([f"{name} ({count})" for name, count in row.choices.items()], _MOST_NAMED),
            html.Label([html.Span(f"Match {row.name}", className="visually-hidden"), _choice(row, at)])
            if table
            else "Needs “Edit a copy”",
        ]
        for at, row in enumerate(rows)
    ]
    return [html.H3("Names to match"), _cells(["What", "Name", "Used for", "The others use", "Your choice"], cells)]


def _member(study: Study, member: Member) -> list[str]:
    own = [trial for trial in study.trials if trial.member.partition("/")[0] == member.id]
    shared = {*member.recordings.values()} & {trial.content_id for trial in study.trials if trial not in own}
    return [
        member.name,
        "Exported study" if member.lab is None else "Hand-in",
        first_few(list(dict.fromkeys(trial.subject for trial in own)), _MOST_NAMED),
        f"{len(own)}" + (f", and {len(shared)} counted under another" if shared else ""),
    ]


def _members(study: Study, members: Sequence[Member]) -> list[Any]:
    export = html.A(
        [html.I(className="bi bi-incognito", **attributes(aria_hidden="true")), " Export without names"],
        href=f"api/export?study={study.id}&names=none",
        download="",
        className="btn btn-sm btn-plain",
        title="For the students to analyse: the samples and marks under codes, with no name, header or answer.",
    )
    hint = html.Span("To add more, choose Add files. A later hand-in replaces the earlier one.", className="quiet")
    bar = html.Div([html.H3(f"{len(members)} handed in"), hint, export], className="sheet-bar")
    return [bar, _cells(["Name", "Came as", "Subjects", "Recordings"], [_member(study, each) for each in members])]


def class_tab(selection: Selection) -> html.Div:
    table = _table(selection)
    members = _members(selection.run.whole_study, table.members) if table and table.members else []
    return html.Div([*_matches(selection, table), *members], className="sheet class-sheet")
