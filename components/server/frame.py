"""Answers one request from the browser: builds the tab's view, and everything that stands around its plot."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any
from urllib.parse import urlencode

from analysis.errors import InputError, LackingError
from analysis.messages import Wording
from analysis.pipeline.chart.relation_points import numeric_factors
from analysis.pipeline.compare.factors import in_order
from analysis.pipeline.sensors.kinds import sensors
from analysis.progress import Cancelled
from analysis.recipe import PARAMETERS
from analysis.recipe.figures import NO_FACTOR
from analysis.study.storage import transactions
from components.page.captions import notes_of
from components.page.links import link_values
from components.page.markup import fix_label, for_page, notes_html, numbers_html, part
from components.page.navigation import Visit, page_name
from components.page.suitability import idle_controls, offered_presets, offered_tabs
from components.page.view import UNDO, Link, Tool, View
from components.plots.arrangement import least_height
from components.plots.drawing import draw, shows_data
from components.plots.formatting import one_unit_each, unbroken, units_in_use
from components.plots.theme import Theme
from components.tools.explore import explored
from components.tools.labelling import Labelling
from components.tools.origins.cards import what_opens
from components.tools.origins.leaving import all_left_out

_log = logging.getLogger(__name__)
# In pixels, as assets/shell.css lays them out.
_CARD_PADDING, _HEAD_HEIGHT, _LINE_HEIGHT, _STRIP_HEIGHT, _SHEET_PLOT_HEIGHT = 40, 180, 26, 36, 170
_UNFOLDED_NOTES, _LETTERS_IN_A_LINE = 3, 170
ZOOM_OUTSIDE = Wording("zoom-outside", "The zoom lies outside the data. Double-click the plot to zoom out.")
VIEW_FAILED = Wording(
    "view-failed",
    "Myoscope could not compute this view from these data and settings. Undo the last change, or choose "
    "another recording.",
)


def _options(names: Any, blank: str | None = None) -> list[list[str]]:
    return ([["", blank]] if blank else []) + [[name, name] for name in dict.fromkeys(names)]


def pickers(visit: Visit) -> dict[str, Any]:
    """The choices and values of the selection bar, and of controls that list the study's own names."""
    study = visit.study
    options: dict[str, Any] = {"study": list(visit.library.studies().items()), "preset": offered_presets(visit)}
    values = {"study": study.id}
    names: dict[str, list[str]] = {
        "factors": [*visit.run.study.factors, "subject", "muscle", "side"],
        "groupings": [NO_FACTOR, *visit.run.study.factors, "subject", "muscle", "side"],
        "subjects": study.levels("subject"),
        "conditions": list(
            dict.fromkeys(each.segment.label if each.segment else each.condition for each in study.trials)
        ),
    }
    try:
        trial = visit.trial
        own = [other for other in study.trials if other.subject == trial.subject]
        options["subject"] = _options(names["subjects"])
        options["condition"] = _options(in_order(study, "condition", (other.condition for other in own)))
        options["recording"] = _options(other.name for other in own if other.condition == trial.condition)
        values |= {"subject": trial.subject, "condition": trial.condition, "recording": trial.name}
        names["channels"] = list(visit.run.signals_of(trial))
        names["sensors"] = [signal.name for signal in sensors(visit.run.signals_of(trial).values())]
        names["quantities"] = [*names["sensors"], *numeric_factors(visit.run), *(each.name for each in visit.muscles)]
        names["emg"] = [signal.name for signal in visit.muscles]
        values["channel"] = visit.signal.name
        options["channel"] = _options([*names["channels" if trial.is_result else "emg"], visit.signal.name])
    except InputError:
        pass  # the view gives the reason
    factor = visit.recipe.test.factor
    # Without a factor, a level finds its own. The condition comes last, since it may only combine the others.
    factors = [factor] if factor else [*study.factors[1:], "condition"]
    levels = [level for each in factors for level in study.levels(each)]
    names["levels"] = names.get("emg", []) if factor == "muscle" else levels
    for key, parameter in PARAMETERS.items():
        if parameter.names:
            options[key] = _options(names.get(parameter.names, []), parameter.blank)
    for key in ("subject", "condition", "recording", "channel"):
        options.setdefault(key, [])
    return {"options": options, "values": values, "simulated": study.simulated, "idle": idle_controls(visit)}


def _downloads(visit: Visit, view: View) -> list[tuple[str, str]]:
    def address(index: int, **more: str) -> str:
        return "api/table?" + urlencode(
            {"view": urlencode(visit.query), "path": visit.page.path, "source": index, **more}
        )

    links = [(f"CSV: {source.table}", address(index)) for index, source in enumerate(view.sources)]
    if view.sources and (view.sources[0].recordings or view.sources[0].channels):
        links.append((f"CSV: {view.sources[0].table}, whole study", address(0, whole="1")))
    return links


def _spanned(visit: Visit, view: View) -> list[str]:
    """The lists of the selection bar whose choice the view goes beyond."""
    chosen = view.sources[0].recordings
    labels = [
        {"recording": each.name, **each.labels} for each in visit.study.trials if each.name in chosen or not chosen
    ]
    return [key for key in ("subject", "condition", "recording") if len({each[key] for each in labels}) > 1]


def _with_link_values(links: Any) -> list[Link]:
    return [replace(link, settings=link_values(link.settings)) for link in links]


def _with_undo_named(tools: Sequence[Tool], what: str) -> list[Tool]:
    named = replace(UNDO, label=f"Undo {what}", hint=f"Undo {what}")
    return [named if what and tool.name == UNDO.name else tool for tool in tools]


def _refusal(visit: Visit, error: InputError) -> str:
    links = [Link(fix_label(error.fix), error.fix)] if error.fix else []
    if isinstance(error, LackingError) and visit.study.id != visit.example:
        links.append(Link("Open an example that has it", {"study": visit.example}))
    if (place := error.message.place) and place != visit.page.path:
        links.append(Link(f"Go to the {page_name(place).title()} page", {}, place))
    return part("refusal", for_page(error), _with_link_values(links))


def _plot_pixels(visit: Visit, view: View, theme: Theme, room: tuple[float, float]) -> tuple[float, float]:
    """Roughly what is left of the room for the plot, under its numbers, notes and sentence."""
    width = room[0] - _CARD_PADDING
    if view.sheet:
        return width, _SHEET_PLOT_HEIGHT
    notes = sum(note.level != "method" for note in notes_of(visit))
    lines = min(notes, _UNFOLDED_NOTES) + len(view.sentence) / _LETTERS_IN_A_LINE
    above = _HEAD_HEIGHT + _LINE_HEIGHT * lines + (_STRIP_HEIGHT if view.strip else 0)
    return width, room[1] - above * theme.size**0.5


@one_unit_each()
def answer(
    visit: Visit, theme: Theme, room: tuple[float, float] = (1090, 680)
) -> tuple[dict[str, Any] | None, dict[str, Any]]:
    """The figure, or None when there is a refusal in its place; and the frame around it. `room` is in pixels."""
    html: dict[str, str] = {}
    frame: dict[str, Any] = {"html": html, "tab": visit.tab.name, "tools": []}
    last = transactions.last_step(visit.library.workspace(), visit.study.id)
    frame |= {"facts": visit.facts, "step": last.id if last else transactions.NO_STEP}
    frame |= {"last_edit": last.what if last else "", "left_out": [list(each) for each in all_left_out(visit.run)]}
    figure, labelling = None, None
    try:
        found = explored(visit)
        labelling = Labelling(visit)
        view = labelling.view(found)
        if visit.zoom and not shows_data(view.figure, visit.zoom):
            visit.run.warn(ZOOM_OUTSIDE())
        place = [
            visit.page.path,
            visit.tab.name,
            visit.study.id,
            visit.trial.name,
            visit.query.get("channel"),
        ]
        axes = [(panel.x.log, panel.y.log, panel.y.unit) for row in view.figure for panel in row]
        figure = draw(
            view.figure,
            theme,
            zoom=visit.zoom,
            pixels=_plot_pixels(visit, view, theme, room),
            revision=str([place, axes, visit.zoom is None]),
        )
        html |= {
            "explore": view.strip,
            "chooser": view.side,
            "sheet": view.sheet,
            "numbers": numbers_html(view.numbers),
            "tools": part(
                "tools", _with_undo_named(view.tools, last.what if last else ""), _with_link_values(view.links)
            ),
            "downloads": part("downloads", _downloads(visit, view)),
        }
        frame |= {
            "tools": [asdict(tool) for tool in view.tools],
            "height": _SHEET_PLOT_HEIGHT if view.sheet else least_height(view.figure),
            "source": asdict(view.sources[0]),
            "units": units_in_use(),
            "sentence": unbroken(view.sentence),
            "labels": labelling.fields(),
            "about": labelling.about(view),
            "opens": what_opens(view),
            "spanned": _spanned(visit, view),
        }
    except InputError as error:
        html["refusal"] = _refusal(visit, error)
    except Cancelled:
        raise
    except Exception:
        _log.exception("The view failed")
        figure = None
        html["refusal"] = _refusal(visit, InputError(VIEW_FAILED()))
    html["tabs"] = part("tabs", offered_tabs(visit), visit.tab)
    html["notes"] = notes_html(labelling.notes(notes_of(visit)) if labelling else notes_of(visit))
    return figure, frame | pickers(visit)


def theme_of(request: Mapping[str, Any]) -> Theme:
    return Theme(bool(request.get("dark")), min(max(float(request.get("size", 1)), 1), 2))
