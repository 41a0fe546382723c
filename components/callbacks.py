"""The callbacks that every page shares. They keep no state: the browser sends the link, and gets the view."""

from collections.abc import Mapping
from typing import Any

from dash import ALL, ClientsideFunction, Dash, Input, Output, State, no_update

from analysis.errors import InputError
from analysis.progress import Cancelled
from components import jobs
from components.controls import control_panel
from components.lessons import lesson_panel
from components.site import Site


def query_of(request: Mapping[str, Any]) -> dict[str, str]:
    return {str(key): str(value) for key, value in dict(request.get("query") or {}).items()}


def register(app: Dash, site: Site) -> None:
    app.clientside_callback(ClientsideFunction("myoscope", "start"), Input("specification", "data"))
    app.clientside_callback(
        ClientsideFunction("myoscope", "controlsChanged"),
        Input({"control": ALL, "part": ALL}, "value"),
        Input("controls", "children"),
        Input({"fold": ALL}, "children"),
        State("folds", "data"),
    )

    @app.callback(
        Output("controls", "children"), Output("folds", "data"), Input("place", "data"), prevent_initial_call=True
    )
    def show_controls(place: dict[str, Any]) -> tuple[Any, Any]:
        try:
            tabs = site.tabs(site.page(place["path"]))
        except InputError:
            return [], {}
        tab = next((tab for tab in tabs if tab.name == place.get("tab")), tabs[0])
        return control_panel(tab.controls, ("generator", *tab.folded))

    @app.callback(Output("lesson", "children"), Input("lesson-request", "data"), prevent_initial_call=True)
    def show_lesson(path: str | None) -> list[Any]:
        return lesson_panel(path) if any(page.path == path for page in site.pages) and path else []

    @app.callback(
        Output("plot", "figure"), Output("frame", "data"), Input("request", "data"), prevent_initial_call=True
    )
    def show_view(request: dict[str, Any]) -> tuple[Any, Any]:
        # Imported here, so that the browser can load the shell while SciPy is still being imported.
        from components.frame import answer, theme_of
        from components.markup import part
        from components.selection import Selection

        width, height = (min(max(float(size), 500), 4000) for size in request.get("room", (1090, 680)))
        job = str(request.get("job", ""))
        try:
            with jobs.running(job):
                figure, frame = answer(
                    Selection(site, site.page(request["path"]), query_of(request)), theme_of(request), (width, height)
                )
        except Cancelled:
            return no_update, no_update
        except InputError as error:
            figure, frame = None, {"html": {"refusal": part("refusal", str(error), [])}}
        return figure or no_update, {**frame, "job": job}
