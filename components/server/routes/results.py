"""Downloads of the current view."""

from itertools import chain
from typing import Any

import flask
import pydantic

from analysis.errors import InputError
from analysis.messages import Wording
from analysis.pipeline.tables import csv_chunks, parts_of
from analysis.pipeline.workbook import STUDY_TABLES, workbook
from analysis.recipe import make_recipe, parse_recipe, recipe_text
from components.page.captions import labelled, table_of
from components.page.links import link_values
from components.page.markup import part
from components.page.view import Source
from components.plots.arrangement import least_height
from components.plots.drawing import draw
from components.plots.formatting import one_unit_each
from components.plots.theme import Theme
from components.server.routes.common import WORKBOOK, api, attachment, job, selected
from components.tools.explore import explored
from components.tools.labelling import Labelling
from components.tools.script import script_of

NO_SUCH_SOURCE = Wording("view-has-no-such-table", "This view has no such table. Reload the page.")


@api.get("/api/table")
def table() -> flask.Response:
    selection = selected()
    sources = selection.view().sources
    if not 0 <= (index := flask.request.args.get("source", 0, int)) < len(sources):
        raise InputError(NO_SUCH_SOURCE())
    source = sources[index]
    run = selection.run.varied(source.settings) if flask.request.args.get("whole") else selection.run_for(source)
    name = f"{source.table}{'-simulated' if selection.study.simulated else ''}.csv"
    with job():
        # Without a byte order mark, Excel reads the file in the system's code page, and µ becomes Âµ.
        return attachment(chain(["\ufeff"], csv_chunks(parts_of(run, source.table))), name, "text/csv")


@api.post("/api/shown-table")
def shown_table() -> dict[str, str]:
    """The table under the plot, which the browser asks for once the plot is painted."""
    try:
        source = pydantic.TypeAdapter(Source).validate_json(flask.request.stream.read(2**20))
    except pydantic.ValidationError:
        raise InputError(NO_SUCH_SOURCE()) from None
    arguments = flask.request.args
    with one_unit_each(dict(each.partition(":")[::2] for each in arguments.getlist("unit"))):
        return {"html": table_of(selected(), source, min(max(arguments.get("first", 0, int), 0), 10**9))}


@api.get("/api/figure")
@one_unit_each()
def figure() -> dict[str, Any]:
    """For export: always on white, and saying so when the data is simulated."""
    selection, arguments = selected(), flask.request.args
    slide, found = arguments.get("size") == "slide", explored(selection)
    found = Labelling(selection).view(found)
    theme, panels = Theme(size=1.45 if slide else 1), found.figure
    width, height = (min(max(arguments.get(name, 0, int), 300), 4000) for name in ("width", "height"))
    if (needed := round(least_height(panels) * theme.size)) > height:
        width, height = round(width * needed / height) if slide else width, needed
    drawn = draw(panels, theme, zoom=selection.zoom, pixels=(width, height))
    drawn = labelled(drawn, selection, found.summary)
    return {**drawn, "layout": {**drawn["layout"], "width": width, "height": height}}


@api.get("/api/workbook")
def all_tables() -> flask.Response:
    """This view's tables, then those of the whole study."""
    selection = selected()
    with job():
        own = {
            f"view {each.table}": (each.table, selection.run_for(each, quiet=True))
            for each in selection.view().sources[::-1]
        }
        whole = [(name, name, selection.run.varied(quiet=True)) for name in STUDY_TABLES]
        return attachment(
            workbook([*((title, *rest) for title, rest in own.items()), *whole]), "myoscope-tables.xlsx", WORKBOOK
        )


@api.get("/api/script")
def script() -> dict[str, str]:
    return {"html": part("script", script_of(selected()))}


@api.get("/api/recipe")
def save_recipe() -> flask.Response:
    selection = selected()
    return attachment(recipe_text(selection.link_recipe, selection.preset), "recipe.json", "application/json")


@api.post("/api/recipe")
def open_recipe() -> dict[str, str]:
    preset, recipe = parse_recipe(flask.request.stream.read(2**20))
    return {"preset": preset, **link_values(recipe.differences(make_recipe(preset)))}
