"""What the Data page does. Every change is saved at once."""

import json
from collections.abc import Callable
from functools import partial
from typing import Any

from dash import ALL, ClientsideFunction, Dash, Input, Output, State, ctx, no_update, set_props

from analysis.errors import InputError
from analysis.progress import Cancelled
from analysis.study.classes import matching
from analysis.study.storage import edits, study_bin, table_edits, transactions
from analysis.study.storage.workspace import Workspace
from components.page.markup import for_page
from components.page.navigation import Site
from components.page.selection import Selection
from components.plots.formatting import counted
from components.server import jobs
from components.server.callbacks import query_of
from components.server.following import Outcome, with_the_link
from components.server.frame import theme_of
from pages.data import forms
from pages.data.grids import column_of
from pages.data.layout import layout, summary, undo_state

_REFRESH: Outcome = {"refresh": True}


def _store(selection: Selection, what: str, change: Callable[..., Any], *arguments: Any, **options: Any) -> None:
    workspace = selection.library.workspace()
    table_edits.update(workspace, selection.study.id, lambda entries: change(entries, *arguments, **options), what)


def _rename(selection: Selection, name: str) -> Outcome:
    table_edits.rename(selection.library.workspace(), selection.study.id, name)
    return _REFRESH


def _delete(selection: Selection, _: int) -> Outcome:
    study_bin.delete(selection.library.workspace(), selection.study.id)
    return {"set": {"study": None}, "message": "The study is in the bin, for 30 days.", **_REFRESH}


def _copy(selection: Selection, _: int) -> Outcome:
    return {"set": {"study": selection.library.copy(selection.study.id)}, "message": "This copy can be edited."}


def _undo(selection: Selection, _: int, step_id: str) -> Outcome:
    workspace, study_id = selection.library.workspace(), selection.study.id
    what = transactions.once(
        workspace, study_id, f"undo {step_id}", partial(transactions.undo, workspace, study_id, step_id)
    )
    return {"message": f"Undone: {what}.", **_REFRESH}


def _set_rate(selection: Selection, rate: str) -> Outcome:
    folder = selection.library.workspace().folder(selection.study.id) / "files"
    _store(selection, "entering the sampling rate", edits.with_rate, rate, folder)
    return _REFRESH


def _add_factor(selection: Selection, name: str) -> Outcome:
    _store(selection, "adding a factor", edits.with_factor, name)
    return _REFRESH


def _relabel(selection: Selection, changes: list[dict[str, Any]], ticked: list[dict[str, Any]] | None) -> Outcome:
    workspace, study_id = selection.library.workspace(), selection.study.id
    together = [row["title"] for row in ticked or []]
    with transactions.transaction(workspace, study_id):
        entries = workspace.entries(study_id)
        for change in changes:
            title, column, value = change["data"]["title"], column_of(change["colId"]), change.get("value")
            entry = edits.entry_called(entries, title)
            if column != "mvc":
                stored = entry.condition if column == "condition" else entry.labels.get(column, "")
                edits.check_unchanged(stored, change.get("oldValue"), value)
            titles = together if title in together else [title]
            whose = counted(len(titles), "recording") if len(titles) > 1 else title
            _store(selection, f"changing the {column} of {whose}", edits.relabelled, titles, column, value)
    # The grid already shows a single label, and redrawing it would take the cursor from the next cell.
    set_props("study-summary", {"children": summary(selection.library.open(study_id))})
    set_props("undo-edit", undo_state(selection))
    texts = [str(changes[0].get(key)).strip().casefold() for key in ("colId", "value", "oldValue")]
    return {"message": "Saved.", "relabelled": True, "refresh": bool(together) or "mvc" in texts}


def _remove(selection: Selection, _: int, ticked: list[dict[str, Any]] | None) -> Outcome:
    titles = [row["title"] for row in ticked or []]
    _store(selection, f"removing {counted(len(titles), 'recording')}", edits.without, titles)
    return _REFRESH


def _correct(selection: Selection, changes: list[dict[str, Any]], alike: bool) -> Outcome:
    workspace, study_id = selection.library.workspace(), selection.study.id
    folder = workspace.folder(study_id) / "files"
    with transactions.transaction(workspace, study_id):
        before = workspace.entries(study_id)
        for change in changes:
            row, field, value = change["data"], change["colId"], change.get("value")
            title, channel = row["title"], row["original"]
            name = edits.entry_called(before, title).name_of(channel)
            if field == "name":
                edits.check_unchanged(name, change.get("oldValue"), value)
            what = f"changing the {field.removesuffix('_hz')} of {name}"
            _store(selection, what, edits.with_channel_set, folder, title, channel, field, value, alike=alike)
    files = sum(entry not in before for entry in workspace.entries(study_id))
    return {"message": f"Saved for {counted(files, 'recording')}.", **_REFRESH}


def _settle(selection: Selection, kind: str, name: str, choice: str) -> Outcome:
    matching.settle(selection.library.workspace(), selection.study.id, kind, name, choice)
    return {"message": f"“{name}” is matched with “{choice}”." if choice else f"“{name}” is kept apart.", **_REFRESH}


def _from_the_bin(workspace: Workspace, action: str, study_id: str) -> Outcome:
    if action == "restore":
        study_bin.restore(workspace, study_id)
        return {"set": {"study": study_id}, "message": "The study is back.", **_REFRESH}
    study_bin.delete_for_good(workspace, study_id)
    return {"message": "The study was deleted for good.", **_REFRESH}


_ACTIONS: tuple[tuple[Callable[..., Outcome], tuple[Any, ...]], ...] = (
    (_rename, (Input("study-name", "value"),)),
    (_delete, (Input("delete-study", "submit_n_clicks"),)),
    (_undo, (Input("undo-edit", "n_clicks"), State("undo-edit", "value"))),
    (_copy, (Input("copy-study", "n_clicks"),)),
    (_set_rate, (Input("missing-rate", "value"),)),
    (_add_factor, (Input("new-factor", "value"),)),
    (_relabel, (Input("study-grid", "cellValueChanged"), State("study-grid", "selectedRows"))),
    (_remove, (Input("remove-rows", "submit_n_clicks"), State("study-grid", "selectedRows"))),
    (_correct, (Input("channel-grid", "cellValueChanged"), State("alike", "value"))),
    (lambda _, name: {"set": {"recording": name}}, (Input("previewed", "value"),)),
)


def register(app: Dash, site: Site) -> None:
    def selection_of(request: dict[str, Any]) -> Selection:
        return site.visit("/", query_of(request))

    @app.callback(Output("data-page", "children"), Input("data-request", "data"), prevent_initial_call=True)
    def show(request: dict[str, Any]) -> Any:
        job = str(request.get("job", ""))
        set_props("data-outcome", {"data": {"finished": job}})
        try:
            with jobs.running(job):
                return layout(selection_of(request), theme_of(request))
        except Cancelled:
            return no_update

    def answer(request: dict[str, Any], value: Any, action: Callable[[], Outcome]) -> None:
        try:
            outcome = action()
        except InputError as error:
            outcome = {"message": for_page(error), "bad": True, **_REFRESH}
        set_props("data-outcome", {"data": {**outcome, "job": request.get("job"), "value": str(value)[:200]}})

    def edited(request: dict[str, Any]) -> Selection:
        """Never the example that stands in for a study that has gone."""
        if study_id := query_of(request).get("study"):
            site.library.open(study_id)
        return selection_of(request)

    def bind(action: Callable[..., Outcome], inputs: tuple[Any, ...]) -> None:
        @app.callback(State("data-request", "data"), *inputs, prevent_initial_call=True)
        def act(request: dict[str, Any], value: Any, *more: Any) -> None:
            def followed() -> Outcome:
                selection = edited(request)
                return with_the_link(selection, partial(action, selection, value, *more))

            if value:
                answer(request, value, followed)

    @app.callback(
        State("data-request", "data"),
        Input({"bin": "restore", "study": ALL}, "n_clicks"),
        Input({"bin": "delete", "study": ALL}, "submit_n_clicks"),
        prevent_initial_call=True,
    )
    def use_the_bin(request: dict[str, Any], *_: Any) -> None:
        if (button := ctx.triggered_id) and ctx.triggered[0]["value"]:
            answer(request, button, lambda: _from_the_bin(site.library.workspace(), button["bin"], button["study"]))

    @app.callback(State("data-request", "data"), Input({"unmatched": ALL}, "value"), prevent_initial_call=True)
    def settle(request: dict[str, Any], _: Any) -> None:
        def settled() -> Outcome:
            selection = edited(request)
            return with_the_link(selection, partial(_settle, selection, *json.loads(chosen)))

        if chosen := ctx.triggered_id and ctx.triggered[0]["value"]:
            answer(request, chosen, settled)

    for action, inputs in _ACTIONS:
        bind(action, inputs)
    forms.register(app, site)
    app.clientside_callback(
        ClientsideFunction("myoscope", "dataChanged"), Input("data-outcome", "data"), prevent_initial_call=True
    )
