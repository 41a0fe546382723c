"""The Data page's tabs."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import dash_bootstrap_components as dbc
import numpy as np
from dash import dcc, html

from analysis.errors import InputError
from analysis.messages import Message, Wording, as_message
from analysis.methods.forms import with_form
from analysis.model import Channel, Recording, Trial
from analysis.pipeline.data.signal_quality import all_findings, quality, sensor_findings
from analysis.pipeline.sensors.checks import inspected
from analysis.pipeline.sensors.kinds import is_angle, is_force
from analysis.study.entries import Entry
from analysis.study.loading import as_read, corrected
from analysis.study.storage.downloads import catalogue
from components.page.controls import attributes
from components.page.markup import for_page, panel_for
from components.page.selection import Selection
from components.plots.arrangement import least_height
from components.plots.drawing import CONFIG, draw
from components.plots.figure import TIME, Axis, Panel, grid
from components.plots.formatting import counted, rounded
from components.plots.theme import Theme
from pages.data.grids import channel_grid, quality_grid, study_grid

_PREVIEWED = 16
NO_UNIT = Wording(
    "data.no-unit", "The file states no unit, so amplitudes are shown without one. If you know it, type it under Unit."
)


def plain_button(label: str, **named: object) -> html.Button:
    return html.Button(label, className="btn btn-sm btn-plain", **attributes(**named))


def note_box(said: Message | InputError, level: str = "warning") -> html.Div:
    panel = panel_for(said) if isinstance(said, Message) else ""
    button = [plain_button("Compare and choose", data_action="as-read", data_panel=panel)] if panel else []
    return html.Div([for_page(said), *button], className=f"note note-{level}")


def only_read(selection: Selection) -> html.Span:
    words = "This study cannot be edited. Drop your own files to make one that can."
    if selection.library.may_copy(selection.study.id):
        words = "These files are only read. To change labels, channels or rates, choose “Edit a copy”."
    return html.Span(words, className="quiet")


def recordings_tab(selection: Selection, entries: Sequence[Entry] | None) -> html.Div:
    bar: list[Any] = [only_read(selection)]
    if entries is not None:
        bar = [
            html.Span(
                "Click a cell to change it; it is saved at once. Tick rows to change several together.",
                className="quiet",
            ),
            html.Label(
                [
                    "Add a factor",
                    dbc.Input(id="new-factor", type="text", size="sm", debounce=True, placeholder="such as load"),
                ]
            ),
            dcc.ConfirmDialogProvider(
                plain_button("Remove ticked"), id="remove-rows", message="Take the ticked recordings out of this study?"
            ),
        ]
    return html.Div([html.Div(bar, className="sheet-bar"), study_grid(selection.study, entries)], className="sheet")


def signal_preview(channels: Sequence[Channel], theme: Theme, *, across: int = 4, width: int = 1020) -> dcc.Graph:
    timed = all(channel.rate_hz > 0 for channel in channels)
    panels = [
        Panel(TIME if timed else Axis("Sample"), Axis(unit=channel.unit), channel.name).signal(
            channel.samples, channel.rate_hz if timed else 1, 0 if channel.kind == "emg" else "muted"
        )
        for channel in sorted(channels, key=lambda channel: channel.kind != "emg")[:_PREVIEWED]
    ]
    figure = grid(panels, min(len(panels), across, 1 if len(panels) < 3 else 2 if len(panels) < 5 else 4))
    height = least_height(figure) + 30
    config: Any = {**CONFIG, "staticPlot": True}  # zooming, with its detail, is on the Envelope page
    return dcc.Graph(
        figure=draw(figure, theme, pixels=(width, height)), config=config, responsive=True, style={"height": height}
    )


def channels_tab(selection: Selection, entries: Sequence[Entry] | None, theme: Theme) -> html.Div:
    trial: Trial = selection.trial
    if entries is None:
        recording: Recording = trial.load()
        pairs = [(channel.name, channel) for channel in recording.channels]
    else:
        entry = next(entry for entry in entries if entry.title == trial.origin)
        recording = as_read(selection.library.workspace().folder(selection.study.id) / "files", entry)
        pairs = [(channel.name, corrected(channel, entry)) for channel in recording.channels]
        with suppress(InputError):  # the question about the rate stands above
            recording = trial.load()
    rows = [
        {
            "title": trial.origin,
            "original": original,
            "name": channel.name,
            "kind": channel.kind,
            "form": with_form(channel).form if channel.kind == "emg" else "",
            "side": channel.side,
            "unit": channel.unit,
            "gain": f"{channel.gain:.7g}" if channel.gain else "",
            "rate_hz": "" if np.isnan(channel.rate_hz) else f"{channel.rate_hz:.7g}",
            "reason": channel.reason,
            **_badge(selection, channel),
            "length": f"{rounded(channel.duration_s)} s",
        }
        for original, channel in sorted(pairs, key=lambda pair: pair[1].kind != "emg")
    ]
    picker = dbc.Select(
        id="previewed", options=[each.name for each in selection.study.trials], value=trial.name, size="sm"
    )
    bar = [
        html.Label(["Recording", picker]),
        html.Span(
            f"{counted(len(recording.markers), 'marker')}, {counted(len(recording.events), 'event')}", className="quiet"
        ),
        html.Div(
            dbc.Switch(
                id="alike",
                label="Apply my changes to all files with these channels",
                value=True,
                persistence=True,  # the page is redrawn after every edit
                persistence_type="session",
            ),
            hidden=entries is None,
        ),
    ]
    notes = list(map(as_message, recording.notes))
    if any(channel.kind == "emg" and not channel.unit for _, channel in pairs):
        notes.append(NO_UNIT())
    children = [
        html.Div(bar, className="sheet-bar"),
        channel_grid(rows, entries is not None),
        *(note_box(note, "warning" if note.doubt else "info") for note in notes),
    ]
    return html.Div(
        [*children, *([signal_preview([channel for _, channel in pairs], theme)] if pairs else [])], className="sheet"
    )


def quality_tab(selection: Selection) -> html.Div:
    checked, sensors = all_findings(selection.run), sensor_findings(selection.run)
    rows = [
        {
            "recording": signal.trial.name,
            "channel": signal.name,
            "finding": each.name,
            "evidence": each.evidence,
            "remedy": each.remedy,
        }
        for signal, found in (*checked, *sensors)
        for each in found
    ]
    good = sum(not found for _, found in checked)
    words = (
        f"Good: {good} of {counted(len(checked), 'EMG signal')}. Each is "
        "checked for flatness, noise, clipping, hum, ECG, movement, spikes, gaps, rectification, rate and size."
    )
    if sensors:
        words += (
            f" Good forces and angles: {sum(not found for _, found in sensors)} of {len(sensors)}. Each is "
            "checked for an offset, its sign, drift, spikes, saturation, noise, gaps and a slow update."
        )
    return html.Div(
        [html.Div(words, className="sheet-bar quiet"), *([quality_grid(rows)] if rows else [])], className="sheet"
    )


def public_tab() -> html.Div:
    cards = [
        html.Div(
            [
                html.H3(entry["title"]),
                html.P(entry["description"]),
                html.Small(f"{entry['credit']}. Licence: {entry['licence']}.", className="quiet"),
                plain_button(
                    f"Download {sum(file['bytes'] for file in entry['files']) / 1e6:.1f} MB and open",
                    data_action="fetch-public",
                    data_name=name,
                ),
            ],
            className="sheet",
        )
        for name, entry in catalogue().items()
    ]
    words = "Real recordings, fetched unchanged from GitHub when you ask. Myoscope makes no other outside request."
    return html.Div([html.P(words, className="quiet pb-2"), html.Div(cards, className="public-sets")])


def _badge(selection: Selection, channel: Channel) -> dict[str, str]:
    if not channel.rate_hz > 0 or not (signal := selection.run.signals_of(selection.trial).get(channel.name)):
        return {}
    if channel.kind != "emg" and not (is_force(signal) or is_angle(signal)):
        return {}
    found = quality(selection.run, signal) if channel.kind == "emg" else inspected(selection.run, signal).findings
    return {"finding": ", ".join(each.name for each in found) or "Good", "why": " ".join(map(str, found))}
