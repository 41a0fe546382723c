"""The signal behind a dot or a row. The browser sends back the origins that the dot or the row carries."""

from typing import Any

import flask
import pydantic

from analysis.errors import InputError
from analysis.pipeline.compare.origins import ORIGIN_GONE, Origin
from components.plots.theme import Theme
from components.server.routes.common import api, job, selected
from components.tools.origins.cards import cards
from components.tools.origins.thumbnails import thumbnails

_MOST_BYTES = 2**23


def _origins() -> list[Origin]:
    try:
        return pydantic.TypeAdapter(list[Origin]).validate_json(flask.request.stream.read(_MOST_BYTES))
    except pydantic.ValidationError:
        raise InputError(ORIGIN_GONE()) from None


@api.post("/api/origins")
def origin_cards() -> dict[str, Any]:
    arguments, origins = flask.request.args, _origins()
    if not 0 <= (first := arguments.get("first", 0, int)) < len(origins):
        raise InputError(ORIGIN_GONE())
    with job():
        return cards(selected(), origins, first, Theme(arguments.get("dark") == "true"))


@api.post("/api/thumbnails")
def origin_thumbnails() -> dict[str, list[str]]:
    with job():
        return {"paths": thumbnails(selected().run, _origins())}
