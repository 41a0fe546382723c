"""What the Data page does. Every change is saved at once."""

from collections.abc import Callable
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, State, no_update, set_props

from analysis.errors import InputError
from analysis.progress import Cancelled
from analysis.study.storage import edits, study_bin, table_edits
from components.page.navigation import Site
from components.page.selection import Selection
from components.plots.formatting import counted
from components.server import jobs
from components.server.callbacks import query_of
from components.server.frame import theme_of
from pages.data import forms
from pages.data.layout import layout, summary

Outcome = dict[str, Any]
_REFRESH: Outcome = {"refresh": True}


def _store(selection: Selection, change: Callable[..., Any], *arguments: Any, **options: Any) -> None:
    table_edits.update(
        selection.library.workspace(), selection.study.id, lambda entries: change(entries, *arguments, **options)
    )


def _rename(selection: Selection, name: str) -> Outcome:
    table_edits.rename(selection.library.workspace(), selection.study.id, name)
    return _REFRESH


def _delete(selection: Selection, _: int) -> Outcome:
    study_bin.delete(selection.library.workspace(), selection.study.id)
    return {"set": {"study": None}, "message": "The study is in the bin."}


def _copy(selection: Selection, _: int) -> Outcome:
    return {"set": {"study": selection.library.copy(selection.study.id)}, "message": "This copy can be edited."}


def _set_rate(selection: Selection, rate: str) -> Outcome:
    _store(selection, edits.with_rate, rate, selection.library.workspace().folder(selection.study.id) / "files")
    return _REFRESH


def _add_factor(selection: Selection, name: str) -> Outcome:
    _store(selection, edits.with_factor, name)
    return _REFRESH


def _relabel(selection: Selection, changes: list[dict[str, Any]], ticked: list[dict[str, Any]] | None) -> Outcome:

    factors = {f"factor{at}": factor for at, factor in enumerate(selection.study.factors[1:])}
    together = [row["title"] for row in ticked or []]
    for change in changes:
        titles = together if change["data"]["title"] in together else [change["data"]["title"]]
        _store(selection, edits.relabelled, titles, factors.get(change["colId"], change["colId"]), change.get("value"))
    # The grid already shows a single label, and redrawing it would take the cursor from the next cell.
    set_props("study-summary", {"children": summary(selection.library.open(selection.study.id))})
    mvc = "mvc" in (
        changes[0]["colId"],
        *(str(changes[0].get(key)).strip().casefold() for key in ("value", "oldValue")),
    )
    return {"message": "Saved.", "refresh": bool(together) or mvc}


def _remove(selection: Selection, _: int, ticked: list[dict[str, Any]] | None) -> Outcome:
    _store(selection, edits.without, [row["title"] for row in ticked or []])
    return _REFRESH


def _correct(selection: Selection, changes: list[dict[str, Any]], alike: bool) -> Outcome:
    workspace = selection.library.workspace()
    folder, title = workspace.folder(selection.study.id) / "files", selection.trial.origin
    before = workspace.entries(selection.study.id)
    for change in changes:
        channel, value = change["data"]["original"], change.get("value")
        _store(selection, edits.with_channel_set, folder, title, channel, change["colId"], value, alike=alike)
    files = sum(entry not in before for entry in workspace.entries(selection.study.id))
    return {"message": f"Saved for {counted(files, 'recording')}.", **_REFRESH}


_ACTIONS: tuple[tuple[Callable[..., Outcome], tuple[Any, ...]], ...] = (
    (_rename, (Input("study-name", "value"),)),
    (_delete, (Input("delete-study", "submit_n_clicks"),)),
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

    def bind(action: Callable[..., Outcome], inputs: tuple[Any, ...]) -> None:
        @app.callback(State("data-request", "data"), *inputs, prevent_initial_call=True)
        def act(request: dict[str, Any], value: Any, *more: Any) -> None:
            if not value:
                return
            try:
                outcome = action(selection_of(request), value, *more)
            except InputError as error:
                outcome = {"message": str(error), "bad": True, **_REFRESH}
            set_props("data-outcome", {"data": {**outcome, "job": request.get("job"), "value": str(value)[:200]}})

    for action, inputs in _ACTIONS:
        bind(action, inputs)
    forms.register(app, site)
    app.clientside_callback(
        ClientsideFunction("myoscope", "dataChanged"), Input("data-outcome", "data"), prevent_initial_call=True
    )
