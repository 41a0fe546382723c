"""Controls, built from the recipe's declarations. assets/controls.js keeps them and the link in step."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import dash_bootstrap_components as dbc
from dash import html

from analysis.recipe import PARAMETERS, SECTION_TITLES
from analysis.recipe.fields import Parameter


def control_id(key: str, part: str = "value") -> dict[str, str]:
    return {"control": key, "part": part}


def attributes(**named: object) -> dict[str, Any]:
    """`aria_label="x"` gives `aria-label`, which Python cannot spell."""
    return {name.replace("_", "-"): value for name, value in named.items()}


def select(key: str, choices: Mapping[str, str]) -> dbc.Select:
    options = [{"label": label, "value": value} for value, label in choices.items()]
    return dbc.Select(id=control_id(key), options=options, size="sm", placeholder=choices.get("", ""))


def icon_button(icon: str, label: str, action: str, *, text: str = "", **more: object) -> html.Button:
    children = [
        html.I(className=f"bi bi-{icon}", **attributes(aria_hidden="true")),
        *([html.Span(text)] if text else []),
    ]
    return html.Button(
        children,
        title=label,
        className="btn btn-sm btn-quiet",
        **attributes(aria_label=label, data_action=action, **more),
    )


def link_button(
    label: str, settings: Mapping[str, object], style: str, *, path: str = "", current: bool | None = None
) -> html.Button:
    """A button that changes the link."""
    more = ({"data_path": path} if path else {}) | ({} if current is None else {"aria_current": str(current).lower()})
    return html.Button(label, className=style, **attributes(data_set=json.dumps(settings), **more))


def _inputs(key: str, parameter: Parameter) -> list[Any]:
    name = parameter.label
    if parameter.kind == "switch":
        return [dbc.Switch(id=control_id(key), label=parameter.label)]
    if parameter.kind in ("choice", "name"):
        return [html.Label([name, select(key, parameter.choices or {"": parameter.blank})], className="control-stack")]
    # Text, not a number box: that would swallow a decimal comma or a value out of range without a word.
    box = dbc.Input(
        id=control_id(key), type="text", debounce=True, size="sm", placeholder=parameter.blank, autocomplete="off"
    )
    if parameter.kind == "text":
        return [html.Label([name, box], className="control-stack")]
    row = html.Label([name, box, html.Span(parameter.unit, className="control-unit")], className="control-row")
    label = f"Sweep {parameter.label}"
    sweep = html.Button(
        title=label, className="btn btn-sm btn-quiet bi bi-stack", **attributes(aria_label=label, data_action="sweep")
    )
    if parameter.slider is None:
        return [html.Div([row, sweep], className="control-slider")]
    low, high, step = parameter.slider
    slider = dbc.Input(id=control_id(key, "slider"), type="range", min=low, max=high, step=step, className="form-range")
    return [
        row,
        html.Div([slider, sweep], className="control-slider"),
    ]


def control(key: str) -> html.Div:
    """A key with a leading ! is shown even while the setting that it depends on is off."""
    always, key = {"data_always": ""} if key[0] == "!" else {}, key.lstrip("!")
    parameter = PARAMETERS[key]
    children = [*_inputs(key, parameter), html.Div(parameter.help, className="control-help")]
    return html.Div(children, className="control", **attributes(data_key=key, **always))


def control_panel(first: Sequence[str], folded: Iterable[str]) -> tuple[list[Any], dict[str, list[html.Div]]]:
    """The keys that matter most, then the rest of each section folded away; and what each fold holds.

    A fold is filled only when it is opened: every mounted component slows every redraw.
    """
    groups, contents = [], {}
    for section in folded:
        keys = [
            key
            for key, each in PARAMETERS.items()
            if key.startswith(section + ".") and {key, "!" + key}.isdisjoint(first) and not each.internal
        ]
        if keys:
            children = [html.Summary(SECTION_TITLES[section]), html.Div(id={"fold": section})]
            groups.append(
                html.Details(
                    children, className="control-group", **attributes(data_section=section, data_keys=" ".join(keys))
                )
            )
            contents[section] = [control(key) for key in keys]
    return [*map(control, first), *groups], contents
