"""What the two forms do: File layout, and Labels from names. Each previews at once, and saves on its button."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from dash import ALL, Dash, Input, State, ctx, set_props

from analysis.errors import InputError
from analysis.messages import Wording
from analysis.study.scanning import files_under
from analysis.study.storage.layouts import like_files, read_just_so, refused_files, set_aside, store_layout
from analysis.study.storage.marked_names import fill_table
from components.page.markup import for_page
from components.page.navigation import Site
from components.page.selection import Selection
from components.plots.formatting import counted
from components.plots.theme import Theme
from components.server.callbacks import query_of
from components.server.frame import theme_of
from pages.data import file_layout, names
from pages.data.tabs import note_box

Values = dict[str, Any]
NO_FORM = Wording("no-layout-form", "No layout is shown for this file. Choose another file.")
FILE_GONE = Wording("data.file-gone", "That file is no longer in the study. Choose another.")
NO_OWN_LAYOUT = Wording("data.no-own-layout", "This file has no layout of yours. Choose one that has.")


def _folder(selection: Selection, file: object) -> Path:
    """Of the study's files. A browser's word is never taken as a path."""
    folder = selection.library.workspace().folder(selection.study.id) / "files"
    if file not in files_under(folder):
        raise InputError(FILE_GONE())
    return folder


def _show_layout(selection: Selection, values: Values, theme: Theme) -> None:
    folder, file, drawn = _folder(selection, values["file"]), values["file"], values.get("drawn", "")
    if drawn != file:
        entries = selection.library.workspace().entries(selection.study.id)
        set_props("layout-form", {"children": file_layout.form_for(folder, file, entries, theme)})
        return
    try:
        updates = file_layout.form_of(folder / file).redrawn(folder / file, values, theme)
    except InputError as error:
        updates = {"layout-preview": note_box(error)}
    for parent, children in updates.items():
        set_props(parent, {"children": children})


def _told(selection: Selection, words: str) -> dict[str, Any]:
    """The outcome of a new layout, with what it has cost."""
    lost = set_aside(selection.study, selection.library.open(selection.study.id))
    return {"message": f"{words} {for_page(lost)}" if lost else words, "bad": bool(lost), "refresh": True}


def _keep_layout(selection: Selection, values: Values, button: str) -> dict[str, Any]:
    folder, file = _folder(selection, values["file"]), values["file"]
    entries = selection.library.workspace().entries(selection.study.id)
    stored = {entry.file: entry.layout for entry in entries}
    if button == "none":
        if not stored.get(file):
            raise InputError(NO_OWN_LAYOUT())
        alike = [other for other, layout in stored.items() if other != file and layout == stored[file]]
        store_layout(selection.library.workspace(), selection.study.id, [file, *alike * bool(values["alike"])], "")
        return _told(selection, "Your layout was forgotten.")
    if values.get("drawn") != file:
        raise InputError(NO_FORM())
    layout = file_layout.form_of(folder / file).line_in(values)
    files = [*stored, *refused_files(folder, selection.study.problems)]
    alike = like_files(folder, file, layout, files) if values["alike"] else []
    settled = read_just_so(folder, entries, layout)
    if not (changing := [each for each in (file, *alike) if each not in settled]):
        return {"message": "Nothing was changed, since it is already read this way.", "set": {"tab": None}}
    done = store_layout(selection.library.workspace(), selection.study.id, changing, layout)
    failed = [other for other in changing if other not in done]
    words = f"Saved for {counted(len(done), 'file')}." + (
        f" It does not suit {', '.join(failed[:3])}." if failed else ""
    )
    waiting = refused_files(folder, selection.library.open(selection.study.id).problems)
    return {**_told(selection, words), "set": {"tab": "layout" if waiting else None}}


def _show_names(selection: Selection, values: Values, _: Theme) -> None:
    entries = selection.library.workspace().entries(selection.study.id)
    if values["drawn"] == names.structure(values):
        set_props("names-preview", {"children": names.preview(entries, values)})
    else:
        set_props("names-form", {"children": names.form(entries, values["example"], finely=bool(values["finely"]))})


def _keep_names(selection: Selection, values: Values, _: str) -> dict[str, Any]:
    meanings, finely = names.meanings_in(values), bool(values["finely"])
    fill_table(selection.library.workspace(), selection.study.id, meanings, finely=finely)
    return {"message": "The table was filled.", "set": {"tab": None}}


def register(app: Dash, site: Site) -> None:
    def bind(form: str, button: str, show: Callable[..., None], keep: Callable[..., dict[str, Any]]) -> None:
        def values_of(fields: list[dict[str, Any]]) -> Values:
            return {field["id"][form]: field.get("value") for field in fields}

        def answer(request: dict[str, Any], act: Callable[[Selection], dict[str, Any] | None]) -> None:
            try:
                outcome = act(site.visit("/", query_of(request)))
            except InputError as error:
                outcome = {"message": for_page(error), "bad": True}
            if outcome:
                set_props(
                    "data-outcome", {"data": {**outcome, "job": request.get("job"), "value": str(ctx.triggered)[:200]}}
                )

        @app.callback(Input({form: ALL}, "value"), State("data-request", "data"), prevent_initial_call=True)
        def changed(_: list[Any], request: dict[str, Any]) -> None:
            fields = [field[form] for field in ctx.triggered_prop_ids.values()]
            if (values := values_of(ctx.inputs_list[0])) and fields and "drawn" not in fields:  # a new form is whole
                answer(request, lambda selection: show(selection, values, theme_of(request)))

        @app.callback(
            Input({button: ALL}, "n_clicks"),
            State({form: ALL}, "value"),
            State("data-request", "data"),
            prevent_initial_call=True,
        )
        def pressed(_: list[Any], __: list[Any], request: dict[str, Any]) -> None:
            if ctx.triggered_id and ctx.triggered[0]["value"]:
                which = ctx.triggered_id[button]
                answer(request, lambda selection: keep(selection, values_of(ctx.states_list[0]), which))

    bind("layout", "keep", _show_layout, _keep_layout)
    bind("names", "fill", _show_names, _keep_names)
