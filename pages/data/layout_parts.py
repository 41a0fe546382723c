"""What the File layout forms of tables and of trees share: their controls, their grid and their preview."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import dash_bootstrap_components as dbc
import numpy as np
from dash import html

from analysis.errors import InputError
from analysis.formats.tables.layout import shortened
from analysis.messages import Wording, as_message
from analysis.model import Recording
from components.plots.formatting import counted, rounded
from components.plots.theme import Theme
from pages.data.tabs import note_box, signal_preview

Values = Mapping[str, Any]
Updates = dict[str, Any]  # new children, by the id of their parent
MOST_COLUMNS = 48
PREVIEWED_ROWS = 30_000
_PREVIEWED_CHANNELS = 3
NO_CLOCK = Wording("data.preview-without-rate", "Mark a column as time, or type the samples per second.")
NO_EMG = Wording("data.preview-without-emg", "No column is marked as EMG.")
ROLES = {
    "emg": "EMG",
    "force": "Force",
    "footswitch": "Foot switch",
    "eeg": "EEG",
    "other": "Other signal",
    "events": "Event labels",
    "skip": "Leave out",
    "time-s": "Time in s",
    "time-ms": "Time in ms",
    "time-us": "Time in µs",
    "time-min": "Time in min",
    "time-of-day": "Time of day",
}


def select(name: str, label: str, options: Mapping[str, str], value: object) -> html.Label:
    listed = [{"value": key, "label": text} for key, text in options.items()]
    return html.Label([html.Span(label), dbc.Select(id={"layout": name}, options=listed, value=str(value), size="sm")])


def box(name: str, label: str, value: float, blank: str) -> html.Label:
    text = f"{value:.10g}" if value else ""
    box = dbc.Input(
        id={"layout": name}, type="text", value=text, size="sm", debounce=400, placeholder=blank, autocomplete="off"
    )
    return html.Label([label, box], className=f"box-{name}")


def numbered(values: Values, name: str) -> tuple[str, ...]:
    return tuple(str(value) for key, value in values.items() if key.startswith(f"{name} "))


def hidden(name: str, value: str) -> dbc.Input:
    return dbc.Input(id={"layout": name}, type="hidden", value=value)


def preview(read: Callable[[], Sequence[Recording]], theme: Theme) -> list[Any]:
    try:
        recordings = read()
    except InputError as error:
        return [note_box(error)]
    channels = sorted(recordings[0].channels, key=lambda channel: channel.kind != "emg")
    channels = [replace(each, samples=each.samples[:PREVIEWED_ROWS]) for each in channels]
    first, words = channels[0], counted(len(channels), "channel")
    words = f"{len(recordings)} recordings of {words}" if len(recordings) > 1 else words
    notes = [note_box(note) for note in map(as_message, recordings[0].notes) if note.doubt]
    if np.isnan(first.rate_hz):
        notes.append(note_box(NO_CLOCK()))
    elif len(first.samples) >= PREVIEWED_ROWS:
        words += f" at {first.rate_hz:.6g} Hz. The first {rounded(first.duration_s)} s are shown"
    else:
        words += f" at {first.rate_hz:.6g} Hz, {rounded(first.duration_s)} s long"
    if first.kind != "emg":
        notes.append(note_box(NO_EMG()))
    plot = signal_preview(channels[:_PREVIEWED_CHANNELS], theme, across=1, width=420)
    return [html.P(f"{words}.", className="settle-result", role="status"), *notes, plot]


def command_line(line: str) -> str:
    return f'--layout "{line}"'


def panes(
    roles: Sequence[str], options: Mapping[str, str], rows: list[html.Tr], shown: list[Any], line: str
) -> list[Any]:
    """The grid under a choice for each column, the preview beside it, and the layout's line."""
    choices = [
        html.Th(
            select(
                f"column {at}",
                f"Column {at + 1}",
                {role: "Time in …?"} | dict(options) if role not in options else options,
                role,
            )
        )
        for at, role in enumerate(roles[:MOST_COLUMNS])
    ]
    head = html.Thead(html.Tr([html.Td(), *choices]))
    table = html.Table([head, html.Tbody(rows, id="layout-rows")], className="cells")
    more = f"Only the first {MOST_COLUMNS} columns are shown." if len(roles) > MOST_COLUMNS else ""
    grid = html.Div([html.Div(table, className="cells-frame"), html.Small(more, className="quiet")])
    flag = [html.Summary("For the command line"), html.Code(command_line(line), id="layout-text")]
    return [
        html.Div([grid, html.Div(shown, id="layout-preview")], className="layout-panes"),
        html.Details(flag, className="quiet"),
    ]


def roles_in(values: Values, before: tuple[str, ...]) -> tuple[str, ...]:
    """Columns that are not shown keep the roles that they had."""
    shown = numbered(values, "column")
    return shortened([*shown, *before[len(shown) :]]) if shown else before
