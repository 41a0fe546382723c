"""What the Data page shows."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import dash_bootstrap_components as dbc
import numpy as np
from dash import dcc, html

from analysis.errors import InputError, MissingRateError
from analysis.model import Channel, Recording, Trial
from analysis.pipeline.conditioning import quality
from analysis.pipeline.run import digested
from analysis.recipe.presets import PRESETS
from analysis.simulate import examples
from analysis.storage.edits import as_read
from analysis.storage.public import catalogue
from analysis.studies import Entry, corrected
from components.controls import attributes, icon_button, link_button
from components.drawing import CONFIG, draw, least_height
from components.figure import TIME, Axis, Panel, grid
from components.formatting import counted, rounded
from components.selection import Selection
from components.theme import Theme
from pages.data.grids import channel_grid, quality_grid, study_grid

_TABS = {"": "Recordings", "channels": "Channels", "quality": "Signal quality", "public": "Public recordings"}
_PREVIEWED = 16


def _button(label: str, **named: object) -> html.Button:
    return html.Button(label, className="btn btn-sm btn-plain", **attributes(**named))


def _note(text: str, level: str = "warning") -> html.Div:
    return html.Div(text, className=f"note note-{level}")


def _side(selection: Selection) -> html.Aside:
    progress = [
        html.Span(id="upload-label"),
        html.Progress(id="upload-bar", max="1"),
        _button("Cancel", data_action="cancel-upload"),
    ]
    zone = [
        html.I(className="bi bi-cloud-arrow-up", **attributes(aria_hidden="true")),
        html.Strong("Drop files or a folder"),
        html.Small("CSV, text, C3D, MATLAB, EDF and more, just as your device exported them"),
        html.Div(
            [
                _button("Choose files", data_action="choose"),
                _button("Choose folder", data_action="choose", data_folder=""),
            ],
            className="button-row",
        ),
        html.Div(progress, className="upload-progress", role="status"),
    ]
    children: list[Any] = [html.H1("Data"), html.Div(zone, className="drop-zone")]
    studies = selection.site.studies()
    for heading, simulated in (("Your studies", False), ("Simulated examples", True)):
        links: list[Any] = [
            link_button(
                name.removesuffix(" (simulated)"),
                {"study": key, "tab": None},
                "study-link",
                current=key == selection.study.id,
            )
            for key, name in studies.items()
            if key.startswith("example:") == simulated
        ]
        children += [html.H2(heading), *(links or [html.Small("None yet.", className="quiet")])]
    children.append(
        html.Div(link_button("Get real recordings…", {"tab": "public"}, "btn btn-sm btn-plain"), className="pt-3")
    )
    return html.Aside(children, className="side", **attributes(aria_label="Studies"))


def _head(selection: Selection, owned: bool) -> list[Any]:
    study = selection.study
    name: Any = html.H2(study.name.removesuffix(" (simulated)") if study.simulated else study.name)
    example = examples().get(study.id, {})
    page = example.get("page", "/envelope")
    buttons: list[Any] = [link_button("Analyse", {"study": study.id}, "btn btn-sm btn-accent", path=page)]
    if preset := example.get("preset"):
        label = f"Analyse with the {PRESETS[preset].title} preset"
        buttons.insert(0, link_button(label, {"study": study.id, "preset": preset}, "btn btn-sm btn-plain", path=page))
    if owned:
        box = dbc.Input(id="study-name", value=study.name, debounce=True, className="study-name")
        name = html.Label([html.Span("Study name", className="visually-hidden"), box])
        buttons = [
            icon_button("plus-lg", "Add files to this study", "choose", text="Add files", data_into=study.id),
            html.A(
                [html.I(className="bi bi-box-arrow-up", **attributes(aria_hidden="true")), "Export"],
                href=f"api/export?study={study.id}",
                download="",
                className="btn btn-sm btn-quiet",
                title="Save the whole study as one file. Drop that file on any Myoscope to open it.",
            ),
            dcc.ConfirmDialogProvider(
                html.Button(
                    [html.I(className="bi bi-trash", **attributes(aria_hidden="true")), "Delete"],
                    className="btn btn-sm btn-quiet",
                ),
                id="delete-study",
                message=f"Delete “{study.name}” with its files and corrections? This cannot be undone.",
            ),
            *buttons,
        ]
    badge = [html.Span("Simulated data", className="badge-simulated")] if study.simulated else []
    counts = [
        counted(len(study.trials), "recording"),
        *(counted(len(study.levels(key)), key) for key in ("subject", "condition")),
    ]
    return [
        html.Div([name, *badge, html.Div(buttons, className="button-row")], className="study-head"),
        html.P(f"{', '.join(counts)}. {study.description}", className="quiet"),
    ]


def _rate_question(selection: Selection, owned: bool) -> list[Any]:
    refusals = []
    for trial in selection.study.trials:
        try:
            selection.run.signals_of(trial)
        except InputError as error:
            refusals.append(error)
    notes = [_note(str(error)) for error in refusals if not (owned and isinstance(error, MissingRateError))][:5]
    if not owned or not (lacking := [error for error in refusals if isinstance(error, MissingRateError)]):
        return notes
    words = str(lacking[0]).partition(" Enter the rate")[0] + (
        f" Nor do {len(lacking) - 1} more." if len(lacking) > 1 else ""
    )
    box = dbc.Input(id="missing-rate", type="text", size="sm", debounce=True, placeholder="then press Enter")
    return [
        *notes,
        html.Div(
            [html.Span(words), html.Label([html.Strong("Samples per second"), box])],
            className="sheet-bar rate-question",
        ),
    ]


def _recordings(selection: Selection, entries: Sequence[Entry] | None) -> html.Div:
    bar: list[Any] = [
        html.Span("This study cannot be edited. Drop your own files to make one that can.", className="quiet")
    ]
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
                _button("Remove ticked"), id="remove-rows", message="Take the ticked recordings out of this study?"
            ),
        ]
    return html.Div([html.Div(bar, className="sheet-bar"), study_grid(selection.study, entries)], className="sheet")


def _preview(channels: Sequence[Channel], theme: Theme) -> dcc.Graph:
    timed = all(channel.rate_hz > 0 for channel in channels)
    panels = [
        Panel(TIME if timed else Axis("Sample"), Axis(unit=channel.unit), channel.name).signal(
            channel.samples, channel.rate_hz if timed else 1, 0 if channel.kind == "emg" else "muted"
        )
        for channel in sorted(channels, key=lambda channel: channel.kind != "emg")[:_PREVIEWED]
    ]
    figure = grid(panels, min(len(panels), 1 if len(panels) < 3 else 2 if len(panels) < 5 else 4))
    config: Any = {**CONFIG, "staticPlot": True}  # zooming, with its detail, is on the Envelope page
    return dcc.Graph(figure=draw(figure, theme), config=config, responsive=True, style={"height": least_height(figure)})


def _channels(selection: Selection, entries: Sequence[Entry] | None, theme: Theme) -> html.Div:
    trial: Trial = selection.trial
    if entries is None:
        recording: Recording = trial.load()
        pairs = [(channel.name, channel) for channel in recording.channels]
    else:
        entry = next(entry for entry in entries if entry.title == trial.origin)
        recording = as_read(selection.site.workspace().folder(selection.study.id) / "files", entry)
        pairs = [(channel.name, corrected(channel, entry)) for channel in recording.channels]
        with suppress(InputError):  # the question about the rate stands above
            recording = trial.load()
    rows = [
        {
            "original": original,
            "name": channel.name,
            "kind": channel.kind,
            "side": channel.side,
            "unit": channel.unit,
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
            dbc.Switch(id="alike", label="Apply my changes to all files with these channels", value=True),
            hidden=entries is None,
        ),
    ]
    notes = list(recording.notes)
    if any(channel.kind == "emg" and not channel.unit for _, channel in pairs):
        notes.append(
            "The file states no unit, so amplitudes are shown without one. If you know it, type it under Unit."
        )
    children = [
        html.Div(bar, className="sheet-bar"),
        channel_grid(rows, entries is not None),
        *(_note(note, "info") for note in notes),
    ]
    return html.Div(
        [*children, *([_preview([channel for _, channel in pairs], theme)] if pairs else [])], className="sheet"
    )


def _quality(selection: Selection) -> html.Div:
    checked = selection.run.each(selection.run.signals(), lambda signal: quality(selection.run, signal), "Checking")
    rows = [
        {
            "recording": signal.trial.name,
            "channel": signal.name,
            "finding": each.name,
            "evidence": each.evidence,
            "remedy": each.remedy,
        }
        for signal, found in checked
        for each in found
    ]
    good = sum(not found for _, found in checked)
    words = (
        f"Good: {good} of {counted(len(checked), 'EMG signal')}. Each is "
        "checked for flatness, noise, clipping, hum, ECG, movement, gaps, rectification and rate."
    )
    return html.Div(
        [html.Div(words, className="sheet-bar quiet"), *([quality_grid(rows)] if rows else [])], className="sheet"
    )


def _public() -> html.Div:
    cards = [
        html.Div(
            [
                html.H3(entry["title"]),
                html.P(entry["description"]),
                html.Small(f"{entry['credit']}. Licence: {entry['licence']}.", className="quiet"),
                _button(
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
    if channel.kind != "emg" or not channel.rate_hz > 0:
        return {}
    found = quality(selection.run, selection.run.signals_of(selection.trial)[channel.name])
    return {"finding": ", ".join(each.name for each in found) or "Good", "why": " ".join(map(str, found))}


def layout(selection: Selection, theme: Theme) -> html.Div:
    study, owned = selection.study, selection.site.owns(selection.study.id)
    entries = selection.site.workspace().entries(study.id) if owned else None
    tab = wanted if (wanted := selection.query.get("tab", "")) in _TABS else ""
    tabs = [link_button(label, {"tab": name or None}, "view-tab", current=name == tab) for name, label in _TABS.items()]
    try:
        body = {
            "": lambda: _recordings(selection, entries),
            "channels": lambda: _channels(selection, entries, theme),
            "quality": lambda: _quality(selection),
            "public": _public,
        }[tab]()
    except InputError as error:
        body = _note(str(error))
    problems: list[Any] = [
        _note(note.text) for note in digested([*selection.complaints, *selection.run.notes]) if note.level == "warning"
    ]
    problems += [_note(f"Left out: {problem}") for problem in study.problems]
    if len(problems) > 3:
        problems[2:] = [
            html.Details([html.Summary(f"{len(problems) - 2} more"), *problems[2:]], className="more-notes")
        ]
    stage = [
        *_head(selection, owned),
        *problems,
        *_rate_question(selection, owned),
        html.Nav(tabs, className="tabs", **attributes(aria_label="Views")),
        body,
    ]
    return html.Div(
        [_side(selection), html.Div(html.Div(stage, className="stage"), className="results")], className="workbench"
    )
