"""The one skeleton of all pages: navigation, the selection bar, controls at the side, and the plot card."""

from collections.abc import Sequence
from typing import Any

from dash import dcc, html

from analysis.recipe import PARAMETERS, make_recipe
from analysis.recipe.presets import PRESETS
from components.controls import attributes, icon_button, select
from components.drawing import CONFIG
from components.spelling import link_value, link_values
from components.view import Page

_BLANK = {"xaxis": {"visible": False}, "yaxis": {"visible": False}, "paper_bgcolor": "#0000", "plot_bgcolor": "#0000"}


def _navigation(pages: Sequence[Page], prefix: str) -> html.Header:
    links = [
        html.A(page.label, href=prefix + page.path[1:], title=page.title, **attributes(data_path=page.path))
        for page in pages
    ]
    brand = html.Span([html.Img(src=f"{prefix}assets/logo.svg", alt=""), "Myoscope"], className="brand")
    tools = [icon_button("moon-stars", "Switch between light and dark", "theme")]
    return html.Header(
        [brand, html.Nav(links, **attributes(aria_label="Pages")), html.Div(tools, className="top-tools")],
        className="top",
    )


def _picker(key: str, label: str, choices: dict[str, str] | None = None) -> html.Label:
    return html.Label([html.Span(label), select(key, choices or {})], className="picker", **attributes(data_picker=key))


def _selection_bar() -> html.Div:
    pickers = [_picker(key, key.capitalize()) for key in ("study", "subject", "condition", "recording", "channel")]
    badge = html.Span("Simulated data", id="simulated", className="badge-simulated", hidden=True)
    return html.Div([*pickers, badge], className="selection", role="group", **attributes(aria_label="Selection"))


def _side() -> html.Aside:
    tools = [
        icon_button("arrow-counterclockwise", "Undo", "undo"),
        icon_button("arrow-clockwise", "Redo", "redo"),
        icon_button("x-circle", "Reset to the preset", "reset"),
    ]
    preset = _picker("preset", "Preset", {name: preset.title for name, preset in PRESETS.items()})
    head = html.Div([html.H1(id="title"), preset, html.Div(tools, className="side-tools")], className="side-head")
    return html.Aside([head, html.Div(id="controls")], className="side", **attributes(aria_label="Controls"))


def menu(icon: str, label: str, items: list[Any]) -> html.Details:
    summary = html.Summary(
        [html.I(className=f"bi bi-{icon}", **attributes(aria_hidden="true")), label], className="btn btn-sm btn-quiet"
    )
    return html.Details([summary, html.Div(items, className="dropdown-menu show")], className="menu")


def menu_item(label: str, action: str, **more: object) -> html.Button:
    return html.Button(label, className="dropdown-item", **attributes(data_action=action, **more))


def _plot_card() -> html.Section:
    pictures = [
        menu_item(f"{kind.upper()}, {label}", "picture", data_format=kind, data_size=size)
        for size, label in (("screen", "as on screen"), ("slide", "slide (16:9)"), ("journal", "journal (180 mm)"))
        for kind in ("svg", "png")
    ]
    actions = [
        icon_button("zoom-out", "Show the whole recording", "unzoom", text="Zoom out"),
        menu("download", "Export", [*pictures, html.Hr(className="dropdown-divider"), html.Div(id="downloads")]),
    ]
    progress = [
        html.Span(id="progress-label"),
        html.Progress(id="progress-bar", max="1"),
        icon_button("x-lg", "Cancel", "cancel", text="Cancel"),
    ]
    graph = dcc.Graph(
        id="plot", config=CONFIG, responsive=True, figure={"data": [], "layout": _BLANK}, style={"height": "100%"}
    )
    return html.Section(
        [
            html.Div([html.Div(id="tools"), html.Div(actions, className="card-actions")], className="card-bar"),
            html.Div(id="gesture"),
            html.Div(id="explore"),
            html.Div(id="sentence"),
            html.Div(id="notes", role="status"),
            html.Div(html.Div(graph, className="plot-fill"), id="plot-area", role="img"),
            html.Div(id="refusal", role="alert"),
            html.Div(progress, id="progress", role="status"),
        ],
        className="plot-card",
    )


def _specification(pages: Sequence[Page], prefix: str) -> dict[str, Any]:
    """What the browser needs to know about the recipe, to act without asking the server."""
    return {
        "prefix": prefix,
        "titles": {page.path: page.title for page in pages},
        "presets": {name: link_values(make_recipe(name).settings()) for name in PRESETS},
        "parameters": {
            key: {
                "label": each.label,
                "kind": each.kind,
                "slider": each.slider,
                "when": {other: [*map(link_value, values)] for other, values in each.when.items()},
            }
            for key, each in PARAMETERS.items()
        },
    }


def shell(pages: Sequence[Page], prefix: str) -> html.Div:
    stage = html.Div(
        [html.Nav(id="tabs", **attributes(aria_label="Views")), html.Div(id="numbers"), _plot_card()], className="stage"
    )
    workbench = html.Div(
        [_side(), html.Div([stage, html.Div(id="table", tabIndex=0)], className="results")], className="workbench"
    )
    stores = [dcc.Store(id=name) for name in ("place", "folds", "request", "frame", "data-request", "data-outcome")]
    return html.Div(
        [
            _navigation(pages, prefix),
            _selection_bar(),
            html.Main([workbench, html.Div(id="data-page")]),
            html.Div(id="toast", role="alert"),
            dcc.Store(id="specification", data=_specification(pages, prefix)),
            *stores,
        ],
        className="app",
    )
