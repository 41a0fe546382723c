"""The callbacks that every page shares. They keep no state: the browser sends the link, and gets the view."""

from collections.abc import Mapping
from typing import Any

from dash import ALL, ClientsideFunction, Dash, Input, Output, State, no_update

from analysis.errors import InputError
from analysis.progress import Cancelled
from analysis.recipe import PARAMETERS
from components.page.controls import control_panel
from components.page.markup import for_page, part
from components.page.navigation import Site
from components.server import jobs
from components.server.frame import answer, theme_of
from components.tools.lessons import lesson_panel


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
    app.clientside_callback(
        ClientsideFunction("myoscope", "frameArrived"), Input("frame", "data"), prevent_initial_call=True
    )

    @app.callback(
        Output("controls", "children"), Output("folds", "data"), Input("place", "data"), prevent_initial_call=True
    )
    def show_controls(place: dict[str, Any]) -> tuple[Any, Any]:
        if not (tabs := next((page.tabs for page in site.pages if page.path == place["path"]), ())):
            return [], {}
        if place.get("only") is not None:
            return control_panel([key for key in place["only"] if key in PARAMETERS], ())
        tab = next((tab for tab in tabs if tab.name == place.get("tab")), tabs[0])
        return control_panel(tab.controls, dict.fromkeys(("generator", *tab.folded, "segments")))

    @app.callback(Output("lesson", "children"), Input("lesson-request", "data"), prevent_initial_call=True)
    def show_lesson(path: str | None) -> list[Any]:
        return lesson_panel(path) if any(page.path == path for page in site.pages) and path else []

    @app.callback(
        Output("plot", "figure"), Output("frame", "data"), Input("request", "data"), prevent_initial_call=True
    )
    def show_view(request: dict[str, Any]) -> tuple[Any, Any]:
        width, height = (min(max(float(size), 360), 4000) for size in request.get("room", (1090, 680)))
        job = str(request.get("job", ""))
        try:
            with jobs.running(job):
                figure, frame = answer(
                    site.visit(request["path"], query_of(request)), theme_of(request), (width, height)
                )
        except Cancelled:
            return no_update, no_update
        except InputError as error:
            figure, frame = None, {"html": {"refusal": part("refusal", for_page(error), [])}}
        return figure or no_update, {**frame, "job": job}
