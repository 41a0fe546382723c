"""Builds a view without a browser."""

from components.page.captions import table_of
from components.page.library import Library
from components.page.navigation import Site
from components.page.view import Source
from components.plots.theme import Theme
from components.server.frame import answer
from pages import PAGES


def select(path, query, *sources):
    site = Site(PAGES, Library([str(source) for source in sources]))
    return site.visit(path, query)


def shown(path, query, *sources):
    """The figure and the frame. A refusal is fine; a failure is not."""
    figure, frame = answer(select(path, query, *sources), Theme())
    if figure:
        table_of(select(path, query, *sources), Source(**frame["source"]))
    assert "could not compute" not in frame["html"].get("refusal", ""), (path, query)
    return figure, frame
