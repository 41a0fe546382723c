"""The Data page's frame: the drop zone, the list of studies, and the selected study's heading."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import dash_bootstrap_components as dbc
from dash import dcc, html

from analysis.errors import InputError, MissingRateError
from analysis.messages import Message, Wording, first_few
from analysis.model import Study
from analysis.pipeline.messages import LEFT_OUT
from analysis.pipeline.notes import deduplicated
from analysis.recipe.presets import PRESETS
from analysis.simulate import examples
from analysis.study.problems import file_of
from analysis.study.storage import study_bin, transactions
from analysis.study.storage.layouts import refused_files
from components.page.controls import attributes, icon_button, link_button
from components.page.markup import for_page
from components.page.selection import Selection
from components.plots.formatting import counted
from components.plots.theme import Theme
from pages.data.file_layout import layout_tab
from pages.data.names import names_tab
from pages.data.pooled import class_tab, is_pooled, unmatched_note
from pages.data.tabs import channels_tab, note_box, only_read, plain_button, public_tab, quality_tab, recordings_tab

COPY_FOR_A_RATE = Wording("data.copy-for-a-rate", "{findings} Choose “Edit a copy” to enter the rate.")
NONE_IS_EMG = Wording(
    "data.none-is-emg", "No channel of {recordings} is taken for EMG. If one is, set its kind under Channels."
)
_TABS = {
    "": "Recordings",
    "class": "Class",
    "names": "Labels from names",
    "channels": "Channels",
    "layout": "File layout",
    "quality": "Signal quality",
    "public": "Public recordings",
}


def _deleted(study: study_bin.Deleted) -> html.Div:
    style = "btn btn-sm btn-quiet"
    return html.Div(
        [
            html.Span(study.name, className="deleted-name", title=study.name),
            html.Small(f"{counted(study.days_left, 'day')} left", className="quiet"),
            html.Button("Restore", id={"bin": "restore", "study": study.id}, className=style),
            dcc.ConfirmDialogProvider(
                html.Button("Delete for good", className=style),
                id={"bin": "delete", "study": study.id},
                message=f"Delete “{study.name}” with its files, corrections, views and lab answers? This cannot be "
                "undone.",
            ),
        ],
        className="deleted-study",
    )


def _bin(selection: Selection) -> list[Any]:
    if not (deleted := study_bin.deleted_studies(selection.library.workspace())):
        return []
    return [html.Details([html.Summary(f"Bin ({len(deleted)})"), *map(_deleted, deleted)], className="bin")]


def _side(selection: Selection) -> html.Aside:
    progress = [
        html.Span(id="upload-label"),
        html.Progress(id="upload-bar", max="1"),
        plain_button("Cancel", data_action="cancel-upload"),
    ]
    zone = [
        html.I(className="bi bi-cloud-arrow-up", **attributes(aria_hidden="true")),
        html.Strong("Drop files or a folder"),
        html.Small("CSV, text, C3D, MATLAB, EDF and more, just as your device exported them"),
        html.Div(
            [
                plain_button("Choose files", data_action="choose"),
                plain_button("Choose folder", data_action="choose", data_folder=""),
            ],
            className="button-row",
        ),
        html.Div(progress, className="upload-progress", role="status"),
    ]
    children: list[Any] = [html.H1("Data"), html.Div(zone, className="drop-zone")]
    studies = selection.library.studies()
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
        children += [] if simulated else _bin(selection)
    children.append(
        html.Div(link_button("Get real recordings…", {"tab": "public"}, "btn btn-sm btn-plain"), className="pt-3")
    )
    return html.Aside(children, className="side", **attributes(aria_label="Studies"))


def summary(study: Study) -> str:
    if not study.trials:
        return "No file has been read yet. Say how one is laid out, and check the preview."
    counts = [
        counted(len(study.trials), "row" if study.of_results else "recording"),
        *(counted(len(study.levels(key)), key) for key in ("subject", "condition")),
    ]
    return f"{', '.join(counts)}. {study.description}"


def undo_state(selection: Selection) -> dict[str, Any]:
    """Of the button that takes back the study's last edit, whichever page made it."""
    if not (step := transactions.last_step(selection.library.workspace(), selection.study.id)):
        return {"disabled": True, "title": "There is no edit to undo", "value": ""}
    return {"disabled": False, "title": f"Undo {step.what}", "value": step.id}


def _head(selection: Selection, owned: bool) -> list[Any]:
    study = selection.study
    name: Any = html.H2(study.name.removesuffix(" (simulated)") if study.simulated else study.name)
    example = examples().get(study.id, {})
    page = example.get("page", "/chart")
    link = {"study": study.id, **({"tab": "summary"} if study.of_results else {})}
    buttons: list[Any] = [link_button("Analyse", link, "btn btn-sm btn-accent", path=page)]
    if preset := example.get("preset"):
        label = f"Analyse with the {PRESETS[preset].title} preset"
        buttons.insert(0, link_button(label, {"study": study.id, "preset": preset}, "btn btn-sm btn-plain", path=page))
    if selection.library.may_copy(study.id):
        buttons.insert(0, html.Button("Edit a copy", id="copy-study", className="btn btn-sm btn-plain"))
    if owned:
        box = dbc.Input(id="study-name", value=study.name, debounce=True, className="study-name")
        name = html.Label([html.Span("Study name", className="visually-hidden"), box])
        buttons = [
            html.Button(
                [html.I(className="bi bi-arrow-counterclockwise", **attributes(aria_hidden="true")), "Undo"],
                id="undo-edit",
                className="btn btn-sm btn-quiet",
                **undo_state(selection),
            ),
            icon_button("plus-lg", "Add files to this study", "choose", text="Add files", data_into=study.id),
            html.A(
                [html.I(className="bi bi-box-arrow-up", **attributes(aria_hidden="true")), "Export"],
                href=f"api/export?study={study.id}",
                download="",
                className="btn btn-sm btn-quiet",
                title="Save the whole study as one file. Drop that file on any Myoscope to open it. It holds your "
                "files unchanged, so their headers, comments and markers may name people.",
            ),
            dcc.ConfirmDialogProvider(
                html.Button(
                    [html.I(className="bi bi-trash", **attributes(aria_hidden="true")), "Delete"],
                    className="btn btn-sm btn-quiet",
                ),
                id="delete-study",
                message=f"Move “{study.name}” to the bin? For {study_bin.DAYS_KEPT} days you can restore it from "
                "there, with its corrections, its views in the report and its lab answers.",
            ),
            *buttons,
        ]
    badge = [html.Span("Simulated data", className="badge-simulated")] if study.simulated else []
    return [
        html.Div([name, *badge, html.Div(buttons, className="button-row")], className="study-head"),
        html.P(summary(study), id="study-summary", className="quiet"),
    ]


def _refusal(selection: Selection, error: InputError) -> Message:
    if isinstance(error, MissingRateError) and selection.library.may_copy(selection.study.id):
        return COPY_FOR_A_RATE(findings=error.message.causes)
    return error.message


def _rate_question(selection: Selection, owned: bool) -> list[Any]:
    refusals = []
    without_emg: dict[str, None] = {}
    for trial in selection.study.trials:
        try:
            if not trial.is_result and all(signal.kind != "emg" for signal in selection.run.signals_of(trial).values()):
                without_emg[(trial.whole or trial).name] = None
        except InputError as error:
            refusals.append(error)
    lacking = [error for error in refusals if owned and isinstance(error, MissingRateError)]
    notes = [note_box(_refusal(selection, error)) for error in refusals if error not in lacking][:5]
    if names := list(without_emg):
        named = first_few(names, 3)
        notes.append(note_box(NONE_IS_EMG(recordings=named)))
    if not lacking:
        return notes
    words = " ".join(map(for_page, lacking[0].message.causes))
    if len(lacking) > 1:
        words += f" {len(lacking)} recordings lack it."
    box = dbc.Input(id="missing-rate", type="text", size="sm", debounce=True, placeholder="then press Enter")
    return [
        *notes,
        html.Div(
            [html.Span(words), html.Label([html.Strong("Samples per second"), box])],
            className="sheet-bar rate-question",
        ),
    ]


def _problem(problem: Message, *, settleable: bool) -> html.Div:
    if problem.doubt:
        return note_box(problem, "info")
    button = [link_button("Say how to read it", {"tab": "layout"}, "btn btn-sm btn-plain")] * settleable
    return html.Div([for_page(LEFT_OUT(cause=problem)), *button], className="note note-warning")


def _problems(selection: Selection, settleable: Sequence[str]) -> list[Any]:
    """`settleable` are the files that a layout could bring in."""
    warnings = [note for note in deduplicated(selection.run.notes) if note.level == "warning"]
    shown: list[Any] = [note_box(note.message, note.level) for note in (*selection.complaints, *warnings)]
    shown += [_problem(problem, settleable=file_of(problem) in settleable) for problem in selection.study.problems]
    if len(shown) > 3:
        shown[2:] = [html.Details([html.Summary(f"{len(shown) - 2} more"), *shown[2:]], className="more-notes")]
    return shown


def _tabs(study: Study, current: str) -> html.Nav:
    idle = [*(("names", "layout") if study.simulated else ()), *(() if is_pooled(study) else ("class",))]
    tabs = [
        link_button(label, {"tab": name or None}, "view-tab", current=name == current)
        for name, label in _TABS.items()
        if name == current or name not in idle
    ]
    return html.Nav(tabs, className="tabs", **attributes(aria_label="Views"))


def _body(selection: Selection, tab: str, folder: Path | None, refused: Sequence[str], theme: Theme) -> html.Div:
    """`folder` holds the files of a stored study."""
    entries = selection.library.workspace().entries(selection.study.id) if folder else None
    locked = html.Div(only_read(selection), className="sheet")
    try:
        return {
            "": lambda: recordings_tab(selection, entries),
            "channels": lambda: channels_tab(selection, entries, theme),
            "class": lambda: class_tab(selection),
            "names": lambda: locked if entries is None else names_tab(entries),
            "layout": lambda: layout_tab(folder, entries or [], refused, theme) if folder else locked,
            "quality": lambda: quality_tab(selection),
            "public": public_tab,
        }[tab]()
    except InputError as error:
        return note_box(error)


def layout(selection: Selection, theme: Theme) -> html.Div:
    study, owned = selection.study, selection.library.owns(selection.study.id)
    folder = selection.library.workspace().folder(study.id) / "files" if owned else None
    refused = refused_files(folder, study.problems) if folder else []
    tab = selection.tab_among(_TABS) or ("layout" if refused and not study.trials else "")
    body = _body(selection, tab, folder, refused, theme)  # first, since it may add to the run's notes
    stage = [
        *_head(selection, owned),
        *_problems(selection, [] if tab == "layout" else refused),
        *_rate_question(selection, owned),
        *([] if tab == "class" else unmatched_note(selection)),
        _tabs(study, tab),
        body,
    ]
    return html.Div(
        [_side(selection), html.Div(html.Div(stage, className="stage"), className="results")], className="workbench"
    )
