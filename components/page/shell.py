"""The one skeleton of all pages: navigation, the selection bar, controls at the side, and the plot card."""

from collections.abc import Sequence
from typing import Any

from dash import dcc, html

from analysis.messages import DATA_PAGE
from analysis.recipe import PARAMETERS, make_recipe
from analysis.recipe.presets import PRESETS
from components.page.controls import attributes, select
from components.page.links import link_value, link_values
from components.page.markup import part
from components.page.navigation import Page, page_name
from components.plots.drawing import CONFIG

_BLANK = {"xaxis": {"visible": False}, "yaxis": {"visible": False}, "paper_bgcolor": "#0000", "plot_bgcolor": "#0000"}
# Elements that assets/0-state.js fills with the macro of the same name in templates/chrome.html.
_CHROME = ("side-tools", "stage-head", "card-head", "drawer-head", "slide-bar", "overlays", "origins")
_STORES = ("place", "folds", "request", "frame", "data-request", "data-outcome", "lesson-request")


def _chrome(name: str) -> html.Div:
    return html.Div(id=name, className=name)


def _picker(key: str, choices: dict[str, str] | None = None) -> html.Label:
    return html.Label([key.capitalize(), select(key, choices or {})], className="picker", **attributes(data_picker=key))


def _selection_bar() -> html.Div:
    pickers = [_picker(key) for key in ("study", "subject", "condition", "recording", "channel")]
    badge = html.Span("Simulated data", className="badge-simulated", hidden=True)
    return html.Div([*pickers, badge], className="selection", role="region", **attributes(aria_label="Selection"))


def _as_read() -> html.Section:
    """assets/as-read.js fills both."""
    parts = [html.Div(id="as-read-strip"), html.Div(id="as-read-panel")]
    return html.Section(parts, id="as-read", **attributes(aria_label="How the files were read"))


def _workbench() -> html.Div:
    preset = _picker("preset", {name: preset.title for name, preset in PRESETS.items()})
    head = html.Div([html.H1(id="title"), preset, _chrome("side-tools")], className="side-head")
    side = html.Aside(
        [head, html.Div(id="controls"), html.Div(id="chooser")], className="side", **attributes(aria_label="Controls")
    )
    graph = dcc.Graph(
        id="plot", config=CONFIG, responsive=True, figure={"data": [], "layout": _BLANK}, className="plot-fill"
    )
    card = html.Section([_chrome("card-head"), html.Div(graph, id="plot-area", role="img")], className="plot-card")
    stage = html.Div([_chrome("stage-head"), card], className="stage")
    return html.Div(
        [side, html.Div([stage, html.Div(id="table", tabIndex=0)], className="results")], className="workbench"
    )


def _plain_page(page: Page) -> html.Div:
    name = page_name(page.path)
    return html.Div(id=f"{name}-page", className="plain-page", hidden=True, **attributes(data_route=page.path))


def _specification(pages: Sequence[Page], prefix: str) -> dict[str, Any]:
    """What the browser needs to know, to act without asking the server."""
    chrome = {name: part(name.replace("-", "_"), file="chrome.html") for name in _CHROME}
    return {
        "prefix": prefix,
        "chrome": {**chrome, "top": part("top", [page for page in pages if page.in_bar], prefix, file="chrome.html")},
        "titles": {page.path: page.title for page in pages},
        "kinds": {page.path: page.kind for page in pages},
        "dataPage": DATA_PAGE,
        "firstTabs": {page.path: page.tabs[0].name for page in pages if page.kind == "figure"},
        "presets": {name: link_values(make_recipe(name).settings()) for name in PRESETS},
        "parameters": {
            key: {
                "label": each.label,
                "kind": each.kind,
                "fact": each.fact,
                "slider": each.slider,
                "when": {other: [*map(link_value, values)] for other, values in each.when.items()},
            }
            for key, each in PARAMETERS.items()
        },
    }


def shell(pages: Sequence[Page], prefix: str) -> html.Div:
    drawer = [_chrome("drawer-head"), html.Div(id="lesson"), html.Div(id="drawer-body")]
    main = html.Main(
        [
            _workbench(),
            *(_plain_page(page) for page in pages if page.kind == "plain"),
            html.Aside(id="origins", hidden=True, **attributes(aria_labelledby="origins-title")),
            html.Section(id="choice", **attributes(aria_label="Guided labs")),
            html.Aside(id="lab", **attributes(aria_label="Guided lab")),
            html.Aside(drawer, id="drawer", **attributes(aria_labelledby="drawer-title")),
        ]
    )
    stores = [
        dcc.Store(id="specification", data=_specification(pages, prefix)),
        *(dcc.Store(id=name) for name in _STORES),
    ]
    return html.Div(
        [
            html.Header(id="top", className="top"),
            _selection_bar(),
            _as_read(),
            _chrome("slide-bar"),
            main,
            _chrome("overlays"),
            *stores,
        ],
        className="app",
    )
