"""The tab on which one file's name is split into parts, and the user says what each part means."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import dash_bootstrap_components as dbc
from dash import html

from analysis.errors import InputError
from analysis.messages import Wording
from analysis.study.entries import Entry
from analysis.study.storage.marked_names import labelled_by_parts, present_meanings, split_names
from analysis.study.study_table import factor_name
from components.page.controls import attributes
from components.plots.formatting import counted
from pages.data.tabs import note_box

_MEANINGS = {
    "none": "Nothing",
    "subject": "Subject",
    "condition": "Condition",
    "factor": "A factor",
    "repeat": "Repeat",
}
_LISTED = 40
UNNAMED_FACTOR = Wording("unnamed-factor-in-name", "Type a name for the factor, such as “load”.")
NOTHING_TO_LABEL = Wording("nothing-to-label", "This study has no recording to label yet.")
UNLIKE_NAMES = Wording(
    "data.unlike-names",
    "Names with another number of parts keep their labels: {count} here, such as {name}. Afterwards, pick that one as "
    "the example.",
)


def _field(name: str) -> dict[str, str]:
    return {"names": name}


def meanings_in(values: Mapping[str, Any]) -> list[str]:
    """What the form says of each part. Repeats need no label: they are what shares all others."""
    meanings: list[str] = []
    while (chosen := values.get(f"meaning {(at := len(meanings))}")) is not None:
        if chosen == "factor" and not (chosen := factor_name(values.get(f"factor {at}") or "")):
            raise InputError(UNNAMED_FACTOR())
        meanings.append("" if values[f"meaning {at}"] in ("none", "repeat") else chosen)
    return meanings


def preview(entries: Sequence[Entry], values: Mapping[str, Any]) -> list[Any]:
    finely = bool(values["finely"])
    try:
        after = labelled_by_parts(entries, meanings := meanings_in(values), finely=finely)
    except InputError as error:
        return [note_box(error, "info")]
    names = split_names(entries, finely=finely)
    unlike = [entry.title for entry in entries if len(names[entry.title]) != len(meanings)]
    factors = list(dict.fromkeys(factor for entry in after for factor in entry.factors))
    rows = [
        html.Tr(
            [html.Td(cell) for cell in (each.title, each.subject, each.condition, *map(each.factors.get, factors))],
            className="passed" if each.title in unlike else "",
        )
        for each in after[:_LISTED]
    ]
    head = html.Tr([html.Th(name.capitalize()) for name in ("recording", "subject", "condition", *factors)])
    counts = (counted(len({getattr(each, key) for each in after}), key) for key in ("subject", "condition"))
    words = f"This gives {' and '.join(counts)}."
    if len(after) > _LISTED:
        words += f" The first {_LISTED} rows are shown."
    return [
        html.P(words, className="settle-result", role="status"),
        *([note_box(UNLIKE_NAMES(count=len(unlike), name=unlike[0]), "info")] if unlike else []),
        html.Div(html.Table([html.Thead(head), html.Tbody(rows)], className="cells labels"), className="cells-frame"),
    ]


def structure(values: Mapping[str, Any]) -> str:
    """What the parts depend on."""
    return f"{bool(values['finely'])} {values['example']}"


def form(entries: Sequence[Entry], title: str, *, finely: bool) -> list[Any]:
    entry = next((entry for entry in entries if entry.title == title), entries[0])
    parts = split_names(entries, finely=finely)[entry.title]
    values: dict[str, Any] = {"example": title, "finely": finely}
    cards = []
    for at, (part, meaning) in enumerate(zip(parts, present_meanings(entry, parts), strict=True)):
        is_factor = meaning not in ("", "subject", "condition")
        factor = meaning if is_factor else ""
        values |= {f"meaning {at}": "factor" if is_factor else meaning or "none", f"factor {at}": factor}
        select = dbc.Select(id=_field(f"meaning {at}"), options=_MEANINGS, value=values[f"meaning {at}"], size="sm")
        box = dbc.Input(id=_field(f"factor {at}"), value=factor, size="sm", debounce=300, placeholder="such as load")
        named = html.Label([html.Span(f"Name of the factor in {part.text}", className="visually-hidden"), box])
        cards.append(html.Div([html.Label([html.Strong(part.text), select]), named], className="name-part"))
    return [
        dbc.Input(id=_field("drawn"), type="hidden", value=structure(values)),
        html.Div(cards, className="name-parts", role="group", **attributes(aria_label="Parts of the name")),
        html.Div(preview(entries, values), id="names-preview"),
    ]


def names_tab(entries: Sequence[Entry]) -> html.Div:
    if not entries:
        raise InputError(NOTHING_TO_LABEL())
    lengths = {title: len(parts) for title, parts in split_names(entries, finely=False).items()}
    usual = Counter(lengths.values()).most_common(1)[0][0]
    example = next(title for title, length in lengths.items() if length == usual)
    bar = [
        html.Label(["Example", dbc.Select(id=_field("example"), options=list(lengths), value=example, size="sm")]),
        dbc.Switch(id=_field("finely"), label="Also split letters from digits", value=False),
        html.Span(className="quiet"),
        html.Button("Fill the table", id={"fill": "names"}, className="btn btn-sm btn-accent"),
    ]
    words = "Say what each part of this name means. Names with as many parts are labelled alike, now and later."
    return html.Div(
        [
            html.Div(bar, className="sheet-bar"),
            html.P(words, className="quiet"),
            html.Div(form(entries, example, finely=False), id="names-form"),
        ],
        className="sheet settle",
    )
