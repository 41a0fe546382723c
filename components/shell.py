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
    tools = [
        icon_button("mortarboard", "How it works", "drawer", text="How it works", data_drawer="lesson"),
        icon_button("journal-text", "Report", "drawer", text="Report", data_drawer="report"),
        icon_button("easel", "Present", "present", text="Present"),
        icon_button("moon-stars", "Switch between light and dark", "theme"),
    ]
    return html.Header(
        [brand, html.Nav(links, **attributes(aria_label="Pages")), html.Div(tools, className="top-tools")],
        className="top",
    )


def _picker(key: str, label: str, choices: dict[str, str] | None = None) -> html.Label:
    return html.Label([html.Span(label), select(key, choices or {})], className="picker", **attributes(data_picker=key))


def _selection_bar() -> html.Div:
    pickers = [_picker(key, key.capitalize()) for key in ("study", "subject", "condition", "recording", "channel")]
    badge = html.Span("Simulated data", className="badge-simulated", hidden=True)
    return html.Div([*pickers, badge], className="selection", role="group", **attributes(aria_label="Selection"))


def _side() -> html.Aside:
    tools = [
        icon_button("arrow-counterclockwise", "Undo", "undo"),
        icon_button("arrow-clockwise", "Redo", "redo"),
        icon_button("x-circle", "Reset to the preset", "reset"),
        icon_button("floppy", "Save recipe", "save-recipe"),
        icon_button("folder2-open", "Open recipe", "open-recipe"),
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
    others = [
        menu_item("Excel: all tables", "workbook"),
        menu_item("Show the Python", "drawer", data_drawer="script"),
        menu_item("Copy a link to this view", "copy-link"),
    ]
    actions = [
        icon_button("zoom-out", "Show the whole recording", "unzoom", text="Zoom out"),
        icon_button("pin-angle", "Pin", "pin", text="Pin"),
        icon_button("journal-plus", "Add to report", "keep", text="Add to report"),
        menu(
            "download", "Export", [*pictures, html.Hr(className="dropdown-divider"), html.Div(id="downloads"), *others]
        ),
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
        ],
        className="plot-card",
    )


def _drawer() -> html.Aside:
    head = html.Div([html.H2(id="drawer-title"), icon_button("x-lg", "Close", "drawer")], className="drawer-head")
    return html.Aside(
        [head, html.Div(id="lesson"), html.Div(id="drawer-body")],
        id="drawer",
        **attributes(aria_labelledby="drawer-title"),
    )


def _slide_bar() -> html.Div:
    buttons = [
        icon_button("chevron-left", "Previous view (←)", "previous-view"),
        icon_button("chevron-right", "Next view (→)", "next-view"),
        icon_button("sliders", "Controls (C)", "toggle-controls"),
        icon_button("x-lg", "Stop presenting (Esc)", "stop-presenting"),
    ]
    badge = html.Span("Simulated data", className="badge-simulated", hidden=True)
    return html.Div(
        [
            html.H2(id="slide-title", **attributes(aria_live="polite")),
            html.Span(id="slide-about"),
            badge,
            html.Span(id="slide-count"),
            *buttons,
        ],
        className="slide-bar",
    )


def _progress() -> html.Div:
    cancel = icon_button("x-lg", "Cancel", "cancel", text="Cancel")
    return html.Div(
        [html.Span(id="progress-label"), html.Progress(id="progress-bar", max="1"), cancel],
        id="progress",
        role="status",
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
    stores = [
        dcc.Store(id=name)
        for name in ("place", "folds", "request", "frame", "data-request", "data-outcome", "lesson-request")
    ]
    return html.Div(
        [
            _navigation(pages, prefix),
            _selection_bar(),
            _slide_bar(),
            html.Main([workbench, html.Div(id="data-page"), _drawer()]),
            _progress(),
            html.Div(id="toast", role="alert"),
            dcc.Store(id="specification", data=_specification(pages, prefix)),
            *stores,
        ],
        className="app",
    )
