"""A card for each stretch behind a dot or a row: its drawing, its number, and what can be done about it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from analysis.errors import InputError
from analysis.methods.stretches import present
from analysis.pipeline.compare.origins import Origin, is_rejected, signal_at, sweep_number
from analysis.pipeline.run import Run, Signal
from analysis.recipe.measures import MEASURES, Analysis
from components.page.markup import for_page, part
from components.page.selection import Selection
from components.page.view import View
from components.plots.drawing import draw
from components.plots.figure import Axis, Panel, stacked
from components.plots.formatting import counted, quantity
from components.plots.theme import Theme
from components.tools.labelling import Labelling
from components.tools.origins.drawings import Stretch, as_recorded, panels_of

AT_ONCE = 12  # cards
_WIDTH, _PANEL_HEIGHT, _SECOND_PANEL_HEIGHT = 400, 150, 125  # pixels, as assets/origins.css lays them out
_MARGINS = {"l": 58, "r": 14, "t": 4, "b": 36}
_TALLER = {1: 1.8, 2: 1.3}  # where there are so few cards
_HEADROOM = 0.07
_MOST_WARNINGS = 2
_OF_ONE_SIZE = 20  # values within this ratio are given in one unit


@dataclass(frozen=True)
class Remedy:
    """A link to the tab that can correct a stretch, with the tool to take up there."""

    label: str
    path: str
    tool: str
    settings: dict[str, str | None]


@dataclass(frozen=True)
class Card:
    stretch: Stretch
    panels: list[Panel]
    value: float = np.nan
    unit: str = ""
    is_out: bool = False
    warnings: Sequence[str] = ()


def _is_in_study(run: Run, signal: Signal) -> bool:
    """A burst of an MVC trial has a row, but is no segment that could be left out."""
    return signal.trial in run.study.trials


def _remedies(run: Run, card: Card) -> list[Remedy]:
    stretch, signal = card.stretch, card.stretch.signal
    analysis, trial = stretch.measure.analysis, signal.trial if _is_in_study(run, signal) else signal.whole.trial
    place = dict.fromkeys(("subject", "condition", "tab", "zoom"), None) | {
        "study": run.study.id,
        "recording": trial.name,
        "channel": signal.name,
    }
    if stretch.origin.part == "sweep":
        number = {"response.sweep": str(sweep_number(run, signal, stretch.origin))}
        return [
            Remedy("Move latency", "/responses", "latency", place | number),
            Remedy("Set the window", "/responses", "window", place | number),
        ]
    edges_s = np.array(card.panels[0].extent)
    on_chart = place | {"recording": signal.whole.trial.name, "zoom": "{:.6g},{:.6g}".format(*edges_s)}
    if stretch.is_part:
        place["zoom"] = "{:.6g},{:.6g}".format(*(edges_s - signal.first / signal.rate_hz))
    if signal.kind != "emg":
        found = [Remedy("Calibrate", "/chart", "calibrate", on_chart | {"channel": None})]
        on_chart["channel"] = None
    elif stretch.origin.part == "cycle" or analysis in (Analysis.CYCLES, Analysis.SYNERGIES):
        found = [Remedy("Drop a cycle", "/gait", "drop-cycle", place | {"tab": "cycles", "zoom": None})]
    elif stretch.is_part or stretch.in_activity or analysis is Analysis.ACTIVATIONS:
        found = [Remedy("Edit bursts", "/activations", "move", place)]
    else:
        found = [Remedy("Mark artefact", "/envelope", "artefact", place)]
    if not trial.segment:
        return [*found, Remedy("Mark segment", "/chart", "segment", on_chart)]
    return [Remedy("Move", "/chart", "move", on_chart), Remedy("Rename", "/chart", "rename", on_chart), *found]


def card_of(run: Run, origin: Origin) -> Card:
    signal = signal_at(run, origin)
    throughout = {"test.during": "whole"} if origin.part == "throughout" else {}
    own = run.varied({**MEASURES[origin.measure].needs, **throughout}, quiet=True)
    stretch = Stretch(own, signal, origin._replace(part="") if throughout else origin)
    is_out = signal.dropped or is_rejected(own, signal, origin)
    try:
        panels, (value, unit) = panels_of(stretch), stretch.reading
    except InputError as error:
        return Card(stretch, as_recorded(signal), is_out=is_out, warnings=[for_page(error)])
    places = (signal.place, signal.whole.place) if origin.part != "sweep" else ()
    warnings = (for_page(note.message) for note in own.notes if note.level == "warning" and note.where in places)
    return Card(stretch, panels, value, unit, is_out, list(dict.fromkeys(warnings))[:_MOST_WARNINGS])


def _heights(panel: Panel) -> Sequence[float]:
    if panel.y.range:
        return panel.y.range
    known = (present(trace.y) for trace in panel.traces if trace.kind != "band")
    return [end for values in known if len(values) for end in (values.min(), values.max())]


def on_one_scale(panels: Sequence[Panel]) -> None:
    """Panels that show one quantity get one range. So do spectra."""
    alike: dict[Axis, list[Panel]] = {}
    for panel in panels:
        alike.setdefault(replace(panel.y, range=None), []).append(panel)
    for axis, own in alike.items():
        heights = [height for panel in own for height in _heights(panel)] or [0]
        low, high = 0 if axis.from_zero else min(heights), max(heights)
        room = _HEADROOM * (high - low or 1)
        reach_hz = max(panel.extent[1] for panel in own)
        for panel in own:
            panel.line([panel.extent[0]] * 2, [low, high], opacity=0)  # the prefix of a unit goes by what is drawn
            panel.y = replace(axis, range=(low - room, high + room))
            if panel.x.unit == "Hz":
                panel.x = replace(panel.x, range=(0, reach_hz))


def _figure(card: Card, theme: Theme, stretched: float) -> dict[str, Any]:
    height = round(stretched * (_PANEL_HEIGHT + _SECOND_PANEL_HEIGHT * (len(card.panels) - 1)))
    figure = draw(stacked(*card.panels), theme, pixels=(_WIDTH, height))
    for name, axis in figure["layout"].items():
        if name.startswith(("xaxis", "yaxis")) and "title" in axis:
            axis["title"] = {**axis["title"], "standoff": 4, "font": {"size": 11, "color": theme.colour("muted")}}
    figure["layout"] |= {"height": height, "margin": {**figure["layout"]["margin"], **_MARGINS}}
    return figure


def _noun(stretch: Stretch) -> str:
    if not _is_in_study(stretch.run, stretch.signal) and stretch.origin.span_s:
        return "excerpt"
    return stretch.origin.part or ("segment" if stretch.signal.trial.segment else "recording")


def _name(stretch: Stretch) -> str:
    origin, name = stretch.origin, stretch.signal.trial.name
    if not origin.part:
        return name
    number = sweep_number(stretch.run, stretch.signal, origin) if origin.part == "sweep" else int(origin.at) + 1
    return f"{name}, {'kept cycle' if origin.part == 'cycle' else origin.part} {number}"


def _words(run: Run, card: Card, origin: Origin, like: float, labelling: Labelling) -> dict[str, Any]:
    stretch, signal = card.stretch, card.stretch.signal
    like = like if abs(card.value) * _OF_ONE_SIZE > like else card.value
    several = len(run.signals_of(signal.trial)) > 1 and not stretch.measure.of_all_muscles
    return {
        "origin": list(origin),
        "name": _name(stretch),
        "what": labelling.names(stretch.measure.in_words(origin.channel)),
        "while": "during its activations" if stretch.in_activity else "",
        "value": quantity(card.value, card.unit, like=like) if np.isfinite(card.value) else "",
        "is_out": card.is_out,
        "can_leave": _is_in_study(run, signal) and (card.is_out or not stretch.is_part),
        "has_others": several and stretch.origin.part != "sweep",
        "warnings": card.warnings,
        "remedies": _remedies(run, card),
    }


def _title(cards: Sequence[Card], origins: Sequence[Origin]) -> str:
    nouns = {_noun(card.stretch) for card in cards}
    noun, count = nouns.pop() if len(nouns) == 1 else "recording", len({each[1:2] + each[3:] for each in origins})
    if count == 1:
        return f"The {noun} behind it"
    return f"{counted(count, noun)}, on one scale"


def what_opens(view: View) -> str:
    """In words that can follow “Click a”."""
    kinds = {trace.kind for panel in view.panels for trace in panel.traces if trace.origins}
    return "dot" if "points" in kinds else "bar" if "bars" in kinds else "row" if "data-origins" in view.sheet else ""


def cards(selection: Selection, origins: Sequence[Origin], first: int, theme: Theme) -> dict[str, Any]:
    """The markup of the cards from `first` on, and a figure for each."""
    run, shown = selection.run.varied(quiet=True), origins[first : first + AT_ONCE]
    found = run.each(shown, lambda origin: card_of(run, origin), "Drawing the signal")
    made = [card for _, card in found]
    on_one_scale([panel for card in made for panel in card.panels])
    largest = {
        card.unit: max(abs(np.nan_to_num(each.value)) for each in made if each.unit == card.unit) for card in made
    }
    labelling = Labelling(selection)
    words = [_words(run, card, origin, largest[card.unit], labelling) for origin, card in found]
    pages = {"first": first, "last": first + len(shown), "count": len(origins), "step": AT_ONCE}
    return {
        "title": _title(made, origins),
        "html": part("cards", words, pages, file="origins.html"),
        "figures": [_figure(card, theme, _TALLER.get(len(made), 1)) for card in made],
    }
