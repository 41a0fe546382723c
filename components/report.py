"""The report: kept views as one HTML file that opens offline."""

import datetime
import importlib.resources
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import analysis
from analysis.errors import InputError
from analysis.pipeline.methods import methods_paragraph
from analysis.pipeline.run import Run
from analysis.progress import track
from analysis.recipe import Recipe, make_recipe
from analysis.storage.kept import KeptView
from components.arrangement import least_height
from components.drawing import CONFIG, draw
from components.explore import explored
from components.frame import about, labelled, notes_of, table_of
from components.markup import TEMPLATES, notes_html, numbers_html
from components.selection import Selection
from components.site import Site
from components.spelling import link_values
from components.theme import Theme

_WIDTH = 900  # pixels; printing scales this to the page
# What `myoscope report` shows, as far as the data allows.
_STANDARD_VIEWS = (
    ("/envelope", "chain"),
    ("/envelope", "compare"),
    ("/spectrum", "spectrum"),
    ("/activations", "detect"),
    ("/gait", "compare"),
    ("/time-frequency", "scalogram"),
    ("/coupling", "coherence"),
    ("/tests", "result"),
    ("/tests", "muscles"),
)


def view_of(selection: Selection) -> KeptView:
    """With the study and the signal spelled out, since what a page opens by default can change."""
    query = {
        **selection.query,
        "study": selection.study.id,
        "recording": selection.trial.name,
        "channel": selection.signal.name,
    }
    return KeptView(selection.page.path, query, f"{selection.page.title}: {selection.tab.label}")


def selection_of(site: Site, view: KeptView) -> Selection:
    selection = Selection(site, site.page(view.path), view.query)
    if selection.study.id != view.query["study"] or selection.trial.name != view.query["recording"]:
        raise InputError("Its study or its recording is no longer here.")
    if selection.signal.name != view.query["channel"]:  # its caption must not stand under another muscle
        raise InputError(f"Its channel “{view.query['channel']}” is no longer here.")
    return selection


def what_is_gone(site: Site, view: KeptView) -> str:
    """Why a kept view can no longer be shown, if it cannot."""
    try:
        selection_of(site, view)
    except InputError as error:
        return str(error)
    return ""


def standard_views(site: Site, recipe: Recipe, preset: str, recordings: Sequence[str]) -> list[KeptView]:
    study = site.open(site.first_study())
    chosen = Run(study, recipe, recordings=recordings).trials()
    query = {
        "preset": preset,
        **link_values(recipe.differences(make_recipe(preset))),
        **({"recording": chosen[0].name} if recordings else {}),
    }
    views, refusals = [], []
    for path, tab in _STANDARD_VIEWS:
        try:
            selection = Selection(site, site.page(path), {**query, "tab": tab})
            selection.tab.build(selection)
            if tab != "compare" or path == "/gait" or len(study.trials) > 1:
                views.append(view_of(selection))
        except InputError as error:
            refusals.append(error)
    if not views:
        raise refusals[0]
    return views


def _section(selection: Selection) -> dict[str, Any]:
    found = explored(selection)
    view, height = found.view, max(480, least_height(found.view.figure))
    figure = labelled(draw(view.figure, Theme(), zoom=selection.zoom, pixels=(_WIDTH, height)), selection)
    figure["layout"] |= {"width": _WIDTH, "height": height}
    return {
        "subject": about(selection, view),
        "simulated": selection.study.simulated,
        "figure": {**figure, "config": CONFIG},
        "numbers": numbers_html(view.numbers),
        "sentence": f"{view.sentence} {found.summary}".strip(),
        "notes": notes_html(notes_of(selection), live=False),
        "table": table_of(selection, view.sources[0], most=24, widest=12),
    }


def report_html(site: Site, views: Sequence[KeptView]) -> str:
    if not views:
        raise InputError("The report is empty. Press “Add to report” above a plot first.")
    sections, studies = [], {}
    alike: dict[tuple[str, Recipe], list[tuple[int, Selection]]] = {}
    for number, view in enumerate(track(views, "Making the report"), 1):
        sections.append({"title": view.title, "caption": view.caption})
        try:
            sections[-1] |= _section(selection := selection_of(site, view))
        except InputError as error:
            sections[-1]["refusal"] = str(error)
            continue
        studies[selection.study.id] = selection.study
        alike.setdefault((selection.study.id, selection.recipe), []).append((number, selection))
    methods = []
    for group in alike.values():
        first = group[0][1]
        changed = [
            f"{key}={value}" for key, value in link_values(first.recipe.differences(make_recipe(first.preset))).items()
        ]
        methods.append(
            {
                "figures": [number for number, _ in group],
                "simulated": first.study.simulated,
                "settings": ", ".join([f"preset {first.preset}", *changed]),
                "text": methods_paragraph([selection.run for _, selection in group]),
            }
        )
    return TEMPLATES.get_template("report.html").render(
        title="EMG report: " + ", ".join(study.name for study in studies.values()),
        version=analysis.__version__,
        date=datetime.date.today().isoformat(),
        sections=sections,
        methods=methods,
        studies=studies.values(),
        width=_WIDTH,
        style=(Path(__file__).parents[1] / "assets" / "base.css").read_text(encoding="utf-8"),
        plotly=importlib.resources.files("plotly")
        .joinpath("package_data", "plotly.min.js")
        .read_text(encoding="utf-8"),
    )
