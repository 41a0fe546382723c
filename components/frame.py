"""Answers one request from the browser: builds the tab's view, and everything that stands around its plot."""

import logging
import textwrap
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any
from urllib.parse import urlencode

from analysis.errors import InputError, LackingError
from analysis.pipeline.run import Note, digested
from analysis.pipeline.tables import parts_of
from analysis.progress import Cancelled
from analysis.recipe import PARAMETERS
from components.arrangement import least_height
from components.drawing import draw, shows_data
from components.explore import explored
from components.formatting import without_flags
from components.markup import fix_label, notes_html, numbers_html, part
from components.selection import Selection
from components.spelling import link_values
from components.table import table_html
from components.theme import Theme
from components.traces import plain
from components.view import Link, Source, View

_log = logging.getLogger(__name__)


def _named(names: Any, blank: str | None = None) -> list[list[str]]:
    return ([["", blank]] if blank else []) + [[name, name] for name in dict.fromkeys(names)]


def pickers(selection: Selection) -> dict[str, Any]:
    """The choices and values of the selection bar, and of controls that list the study's own names."""
    study = selection.study
    options: dict[str, Any] = {"study": list(selection.site.studies().items())}
    values = {"study": study.id}
    names: dict[str, list[str]] = {
        "factors": [*study.factors, "subject", "muscle", "side"],
        "subjects": study.levels("subject"),
    }
    try:
        trial = selection.trial
        own = [other for other in study.trials if other.subject == trial.subject]
        options["subject"] = _named(names["subjects"])
        options["condition"] = _named(other.condition for other in own)
        options["recording"] = _named(other.name for other in own if other.condition == trial.condition)
        values |= {"subject": trial.subject, "condition": trial.condition, "recording": trial.name}
        names["channels"] = list(selection.run.signals_of(trial))
        names["emg"] = [signal.name for signal in selection.muscles]
        values["channel"] = selection.signal.name
        options["channel"] = _named([*names["emg"], selection.signal.name])
    except InputError:
        pass  # the view gives the reason
    factor = selection.recipe.test.factor
    names["levels"] = names.get("emg", []) if factor == "muscle" else study.levels(factor)
    for key, parameter in PARAMETERS.items():
        if parameter.names:
            options[key] = _named(names.get(parameter.names, []), parameter.blank)
    for key in ("subject", "condition", "recording", "channel"):
        options.setdefault(key, [])
    return {"options": options, "values": values, "simulated": study.simulated}


def notes_of(selection: Selection) -> list[Note]:
    here = f"{selection.trial.name}, {selection.signal.name}" if "signal" in vars(selection) else ""
    left_out = len(selection.study.problems)
    problems = (
        [Note("warning", f"{left_out} file(s) are not in this study. The Data page says why.")] if left_out else []
    )
    return [*selection.complaints, *digested(selection.run.notes, here=here), *problems]


def _downloads(selection: Selection, view: View) -> list[tuple[str, str]]:
    def address(index: int, **more: str) -> str:
        return "api/table?" + urlencode(
            {"view": urlencode(selection.query), "path": selection.page.path, "source": index, **more}
        )

    links = [(f"CSV: {source.table}", address(index)) for index, source in enumerate(view.sources)]
    if view.sources and (view.sources[0].recordings or view.sources[0].channels):
        links.append((f"CSV: {view.sources[0].table}, whole study", address(0, whole="1")))
    return links


def _spanned(selection: Selection, view: View) -> list[str]:
    """The lists of the selection bar whose choice the view goes beyond."""
    chosen = view.sources[0].recordings
    labels = [
        {"recording": each.name, **each.labels} for each in selection.study.trials if each.name in chosen or not chosen
    ]
    return [key for key in ("subject", "condition", "recording") if len({each[key] for each in labels}) > 1]


def _spelled(links: Any) -> list[Link]:
    return [replace(link, settings=link_values(link.settings)) for link in links]


def _refusal(selection: Selection, error: InputError) -> str:
    links = [Link(fix_label(error.fix), error.fix)] if error.fix else []
    example = selection.page.example(selection.preset)
    if isinstance(error, LackingError) and selection.study.id != example:
        links.append(Link("Open an example that has it", {"study": example}))
    if "Data page" in str(error):
        links.append(Link("Go to the Data page", {}, "/"))
    return part("refusal", without_flags(str(error)), _spelled(links))


def answer(
    selection: Selection, theme: Theme, room: tuple[float, float] = (1090, 680)
) -> tuple[dict[str, Any] | None, dict[str, Any]]:
    """The figure, or None when there is a refusal in its place; and the frame around it. `room` is in pixels."""
    html: dict[str, str] = {"tabs": part("tabs", selection.site.tabs(selection.page))}
    frame: dict[str, Any] = {"html": html, "tab": selection.tab.name, "tools": []}
    figure = None
    try:
        found = explored(selection)
        view = found.view
        if selection.zoom and not shows_data(view.figure, selection.zoom):
            selection.run.warn("The zoom lies outside the data. Double-click the plot to zoom out.")
        place = [
            selection.page.path,
            selection.tab.name,
            selection.study.id,
            selection.trial.name,
            selection.query.get("channel"),
        ]
        axes = [(panel.x.log, panel.y.log, panel.y.unit) for row in view.figure for panel in row]
        lines = min(len([note for note in notes_of(selection) if note.level != "method"]), 3) + len(view.sentence) / 170
        pixels = room[0] - 40, room[1] - (180 + 26 * lines + 36 * bool(found.strip)) * theme.size**0.5
        figure = draw(
            view.figure, theme, zoom=selection.zoom, pixels=pixels, revision=str([place, axes, selection.zoom is None])
        )
        html |= {
            "explore": found.strip,
            "numbers": numbers_html(view.numbers),
            "tools": part("tools", view.tools, _spelled(view.links)),
            "downloads": part("downloads", _downloads(selection, view)),
        }
        frame |= {
            "tools": [asdict(tool) for tool in view.tools],
            "height": least_height(view.figure),
            "source": asdict(view.sources[0]),
            "sentence": view.sentence,
            "about": about(selection, view),
            "spanned": _spanned(selection, view),
        }
    except InputError as error:
        html["refusal"] = _refusal(selection, error)
    except Cancelled:
        raise
    except Exception:
        _log.exception("The view failed")
        figure = None
        message = (
            "Myoscope could not compute this view from these data and settings. Undo the last change, or choose "
            "another recording."
        )
        html["refusal"] = _refusal(selection, InputError(message))
    html["notes"] = notes_html(notes_of(selection))
    return figure, frame | pickers(selection)


def table_of(selection: Selection, source: Source, *, most: int = 60, widest: int = 99) -> str:
    try:
        return table_html(
            source.table, parts_of(selection.run_for(source, quiet=True), source.table), most=most, widest=widest
        )
    except InputError:
        return ""  # such as for a dropped channel, which the plot still shows


def theme_of(request: Mapping[str, Any]) -> Theme:
    return Theme(bool(request.get("dark")), min(max(float(request.get("size", 1)), 1), 2))


def labelled(figure: dict[str, Any], selection: Selection, summary: str = "") -> dict[str, Any]:
    """A figure that leaves the app carries what the app shows beside it: that it is simulated, pinned or swept."""
    layout, font = figure["layout"], figure["layout"]["xaxis"]["tickfont"]
    lines = textwrap.wrap(summary, 90)
    layout["margin"]["b"] += 1.4 * font["size"] * len(lines)
    for text, x, side in (
        ("<br>".join(map(plain, lines)), 0, "left"),
        ("Simulated data" * selection.study.simulated, 1, "right"),
    ):
        if text:
            place = {"xref": "paper", "yref": "paper", "x": x, "y": 0, "xanchor": side, "yanchor": "bottom"}
            layout["annotations"].append(
                {
                    "text": text,
                    **place,
                    "align": side,
                    "yshift": -layout["margin"]["b"],
                    "showarrow": False,
                    "font": font,
                }
            )
    return figure


def about(selection: Selection, view: View) -> str:
    """The study, and the recording and muscle where the view is of only one."""
    source = view.sources[0]
    own = [*source.recordings] * (len(source.recordings) == 1) + [*source.channels] * (len(source.channels) == 1)
    return " · ".join([selection.study.name, *own])
