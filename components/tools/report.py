"""The report: kept views as one HTML file that opens offline."""

import datetime
import importlib.resources
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import analysis
from analysis import paths
from analysis.errors import InputError
from analysis.messages import Wording
from analysis.pipeline.facts import start_run
from analysis.pipeline.methods_paragraph import methods_paragraph
from analysis.progress import track
from analysis.recipe import Recipe, make_recipe
from analysis.study.storage.report_views import KeptView
from analysis.study.sweeps import looks_like_sweeps
from components.page.captions import labelled, notes_of
from components.page.links import link_values
from components.page.markup import TEMPLATES, for_page, notes_html, numbers_html
from components.page.navigation import Site, Visit
from components.plots.arrangement import least_height
from components.plots.drawing import CONFIG, draw
from components.plots.formatting import one_unit_each, unbroken
from components.plots.theme import Theme
from components.tools.explore import explored
from components.tools.kept import caution, view_of, visit_of
from components.tools.labelling import Labelling
from components.tools.report_table import report_table

_WIDTH = 900  # pixels; printing scales this to the page
_TALLEST = 960  # of a plot that fits on A4 and on Letter, with its title and numbers
# What `myoscope report` shows, as far as the data allows.
_STANDARD_VIEWS = (
    ("/chart", "chart"),
    ("/chart", "table"),
    ("/chart", "summary"),
    ("/chart", "relation"),
    ("/envelope", "chain"),
    ("/envelope", "compare"),
    ("/spectrum", "spectrum"),
    ("/activations", "detect"),
    ("/responses", "sweeps"),
    ("/responses", "recruitment"),
    ("/gait", "compare"),
    ("/time-frequency", "scalogram"),
    ("/coupling", "coherence"),
    ("/tests", "result"),
    ("/tests", "muscles"),
)
EMPTY_REPORT = Wording("empty-report", "The report is empty. Press “Add to report” above a plot first.")


@dataclass(frozen=True)
class Missing:
    """A figure that cannot be shown. The report says why in its place."""

    title: str
    cause: InputError
    caption: str = ""


def standard_views(site: Site, recipe: Recipe, preset: str, recordings: Sequence[str]) -> list[KeptView]:
    study = site.library.open(site.library.first_study())
    chosen = start_run(study, recipe, recordings=recordings).trials()
    query = {
        "preset": preset,
        **link_values(recipe.differences(make_recipe(preset))),
        **({"recording": chosen[0].name} if recordings else {}),
    }
    views, refusals = [], []
    for path, tab in _STANDARD_VIEWS:
        try:
            visit = site.visit(path, {**query, "tab": tab})
            if tab in ("table", "summary", "relation") and not any(trial.segment for trial in visit.run.study.trials):
                continue
            if path == "/responses" and not (
                looks_like_sweeps(visit.trial.load()) or recipe.response != Recipe().response
            ):
                continue
            visit.view()
            if tab != "compare" or path == "/gait" or len(visit.study.trials) > 1:
                views.append(view_of(visit))
        except InputError as error:
            refusals.append(error)
    if not views:
        raise refusals[0]
    return views


@one_unit_each()
def _section(visit: Visit) -> dict[str, Any]:
    found = explored(visit)
    labelling = Labelling(visit)
    view = labelling.view(found)
    if labelling.title:  # it heads the section
        view.figure[0][0].heading = ""
    height = 220 if view.sheet else max(480, least_height(view.figure))
    figure = labelled(draw(view.figure, Theme(), zoom=visit.zoom, pixels=(_WIDTH, height)), visit)
    figure["layout"] |= {"width": _WIDTH, "height": height}
    return {
        **({"title": labelling.title} if labelling.title else {}),
        "subject": labelling.about(view),
        "renamed": {name: text for name, text in labelling.names.typed.items() if name in labelling.names.met},
        "printed_scale": min(1, _TALLEST / height),
        "simulated": visit.study.simulated,
        "figure": {**figure, "config": CONFIG},
        "numbers": numbers_html(view.numbers),
        "sentence": unbroken(f"{view.sentence} {view.summary}".strip()),
        "notes": notes_html(labelling.notes(notes_of(visit)), live=False),
        "sheet": view.sheet,
        "table": "" if view.sheet else report_table(visit, view.sources[0]),
    }


def report_html(
    site: Site, views: Sequence[KeptView | Missing], *, title: str = "", written: Mapping[int, str] | None = None
) -> str:
    """`written` holds escaped HTML, such as a lab's answers, by the figure that it follows; 0 is before the first."""
    if not views:
        raise InputError(EMPTY_REPORT())
    sections: list[dict[str, Any]] = []
    studies = {}
    alike: dict[tuple[str, Recipe], list[tuple[int, Visit]]] = {}
    for number, view in enumerate(track(views, "Making the report"), 1):
        sections.append({"title": view.title, "caption": view.caption})
        try:
            if isinstance(view, Missing):
                raise view.cause
            sections[-1] |= _section(visit := visit_of(site, view)) | {"caution": caution(view, visit)}
        except InputError as error:
            sections[-1]["refusal"] = for_page(error)
            continue
        studies[visit.study.id] = visit.run.whole_study
        alike.setdefault((visit.study.id, visit.recipe), []).append((number, visit))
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
                "text": Labelling(first).names.in_prose(methods_paragraph([visit.run for _, visit in group])),
            }
        )
    return TEMPLATES.get_template("report.html").render(
        written=written or {},
        title=title or "EMG report: " + ", ".join(study.name for study in studies.values()),
        version=analysis.__version__,
        date=datetime.date.today().isoformat(),
        sections=sections,
        methods=methods,
        studies=studies.values(),
        width=_WIDTH,
        style=(paths.ASSETS / "base.css").read_text(encoding="utf-8"),
        plotly=importlib.resources.files("plotly")
        .joinpath("package_data", "plotly.min.js")
        .read_text(encoding="utf-8"),
    )
